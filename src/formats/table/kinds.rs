//! What a table's column is taken for, and its cells as that.

use std::collections::{HashMap, HashSet};

use crate::formats::reading::Decimal;
use crate::formats::text::{Sheet, is_missing, number};
use crate::formats::{Context, Result};
use crate::model::{Code, ColumnRequest, excerpt};

const TAG_SEPARATORS: [char; 2] = ['|', ';'];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Numeric,
    Categorical,
    Tags,
    LeftOut(&'static str),
}

/// A column that the user has named is not left out for looking like an id or like free text.
pub(super) fn kind_of(
    sheet: &Sheet,
    column: usize,
    is_named: bool,
    decimal: Decimal,
    context: &Context,
) -> Result<Kind> {
    let present = || sheet.column(column).filter(|cell| !is_missing(cell));
    let (count, distinct) = (present().count(), present().collect::<HashSet<_>>().len());
    let is_numeric = |cell: &str| real(cell, decimal).is_some();
    let numbers = present().filter(|cell| is_numeric(cell)).count();
    if distinct + usize::from(count < sheet.height()) < 2 {
        return Ok(Kind::LeftOut("the same in every row"));
    }
    if !context.reading.overlooks_tags && holds_tags(present()) {
        return Ok(Kind::Tags);
    }
    // Such a column would make a category of almost every row, which balances nothing.
    let is_figure = |cell: &&str| {
        cell.starts_with(['$', '€', '£', '<', '>'])
            || (cell.starts_with(|letter: char| letter.is_ascii_digit()) && !is_numeric(cell))
    };
    if distinct > 10 && 2 * distinct > count && 2 * present().filter(is_figure).count() > count {
        return Ok(Kind::LeftOut("money, dates or units; make them plain numbers to balance them"));
    }
    if !is_named && distinct == sheet.height() && (numbers < count.div_ceil(2) || sheet.looks_like_index(column)) {
        return Ok(Kind::LeftOut("different in every row, like a name or an id"));
    }
    if numbers == count && distinct > 1 {
        return Ok(Kind::Numeric);
    }
    // Hundreds of numbers taken for categories because of one slip would be balanced badly.
    let slip =
        (0..sheet.height()).find(|&row| !is_missing(sheet.cell(row, column)) && !is_numeric(sheet.cell(row, column)));
    if let Some(row) = slip.filter(|_| 2 * numbers > count && distinct > 10) {
        let cause = format!(
            "is {:?}, in a column of numbers; correct it, or name the column in `categorical`",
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
) -> ColumnRequest {
    let mut column = ColumnRequest { name, ..ColumnRequest::default() };
    let cells = cells.map(|cell| (!is_missing(cell)).then_some(cell));
    match kind {
        Kind::Numeric => column.numbers = Some(cells.map(|cell| real(cell?, decimal)).collect()),
        Kind::Tags => {
            let cells: Vec<&str> = cells.map(Option::unwrap_or_default).collect();
            // A column that the user calls tags may list them with commas.
            let is_marked = cells.iter().any(|cell| cell.contains(TAG_SEPARATORS));
            let separators = if is_marked { &TAG_SEPARATORS[..] } else { &[','] };
            column.tags =
                Some(cells.iter().map(|cell| tags_in(cell, separators).map(str::to_owned).collect()).collect());
        }
        Kind::Categorical | Kind::LeftOut(_) => {
            column.categories = Some(cells.map(|cell| cell.map(str::to_owned)).collect())
        }
    }
    column
}
