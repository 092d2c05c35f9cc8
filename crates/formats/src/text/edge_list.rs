//! Recognises the rows above the edges in a list of edges: counts, a header and units.
//!
//! A graph need not be connected, so a row that is wrongly taken for an edge would just add a component and go
//! unnoticed. The main test is that a real vertex usually occurs again further down, and a heading does not. Each
//! uncertain guess gets a remark.

use std::collections::HashSet;

use super::DataFrame;
use super::cells::Row;
use super::number::{is_missing, is_number, is_text};
use super::words::{self, ends_in_id, names_an_end};
use crate::reading::Delimiter;
use crate::remarks::text::{FirstColumn, FirstRow};
use crate::{Context, remarks};

/// How many rows below the first are compared with it. Raising it costs time and catches rarer patterns.
const SAMPLE_ROWS: usize = 500;
/// How many of a row's names must occur again below for it to count as an edge. Raising it makes that test stricter.
const SAMPLE_CELLS: usize = 3;

impl DataFrame {
    /// The columns that are headed as an edge's two ends, its source first.
    pub fn named_ends(&self) -> Option<[usize; 2]> {
        words::ends_among(self.header.iter().flatten().map(String::as_str))
    }

    /// Whether `name` occurs in any row below `row`.
    fn recurs_below(&self, row: usize, name: &str) -> bool {
        self.body[row + 1..].iter().any(|below| below.trimmed().any(|cell| cell == name))
    }

    /// Whether the names after a row's first cell occur again below, as vertices do and a title or header does not.
    pub(super) fn has_recurring_names(&self, row: usize) -> bool {
        let cells = self.body.get(row).into_iter().flat_map(Row::trimmed).skip(1);
        let mut names = cells.filter(|cell| is_text(cell)).take(SAMPLE_CELLS).peekable();
        names.peek().is_some() && names.all(|name| self.recurs_below(row, name))
    }

    /// Drops a row of units under the header, which is the row `header`.
    pub(super) fn drop_units(&mut self, header: usize, context: &mut Context) {
        let Some([names, units, first]) = self.body.get(header..).and_then(<[Row]>::first_chunk) else { return };
        let named = words::ends_among(names.trimmed());
        let ends = named.unwrap_or([0, 1]);
        let has_blank_ends = ends.iter().all(|&end| is_missing(units.cell(end)) && is_text(names.cell(end)));
        let is_unit =
            |column: usize| !ends.contains(&column) && is_number(first.cell(column)) && is_text(units.cell(column));
        let has_units = named.is_some()
            && (0..self.width()).any(is_unit)
            && ends.iter().all(|&end| !self.recurs_below(header + 1, units.cell(end)));
        if !units.trimmed().any(is_number) && (has_blank_ends || has_units) {
            self.remark(context, remarks::edge_list::units(units.line));
            self.body.remove(header + 1);
        }
    }

    /// Drops the numbers of vertices and edges that many programs write first: `n m`, `n n m`, or each on its own line.
    pub(super) fn drop_counts(&mut self, context: &mut Context) {
        if self.width() < 2 || self.height() < 2 {
            return;
        }
        let counts_in = |row: &Row| -> Vec<usize> {
            let cells = row.trimmed().filter(|cell| !cell.is_empty());
            cells.map(|cell| cell.parse().ok()).collect::<Option<_>>().unwrap_or_default()
        };
        let mut lines = self.body.iter().take(2).take_while(|row| counts_in(row).len() == 1).count();
        if lines == 0 {
            let (counts, rows) = (counts_in(&self.body[0]), self.height() - 1);
            let counts_the_rows = |count: usize| count == rows || count.checked_mul(2) == Some(rows);
            let (vertices, edges) = match counts[..] {
                [n, again, m] if n == again && m == rows => (n, m),
                [n, m] | [n, m, _] if counts_the_rows(m) => (n, m),
                [m, n] if m == rows => (n, m),
                _ => return,
            };
            let ends = self.body[1..].iter().flat_map(|row| [row.cell(0), row.cell(1)]);
            let largest = ends.filter_map(|cell| cell.parse::<usize>().ok()).max().unwrap_or(0);
            let could_be_an_edge = counts.len() == self.width() && counts[0] != counts[1];
            if vertices < 2 || (counts.len() == self.width() && vertices < largest) {
                return;
            }
            if could_be_an_edge && edges <= largest {
                return self.remark(context, remarks::edge_list::possible_counts(self.line(0)));
            }
            lines = 1;
        }
        if lines < self.height() {
            let rows = (0..lines).map(|row| self.line(row));
            self.remark(context, remarks::edge_list::counts(rows, self.line(lines)));
            self.body.drain(..lines);
        }
    }

