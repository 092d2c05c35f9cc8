//! Where the table is in a text.

use std::collections::BTreeMap;

use super::Sheet;
use super::cells::{self, Row};
use super::number::{is_number, is_text};
use crate::formats::reading::Choice;
use crate::formats::{Context, Layout, Result};
use crate::model::{Code, InputError, excerpt};

impl Sheet {
    pub fn parse(text: &str, file: &str, context: &mut Context) -> Result<Self> {
        let declared = cells::declared_delimiter(text);
        let delimiter = context.reading.delimiter.or(declared).unwrap_or_else(|| match cells::detect_delimiter(text) {
            found if context.reading.layout == Some(Layout::Table) => {
                cells::unless_one_column(text, cells::unless_ragged(text, found))
            }
            found => found,
        });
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
        sheet.remark_on_guesses(text, &comments, context);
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
