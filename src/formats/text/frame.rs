//! Where the table is in a text: its title, its header and its index column.

use std::collections::BTreeMap;

use super::Sheet;
use super::cells::{self, Row};
use super::number::{is_missing, is_number};
use crate::formats::reading::{Choice, Delimiter};
use crate::formats::{Context, Layout, Result};
use crate::problem::{Code, InputError, excerpt};

/// What heads a column of row names or numbers.
const INDEX_WORDS: [&str; 14] =
    ["", "#", "unnamed: 0", "index", "idx", "id", "row", "rowid", "no", "no.", "nr", "name", "item", "sample"];

fn is_index_word(cell: &str) -> bool {
    INDEX_WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

fn is_text(cell: &str) -> bool {
    !is_missing(cell) && !is_number(cell)
}

/// Whether cells count up by one from 0 or 1.
fn counts_up<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    [0, 1].into_iter().any(|first: usize| cells.clone().zip(first..).all(|(cell, number)| cell.parse() == Ok(number)))
}

impl Sheet {
    pub fn parse(text: &str, file: &str, context: &mut Context) -> Result<Self> {
        let declared = cells::declared_delimiter(text);
        let delimiter = context.reading.delimiter.or(declared).unwrap_or_else(|| cells::detect_delimiter(text));
        let rows = cells::rows(text, delimiter).filter(|row| declared.is_none() || row.line > 1);
        // In a table of items any text may start a row, so one with all its cells is no comment once the data has begun.
        let mut width = None;
        let (comments, body): (Vec<Row>, Vec<Row>) = rows.partition(|row| {
            let is_item =
                context.reading.layout == Some(Layout::Table) && row.cells.len() > 1 && width == Some(row.cells.len());
            width = if row.is_comment { width } else { Some(row.cells.len()) };
            row.is_comment && !is_item
        });
        let mut sheet = Self {
            file: file.to_owned(),
            places: (0..usual_width(&body)).collect(),
            body,
            header: None,
            has_index: false,
            delimiter,
        };

        sheet.drop_title(context);
        let short_header = sheet.take_short_header(context);
        sheet.check_rectangle()?;
        let is_filled = |place: usize| sheet.column(place).any(|cell| !cell.is_empty());
        if short_header.is_none() {
            sheet.places = (0..sheet.width()).filter(|&place| is_filled(place)).collect();
        }
        sheet.header = match short_header {
            Some(names) => Some(names),
            None => sheet.has_header(context)?.then(|| {
                let names = (0..sheet.width()).map(|column| sheet.cell(0, column).to_owned()).collect();
                sheet.body.remove(0);
                names
            }),
        };
        if sheet.body.is_empty() {
            return Err(InputError::new(Code::Empty, "has no rows of data"));
        }
        sheet.has_index = sheet.width() > 1
            && context.reading.index.map_or_else(|| sheet.finds_index(context), |choice| choice == Choice::Yes);
        sheet.remark_on_guesses(&comments, context);
        Ok(sheet)
    }

    /// A title's rows start with text and leave most of the table's columns empty.
    fn drop_title(&mut self, context: &mut Context) {
        let (width, filled) = (
            self.width(),
            self.body.get(self.height() / 2..).unwrap_or_default().iter().map(Row::filled).max().unwrap_or(0),
        );
        let is_title = |row: &&Row| {
            let is_sparse = (row.filled() == 1 && filled > 1) || row.filled() > width || (row.cells.len() + 1 < width);
            is_sparse && row.cells.iter().find(|cell| !cell.is_empty()).is_some_and(is_text)
        };
        let mut count = self.body.iter().take_while(is_title).count().min(self.height().saturating_sub(1));
        // A title may by chance have as many words as the table has columns. The header under it gives it away.
        let is_all_text =
            |row: usize| self.body.get(row).is_some_and(|row| row.cells.iter().all(|cell| !is_number(cell)));
        if self
            .body
            .get(count)
            .is_some_and(|row| is_text(&row.cells[0]) && context.reading.layout != Some(Layout::Table))
            && is_all_text(count + 1)
            && !is_all_text(count + 2)
            && count + 2 < self.height()
            && is_all_text(count)
        {
            count += 1;
        }
        if count > 0 {
            let title = excerpt(&self.body[0].cells.iter().collect::<Vec<_>>().join(" "), 60);
            self.remark(
                context,
                &format!("what is above row {}, starting {:?}, was skipped as a title", self.line(count), title.trim()),
            );
            self.body.drain(..count);
        }
    }

    /// R and pandas leave out the name of the index column.
    fn take_short_header(&mut self, context: &Context) -> Option<Vec<String>> {
        let first = &self.body.first()?.cells;
        let ends_empty =
            self.body.iter().all(|row| row.cells.get(self.width().saturating_sub(1)).is_none_or(str::is_empty));
        let is_header =
            context.reading.header.map_or_else(|| first.iter().all(is_text), |choice| choice == Choice::Yes);
        (first.len() + 1 == self.width() && is_header && !ends_empty)
            .then(|| [""].into_iter().chain(&self.body.remove(0).cells).map(str::to_owned).collect())
    }

