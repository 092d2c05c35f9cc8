//! The typed values of a workbook's cells, and their canonical spelling as text.
//!
//! A table's cells are kept as text. So that a value survives the round trip to a workbook, its spelling loses nothing,
//! and only exactly that spelling is read back as the value.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use crate::reading::Decimal;

/// Excel's day 0, for all dates from March 1900 on.
pub(super) const EXCEL_EPOCH: DateTime = DateTime::constant(1899, 12, 30, 0, 0, 0, 0);
/// The seconds in a day, which is the unit of a spreadsheet's dates and times.
pub(super) const DAY_SECONDS: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Boolean(bool),
    /// A date, perhaps with a time.
    DateTime(DateTime),
    /// A time of day or a duration.
    Time(SignedDuration),
}

/// What a workbook's cell holds, as far as its spelling does not tell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CellType {
    /// Text, or an empty cell.
    Text,
    /// A duration, which is spelled like a time of day.
    Duration,
    /// Any other [`Value`].
    Value,
}

impl CellType {
    /// The letter for this type in a job's `cell_types`.
    pub fn letter(self) -> char {
        match self {
            Self::Text => 't',
            Self::Duration => 'd',
            Self::Value => 'v',
        }
    }

    pub fn of_letter(letter: u8) -> Self {
        [Self::Duration, Self::Value].into_iter().find(|kind| kind.letter() == char::from(letter)).unwrap_or(Self::Text)
    }
}

impl Value {
    /// The canonical spelling, such as `0.25`, `TRUE`, `2026-03-09`, `2026-03-09 08:00:10.55` or `-00:55:00`.
    pub fn spelled(self, decimal: Decimal) -> String {
        match self {
            Self::Number(number) => with_mark(number.to_string(), decimal),
            Self::Boolean(truth) => truth.to_string().to_uppercase(),
            Self::DateTime(moment) if moment == moment.start_of_day() => moment.date().to_string(),
            Self::DateTime(moment) => format!("{} {}", moment.date(), moment.time()),
            Self::Time(time) => {
                let (seconds, sign) = (time.as_secs().unsigned_abs(), if time.is_negative() { "-" } else { "" });
                let fraction = format!(".{:09}", time.subsec_nanos().unsigned_abs());
                let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
                format!("{sign}{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
        }
    }

    /// The value whose spelling is just this text.
    pub fn of_spelling(text: &str, decimal: Decimal) -> Option<Self> {
        let value = match text {
            "TRUE" | "FALSE" => Self::Boolean(text == "TRUE"),
            _ if text.get(4..5) == Some("-") => Self::DateTime(text.parse().ok()?),
            _ if text.contains(':') => Self::Time(time(text)?),
            _ => Self::Number(text.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())?),
        };
        (value.spelled(decimal) == text).then_some(value)
    }
}

/// Replaces the decimal point in a number by the given mark.
pub(super) fn with_mark(number: String, decimal: Decimal) -> String {
    if decimal == Decimal::Comma { number.replace('.', ",") } else { number }
}

/// Parses hours and minutes, and perhaps seconds, as in `8:30`, `26:05:09`, `-0:55` or `00:00:10.55`.
pub(super) fn time(text: &str) -> Option<SignedDuration> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (hours, rest) = unsigned.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let (seconds, fraction) = seconds.split_once(['.', ',']).unwrap_or((seconds, "0"));
    let sixtieths = |digits: &str| digits.parse::<u8>().ok().filter(|&count| digits.len() == 2 && count < 60);
    let whole = 3600 * i64::from(hours.parse::<u32>().ok()?)
        + 60 * i64::from(sixtieths(minutes)?)
        + i64::from(sixtieths(seconds)?);
    let has_digits = (1..=9).contains(&fraction.len()) && fraction.bytes().all(|byte| byte.is_ascii_digit());
    let nanoseconds = format!("{fraction:0<9}").parse().ok().filter(|_| has_digits)?;
    SignedDuration::new(whole, nanoseconds).checked_mul(sign)
}