    /// Whether the first row is a header, given that its first two names never occur again. It is an isolated edge if
    /// it has numeric weights, or if its names are numbered like those below, as `v1` is like `v7`.
    pub(super) fn first_row_is_header(&self, context: &mut Context) -> bool {
        let stem = |name: &'_ str| name.trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
        let is_numbered_like_those_below = |end: usize| {
            let name = self.cell(0, end);
            let mut below = self.column(end).skip(1).take(SAMPLE_ROWS);
            stem(name) < name.len() && below.any(|other| other[..stem(other)] == name[..stem(name)])
        };
        let weights: Vec<&str> =
            (2..self.width()).filter(|&at| is_number(self.cell(1, at))).map(|at| self.cell(0, at)).collect();
        let has_weights = !weights.is_empty() && weights.iter().all(|cell| is_number(cell));
        let is_over_numbers = (0..2).all(|end| is_number(self.cell(1, end)));
        let is_edge = match (0..2).all(is_numbered_like_those_below) {
            true => has_weights || weights.is_empty(),
            false => has_weights && !is_over_numbers && !names_an_end(self.cell(0, 0)),
        };
        if is_edge {
            self.remark(context, remarks::text::header_guessed(FirstRow::NamesNotMetAgain));
        }
        !is_edge
    }

    /// Whether the first column could name the edges from `first_row` on: its cells are distinct, and none is a
    /// vertex's name.
    pub(super) fn could_name_edges(&self, first_row: usize) -> bool {
        let (rows, mut seen) = (&self.body[first_row..], HashSet::new());
        let [own, next] = [0, 1].map(|column| self.raw_column(column));
        rows.iter().all(|row| seen.insert(row.cell(own)))
            && !rows.iter().any(|row| seen.contains(row.cell(next)) && !is_number(row.cell(next)))
    }

    /// Drops the header where it comes again, as in files that were joined.
    pub(super) fn drop_repeated_headers(&mut self, context: &mut Context) {
        let Some(header) = self.body.first().filter(|row| row.trimmed().any(names_an_end)) else { return };
        if words::ends_among(header.trimmed()).is_none() {
            return;
        }
        let (line, cells, height) = (header.line, header.cells.clone(), self.height());
        self.body.retain(|row| row.line == line || row.cells != cells);
        if self.height() < height {
            self.remark(context, remarks::edge_list::repeated_headers());
        }
    }

    /// Whether the first row is the `0,1,2` that pandas writes for unnamed columns. That is also a valid edge, so it is
    /// taken for a header only if the vertices below are names.
    pub(super) fn has_numbers_for_headings(&self, context: &mut Context) -> bool {
        let counts_up = (0..self.width()).all(|column| self.cell(0, column) == column.to_string());
        if !counts_up || self.height() < 2 || self.delimiter != Delimiter::Comma {
            return false;
        }
        let below = |column: usize| self.column(column).skip(1).take(SAMPLE_ROWS);
        let is_header = (0..2).flat_map(below).all(is_text);
        if is_header || (self.width() > 2 && below(2).all(|weight| weight.contains('.'))) {
            self.remark(context, remarks::text::header_guessed(FirstRow::CountsColumnsOfEdges { is_header }));
        }
        is_header
    }

    /// Whether a first column that is headed like an index names the edges, or else holds vertices.
    pub(super) fn first_column_names_edges(&self, context: &mut Context) -> bool {
        let names = self.column_names();
        if let Some(ends) = self.named_ends() {
            return !ends.contains(&0) && !words::names_a_layer(&names[0]);
        }
        if names[0].is_empty() {
            return true;
        }
        let is_one_of_two = ends_in_id(&names[1]) && !ends_in_id(&names[2]);
        let is_index = !is_one_of_two && self.could_name_edges(0);
        if !is_one_of_two {
            let reason = FirstColumn::HeadedLikeAnIndexOfEdges { is_index };
            self.remark(context, remarks::text::index_guessed(reason, &names[0]));
        }
        is_index
    }
}
