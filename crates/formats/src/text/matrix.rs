//! Finds a matrix or a list of edges in delimited text.
//!
//! The data are mostly numbers, which makes this simpler than finding a table of items: the delimiter is the first that
//! splits most rows, and a title is a sparse row of text. `headings` then decides on the header and the index, and
//! `edge_list` handles what is special to graphs.

use signwalk_model::{Code, InputError};

use super::DataFrame;
use super::cells::{Row, rows};
use super::number::{is_number, is_text};
use super::words::ends_among;
use crate::reading::{Choice, Delimiter};
use crate::{Context, Result};

/// How many rows are parsed to guess the delimiter. Raising it gets past a longer title, and costs time.
const SAMPLE_ROWS: usize = 200;

/// Guesses the delimiter.
pub(super) fn guess_delimiter(text: &str) -> Delimiter {
    // The first rows may be a title and a header, so only the later half of the sample counts.
    let sample = |delimiter: Delimiter| {
        let mut rows: Vec<Row> = rows(text, delimiter).filter(|row| !row.is_comment).take(SAMPLE_ROWS).collect();
        rows.split_off(rows.len() / 2)
    };
    let splits = |delimiter: Delimiter| {
        let rows = sample(delimiter);
        2 * rows.iter().filter(|row| row.cells.len() > 1).count() > rows.len()
    };
    let Some(marked) = Delimiter::MARKS.into_iter().find(|&delimiter| splits(delimiter)) else {
        return Delimiter::Space;
    };

    // Spaces win where only they make numbers of the cells, as in "1,5 2,5" or a mixture of tabs and spaces.
    let is_numeric = |rows: &[Row]| {
        rows.iter().all(|row| {
            row.cells.len() == rows[0].cells.len() && row.cells.len() > 1 && row.trimmed().skip(1).all(is_number)
        })
    };
    let (by_mark, by_space) = (sample(marked), sample(Delimiter::Space));
    let has_gaps = by_mark.iter().any(|row| row.filled() < row.cells.len());
    let names_ends = || rows(text, marked).next().is_some_and(|header| ends_among(header.trimmed()).is_some());
    if !is_numeric(&by_mark)
        && !names_ends()
        && is_numeric(&by_space)
        && (marked == Delimiter::Comma || (marked == Delimiter::Tab && !has_gaps))
    {
        Delimiter::Space
    } else {
        marked
    }
}

impl DataFrame {
    /// Reduces `body`, which holds all the file's rows at first, to the data, and sets the header and the index.
    pub(super) fn frame_matrix(self, context: &mut Context) -> Result<Self> {
        let (comments, body): (Vec<Row>, Vec<Row>) =
            self.body.into_iter().filter(|row| row.used() > 0).partition(|row| row.is_comment);
        let mut frame = Self { raw_columns: (0..super::usual_width(&body)).collect(), body, ..self };
        if context.reading.skip.is_none() {
            frame.drop_title(context);
            if context.reading.guesses_at_edges() && context.reading.header.is_none() {
                frame.drop_counts(context);
            }
        } else if context.reading.guesses_at_edges() {
            frame.drop_units(0, context);
        }
        if context.reading.guesses_at_edges() && context.reading.header != Some(Choice::No) {
            frame.drop_repeated_headers(context);
        }
        let short_header = frame.take_short_header(context);
        frame.check_rectangle(context)?;
        let is_filled = |raw_column: usize| frame.column(raw_column).any(|cell| !cell.is_empty());
        if short_header.is_none() {
            frame.raw_columns = (0..frame.width()).filter(|&raw_column| is_filled(raw_column)).collect();
        }
        frame.header = match short_header {
            Some(names) => Some(names),
            None => frame.has_header(context)?.then(|| {
                let names = (0..frame.width()).map(|column| frame.cell(0, column).to_owned()).collect();
                frame.body.remove(0);
                names
            }),
        };
        if frame.body.is_empty() {
            return Err(InputError::new(Code::Empty, "has no rows of data"));
        }
        frame.has_index = frame.width() > 1
            && context.reading.index.map_or_else(|| frame.detect_index(context), |choice| choice == Choice::Yes);
        frame.remark_on_guesses(&comments, context);
        Ok(frame)
    }

    /// Drops the title: the first rows that start with text and do not fit the table's width.
    fn drop_title(&mut self, context: &mut Context) {
        let width = self.width();
        let later_rows = self.body.get(self.height() / 2..).unwrap_or_default();
        let filled = later_rows.iter().map(Row::filled).max().unwrap_or(0);
        let is_title = |row: &&Row| {
            let is_sparse = (row.filled() == 1 && filled > 1) || row.filled() > width || (row.cells.len() + 1 < width);
            is_sparse && row.trimmed().find(|cell| !cell.is_empty()).is_some_and(is_text)
        };
        let mut count = self.body.iter().take_while(is_title).count().min(self.height().saturating_sub(1));
        let lists_edges = context.reading.guesses_at_edges();
        if lists_edges {
            if count > 0 && self.has_recurring_names(0) {
                return;
            }
            self.drop_units(count, context);
        }
        // A title may by chance have as many words as the table has columns. The header under it gives it away.
        let is_all_text = |row: usize| self.body.get(row).is_some_and(|row| row.trimmed().all(|cell| !is_number(cell)));
        if self.body.get(count).is_some_and(|row| is_text(row.cell(0)))
            && is_all_text(count + 1)
            && !is_all_text(count + 2)
            && count + 2 < self.height()
            && is_all_text(count)
            && !(lists_edges && self.has_recurring_names(count))
        {
            count += 1;
        }
        self.skip_title(count, context);
    }

    /// Takes a header that is one name short, as R and pandas write it above an index, and adds the empty name.
    fn take_short_header(&mut self, context: &Context) -> Option<Vec<String>> {
        let first = self.body.first()?;
        let ends_empty = self.body.iter().all(|row| row.cell(self.width().saturating_sub(1)).is_empty());
        let is_header = || match context.reading.header {
            Some(choice) => choice == Choice::Yes,
            None => first.trimmed().all(is_text) && (!context.reading.guesses_at_edges() || self.could_name_edges(1)),
        };
        (first.cells.len() + 1 == self.width() && is_header() && !ends_empty)
            .then(|| [""].into_iter().chain(self.body.remove(0).trimmed()).map(str::to_owned).collect())
    }

    /// A row may lack, or add, only cells that are empty in every row.
    fn check_rectangle(&self, context: &Context) -> Result<()> {
        let needed = self.body.iter().map(Row::used).max().unwrap_or(0).min(self.width());
        let misfit = self.body.iter().find(|row| row.cells.len() < needed || row.used() > self.width());
        let advice = match context.reading.guesses_at_edges() && self.delimiter == Delimiter::Space {
            true => {
                "; if each row is a vertex and its neighbours, end the file's name in .adjlist, or for METIS in .graph"
            }
            false => "",
        };
        misfit.map_or(Ok(()), |row| Err(self.ragged(row, advice)))
    }
}