    /// A row may lack, or add, only cells that are empty in every row.
    fn check_rectangle(&self) -> Result<()> {
        let used = |row: &Row| {
            row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |(at, _)| at + 1)
        };
        let needed = self.body.iter().map(used).max().unwrap_or(0).min(self.width());
        match self.body.iter().find(|row| row.cells.len() < needed || used(row) > self.width()) {
            Some(row) => {
                let cause = format!(
                    "at row {} has {} cells, where the other rows have {}",
                    row.line,
                    row.cells.len(),
                    self.width()
                );
                Err(InputError::new(Code::Ragged, cause))
            }
            None => Ok(()),
        }
    }

    fn has_header(&self, context: &mut Context) -> Result<bool> {
        if let Some(choice) = context.reading.header.or((self.height() == 0).then_some(Choice::No)) {
            return Ok(choice == Choice::Yes && self.height() > 0);
        }
        let (first, below) =
            (|column: usize| self.cell(0, column), |column: usize| self.column(column).skip(1).take(500));
        if context.reading.layout == Some(Layout::Table) {
            // Columns of text leave nothing else to go by.
            return Ok(!(0..self.width()).all(|column| is_number(first(column)) || !below(column).any(is_number))
                || !(0..self.width()).any(|column| is_number(first(column))));
        }
        let mut columns = 0..self.width();
        if context.reading.layout == Some(Layout::Edges) && self.width() >= 2 && self.height() > 1 {
            // Were it an edge, its vertices would be met again, or the graph would not be connected.
            let is_unique =
                |column: usize| (0..2).all(|end| self.column(end).skip(1).all(|cell| cell != first(column)));
            if (0..2).all(|column| !is_number(first(column)) && is_unique(column)) {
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
                let cause = "is a number in a row that also has text, so the row may be a header or data; set `header` to yes or no";
                Err(self.at_cell(Code::AmbiguousText, 0, column, cause))
            }
            _ => Ok(self.has_numbered_columns(context)),
        }
    }

    /// pandas heads unnamed columns 0, 1, 2 and so on.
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
        // It stands out if nothing below it is a whole number above 1.
        let is_header = self.body[1..]
            .iter()
            .flat_map(|row| &row.cells)
            .all(|cell| !cell.parse::<u64>().is_ok_and(|number| number > 1));
        let taken = if is_header { "a header" } else { "data" };
        self.remark(
            context,
            &format!("the first row counts 0, 1, 2, … and was taken for {taken}; `header` overrides that"),
        );
        is_header
    }

    /// Whether a column counts the rows, or is headed like an id.
    pub fn looks_like_index(&self, column: usize) -> bool {
        let heading = self.header.as_ref().map(|names| names[column].to_lowercase());
        counts_up(self.column(column))
            || heading.is_some_and(|name| is_index_word(&name) || name.ends_with("_id") || name.ends_with(" id"))
    }

    fn finds_index(&self, context: &mut Context) -> bool {
        if context.reading.layout == Some(Layout::Table) {
            return false;
        }
        let heading = self.header.as_ref().map(|names| names[0].as_str());
        if context.reading.layout == Some(Layout::Edges) {
            return self.width() > 2
                && heading.is_some_and(|name| is_index_word(name) || name.eq_ignore_ascii_case("edge"));
        }
        if 2 * self.column(0).filter(|cell| is_text(cell)).count() > self.height() || heading == Some("") {
            return true;
        }
        let is_square = matches!(context.reading.layout, Some(Layout::Adjacency | Layout::Matrices));
        let counts = counts_up(self.column(0)) && self.height() > 2;
        let (is_index, reason) = match heading {
            _ if is_square => return self.width() == self.height() + 1,
            Some(name) if is_index_word(name) => (true, "is headed like an index"),
            _ if !counts || !context.reading.columns.is_empty() => return false,
            None => (self.height() > 3, "counts the rows"),
            Some(_) => (false, "counts the rows"),
        };
        let taken = if is_index { "the rows' names" } else { "data" };
        self.remark(context, &format!("the first column {reason}, and was taken for {taken}; `index` overrides that"));
        is_index
    }

    fn remark_on_guesses(&self, comments: &[Row], context: &mut Context) {
        let looks_like_data =
            |row: &&Row| row.filled() == self.width() && self.width() > 1 && row.cells.iter().skip(1).all(is_number);
        if let Some(row) = comments.iter().find(looks_like_data) {
            self.remark(
                context,
                &format!(
                    "row {} looks like data, but was skipped as a comment; quote its first cell to keep it",
                    row.line
                ),
            );
        }
        let last = self.cell(self.height() - 1, 0).trim_end_matches(':').to_lowercase();
        if ["total", "totals", "grand total", "sum", "mean", "average"].contains(&last.as_str()) {
            self.remark(
                context,
                &format!(
                    "row {} starts with {last:?}, but was taken for data; remove it if it sums up the others",
                    self.line(self.height() - 1)
                ),
            );
        }
        let is_plain = |column: usize| self.column(column).all(|cell| cell.parse::<i64>().is_ok());
        let could_be_decimals = self.delimiter == Delimiter::Comma
            && self.width() == 2
            && self.header.is_none()
            && is_plain(0)
            && is_plain(1);
        if could_be_decimals
            && context.reading.layout == Some(Layout::Vectors)
            && context.reading.delimiter.is_none()
            && self.column(1).all(|cell| !cell.starts_with('-'))
        {
            self.remark(context, "the comma was taken to separate two columns; for one column with decimal commas, set `delimiter` to semicolon");
        }
    }
}

/// The most common number of cells in a row, and of equally common ones that of the later rows.
fn usual_width(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        let (count, last) = counts.entry(row.cells.len()).or_insert((0, 0));
        (*count, *last) = (*count + 1, index);
    }
    counts.into_iter().max_by_key(|&(_, seen)| seen).map_or(0, |(width, _)| width)
}
