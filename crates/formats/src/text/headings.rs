//! Decides whether the first row of a matrix or a list of edges is a header, and whether its first column is an index.
//!
//! The data are numbers, so text above a numeric column marks a header, and a column of text marks an index. Years and
//! pandas' `0,1,2` are recognised as headings too. A first row with both text and numbers above numeric columns is
//! refused as ambiguous. Tables of items, whose data may be text, use `items::header` instead.

use signwalk_model::Code;

use super::DataFrame;
use super::number::{is_number, is_text, is_year};
use crate::reading::Choice;
use crate::remarks::text::{FirstColumn, FirstRow};
use crate::{Context, Layout, Result, remarks};

/// The usual headings of a column of row names or row numbers.
const INDEX_WORDS: [&str; 14] =
    ["", "#", "unnamed: 0", "index", "idx", "id", "row", "rowid", "no", "no.", "nr", "name", "item", "sample"];

/// How many rows below the first are used to tell whether a column is numeric. Raising it costs time.
const SAMPLE_ROWS: usize = 500;

fn is_index_word(cell: &str) -> bool {
    INDEX_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
        || ["_id", " id"].iter().any(|end| cell.to_lowercase().ends_with(end))
}

/// Whether cells count up by one from 0 or 1.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1].into_iter().any(|first: usize| cells.clone().zip(first..).all(|(cell, number)| cell.parse() == Ok(number)))
}

impl DataFrame {
    /// Whether the first row is a header: as the option `header` says, or else as the cells suggest.
    pub(super) fn has_header(&self, context: &mut Context) -> Result<bool> {
        if let Some(choice) = context.reading.header.or((self.height() == 0).then_some(Choice::No)) {
            return Ok(choice == Choice::Yes && self.height() > 0);
        }
        let first = |column: usize| self.cell(0, column);
        let below = |column: usize| self.column(column).skip(1).take(SAMPLE_ROWS);
        let has_years = (1..self.width())
            .all(|column| is_text(first(column)) || (is_year(first(column)) && !below(column).any(is_year)));
        if has_years && is_text(first(0)) && self.height() > 2 && (1..self.width()).any(|column| is_year(first(column)))
        {
            self.remark(context, remarks::text::header_guessed(FirstRow::HasYears));
            return Ok(true);
        }
        let mut columns = 0..self.width();
        if context.reading.layout == Some(Layout::Edges) && self.width() >= 2 {
            // The vertices of an edge are usually met again.
            let is_unique =
                |column: usize| (0..2).all(|end| self.column(end).skip(1).all(|cell| cell != first(column)));
            if self.height() > 1 && (0..2).all(|column| !is_number(first(column)) && is_unique(column)) {
                return Ok(context.reading.as_first_release() || self.first_row_is_header(context));
            }
            if !context.reading.as_first_release() && self.has_numbers_for_headings(context) {
                return Ok(true);
            }
            columns.start = 2;
        }
        let numeric: Vec<usize> = columns
            .filter(|&column| 2 * below(column).filter(|cell| is_text(cell)).count() <= below(column).count())
            .collect();
        let named = numeric.iter().filter(|&&column| is_text(first(column))).count();
        let numbered = numeric.iter().find(|&&column| is_number(first(column)));
        let has_corner = self.width() > 1
            && is_index_word(first(0))
            && (!first(0).is_empty() || counts_up(below(0)) || below(0).all(is_text));
        match numbered {
            _ if has_corner || (named > 0 && numbered.is_none()) => Ok(true),
            Some(&column) if named > 0 => {
                let cause = "is a number in a row that also has text, so the row may be a header or data; \
                             set `header` to yes or no";
                Err(self.at_cell(Code::AmbiguousText, 0, column, cause))
            }
            _ => Ok(self.has_numbered_columns(context)),
        }
    }

    /// Whether the first row is the `0,1,2,…` that pandas writes for unnamed columns.
    fn has_numbered_columns(&self, context: &mut Context) -> bool {
        let first = (0..self.width()).map(|column| self.cell(0, column));
        if self.width() < 3
            || self.height() < 2
            || self.cell(0, 0) != "0"
            || !counts_up(first)
            || context.reading.layout == Some(Layout::Edges)
        {
            return false;
        }
        // It is taken for a header only if nothing below it is a whole number above 1.
        let is_header = self.body[1..]
            .iter()
            .flat_map(|row| row.trimmed())
            .all(|cell| !cell.parse::<u64>().is_ok_and(|number| number > 1));
        self.remark(context, remarks::text::header_guessed(FirstRow::CountsColumns { is_header }));
        is_header
    }

    /// Whether a column counts the rows, or is headed like an id.
    pub fn looks_like_index(&self, column: usize) -> bool {
        let first = self.cell(0, column).parse::<u64>().ok();
        let counts = first.is_some_and(|first| {
            self.column(column).zip(0..).all(|(cell, row)| cell.parse().ok() == first.checked_add(row))
        });
        counts || self.header.as_ref().is_some_and(|names| is_index_word(&names[column]))
    }

    /// Whether the first column names the rows.
    pub(super) fn detect_index(&self, context: &mut Context) -> bool {
        let heading = self.header.as_ref().map(|names| names[0].as_str());
        if context.reading.layout == Some(Layout::Edges) {
            return self.width() > 2
                && heading.is_some_and(|name| is_index_word(name) || name.eq_ignore_ascii_case("edge"))
                && (context.reading.as_first_release() || self.first_column_names_edges(context));
        }
        if 2 * self.column(0).filter(|cell| is_text(cell)).count() > self.height() || heading == Some("") {
            return true;
        }
        let is_square = matches!(context.reading.layout, Some(Layout::Adjacency | Layout::Matrices));
        let counts = counts_up(self.column(0)) && self.height() > 2;
        let (is_index, reason) = match heading {
            _ if is_square => return self.width() == self.height() + 1,
            Some(name) if is_index_word(name) => (true, FirstColumn::HeadedLikeAnIndex),
            _ if !counts || !context.reading.columns.is_empty() => return false,
            _ => {
                let is_index = heading.is_none() && self.height() > 3;
                (is_index, FirstColumn::CountsTheRows { is_index })
            }
        };
        self.remark(context, remarks::text::index_guessed(reason, &self.column_name(0)));
        is_index
    }
}
