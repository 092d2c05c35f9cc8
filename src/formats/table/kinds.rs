//! What a table's column is taken for, and its cells as that.

use std::collections::{HashMap, HashSet};

use super::quantities::{self, Dates};
use crate::formats::reading::{DateOrder, Decimal};
use crate::formats::spelling::composed;
use crate::formats::text::number::{self, has_leading_zero, is_missing_category, is_year};
use crate::formats::text::{Sheet, dates, is_missing, words};
use crate::formats::{Context, Result};
use crate::model::{Code, ColumnRequest, DATE, excerpt};

const TAG_SEPARATORS: [char; 2] = ['|', ';'];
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
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Numeric | Self::Amounts(_) | Self::Dates(_))
    }

    pub fn is_missing(self, cell: &str) -> bool {
        if self == Self::Categorical { is_missing_category(cell) } else { is_missing(cell) }
    }
}

/// A column that the user has named is not left out for looking like an id or like free text.
pub(super) fn kind_of(
    sheet: &Sheet,
    column: usize,
    is_named: bool,
    decimal: Decimal,
    context: &Context,
) -> Result<Kind> {
    let is_plain = context.reading.as_first_release;
    let present = || sheet.column(column).filter(|cell| !is_missing(cell));
    let (count, distinct) = (present().count(), present().collect::<HashSet<_>>().len());
    let is_numeric = |cell: &str| real(cell, decimal).is_some();
    let numbers = present().filter(|cell| is_numeric(cell)).count();
    let absences = sheet.column(column).filter(|cell| is_missing(cell));
    let absences: HashSet<_> = absences.map(|cell| (!is_plain && !is_missing_category(cell)).then_some(cell)).collect();
    if sheet.worksheet.is_some() && sheet.column(column).all(str::is_empty) {
        return Ok(Kind::LeftOut("empty; a formula counts only once a spreadsheet has saved its value"));
    }
    if distinct + absences.len() < 2 {
        return Ok(Kind::LeftOut("the same in every row"));
    }
    if !is_plain && holds_tags(present()) {
        return Ok(Kind::Tags);
    }
    if !is_plain && numbers == 0 && distinct > 1 && (distinct > FEW || 2 * distinct > count) {
        const UNORDERED: &str =
            "its dates may have the day or the month first; set `dates` to day-first or month-first";
        match quantities::as_dates(present(), context.reading.dates) {
            Dates::In(order) => return Ok(Kind::Dates(order)),
            Dates::InEitherOrder if is_named => {
                return Err(sheet.at_cell(
                    Code::AmbiguousText,
                    0,
                    column,
                    &format!("cannot be balanced yet: {UNORDERED}"),
                ));
            }
            Dates::InEitherOrder => return Ok(Kind::LeftOut(UNORDERED)),
            Dates::None => {}
        }
        if let Some(decimal) = quantities::as_amounts(present(), decimal, context.reading.decimal) {
            return Ok(Kind::Amounts(decimal));
        }
    }
    // Such a column would make a category of almost every row, which balances nothing.
    let is_figure = |cell: &&str| {
        cell.starts_with(['$', '€', '£', '<', '>'])
            || (cell.starts_with(|letter: char| letter.is_ascii_digit()) && !is_numeric(cell))
    };
    if distinct > FEW && 2 * distinct > count && 2 * present().filter(is_figure).count() > count {
        return Ok(Kind::LeftOut("figures that are not all dates such as 2026-03-09, or all in one unit such as 20 g"));
    }
    let heading = sheet.header.as_ref().map_or("", |names| &names[column]);
    let is_code = !is_plain && !is_named && present().all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()));
    let is_id = || {
        let is_numbered = is_code && distinct > 3 && numbers_the_rows(sheet, column, heading);
        is_numbered || (distinct == sheet.height() && (numbers < count.div_ceil(2) || sheet.looks_like_index(column)))
    };
    if !is_named && distinct == count && is_id() {
        return Ok(Kind::LeftOut("different in every row, like a name or an id"));
    }
    if numbers == count && distinct > 1 && !(is_code && words::ends_in_id(heading)) {
        return Ok(Kind::Numeric);
    }
    // Hundreds of numbers taken for categories because of one slip would be balanced badly.
    let slip =
        (0..sheet.height()).find(|&row| !is_missing(sheet.cell(row, column)) && !is_numeric(sheet.cell(row, column)));
    if let Some(row) = slip.filter(|_| 2 * numbers > count && distinct > FEW) {
        let or_header =
            if sheet.header.is_none() { "; if that row is the header, `skip` the lines above it" } else { "" };
        let cause = format!(
            "is {:?}, in a column of numbers; correct it, or name the column in `categorical`{or_header}",
            excerpt(sheet.cell(row, column), 40)
        );
        return Err(sheet.at_cell(Code::AmbiguousText, row, column, &cause));
    }
    Ok(if !is_named && distinct > 20 && 2 * distinct > count {
        Kind::LeftOut("hardly ever the same, like free text")
    } else {
        Kind::Categorical
    })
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

