//! What a table's column is taken for.

use std::collections::HashSet;

use signwalk_model::Code;

use super::numbers::{Figures, real, real_with_either_mark};
use super::quantities::{self, Dates};
use super::tags::holds_tags;
use crate::reading::{DateOrder, Decimal, Rules};
use crate::text::number::{has_leading_zero, is_flag, is_missing_category, is_year};
use crate::text::{Sheet, is_missing, words};
use crate::{Context, Result};

/// Up to this many different doses or dates are categories, if they recur.
const FEW: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Numeric,
    /// Numbers that all have one unit.
    Amounts(Decimal),
    Dates(DateOrder),
    Categorical,
    Tags,
    LeftOut(&'static str),
}

impl Kind {
    pub const ID: Self = Self::LeftOut("different in every row, like a name or an id");

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Numeric | Self::Amounts(_) | Self::Dates(_))
    }

    pub fn is_missing(self, cell: &str) -> bool {
        match self {
            Self::Categorical => is_missing_category(cell),
            Self::Numeric => is_missing(cell) || is_flag(cell),
            _ => is_missing(cell),
        }
    }
}

/// What the flags say of a column whose kind they leave open.
#[derive(Clone, Copy)]
pub(super) struct Interest {
    /// If the user has named it, it is not left out for looking like an id or like free text.
    pub is_named: bool,
    /// If its weight is 0, nothing in it is worth a refusal or a remark.
    pub is_balanced: bool,
}

/// What is counted of a column's cells.
struct Census<'a> {
    figures: Figures<'a>,
    heading: &'a str,
    rules: Rules,
    is_named: bool,
    /// The cells that are not missing, the different ones among them, and those that are numbers.
    count: usize,
    distinct: usize,
    numbers: usize,
}

pub(super) fn kind_of(
    sheet: &Sheet,
    column: usize,
    interest: Interest,
    decimal: Decimal,
    context: &mut Context,
) -> Result<Kind> {
    let present = sheet.column(column).filter(|cell| !is_missing(cell));
    let census = Census {
        figures: Figures { sheet, column, decimal },
        heading: sheet.heading(column),
        rules: context.reading.rules,
        is_named: interest.is_named,
        count: present.clone().count(),
        distinct: present.clone().collect::<HashSet<_>>().len(),
        numbers: present.filter(|cell| real(cell, decimal).is_some()).count(),
    };
    let remarks = context.remarks.len();
    let kind = census.kind(context).and_then(|kind| {
        let is_checked = kind == Kind::Numeric && census.rules == Rules::Current;
        if is_checked { census.figures.check(census.numbers == census.count, context).map(|()| kind) } else { Ok(kind) }
    });
    if interest.is_balanced {
        return kind;
    }
    context.remarks.truncate(remarks);
    Ok(kind.unwrap_or(Kind::LeftOut("its weight is 0, and its cells are not all plain numbers")))
}

impl<'a> Census<'a> {
    fn present(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.figures.sheet.column(self.figures.column).filter(|cell| !is_missing(cell))
    }

    fn hardly_recurs(&self) -> bool {
        2 * self.distinct > self.count
    }

    fn kind(&self, context: &mut Context) -> Result<Kind> {
        let Figures { sheet, column, decimal } = self.figures;
        let Self { count, distinct, numbers, is_named, heading, .. } = *self;
        let (is_plain, is_current) = (self.rules == Rules::FirstRelease, self.rules == Rules::Current);
        let absences = sheet.column(column).filter(|cell| is_missing(cell));
        let absences: HashSet<_> =
            absences.map(|cell| (!is_plain && !is_missing_category(cell)).then_some(cell)).collect();
        if sheet.worksheet.is_some() && (0..sheet.height()).all(|row| sheet.cell_as_written(row, column).is_empty()) {
            return Ok(Kind::LeftOut("empty; a formula counts only once a spreadsheet has saved its value"));
        }
        if distinct + absences.len() < 2 {
            return Ok(Kind::LeftOut("the same in every row"));
        }
        if sheet.nominal.binary_search(&column).is_ok() && (is_named || distinct < sheet.height()) {
            return Ok(Kind::Categorical);
        }
        if !is_plain && holds_tags(self.present()) {
            return Ok(Kind::Tags);
        }
        if let Some(kind) = self.as_quantities(context)? {
            return Ok(kind);
        }
        if is_current && numbers < count && self.holds_numbers_and_flags() {
            return Ok(Kind::Numeric);
        }
        // Such a column would make a category of almost every row, which balances nothing.
        let is_figure = |cell: &&str| {
            cell.starts_with(['$', '€', '£', '<', '>'])
                || (cell.starts_with(|letter: char| letter.is_ascii_digit()) && real(cell, decimal).is_none())
        };
        if distinct > FEW && self.hardly_recurs() && 2 * self.present().filter(is_figure).count() > count {
            return Ok(Kind::LeftOut(
                "figures that are not all dates such as 2026-03-09, or all in one unit such as 20 g",
            ));
        }
        let is_code = !is_plain && !is_named && self.present().all(is_whole);
        let is_id = || {
            let is_numbered = is_code && distinct > 3 && numbers_the_rows(sheet, column, heading);
            is_numbered
                || (distinct == sheet.height() && (numbers < count.div_ceil(2) || sheet.looks_like_index(column)))
        };
        if !is_named && distinct == count && is_id() {
            return Ok(Kind::ID);
        }
        let are_names = || (is_code && words::ends_in_id(heading)) || (is_current && self.numbers_things());
        if numbers == count && distinct > 1 && !are_names() {
            return Ok(Kind::Numeric);
        }
        if numbers < count
            && 2 * numbers > count
            && let Some(kind) = self.with_stray_words(context)?
        {
            return Ok(kind);
        }
        Ok(match () {
            () if !is_named && distinct > 20 && self.hardly_recurs() => {
                Kind::LeftOut("hardly ever the same, like free text")
            }
            () if !is_named && is_current && numbers == 0 && self.holds_remarks() => {
                Kind::LeftOut("remarks on a few rows")
            }
            () => Kind::Categorical,
        })
    }

