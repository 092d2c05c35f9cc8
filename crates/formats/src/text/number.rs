//! Parses the numbers in cells, and recognises missing values.
//!
//! A number may have either decimal mark, thousands separators, a Unicode minus or a Fortran exponent. Which words mean
//! "missing" depends on the column, so there are three tests, from the widest to the narrowest: [`is_missing`],
//! [`is_missing_category`] and [`names_no_group`].

use super::cells::SPREADSHEET_ERRORS;
use crate::grid::Number;
use crate::reading::Decimal;
use crate::spelling::heading_key;
use crate::values;

/// The spellings of a missing value, in lower case. [`is_missing`] relies on none being longer than four bytes.
const MISSING: [&str; 12] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "?", "-", ".", "--"];
/// A table's numbers must be smaller than this, so that sums of their squares cannot overflow.
pub(crate) const MAX_MAGNITUDE: f64 = 1e140;
/// The whole numbers that may be years. Widening it takes more rows of numbers for headers.
const YEARS: std::ops::Range<u32> = 1800..2200;
/// The longest unit after a number. Raising it reads more text as amounts.
const MAX_UNIT_BYTES: usize = 12;

pub(crate) fn is_missing(cell: &str) -> bool {
    cell.len() <= 4 && MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a category is missing. A dash or "none" is not, since it is a real value beside "+" or "drug".
pub(crate) fn is_missing_category(cell: &str) -> bool {
    is_missing(cell) && !cell.starts_with('-') && !cell.eq_ignore_ascii_case("none")
}

/// Whether a group's name is missing. Case matters here: Nan and Null are people's names, and Na is sodium.
pub(crate) fn names_no_group(cell: &str) -> bool {
    ["", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", "null", "NULL", "<NA>", "?", "."].contains(&cell)
}

/// Whether a cell stands in for a number that could not be given: a laboratory's `<LOD`, `>100`, `n.d.` or `**`, or a
/// spreadsheet's error.
pub(crate) fn is_placeholder(cell: &str) -> bool {
    /// Laboratories' abbreviations for a value that was not detected or not quantified, without their punctuation.
    const WORDS: [&str; 11] = ["nd", "nq", "bd", "bdl", "blq", "bloq", "lod", "loq", "lloq", "uloq", "notdetected"];
    cell.strip_prefix(['<', '>', '≤', '≥']).is_some_and(|limit| !limit.contains('>'))
        || cell.chars().all(|letter| "*-–—?./!†".contains(letter))
        || cell.strip_prefix('#').is_some_and(|error| SPREADSHEET_ERRORS.contains(&error))
        || (cell.len() < 16
            && cell.starts_with(char::is_alphabetic)
            && WORDS.contains(&heading_key(cell).replace('/', "").as_str()))
}

/// Whether a cell is a number with either decimal mark.
pub(crate) fn is_number(cell: &str) -> bool {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma)).is_some()
}

/// Whether a cell starts with a zero and another digit, which marks a code such as `0007` and not a measurement.
pub(crate) fn has_leading_zero(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..])
}

pub(crate) fn is_year(cell: &str) -> bool {
    cell.parse().is_ok_and(|year: u32| YEARS.contains(&year))
}

pub(super) fn is_text(cell: &str) -> bool {
    !is_missing(cell) && !is_number(cell)
}

/// Reads reals, truth values, and complex numbers such as `1+2j` or `(1-2i)`.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<Number> {
    if let Some(re) = real(cell, decimal) {
        return Some(Number::real(re));
    }
    if let Some(truth) = ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)) {
        return Some(Number::real(truth as f64));
    }
    let inner =
        cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(cell).strip_suffix(['i', 'j'])?;
    let joint = inner
        .rmatch_indices(['+', '-'])
        .map(|(at, _)| at)
        .find(|&at| at > 0 && !inner[..at].ends_with(['e', 'E', '+']));
    let (re, im) = inner.split_at(joint.unwrap_or(0));
    let im = im.strip_prefix('+').unwrap_or(im);
    Some(Number { re: if re.is_empty() { 0.0 } else { real(re.trim(), decimal)? }, im: real(im.trim(), decimal)? })
}

/// Parses an amount such as `$1,200`, `70%` or `20.5 g` into its number and its unit. A time gives hours.
pub(crate) fn amount(cell: &str, decimal: Decimal) -> Option<(f64, &str)> {
    /// The currency symbols that may come before a number.
    const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
    if cell.contains(':') {
        return Some((hours(cell)?, "h"));
    }
    let (sign, unsigned) = cell.strip_prefix(['-', '\u{2212}']).map_or((1.0, cell), |rest| (-1.0, rest));
    let (figure, unit) = match unsigned.strip_prefix(CURRENCIES) {
        Some(figure) => (figure, &unsigned[..unsigned.len() - figure.len()]),
        None => unsigned.split_at(unsigned.rfind(|letter: char| letter.is_ascii_digit())? + 1),
    };
    let is_of_unit = |letter: char| letter.is_alphabetic() || CURRENCIES.contains(&letter) || "%‰°/²³".contains(letter);
    let unit =
        Some(unit.trim()).filter(|unit| (1..=MAX_UNIT_BYTES).contains(&unit.len()) && unit.chars().all(is_of_unit))?;
    Some((sign * real(figure.trim(), decimal).filter(|number| number.abs() < MAX_MAGNITUDE)?, unit))
}

/// The hours in a time or a duration, such as `8:30`, `8:30 PM` or `-26:05:09.5`.
fn hours(cell: &str) -> Option<f64> {
    let upper = cell.to_ascii_uppercase();
    let half = ["AM", "PM"].iter().position(|half| upper.ends_with(half));
    let time = values::time(if half.is_some() { upper[..upper.len() - 2].trim_end() } else { &upper })?;
    let seconds = time.as_secs().abs();
    let hours = half.map_or(seconds / 3600, |half| seconds / 3600 % 12 + 12 * half as i64);
    let rest = (seconds % 60) as f64 + f64::from(time.subsec_nanos().abs()) / 1e9;
    Some(
        (hours as f64 + (seconds / 60 % 60) as f64 / 60.0 + rest / 3600.0)
            * if time.is_negative() { -1.0 } else { 1.0 },
    )
}

/// Parses a real number. Thousands separators are accepted only between groups of three digits.
fn real(cell: &str, decimal: Decimal) -> Option<f64> {
    let (mark, grouping) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if (decimal == Decimal::Point || !cell.contains('.'))
        && let Ok(number) = cell.parse::<f64>()
    {
        return (!number.is_nan()).then_some(number);
    }
    if !cell.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(mark).unwrap_or((&cell, ""));
    let mut groups = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let (first, is_digits) = (groups.next()?, |group: &str| group.bytes().all(|byte| byte.is_ascii_digit()));
    let mut plain = first.to_owned();
    for group in groups {
        let lead = first.trim_start_matches(['+', '-']);
        if group.len() != 3
            || !is_digits(group)
            || !(1..=3).contains(&lead.len())
            || lead.starts_with('0')
            || !is_digits(lead)
        {
            return None;
        }
        plain.push_str(group);
    }
    if cell.contains(mark) {
        // Fortran writes its exponents with a D.
        plain = format!("{plain}.{}", fraction.replace(['d', 'D'], "e"));
    }
    plain.parse().ok()
}
