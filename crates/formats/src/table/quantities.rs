//! Whether a column's cells are all dates, or all amounts in one unit.

use crate::reading::{DateOrder, Decimal, Reading, Rules};
use crate::text::dates::days;
use crate::text::number::{amount, has_leading_zero};

pub(super) enum Dates {
    In(DateOrder),
    InEitherOrder,
    None,
}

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

/// The decimal mark with which they are amounts. `usual` is that of the table's plain numbers.
pub(super) fn as_amounts<'a>(
    cells: impl Iterator<Item = &'a str> + Clone,
    usual: Decimal,
    reading: &Reading,
) -> Option<Decimal> {
    // A zero in front makes a code of 007 g, but not of 08:00.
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
