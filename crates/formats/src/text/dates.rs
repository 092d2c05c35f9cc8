//! Parses dates in the common notations, and converts them to and from days since 1970.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use crate::reading::DateOrder;

/// The English names of the months. Any prefix of three letters or more is accepted.
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// Day 0 of a column of dates.
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
/// The seconds in a day.
const DAY_SECONDS: f64 = 86_400.0;
/// The lengths in bytes that a date can have. Other cells are not parsed at all.
const DATE_LENGTHS: std::ops::Range<usize> = 6..48;
/// A two-digit year below this is in the 2000s, and any other in the 1900s, as in POSIX.
const CENTURY_PIVOT: i16 = 69;

pub(crate) fn is_date(cell: &str) -> bool {
    parse(cell, DateOrder::DayFirst).or_else(|| parse(cell, DateOrder::MonthFirst)).is_some()
}

pub(crate) fn days(cell: &str, order: DateOrder) -> Option<f64> {
    Some(parse(cell, order)?.duration_since(EPOCH).as_secs_f64() / DAY_SECONDS)
}

/// The day in which a count of days falls.
pub(crate) fn of_days(days: f64) -> Option<Date> {
    Some(EPOCH.checked_add(SignedDuration::try_from_secs_f64(days * DAY_SECONDS).ok()?).ok()?.date())
}

/// Parses a date such as `2026-03-09`, `9.3.2026`, `3/9/26`, `2026-03`, `9-Mar-2026` or `March 9, 2026`, perhaps with a
/// time. A time with an offset is converted to UTC.
fn parse(cell: &str, order: DateOrder) -> Option<DateTime> {
    if !DATE_LENGTHS.contains(&cell.len()) {
        return None;
    }
    let Some(colon) = cell.find(':') else { return Some(date(cell, order)?.into()) };
    let (day, clock) = cell.split_at(cell[..colon].rfind([' ', 'T'])?);
    let (clock, offset) = clock[1..].split_at(clock[1..].find(['Z', '+', '-']).unwrap_or(clock.len() - 1));
    let offset = match offset.replace(':', "").as_str() {
        "" | "Z" => 0,
        figure => figure.parse::<i16>().ok()? * if figure.len() == 3 { 100 } else { 1 },
    };
    let ahead = SignedDuration::from_mins((offset / 100 * 60 + offset % 100).into());
    let formats = ["%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p"];
    let time = formats.into_iter().find_map(|format| Time::strptime(format, clock.trim()).ok())?;
    date(day, order)?.to_datetime(time).checked_sub(ahead).ok()
}

fn date(text: &str, order: DateOrder) -> Option<Date> {
    if let [_, _, _, _, b'-', _, _] = text.as_bytes() {
        return date(&format!("{text}-01"), order);
    }
    let mut pieces = text.split(['-', '/', '.', ' ', ',']).filter(|piece| !piece.is_empty());
    let [a, b, c] = [pieces.next()?, pieces.next()?, pieces.next()?];
    let named = |piece: &str| {
        let starts = |month: &&str| month.get(..piece.len()).is_some_and(|start| start.eq_ignore_ascii_case(piece));
        MONTHS.iter().position(starts).filter(|_| piece.len() >= 3).map(|at| at as i8 + 1)
    };
    let has_name = named(a).or(named(b)).is_some();
    // Version numbers and codes look much alike, so a short year needs a slash, a month's name, or the form 09.03.26.
    let is_plain = has_name || ['-', '/', '.'].into_iter().any(|mark| text.matches(mark).count() == 2);
    let [year, month, day] = match order {
        _ if a.len() == 4 && named(a).is_none() => [a, b, c],
        _ if named(a).is_some() => [c, a, b],
        DateOrder::MonthFirst if !has_name => [c, a, b],
        _ => [c, b, a],
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (4, year) => year,
        (2, year) if has_name || text.contains('/') || (text.len() == 8 && text.contains('.')) => {
            year + if year < CENTURY_PIVOT { 2000 } else { 1900 }
        }
        _ => return None,
    };
    let date = Date::new(year, named(month).or_else(|| month.parse().ok())?, day.parse().ok()?).ok();
    date.filter(|_| is_plain && pieces.next().is_none())
}
