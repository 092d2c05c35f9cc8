//! Checks a column of numbers for what people leave in one: words in place of numbers, mixed decimal marks, and marks
//! that could separate either decimals or thousands.
//!
//! A safe reading is taken with a remark. A cell that is more likely to mean something else is refused.

use std::collections::HashSet;

use signwalk_model::{Code, InputError, Remark};

use crate::reading::Decimal;
use crate::remarks::table::{self as remarks, Cells, StrayWords};
use crate::text::number::{self, is_placeholder};
use crate::text::{DataFrame, is_missing};
use crate::values::CellType;
use crate::{Context, Result};

/// Parses a finite real number that is small enough to square. `true` and `false` are not numbers here.
pub(super) fn real(cell: &str, decimal: Decimal) -> Option<f64> {
    let number = number::parse(cell, decimal).filter(|_| cell.contains(|letter: char| letter.is_ascii_digit()))?;
    (number.im == 0.0 && number.re.abs() < number::MAX_MAGNITUDE).then_some(number.re)
}

/// Parses a number with the table's decimal mark, or failing that with the other.
pub(super) fn real_with_either_mark(cell: &str, decimal: Decimal) -> Option<f64> {
    real(cell, decimal).or_else(|| real(cell, decimal.other()))
}

/// One column, of which at least some cells are numbers.
pub(super) struct NumericColumn<'a> {
    pub frame: &'a DataFrame,
    pub column: usize,
    /// The table's decimal mark.
    pub decimal: Decimal,
}

