//! Checks that every cell of a written table equals the original's.
//!
//! Between two files of one kind, cells must be identical. Text has no types, so between text and a workbook the text
//! must spell the value in a way that loses nothing: the codes `1.1` and `1.10` may not both become the number 1.1.

use signwalk_model::{counted, excerpt, listed};

use super::cells::{Cell, Cells, seconds_of_date};
use super::table::WrittenTable;
use super::violation;
use crate::Result;
use crate::reading::Decimal;
use crate::text::DataFrame;

/// Two times are equal within this many seconds, which allows for a workbook's storing them as days. Raising it lets
/// larger changes pass.
const TIME_PRECISION: f64 = 1e-5;
/// Two fractions are equal within this relative error, since a spreadsheet that saves a file again keeps 15 digits.
/// Raising it lets larger changes pass.
const NUMBER_PRECISION: f64 = 1e-14;

/// Where the reader found the items in the original.
pub(super) struct Original {
    pub cells: Cells,
    lines: Vec<usize>,
    columns: Vec<usize>,
    /// The header's line, if the header is one whole line of the file.
    header_line: Option<usize>,
    /// The reader's names for the columns, which are compared if there is no such line.
    names: Vec<String>,
}

/// How the numbers of one column of text are written.
#[derive(Clone, Default)]
struct Notation {
    /// The first cell that needs its column's format to be told from its number, and what became of it.
    first_formatted: Option<String>,
    first_padded: Option<String>,
    decimals: Option<usize>,
    /// Whether the numbers differ in how many decimals they have.
    is_unfixed: bool,
    /// Whether any number is not in its shortest form with at least one decimal.
    is_not_fewest: bool,
    is_unpadded: bool,
}

struct Comparison {
    decimal: Decimal,
    /// Whether each file is a workbook: the original, and the written one.
    are_workbooks: (bool, bool),
    /// Whether a space follows every delimiter of the original. Earlier releases left those out.
    is_padded: bool,
    notations: Vec<Notation>,
    apostrophes: usize,
}

impl Original {
    pub fn new(cells: Cells, frame: &DataFrame) -> Self {
        Self {
            cells,
            lines: (0..frame.height()).map(|row| frame.line(row)).collect(),
            columns: (0..frame.width()).map(|column| frame.file_column(column)).collect(),
            header_line: frame.header_row.as_ref().map(|row| row.line),
            names: frame.column_names(),
        }
    }

    /// The cells of an item, or of the header.
    fn row(&self, line: usize) -> Result<Vec<Cell<'_>>> {
        let is_lost = |(column, cell): &(usize, Cell)| self.columns.binary_search(column).is_err() && !cell.is_blank();
        match self.cells.in_line(line).into_iter().find(is_lost) {
            Some((column, cell)) => {
                Err(violation(format!("lacks {cell} of the original's row {line}, column {}", column + 1)))
            }
            None => Ok(self.cells.in_columns(line, &self.columns)),
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = Result<Vec<Cell<'_>>>> {
        self.lines.iter().map(|&line| self.row(line))
    }

    /// Compares the header and every cell. Returns a sentence on what was found to hold, or the first difference as an
    /// error.
    pub fn compare(&self, written: &WrittenTable, decimal: Decimal) -> Result<String> {
        let (height, width) = (self.lines.len(), self.columns.len());
        if (written.lines.len(), written.columns.len()) != (height, width) {
            let (rows, columns) = (written.lines.len(), written.columns.len());
            return Err(violation(format!(
                "has {rows} rows and {columns} columns beside its parts, and the original {height} and {width}"
            )));
        }
        let mut comparison = Comparison {
            decimal,
            are_workbooks: (self.cells.is_workbook(), written.cells.is_workbook()),
            is_padded: self.cells.is_padded(&self.lines),
            notations: vec![Notation::default(); width],
            apostrophes: 0,
        };
        let change = |line: usize, column: usize, original: Cell, found: Cell| {
            let (column_number, name) = (written.columns[column] + 1, excerpt(&self.names[column], 40));
            format!("at row {line}, column {column_number} ({name:?}) is {found}, but the original has {original}")
        };

        let made_up = || self.names.iter().map(|name| Cell::Text(name)).collect();
        let header = self.header_line.map_or_else(|| Ok(made_up()), |line| self.row(line))?;
        for (column, (original, found)) in header.into_iter().zip(written.row(written.header_line)).enumerate() {
            if !comparison.is_same_heading(original, found) {
                return Err(violation(change(written.header_line, column, original, found)));
            }
        }
        for (row, &line) in self.rows().zip(&written.lines) {
            let cells = written.row(line);
            for (column, (original, &found)) in row?.into_iter().zip(&cells).enumerate() {
                if !comparison.is_same(column, original, found, || change(line, column, original, found)) {
                    let is_moved = self.rows().flatten().any(|other| other == cells);
                    let advice = if is_moved { "; the rows must be in the original's order" } else { "" };
                    return Err(violation(change(line, column, original, found) + advice));
                }
            }
        }
        if let Some(change) = comparison.notations.iter().find_map(Notation::loss) {
            return Err(violation(change.clone()));
        }

        let mut finding = "every cell is the original's".to_owned();
        if comparison.apostrophes > 0 {
            let count = counted(comparison.apostrophes, "cell", "cells");
            finding += &format!(", with an apostrophe before {count} that a spreadsheet would evaluate");
        }
        let is_in_the_table = |line: &usize| self.header_line == Some(*line) || self.lines.binary_search(line).is_ok();
        let others: Vec<usize> = self.cells.lines().into_iter().filter(|line| !is_in_the_table(line)).collect();
        if !others.is_empty() {
            let rows = if others.len() == 1 { "row" } else { "rows" };
            finding +=
                &format!("; no item was seen in the original's {rows} {}", listed(&others, 8, |line| line.to_string()));
        }
        Ok(finding)
    }
}

