//! Decides which cells of text are written to a workbook as numbers, dates or times.
//!
//! A cell is converted only if its text can be recovered from the workbook. So `40.30` becomes a number only in a
//! column where one format gives back every cell, and a column with the codes `1.1` and `1.10` stays text.

use crate::reading::Decimal;
use crate::values::{Value, with_mark};

/// Spreadsheets keep this many significant digits. A longer whole number is most likely a code, and stays text.
const MAX_DIGITS: i32 = 15;

/// How one column of text is written to a workbook.
#[derive(Clone, Copy)]
pub(super) struct Typing {
    decimal: Decimal,
    /// Whether it is balanced as numbers.
    is_measured: bool,
    /// Whether every cell starts with a space, as after `, `.
    is_padded: bool,
    /// Whether its numbers all have the same decimals, as in 40.30 and 7.08; or the fewest but at least one, as in 21.0
    /// and 3.25. Zeros at their ends are then the column's format, and tell no two cells apart.
    has_one_format: bool,
    /// Whether it holds codes that look like numbers, such as the plots 1.1 and 1.10.
    has_codes: bool,
}

/// A cell's value, and the decimals that it must be shown with.
pub(super) struct Typed {
    pub value: Value,
    pub decimals: Option<usize>,
}

impl Typing {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone, is_measured: bool, decimal: Decimal) -> Self {
        let filled = cells.filter(|cell| !cell.is_empty());
        let is_padded = is_measured && filled.clone().all(|cell| cell.starts_with(' '));
        let (mut first, mut is_fixed, mut is_fewest) = (None, is_measured, is_measured);
        for cell in filled.clone().filter(|_| is_measured) {
            let Some((_, decimals)) = numeral(cell.trim_start(), decimal) else { continue };
            is_fixed &= *first.get_or_insert(decimals) == decimals;
            is_fewest &= decimals == 1 || (decimals > 1 && !cell.ends_with('0'));
        }
        let has_one_format = is_fixed || is_fewest;
        let mut typing = Self { decimal, is_measured, is_padded, has_one_format, has_codes: false };
        let is_code = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
        typing.has_codes = !is_measured && filled.clone().any(|cell| is_code(cell) && typing.typed(cell).is_none());
        typing
    }

    /// The value to write for a cell, or `None` if it stays text.
    pub fn typed(&self, cell: &str) -> Option<Typed> {
        let cell = if self.is_padded { cell.trim_start_matches(' ') } else { cell };
        let plain = |value: Value| Some(Typed { value, decimals: None });
        match Value::of_spelling(cell.strip_suffix(" 00:00:00").unwrap_or(cell), self.decimal) {
            _ if self.has_codes => None,
            // A workbook does not hold every fraction of a second, and Excel cannot show a time under zero.
            Some(Value::DateTime(moment)) if moment.subsec_nanosecond() != 0 => None,
            Some(Value::Time(time)) if time.subsec_nanos() != 0 || time.is_negative() => None,
            Some(value @ Value::DateTime(_)) if self.is_measured || !cell.ends_with(" 00:00:00") => plain(value),
            _ if cell.ends_with(" 00:00:00") => None,
            Some(Value::Number(number)) => plain(Value::Number(Some(number).filter(|&number| fits(number))?)),
            Some(value) => plain(value),
            None => match numeral(cell, self.decimal) {
                Some((number, decimals)) if self.has_one_format => {
                    Some(Typed { value: Value::Number(number), decimals: Some(decimals) })
                }
                Some(_) => None,
                None => plain(Value::Number(with_exponent(cell, self.decimal).filter(|_| self.is_measured)?)),
            },
        }
    }
}

/// A number and its decimals, if writing it with as many gives just this text.
fn numeral(text: &str, decimal: Decimal) -> Option<(f64, usize)> {
    let number = text.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite())?;
    let decimals = text.split_once(['.', ',']).map_or(0, |(_, digits)| digits.len());
    let is_same = |spelling: String| with_mark(spelling, decimal) == text;
    let is_right = is_same(number.to_string()) || (decimals <= 30 && is_same(format!("{number:.decimals$}")));
    (fits(number) && is_right).then_some((number, decimals))
}

/// Whether a spreadsheet shows all its whole digits, and its sign.
fn fits(number: f64) -> bool {
    number.abs() < 10f64.powi(MAX_DIGITS) && (number != 0.0 || number.is_sign_positive())
}

/// Parses a number such as `1.5e-05`, if it is spelled exactly as Python and R write it.
fn with_exponent(text: &str, decimal: Decimal) -> Option<f64> {
    let number = text.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_normal())?;
    let shortest = format!("{number:e}");
    let (digits, exponent) = shortest.split_once('e')?;
    let spelling = format!("{digits}e{:+03}", exponent.parse::<i32>().ok()?);
    (with_mark(spelling, decimal) == text).then_some(number)
}
