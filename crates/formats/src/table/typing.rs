//! Converts a column's cells to the numbers, categories or tags of the kind that it was given.

use signwalk_model::{ColumnRequest, DATE};

use super::kinds::Kind;
use super::numbers::real_with_either_mark;
use super::tags::{TAG_SEPARATORS, tags_in};
use crate::reading::{Decimal, Rules};
use crate::spelling::to_nfc;
use crate::text::{dates, is_missing, number};

/// A column with its cells read as `kind`.
pub(super) fn typed<'a>(
    name: String,
    cells: impl Iterator<Item = &'a str>,
    kind: Kind,
    decimal: Decimal,
    rules: Rules,
) -> ColumnRequest {
    let as_first_release = rules == Rules::FirstRelease;
    let mut column = ColumnRequest { name, ..ColumnRequest::default() };
    let is_present = |cell: &&str| !if as_first_release { is_missing(cell) } else { kind.is_missing(cell) };
    let cells = cells.map(|cell| Some(cell).filter(is_present));
    let name_of = |cell: &str| if as_first_release { cell.to_owned() } else { to_nfc(cell).into_owned() };
    match kind {
        Kind::Numeric => column.numbers = Some(cells.map(|cell| real_with_either_mark(cell?, decimal)).collect()),
        Kind::Amounts(decimal) => {
            let cells: Vec<Option<&str>> = cells.collect();
            let has_seconds = cells.iter().flatten().all(|cell| cell.matches(':').count() == 2);
            let amounts: Vec<_> = cells.iter().map(|cell| number::amount((*cell)?, decimal)).collect();
            column.unit = amounts.iter().flatten().next().map(|amount| amount.1.to_owned());
            let mut numbers: Vec<Option<f64>> = amounts.iter().map(|amount| amount.map(|amount| amount.0)).collect();
            // Durations under an hour, such as lap times, are given in seconds and not as tiny fractions of an hour.
            if has_seconds && rules == Rules::Current && numbers.iter().flatten().all(|hours| hours.abs() < 1.0) {
                column.unit = Some("s".to_owned());
                for time in numbers.iter_mut().flatten() {
                    *time = (*time * 3600e6).round() / 1e6;
                }
            }
            column.numbers = Some(numbers);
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