impl Notation {
    /// Describes a cell whose text cannot be recovered from the workbook, if there is one.
    fn loss(&self) -> Option<&String> {
        let unformatted = self.first_formatted.as_ref().filter(|_| self.is_unfixed && self.is_not_fewest);
        unformatted.or(self.first_padded.as_ref().filter(|_| self.is_unpadded))
    }
}

impl Comparison {
    /// A heading may have lost the spaces around it, and have become text.
    fn is_same_heading(&mut self, original: Cell, found: Cell) -> bool {
        match (original, found) {
            (Cell::Text(original), Cell::Text(found)) => {
                self.is_same_text(original, found) || self.is_same_text(original.trim(), found)
            }
            (value, Cell::Text(text)) => self.spells(text, value),
            _ => is_equal(original, found),
        }
    }

    /// Compares one cell. `change` describes the difference, in case the column's notation later turns out to lose it.
    fn is_same(&mut self, column: usize, original: Cell, found: Cell, change: impl Fn() -> String) -> bool {
        match (original, found) {
            (Cell::Text(original), Cell::Text(found)) => {
                self.notations[column].is_unpadded |= !original.is_empty() && !original.starts_with(' ');
                self.is_same_text(original, found) || (self.is_padded && self.is_same_text(original.trim(), found))
            }
            (Cell::Text(text), value) => {
                let trimmed = text.trim_start_matches(' ');
                let notation = &mut self.notations[column];
                if trimmed.len() < text.len() {
                    notation.first_padded.get_or_insert_with(&change);
                } else {
                    notation.is_unpadded = true;
                }
                if let Cell::Number(number) = value
                    && !trimmed.contains('e')
                {
                    let decimals = trimmed.split_once(['.', ',']).map_or(0, |(_, digits)| digits.len());
                    notation.is_unfixed |= *notation.decimals.get_or_insert(decimals) != decimals;
                    notation.is_not_fewest |= decimals == 0 || (decimals > 1 && trimmed.ends_with('0'));
                    if trimmed.replace(',', ".") != number.to_string() {
                        notation.first_formatted.get_or_insert_with(&change);
                    }
                }
                !self.are_workbooks.0 && self.spells(trimmed, value)
            }
            // A workbook of Excel's has no dates before 1900.
            (Cell::DateTime(seconds), Cell::Text(text)) if seconds < 2.0 * 86_400.0 => self.spells(text, original),
            (value, Cell::Text(text)) => !self.are_workbooks.1 && self.spells(text, value),
            _ => is_equal(original, found),
        }
    }

    fn is_same_text(&mut self, original: &str, found: &str) -> bool {
        let could_be_formula = !self.are_workbooks.1 && original.trim_start().starts_with(['=', '+', '-', '@']);
        let is_guarded = could_be_formula && found.strip_prefix('\'') == Some(original);
        self.apostrophes += usize::from(is_guarded);
        original == found || is_guarded
    }

    /// Whether a text is a plain way to write a value.
    fn spells(&self, text: &str, value: Cell) -> bool {
        let read = match value {
            Cell::Number(_) => plain_number(text, self.decimal).map(Cell::Number),
            Cell::Boolean(_) => {
                ["FALSE", "TRUE"].iter().position(|word| *word == text).map(|at| Cell::Boolean(at == 1))
            }
            // A date before the year 0 starts with a sign.
            Cell::DateTime(_) => seconds_of_date(text.trim_start_matches('\''))
                .filter(|_| text.len() >= 10 && !text.contains('T'))
                .map(Cell::DateTime),
            Cell::Time(_) => seconds_of_clock(text).map(Cell::Time),
            Cell::Text(_) => None,
        };
        read.is_some_and(|read| is_equal(read, value))
    }
}

fn is_equal(one: Cell, other: Cell) -> bool {
    match (one, other) {
        (Cell::Number(a), Cell::Number(b)) => {
            a == b || (a.fract() != 0.0 && (a - b).abs() <= NUMBER_PRECISION * a.abs())
        }
        (Cell::DateTime(a), Cell::DateTime(b)) | (Cell::Time(a), Cell::Time(b)) => {
            (a - b).abs() <= TIME_PRECISION.max(NUMBER_PRECISION * a.abs() / 4.0)
        }
        _ => one == other,
    }
}

/// Digits with no zero in front and no grouping, all of which the number holds; perhaps with a signed exponent.
fn plain_number(text: &str, decimal: Decimal) -> Option<f64> {
    if text.contains(if decimal == Decimal::Comma { '.' } else { ',' }) {
        return None;
    }
    let text = text.replace(',', ".");
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite())?;
    let is_plain = match text.split_once('e') {
        Some((digits, exponent)) => {
            exponent.starts_with(['+', '-']) && format!("{number:e}").starts_with(&format!("{digits}e"))
        }
        None => {
            let decimals = text.split_once('.').map_or(0, |(_, digits)| digits.len());
            text == number.to_string() || (decimals < 400 && text == format!("{number:.decimals$}"))
        }
    };
    is_plain.then_some(number)
}

/// The seconds in a time such as `-00:55:00` or `00:00:10.55`.
fn seconds_of_clock(text: &str) -> Option<f64> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let figures: Vec<f64> = unsigned.split(':').map(|figure| figure.parse().ok()).collect::<Option<_>>()?;
    let [hours, minutes, seconds] = figures[..] else { return None };
    (minutes < 60.0 && seconds < 60.0).then_some(sign * (3600.0 * hours + 60.0 * minutes + seconds))
}
