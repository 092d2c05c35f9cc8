//! Detects a column whose cells are all dates, or all amounts in one unit, which `kinds` then balances as numbers.
//!
//! The whole column decides what one cell cannot: `03/04/2026` is in April if another cell is `25/04/2026`.

use crate::reading::{DateOrder, Decimal, Reading, Rules};
use crate::text::dates::days;
use crate::text::number::{amount, has_leading_zero};

/// Whether a column holds dates, and whether their order of day and month is known.
pub(super) enum Dates {
    In(DateOrder),
    InEitherOrder,
    None,
}

/// Tries both orders of day and month on every cell. `asked` decides only if both fit.
pub(super) fn as_dates<'a>(cells: impl Iterator<Item = &'a str> + Clone, asked: Option<DateOrder>) -> Dates {
    use DateOrder::{DayFirst, MonthFirst};
    let read = |order: DateOrder| cells.clone().map(|cell| days(cell, order)).collect::<Option<Vec<f64>>>();
    // Nobody who writes 9.3.2026 puts the month first.
    let has_dots = || cells.clone().all(|cell| cell.split(' ').next().is_some_and(|date| date.contains('.')));
    match (read(DayFirst), read(MonthFirst), asked) {
        (Some(_), Some(_), Some(order)) => Dates::In(order),
        (Some(one), Some(other), None) if one != other && !has_dots() => Dates::InEitherOrder,
        (Some(_), ..) => Dates::In(DayFirst),
        (None, Some(_), _) => Dates::In(MonthFirst),
        (None, None, _) => Dates::None,
    }
}

/// The decimal mark with which all the cells are amounts in one unit, if there is one. `usual` is the mark of the
/// table's plain numbers, which breaks a tie.
pub(super) fn as_amounts<'a>(
    cells: impl Iterator<Item = &'a str> + Clone,
    usual: Decimal,
    reading: &Reading,
) -> Option<Decimal> {
    // A leading zero marks `007 g` as a code, but not the time `08:00`.
    let is_code = |cell: &str| match cell.contains(':') {
        true if reading.rules == Rules::Current => false,
        true => has_leading_zero(cell) || !cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b':'),
        false => has_leading_zero(cell),
    };
    let read = |decimal: Decimal| {
        let amounts = cells.clone().map(|cell| amount(cell, decimal).filter(|_| !is_code(cell)));
        let (numbers, mut units): (Vec<f64>, Vec<&str>) = amounts.collect::<Option<_>>()?;
        units.dedup();
        let [unit] = units[..] else { return None };
        Some((numbers.iter().map(|number| number.abs()).sum::<f64>(), unit))
    };
    match (read(Decimal::Point), read(Decimal::Comma), reading.decimal) {
        (Some(_), Some(_), Some(decimal)) => Some(decimal),
        // Money has no third decimal, so in €1.200 the mark is one of thousands.
        (Some((by_point, "$" | "€" | "£" | "¥" | "₹")), Some((by_comma, _)), None) => {
            Some(if by_comma > by_point { Decimal::Comma } else { Decimal::Point })
        }
        (Some(_), Some(_), None) => Some(usual),
        (Some(_), None, _) => Some(Decimal::Point),
        (None, Some(_), _) => Some(Decimal::Comma),
        (None, None, _) => None,
    }
}
