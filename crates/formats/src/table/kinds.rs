//! Infers the type of a table's column: numbers, amounts with a unit, dates, categories or tags, or nothing to balance.
//!
//! The cells are counted once, and `ColumnStats::kind` then tries its rules in order: empty or constant, declared
//! nominal by the file, tags, dates or amounts, an id, numbers, numbers with stray words, free text, and last
//! categories. Headings such as `id` or `cage` settle whether whole numbers are quantities or names. `typing` then
//! converts the cells to the kind that was chosen here.

use std::collections::HashSet;

use signwalk_model::Code;

use super::numbers::{NumericColumn, real, real_with_either_mark};
use super::quantities::{self, Dates};
use super::tags::holds_tags;
use crate::reading::{DateOrder, Decimal, Rules};
use crate::text::number::{has_leading_zero, is_missing_category, is_placeholder, is_year};
use crate::text::{DataFrame, is_missing, words};
use crate::{Context, Result};

/// A column with up to this many distinct values counts as having few. If they recur, doses, dates or numbers mixed
/// with words are then balanced as categories. Raising it makes categories of more columns.
const FEW_VALUES: usize = 10;
/// The fewest distinct whole numbers that a heading or a format can mark as ids. Raising it balances more short columns
/// as numbers.
const MIN_ID_VALUES: usize = 4;
/// Text with more distinct values than this, most of them unique, is left out as free text. Raising it balances more
/// such columns as categories.
const FREE_TEXT_VALUES: usize = 20;

/// What a column is balanced as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Numeric,
    /// Numbers that all have one unit.
    Amounts(Decimal),
    Dates(DateOrder),
    Categorical,
    Tags,
    /// Not balanced, for the reason given, which the user is shown.
    LeftOut(&'static str),
}

impl Kind {
    /// A column that identifies the rows.
    pub const ID: Self = Self::LeftOut("different in every row, like a name or an id");

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Numeric | Self::Amounts(_) | Self::Dates(_))
    }

    pub fn is_missing(self, cell: &str) -> bool {
        match self {
            Self::Categorical => is_missing_category(cell),
            Self::Numeric => is_missing(cell) || is_placeholder(cell),
            _ => is_missing(cell),
        }
    }
}

/// What the options say about a column whose kind they leave to be inferred.
#[derive(Clone, Copy)]
pub(super) struct UserIntent {
    /// Whether the user named it, in which case it is not left out for looking like an id or free text.
    pub is_named: bool,
    /// False if its weight is 0, in which case it causes no error or remark.
    pub is_balanced: bool,
}

/// The counts from which a column's kind is inferred.
struct ColumnStats<'a> {
    numeric: NumericColumn<'a>,
    heading: &'a str,
    rules: Rules,
    is_named: bool,
    /// How many cells are not missing.
    count: usize,
    /// How many of those are distinct.
    distinct: usize,
    /// How many of those are numbers.
    numbers: usize,
}

/// Infers a column's kind. Fails if it holds numbers mixed with words that the user must explain.
pub(super) fn kind_of(
    frame: &DataFrame,
    column: usize,
    interest: UserIntent,
    decimal: Decimal,
    context: &mut Context,
) -> Result<Kind> {
    let present = frame.column(column).filter(|cell| !is_missing(cell));
    let stats = ColumnStats {
        numeric: NumericColumn { frame, column, decimal },
        heading: frame.heading(column),
        rules: context.reading.rules,
        is_named: interest.is_named,
        count: present.clone().count(),
        distinct: present.clone().collect::<HashSet<_>>().len(),
        numbers: present.filter(|cell| real(cell, decimal).is_some()).count(),
    };
    let remarks = context.remarks.len();
    let kind = stats.kind(context).and_then(|kind| {
        let is_checked = kind == Kind::Numeric && stats.rules == Rules::Current;
        if is_checked { stats.numeric.check(stats.numbers == stats.count, context).map(|()| kind) } else { Ok(kind) }
    });
    if interest.is_balanced {
        return kind;
    }
    context.remarks.truncate(remarks);
    Ok(kind.unwrap_or(Kind::LeftOut("its weight is 0, and its cells are not all plain numbers")))
}

