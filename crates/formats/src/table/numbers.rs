//! A column of numbers as people keep it: with both decimal marks in it, or with words where a number is lacking.

use std::collections::HashSet;

use signwalk_model::{Code, InputError, counted, excerpt};

use crate::reading::Decimal;
use crate::spelling::for_a_shell;
use crate::text::number::{self, is_flag};
use crate::text::{Sheet, is_missing};
use crate::values::CellType;
use crate::{Context, Result};

/// A message fills in at most so many words.
const MOST_WORDS: usize = 5;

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

    /// The row of its first stray word, and what to say of that.
    fn on_stray_words(&self) -> (usize, String) {
        let words = self.stray_words();
        let row = self.rows(|cell| Some(&cell) == words.first()).first().copied().unwrap_or(0);
        let shown = words.iter().take(MOST_WORDS).map(|word| format!("`missing` {}", for_a_shell(&excerpt(word, 40))));
        let (missing, name) = (shown.collect::<Vec<_>>().join(" "), self.sheet.flag_value(self.column));
        let more = if words.len() > MOST_WORDS { " and so on" } else { "" };
        let or_header = if row == 0 { ". If that row is the header, `skip` the lines above it" } else { "" };
        let cause = format!(
            "is {:?}, in a column of numbers. Correct it; or give {missing}{more} to take that for a missing value, \
             `ignore` {name} to leave the column unread, or `categorical` {name} to take its numbers for names{or_header}",
            excerpt(self.cell(row), 40)
        );
        (row, cause)
    }

    pub fn refusal(&self) -> InputError {
        let (row, cause) = self.on_stray_words();
        self.sheet.at_cell(Code::AmbiguousText, row, self.column, &cause)
    }

    /// For a column that is short enough to be balanced by category instead.
    pub fn remark_on_stray_words(&self, context: &mut Context) {
        let (row, cause) = self.on_stray_words();
        let place = self.sheet.place_of(row, self.column);
        self.sheet.remark(context, &format!("a column was balanced by category because {place} {cause}"));
    }

    /// Such as: row 3, column 2 ("il6") is "<LOD". That cell and 2 more were …
    fn remark(&self, rows: &[usize], what: &str, context: &mut Context) {
        let Some(&row) = rows.first() else { return };
        let (place, cell) = (self.sheet.place_of(row, self.column), excerpt(self.cell(row), 40));
        let others = match rows.len() - 1 {
            0 => "It was".to_owned(),
            more => format!("It and {} were", counted(more, "other like it", "others like it")),
        };
        self.sheet.remark(context, &format!("{place} is {cell:?}. {others} {what}"));
    }

    /// For a column that is taken for numbers: says what was assumed of its cells, and refuses what could go either way.
    /// `is_plain` says that all which are not missing are numbers with the table's mark.
    pub fn check(&self, is_plain: bool, context: &mut Context) -> Result<()> {
        let mut strangers = Vec::new();
        if !is_plain {
            self.remark(&self.worded_rows(), "taken as missing, and every part gets its share of those", context);
            strangers = self.rows(|cell| Self::insists_on(cell, self.decimal.other()));
            let mark = format!("{:?}", self.decimal.other()).to_lowercase();
            self.remark(&strangers, &format!("read with a decimal {mark}, unlike the table's other numbers"), context);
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
            self.remark(&doubtful, &format!("read as in {taken}, not {other}; `decimal` overrides that"), context);
        }
        Ok(())
    }
}