impl<'a> NumericColumn<'a> {
    fn cell(&self, row: usize) -> &'a str {
        self.frame.cell(row, self.column)
    }

    fn rows(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.frame.height()).filter(|&row| is_wanted(self.cell(row))).collect()
    }

    /// Whether a cell is a number with this mark, and not with the other.
    fn requires_mark(cell: &str, mark: Decimal) -> bool {
        cell.contains(['.', ',']) && real(cell, mark).is_some() && real(cell, mark.other()).is_none()
    }

    fn has_mark(&self, mark: Decimal) -> bool {
        self.frame.column(self.column).any(|cell| Self::requires_mark(cell, mark))
    }

    pub fn has_both_marks(&self) -> bool {
        self.has_mark(self.decimal.other()) && self.has_mark(self.decimal)
    }

    /// The rows whose cells are neither numbers nor missing.
    fn worded_rows(&self) -> Vec<usize> {
        self.rows(|cell| !is_missing(cell) && real_with_either_mark(cell, self.decimal).is_none())
    }

    /// The distinct cells that are neither numbers nor missing, in order of appearance.
    pub fn words(&self) -> Vec<&'a str> {
        let mut seen = HashSet::new();
        self.worded_rows().into_iter().map(|row| self.cell(row)).filter(|word| seen.insert(*word)).collect()
    }

    /// The words that are not known placeholders such as `<LOD`, and so need the user's decision.
    pub fn stray_words(&self) -> Vec<&'a str> {
        self.words().into_iter().filter(|word| !is_placeholder(word)).collect()
    }

    /// The row of the first stray word, and the facts for a message about all of them.
    fn first_stray_word(&self) -> (usize, StrayWords<'a>) {
        let words = self.stray_words();
        let row = self.rows(|cell| Some(&cell) == words.first()).first().copied().unwrap_or(0);
        let (cell, flag_value) = (self.cells(row, &[]), self.frame.flag_value(self.column));
        (row, StrayWords { cell, words, flag_value, is_in_first_row: row == 0 })
    }

    pub fn refusal(&self) -> InputError {
        let (row, stray) = self.first_stray_word();
        self.frame.at_cell(Code::AmbiguousText, row, self.column, &stray.cause())
    }

    /// Remarks on the stray words of a column that has few enough values to be balanced by category instead.
    pub fn remark_on_stray_words(&self, context: &mut Context) {
        self.frame.remark(context, remarks::stray_words(self.first_stray_word().1));
    }

    fn cells(&self, first: usize, others: &[usize]) -> Cells<'a> {
        Cells {
            column: self.frame.column_name(self.column),
            rows: [&first].into_iter().chain(others).map(|&row| self.frame.line(row)).collect(),
            place: self.frame.place_of(first, self.column),
            first: self.cell(first),
        }
    }

    /// Makes a remark on the cells in `rows`, if there are any.
    fn remark(&self, rows: &[usize], remark: impl FnOnce(Cells) -> Remark, context: &mut Context) {
        if let Some((&first, others)) = rows.split_first() {
            self.frame.remark(context, remark(self.cells(first, others)));
        }
    }

    /// Remarks on what was assumed of the cells of a numeric column, and refuses ambiguous ones. `is_plain` says that
    /// every cell is missing or a number with the table's decimal mark.
    pub fn check(&self, is_plain: bool, context: &mut Context) -> Result<()> {
        let mut other_mark_rows = Vec::new();
        if !is_plain {
            self.remark(&self.worded_rows(), remarks::taken_as_missing, context);
            other_mark_rows = self.rows(|cell| Self::requires_mark(cell, self.decimal.other()));
            self.remark(&other_mark_rows, |cells| remarks::other_decimal_mark(cells, self.decimal.other()), context);
        }
        if context.reading.decimal.is_none() {
            self.check_thousands(!other_mark_rows.is_empty(), context)
        } else {
            Ok(())
        }
    }

    /// Checks cells such as `5.076`, whose mark may separate decimals or thousands. The likelier reading is the one
    /// whose mean logarithm is nearer to that of the column's other numbers.
    fn check_thousands(&self, has_other_mark: bool, context: &mut Context) -> Result<()> {
        let readings = |row: usize| real(self.cell(row), self.decimal).zip(real(self.cell(row), self.decimal.other()));
        let is_ambiguous = |&row: &usize| {
            self.frame.cell_type(row, self.column) == CellType::Text
                && self.cell(row).contains(['.', ','])
                && readings(row).is_some_and(|(taken, other)| taken != other)
        };
        let has_typed_cells =
            (0..self.frame.height()).any(|row| self.frame.cell_type(row, self.column) != CellType::Text);
        if !has_other_mark && !has_typed_cells && self.has_mark(self.decimal) {
            return Ok(());
        }
        let (ambiguous, others): (Vec<usize>, Vec<usize>) = (0..self.frame.height()).partition(is_ambiguous);
        let Some(&first) = ambiguous.first() else { return Ok(()) };
        let mean_log = |rows: &[usize], mark: Decimal| {
            let numbers = rows.iter().filter_map(|&row| real_with_either_mark(self.cell(row), mark));
            let logs: Vec<f64> = numbers.filter(|&number| number != 0.0).map(|number| number.abs().ln()).collect();
            logs.iter().sum::<f64>() / logs.len() as f64
        };
        let distance = |mark: Decimal| (mean_log(&ambiguous, mark) - mean_log(&others, self.decimal)).abs();
        let is_other_likelier = distance(self.decimal.other()) < distance(self.decimal);
        let (taken, other) = readings(first).unwrap_or_default();
        if is_other_likelier && (has_other_mark || has_typed_cells) {
            let cause = format!(
                "is the text {:?}, which may be {taken} or {other}; set `decimal` to point or comma",
                self.cell(first)
            );
            return Err(self.frame.at_cell(Code::AmbiguousText, first, self.column, &cause));
        }
        // In delimited text, ambiguous commas with no other evidence were refused when the decimal mark was chosen.
        let has_lone_commas = self.frame.worksheet.is_some() && self.cell(first).contains(',');
        if is_other_likelier || has_other_mark || has_typed_cells || has_lone_commas {
            self.remark(&ambiguous, |cells| remarks::decimal_guessed(cells, taken, other), context);
        }
        Ok(())
    }
}