impl<'a> ColumnStats<'a> {
    fn present(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.numeric.frame.column(self.numeric.column).filter(|cell| !is_missing(cell))
    }

    /// Whether more than half of the values are distinct.
    fn is_mostly_distinct(&self) -> bool {
        2 * self.distinct > self.count
    }

    fn kind(&self, context: &mut Context) -> Result<Kind> {
        let NumericColumn { frame, column, decimal } = self.numeric;
        let Self { count, distinct, numbers, is_named, heading, .. } = *self;
        let is_first_release = self.rules == Rules::FirstRelease;
        let is_current = self.rules == Rules::Current;
        // Missing cells count as one more value. Words such as "none", which can be categories, count as one each.
        let missing_values = frame.column(column).filter(|cell| is_missing(cell));
        let missing_values: HashSet<_> =
            missing_values.map(|cell| (!is_first_release && !is_missing_category(cell)).then_some(cell)).collect();
        if frame.worksheet.is_some() && (0..frame.height()).all(|row| frame.cell_as_written(row, column).is_empty()) {
            return Ok(Kind::LeftOut("empty; a formula counts only once a spreadsheet has saved its value"));
        }
        if distinct + missing_values.len() < 2 {
            return Ok(Kind::LeftOut("the same in every row"));
        }
        if frame.nominal.binary_search(&column).is_ok() && (is_named || distinct < frame.height()) {
            return Ok(Kind::Categorical);
        }
        if !is_first_release && holds_tags(self.present()) {
            return Ok(Kind::Tags);
        }
        if let Some(kind) = self.as_quantities(context)? {
            return Ok(kind);
        }
        if is_current && numbers < count && self.holds_numbers_and_placeholders() {
            return Ok(Kind::Numeric);
        }
        // Values such as "$12" or "3 kg" that could not be parsed would make a category of almost every row.
        let is_figure = |cell: &&str| {
            cell.starts_with(['$', '€', '£', '<', '>'])
                || (cell.starts_with(|letter: char| letter.is_ascii_digit()) && real(cell, decimal).is_none())
        };
        if distinct > FEW_VALUES && self.is_mostly_distinct() && 2 * self.present().filter(is_figure).count() > count {
            return Ok(Kind::LeftOut(
                "figures that are not all dates such as 2026-03-09, or all in one unit such as 20 g",
            ));
        }
        let is_code = !is_first_release && !is_named && self.present().all(is_whole);
        let is_id = || {
            let is_numbered = is_code && distinct >= MIN_ID_VALUES && numbers_the_rows(frame, column, heading);
            is_numbered
                || (distinct == frame.height() && (numbers < count.div_ceil(2) || frame.looks_like_index(column)))
        };
        if !is_named && distinct == count && is_id() {
            return Ok(Kind::ID);
        }
        let are_names = || (is_code && words::ends_in_id(heading)) || (is_current && self.numbers_are_names());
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
            () if !is_named && distinct > FREE_TEXT_VALUES && self.is_mostly_distinct() => {
                Kind::LeftOut("hardly ever the same, like free text")
            }
            () if !is_named && is_current && numbers == 0 && self.holds_notes() => {
                Kind::LeftOut("remarks on a few rows")
            }
            () => Kind::Categorical,
        })
    }

    /// The kind of a column whose cells are all dates, or all amounts in one unit.
    fn as_quantities(&self, context: &Context) -> Result<Option<Kind>> {
        /// The reason given for a column whose order of day and month cannot be told.
        const UNORDERED: &str =
            "its dates may have the day or the month first; set `dates` to day-first or month-first";
        let NumericColumn { frame, column, decimal } = self.numeric;
        let is_many = self.distinct > 1 && (self.distinct > FEW_VALUES || self.is_mostly_distinct());
        if self.rules == Rules::FirstRelease || self.numbers > 0 || !is_many {
            return Ok(None);
        }
        match quantities::as_dates(self.present(), context.reading.dates) {
            Dates::In(order) => Ok(Some(Kind::Dates(order))),
            Dates::InEitherOrder if self.is_named => {
                Err(frame.at_cell(Code::AmbiguousText, 0, column, &format!("cannot be balanced yet: {UNORDERED}")))
            }
            Dates::InEitherOrder => Ok(Some(Kind::LeftOut(UNORDERED))),
            Dates::None => Ok(quantities::as_amounts(self.present(), decimal, context.reading).map(Kind::Amounts)),
        }
    }

    /// Whether the column is numeric although some cells have the other decimal mark, or are placeholders such as
    /// `<LOD`. A few recurring values stay categories: they may be a scale such as 1, 2, >2, or lists of answers such
    /// as 1,3.
    fn holds_numbers_and_placeholders(&self) -> bool {
        let numeric = self.present().filter(|cell| real_with_either_mark(cell, self.numeric.decimal).is_some());
        let different = numeric.clone().collect::<HashSet<_>>().len();
        let is_many = different > FEW_VALUES || (different > 2 && 2 * different > self.count);
        (is_many || self.numeric.has_both_marks()) && self.numeric.stray_words().is_empty()
    }

    /// Whether all its numbers are whole. `7.0` counts, since pandas writes that in a column with missing values.
    fn has_whole_numbers(&self) -> bool {
        let is_whole = |cell: &str| is_whole(cell.strip_suffix(".0").unwrap_or(cell));
        self.present().all(|cell| is_whole(cell) || real(cell, self.numeric.decimal).is_none())
    }

    /// Whether its numbers are names, such as those of cages or plates.
    fn numbers_are_names(&self) -> bool {
        let recurs = self.distinct < self.count;
        !self.is_named && recurs && words::names_numbered_things(self.heading) && self.has_whole_numbers()
    }

    /// Decides on a column of mostly numbers with some words. `None` leaves it to the later rules. A long column is
    /// refused, since one typing error would otherwise turn hundreds of numbers into categories.
    fn with_stray_words(&self, context: &mut Context) -> Result<Option<Kind>> {
        let (words, may_be_codes) = (self.numeric.stray_words(), !self.is_named && self.has_whole_numbers());
        if words.is_empty() || self.numbers_are_names() {
            return Ok(None);
        }
        if self.distinct <= FEW_VALUES {
            if self.is_mostly_distinct() && words.len() == 1 {
                self.numeric.remark_on_stray_words(context);
            }
            return Ok(None);
        }
        match () {
            () if may_be_codes && self.distinct == self.count && words::names_the_rows(self.heading) => {
                Ok(Some(Kind::ID))
            }
            () if may_be_codes && words::ends_in_id(self.heading) => Ok(None),
            () if may_be_codes && words.len() > FEW_VALUES => {
                Ok(Some(Kind::LeftOut("codes, of which some are numbers and many not")))
            }
            () => Err(self.numeric.refusal()),
        }
    }

    /// Whether the column holds free-text notes on some of the rows.
    fn holds_notes(&self) -> bool {
        let is_sparse = 2 * self.count <= self.numeric.frame.height();
        let is_prose = self.distinct == self.count && self.count > 1 && self.present().any(|cell| cell.contains(' '));
        (words::names_notes(self.heading) && (is_sparse || self.is_mostly_distinct())) || (is_sparse && is_prose)
    }
}

fn is_whole(cell: &str) -> bool {
    cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether distinct whole numbers are ids. They are if the heading says so, or if they have one length and either have
/// leading zeros or ascend in the first column.
fn numbers_the_rows(frame: &DataFrame, column: usize, heading: &str) -> bool {
    let cells = frame.column(column).filter(|cell| !is_missing(cell));
    let digits = frame.cell(0, column).len();
    let has_one_length = cells.clone().all(|cell| cell.len() == digits);
    let leads =
        column == 0 && !heading.is_empty() && digits > 3 && cells.clone().is_sorted() && !cells.clone().all(is_year);
    words::names_the_rows(heading)
        || (has_one_length && !words::names_a_measure(heading) && (leads || cells.clone().any(has_leading_zero)))
}
