//! A table that `split` wrote. Its header is the first row with a column of parts, and every later row is an item.

use std::collections::BTreeSet;

use super::cells::{Cell, Cells, Opened};
use super::violation;
use crate::reading::{Choice, Delimiter};
use crate::{Context, File, Reading, Result};

/// How many of the first rows are searched for the header.
const FIRST_ROWS: usize = 20;
/// How much of a text is parsed to find its delimiter.
const FIRST_BYTES: usize = 4 << 20;
/// How many lines are checked for a part when delimiters are compared.
const SAMPLE_LINES: usize = 1000;

pub(super) struct WrittenTable {
    pub cells: Cells,
    pub header_line: usize,
    /// The lines of its items.
    pub lines: Vec<usize>,
    /// The columns that hold anything, except the column of parts.
    pub columns: Vec<usize>,
    pub part_column: usize,
    /// The options with which the table reader takes exactly these rows.
    pub reading: Reading,
}

/// The header's line, and the column of parts.
fn header_in(cells: &Cells) -> Option<(usize, usize)> {
    let is_part = |cell: &Cell| matches!(cell, Cell::Text(name) if name.trim().trim_start_matches("new_") == "part");
    let column = |line: usize| cells.in_line(line).into_iter().rfind(|(_, cell)| is_part(cell)).map(|cell| cell.0);
    cells.lines().into_iter().take(FIRST_ROWS).find_map(|line| Some((line, column(line)?)))
}

/// The delimiter that finds the header earliest, then divides it, and then leaves the fewest rows without a part.
fn delimiter_of(text: &str) -> Delimiter {
    let sample = &text[..text.floor_char_boundary(FIRST_BYTES)];
    let score = |delimiter: Delimiter| {
        let cells = Cells::of_csv(sample, delimiter);
        let (line, column) = header_in(&cells)?;
        let has_part = |line: &&usize| cells.in_line(**line).iter().any(|cell| cell.0 == column);
        let lines = cells.lines();
        Some((
            line,
            column == 0 && cells.in_line(line).len() == 1,
            lines.iter().take(SAMPLE_LINES).filter(|line| !has_part(line)).count(),
        ))
    };
    let scores = Delimiter::MARKS.into_iter().chain([Delimiter::Space]).filter_map(|mark| Some((score(mark)?, mark)));
    scores.min_by_key(|score| score.0).map_or(Delimiter::Comma, |score| score.1)
}

impl WrittenTable {
    pub fn open(file: &File, given: &Reading, limit: usize) -> Result<Self> {
        let mut reading = Reading { header: Some(Choice::Yes), footer: Some(0), sheet: None, ..given.clone() };
        // Of a workbook we write the first sheet, but someone may have put another before it.
        for sheet in [Some("1".to_owned()), None] {
            let on_sheet = Reading { sheet, ..reading.clone() };
            let cells = match Opened::of(file.clone(), &mut Context::new(&on_sheet, limit)?)? {
                Opened::Text(text) => Cells::of_csv(&text, *reading.delimiter.insert(delimiter_of(&text))),
                Opened::Sheet(cells) => {
                    reading.sheet = on_sheet.sheet;
                    cells
                }
            };
            let Some((header_line, part_column)) = header_in(&cells) else { continue };
            let mut lines = cells.lines();
            lines.retain(|&line| line > header_line);
            let mut columns = BTreeSet::new();
            for &line in [header_line].iter().chain(&lines) {
                columns.extend(cells.in_line(line).into_iter().filter(|(_, cell)| !cell.is_blank()).map(|cell| cell.0));
            }
            let columns = columns.into_iter().filter(|&column| column != part_column).collect();
            reading.skip = Some(header_line - 1);
            return Ok(Self { cells, header_line, lines, columns, part_column, reading });
        }
        Err(violation("is not a result in JSON, nor a table with a column \"part\"".into()))
    }

    /// The cells of a line, but for its part.
    pub fn row(&self, line: usize) -> Vec<Cell<'_>> {
        self.cells.in_columns(line, &self.columns)
    }

    /// Each item's cell in the column of parts.
    pub fn parts(&self) -> Vec<String> {
        let cells = self.lines.iter().flat_map(|&line| self.cells.in_columns(line, &[self.part_column]));
        cells.map(Cell::as_name).collect()
    }
}