    /// Dates, or amounts in one unit.
    fn as_quantities(&self, context: &Context) -> Result<Option<Kind>> {
        const UNORDERED: &str =
            "its dates may have the day or the month first; set `dates` to day-first or month-first";
        let Figures { sheet, column, decimal } = self.figures;
        let is_many = self.distinct > 1 && (self.distinct > FEW || self.hardly_recurs());
        if self.rules == Rules::FirstRelease || self.numbers > 0 || !is_many {
            return Ok(None);
        }
        match quantities::as_dates(self.present(), context.reading.dates) {
            Dates::In(order) => Ok(Some(Kind::Dates(order))),
            Dates::InEitherOrder if self.is_named => {
                Err(sheet.at_cell(Code::AmbiguousText, 0, column, &format!("cannot be balanced yet: {UNORDERED}")))
            }
            Dates::InEitherOrder => Ok(Some(Kind::LeftOut(UNORDERED))),
            Dates::None => Ok(quantities::as_amounts(self.present(), decimal, context.reading).map(Kind::Amounts)),
        }
    }

    /// Whether it is numbers all the same, though some have the other decimal mark, or are flags such as `<LOD`. A few
    /// values that recur stay categories: they may be a scale such as 1, 2, >2, or a list of answers such as 1,3.
    fn holds_numbers_and_flags(&self) -> bool {
        let figures = self.present().filter(|cell| real_with_either_mark(cell, self.figures.decimal).is_some());
        let different = figures.clone().collect::<HashSet<_>>().len();
        let is_many = different > FEW || (different > 2 && 2 * different > self.count);
        (is_many || self.figures.has_both_marks()) && self.figures.stray_words().is_empty()
    }

    /// Whether its numbers are all whole, if only as pandas writes them beside missing ones: 7.0.
    fn has_whole_numbers(&self) -> bool {
        let is_whole = |cell: &str| is_whole(cell.strip_suffix(".0").unwrap_or(cell));
        self.present().all(|cell| is_whole(cell) || real(cell, self.figures.decimal).is_none())
    }

    /// Whether its numbers are those of cages, plates or the like.
    fn numbers_things(&self) -> bool {
        let recurs = self.distinct < self.count;
        !self.is_named && recurs && words::names_numbered_things(self.heading) && self.has_whole_numbers()
    }

    /// For a column of mostly numbers. Hundreds of them would be balanced badly if one slip made categories of them.
    fn with_stray_words(&self, context: &mut Context) -> Result<Option<Kind>> {
        let (words, may_be_codes) = (self.figures.stray_words(), !self.is_named && self.has_whole_numbers());
        if words.is_empty() || self.numbers_things() {
            return Ok(None);
        }
        if self.distinct <= FEW {
            if self.hardly_recurs() && words.len() == 1 {
                self.figures.remark_on_stray_words(context);
            }
            return Ok(None);
        }
        match () {
            () if may_be_codes && self.distinct == self.count && words::names_the_rows(self.heading) => {
                Ok(Some(Kind::ID))
            }
            () if may_be_codes && words::ends_in_id(self.heading) => Ok(None),
            () if may_be_codes && words.len() > FEW => {
                Ok(Some(Kind::LeftOut("codes, of which some are numbers and many not")))
            }
            () => Err(self.figures.refusal()),
        }
    }

    /// Whether its text is what someone jotted down beside some of the rows.
    fn holds_remarks(&self) -> bool {
        let is_sparse = 2 * self.count <= self.figures.sheet.height();
        let is_prose = self.distinct == self.count && self.count > 1 && self.present().any(|cell| cell.contains(' '));
        (words::names_notes(self.heading) && (is_sparse || self.hardly_recurs())) || (is_sparse && is_prose)
    }
}

fn is_whole(cell: &str) -> bool {
    cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether whole numbers, all different, are ids: by their heading, by zeros in front, or by leading the table in order.
fn numbers_the_rows(sheet: &Sheet, column: usize, heading: &str) -> bool {
    let cells = sheet.column(column).filter(|cell| !is_missing(cell));
    let digits = sheet.cell(0, column).len();
    let is_even = cells.clone().all(|cell| cell.len() == digits);
    let leads =
        column == 0 && !heading.is_empty() && digits > 3 && cells.clone().is_sorted() && !cells.clone().all(is_year);
    words::names_the_rows(heading)
        || (is_even && !words::names_a_measure(heading) && (leads || cells.clone().any(has_leading_zero)))
}
