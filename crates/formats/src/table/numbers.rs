//! A column of numbers as people keep it: with both decimal marks in it, or with words where a number is lacking.

use std::collections::HashSet;

use signwalk_model::{Code, InputError, Remark};

use crate::reading::Decimal;
use crate::remarks::table::{self as remarks, Cells, StrayWords};
use crate::text::number::{self, is_flag};
use crate::text::{Sheet, is_missing};
use crate::values::CellType;
use crate::{Context, Result};

/// A finite real number, small enough to square. Truth values are categories.
pub(super) fn real(cell: &str, decimal: Decimal) -> Option<f64> {
    let number = number::parse(cell, decimal).filter(|_| cell.contains(|letter: char| letter.is_ascii_digit()))?;
    (number.im == 0.0 && number.re.abs() < 1e140).then_some(number.re)
}

/// With the table's own mark if that makes a number of it, and else with the other.
pub(super) fn real_with_either_mark(cell: &str, decimal: Decimal) -> Option<f64> {
    real(cell, decimal).or_else(|| real(cell, decimal.other()))
}

/// One column, of which at least some cells are numbers.
pub(super) struct Figures<'a> {
    pub sheet: &'a Sheet,
    pub column: usize,
    /// The table's mark.
    pub decimal: Decimal,
}

impl<'a> Figures<'a> {
    fn cell(&self, row: usize) -> &'a str {
        self.sheet.cell(row, self.column)
    }

    fn rows(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.sheet.height()).filter(|&row| is_wanted(self.cell(row))).collect()
    }

    /// Whether a cell is a number with this mark, and not with the other.
    fn insists_on(cell: &str, mark: Decimal) -> bool {
        cell.contains(['.', ',']) && real(cell, mark).is_some() && real(cell, mark.other()).is_none()
    }

    fn has_mark(&self, mark: Decimal) -> bool {
        self.sheet.column(self.column).any(|cell| Self::insists_on(cell, mark))
    }

    pub fn has_both_marks(&self) -> bool {
        self.has_mark(self.decimal.other()) && self.has_mark(self.decimal)
    }

    /// The rows whose cells are neither numbers nor missing.
    fn worded_rows(&self) -> Vec<usize> {
        self.rows(|cell| !is_missing(cell) && real_with_either_mark(cell, self.decimal).is_none())
    }

    /// The different cells of those rows, in order.
    pub fn words(&self) -> Vec<&'a str> {
        let mut seen = HashSet::new();
        self.worded_rows().into_iter().map(|row| self.cell(row)).filter(|word| seen.insert(*word)).collect()
    }

    /// Those of its words that are not taken for missing values unasked.
    pub fn stray_words(&self) -> Vec<&'a str> {
        self.words().into_iter().filter(|word| !is_flag(word)).collect()
    }

    /// The row of its first stray word, and what there is to say of them all.
    fn first_stray_word(&self) -> (usize, StrayWords<'a>) {
        let words = self.stray_words();
        let row = self.rows(|cell| Some(&cell) == words.first()).first().copied().unwrap_or(0);
        let (cell, flag_value) = (self.cells(row, &[]), self.sheet.flag_value(self.column));
        (row, StrayWords { cell, words, flag_value, is_in_first_row: row == 0 })
    }

    pub fn refusal(&self) -> InputError {
        let (row, stray) = self.first_stray_word();
        self.sheet.at_cell(Code::AmbiguousText, row, self.column, &stray.cause())
    }

    /// For a column that is short enough to be balanced by category instead.
    pub fn remark_on_stray_words(&self, context: &mut Context) {
        self.sheet.remark(context, remarks::stray_words(self.first_stray_word().1));
    }

    fn cells(&self, first: usize, others: &[usize]) -> Cells<'a> {
        Cells {
            column: self.sheet.column_name(self.column),
            rows: [&first].into_iter().chain(others).map(|&row| self.sheet.line(row)).collect(),
            place: self.sheet.place_of(first, self.column),
            first: self.cell(first),
        }
    }

    /// Says nothing if there are no `rows`.
    fn remark(&self, rows: &[usize], remark: impl FnOnce(Cells) -> Remark, context: &mut Context) {
        if let Some((&first, others)) = rows.split_first() {
            self.sheet.remark(context, remark(self.cells(first, others)));
        }
    }

    /// For a column that is taken for numbers: says what was assumed of its cells, and refuses what could go either way.
    /// `is_plain` says that all which are not missing are numbers with the table's mark.
    pub fn check(&self, is_plain: bool, context: &mut Context) -> Result<()> {
        let mut strangers = Vec::new();
        if !is_plain {
            self.remark(&self.worded_rows(), remarks::taken_as_missing, context);
            strangers = self.rows(|cell| Self::insists_on(cell, self.decimal.other()));
            self.remark(&strangers, |cells| remarks::other_decimal_mark(cells, self.decimal.other()), context);
        }
        if context.reading.decimal.is_none() { self.check_thousands(!strangers.is_empty(), context) } else { Ok(()) }
    }

    /// In `5.076` the mark may be one of decimals or of thousands. The column's other numbers tell which is likelier.
    fn check_thousands(&self, has_other_mark: bool, context: &mut Context) -> Result<()> {
        let readings = |row: usize| real(self.cell(row), self.decimal).zip(real(self.cell(row), self.decimal.other()));
        let is_doubtful = |&row: &usize| {
            self.sheet.cell_type(row, self.column) == CellType::Text
                && self.cell(row).contains(['.', ','])
                && readings(row).is_some_and(|(taken, other)| taken != other)
        };
        let has_typed_cells =
            (0..self.sheet.height()).any(|row| self.sheet.cell_type(row, self.column) != CellType::Text);
        if !has_other_mark && !has_typed_cells && self.has_mark(self.decimal) {
            return Ok(());
        }
        let (doubtful, others): (Vec<usize>, Vec<usize>) = (0..self.sheet.height()).partition(is_doubtful);
        let Some(&first) = doubtful.first() else { return Ok(()) };
        let size = |rows: &[usize], mark: Decimal| {
            let numbers = rows.iter().filter_map(|&row| real_with_either_mark(self.cell(row), mark));
            let logs: Vec<f64> = numbers.filter(|&number| number != 0.0).map(|number| number.abs().ln()).collect();
            logs.iter().sum::<f64>() / logs.len() as f64
        };
        let distance = |mark: Decimal| (size(&doubtful, mark) - size(&others, self.decimal)).abs();
        let is_other_likelier = distance(self.decimal.other()) < distance(self.decimal);
        let (taken, other) = readings(first).unwrap_or_default();
        if is_other_likelier && (has_other_mark || has_typed_cells) {
            let cause = format!(
                "is the text {:?}, which may be {taken} or {other}; set `decimal` to point or comma",
                self.cell(first)
            );
            return Err(self.sheet.at_cell(Code::AmbiguousText, first, self.column, &cause));
        }
        // In text, commas with no other evidence have been refused before this.
        let has_lone_commas = self.sheet.worksheet.is_some() && self.cell(first).contains(',');
        if is_other_likelier || has_other_mark || has_typed_cells || has_lone_commas {
            self.remark(&doubtful, |cells| remarks::decimal_guessed(cells, taken, other), context);
        }
        Ok(())
    }
}