/// Lists of tags show themselves by their pieces, which turn up again in other company. Those of free text do not.
fn holds_tags<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    if !cells.clone().any(|cell| cell.contains(TAG_SEPARATORS)) {
        return false;
    }
    let distinct: HashSet<&str> = cells.collect();
    let mut companies: HashMap<&str, usize> = HashMap::new();
    for cell in &distinct {
        let own: HashSet<&str> = tags_in(cell, &TAG_SEPARATORS).collect();
        // A genotype such as 1|1 is one value.
        if own.len() == 1 && tags_in(cell, &TAG_SEPARATORS).count() == 2 {
            return false;
        }
        for tag in own {
            *companies.entry(tag).or_default() += 1;
        }
    }
    let listed =
        || distinct.iter().filter(|cell| cell.contains(TAG_SEPARATORS)).flat_map(|cell| tags_in(cell, &TAG_SEPARATORS));
    2 * listed().filter(|tag| companies[tag] > 1).count() > listed().count()
}

fn tags_in<'a>(cell: &'a str, separators: &[char]) -> impl Iterator<Item = &'a str> {
    cell.split(separators).map(str::trim).filter(|tag| !tag.is_empty())
}

/// A finite real number, small enough to square. Truth values are categories.
pub(super) fn real(cell: &str, decimal: Decimal) -> Option<f64> {
    let number = number::parse(cell, decimal).filter(|_| cell.contains(|letter: char| letter.is_ascii_digit()))?;
    (number.im == 0.0 && number.re.abs() < 1e140).then_some(number.re)
}

/// A column with its cells read as `kind`.
pub(super) fn typed<'a>(
    name: String,
    cells: impl Iterator<Item = &'a str>,
    kind: Kind,
    decimal: Decimal,
    as_first_release: bool,
) -> ColumnRequest {
    let mut column = ColumnRequest { name, ..ColumnRequest::default() };
    let is_present = |cell: &&str| !if as_first_release { is_missing(cell) } else { kind.is_missing(cell) };
    let cells = cells.map(|cell| Some(cell).filter(is_present));
    let name_of = |cell: &str| if as_first_release { cell.to_owned() } else { composed(cell).into_owned() };
    match kind {
        Kind::Numeric => column.numbers = Some(cells.map(|cell| real(cell?, decimal)).collect()),
        Kind::Amounts(decimal) => {
            let amounts: Vec<_> = cells.map(|cell| number::amount(cell?, decimal)).collect();
            column.unit = amounts.iter().flatten().next().map(|amount| amount.1.to_owned());
            column.numbers = Some(amounts.into_iter().map(|amount| Some(amount?.0)).collect());
        }
        Kind::Dates(order) => {
            column.unit = Some(DATE.to_owned());
            column.numbers = Some(cells.map(|cell| dates::days(cell?, order)).collect());
        }
        Kind::Tags => {
            let cells: Vec<&str> = cells.map(Option::unwrap_or_default).collect();
            // A column that the user calls tags may list them with commas.
            let is_marked = cells.iter().any(|cell| cell.contains(TAG_SEPARATORS));
            let separators = if is_marked { &TAG_SEPARATORS[..] } else { &[','] };
            column.tags = Some(cells.iter().map(|cell| tags_in(cell, separators).map(name_of).collect()).collect());
        }
        Kind::Categorical | Kind::LeftOut(_) => column.categories = Some(cells.map(|cell| cell.map(name_of)).collect()),
    }
    column
}
