//! Finds the table of items among the rows of a text or a sheet.
//!
//! People's tables have titles, headers of two rows, units, comments, totals and footnotes. An item may hold any text,
//! so these are told apart by how they differ from the body of the table. `delimiter` guesses the delimiter, `body`
//! profiles the items, `header` finds where they start, and `summaries` finds totals and footnotes. This module removes
//! those rows, and makes a remark on every row that it leaves out or pads.

mod body;
mod delimiter;
mod header;
mod summaries;
mod two_row_header;

use std::borrow::Borrow;
use std::collections::HashSet;

pub(super) use delimiter::guess_delimiter;
use signwalk_model::{Code, InputError, Remark};

use self::header::{HeaderKind, TableHead};
use self::two_row_header::{are_one_header, joined};
use super::cells::{Row, trimmed};
use super::{DataFrame, is_missing};
use crate::reading::Delimiter;
use crate::remarks::items::{self as remarks, Rows};
use crate::remarks::text::{FirstRow, header_guessed};
use crate::{Context, Result};

/// The most rows in the sample, not counting comments. Raising this or the next limits gives the guesses more evidence,
/// and costs time.
const MAX_SAMPLE_ITEMS: usize = 200;
/// The most rows in the sample, comments included.
const MAX_SAMPLE_ROWS: usize = 2000;
/// The most cells in the sample, which shortens it for a wide table.
const MAX_SAMPLE_CELLS: usize = 50_000;
/// The rows that the sample may have however wide they are.
const MIN_SAMPLE_ITEMS: usize = 20;
/// Up to this many rows under the last summary get a remark that they may not be items. Raising it makes that remark
/// more often.
const MAX_ROWS_UNDER_SUMMARY: usize = 3;

/// Whether a row is clearly a comment: its mark is followed by a space or nothing, unlike the value `#red`.
fn is_clear_comment(row: &Row) -> bool {
    let rest = row.cell(0).trim_start_matches(['#', '%', '/']);
    row.is_comment && (rest.is_empty() || rest.starts_with(char::is_whitespace))
}

/// How many of a file's first rows make the sample from which its structure is guessed.
fn sample_length(rows: impl Iterator<Item = impl Borrow<Row>>) -> usize {
    let (mut items, mut cells) = (0, 0);
    let mut is_within_limits = |row: &Row| {
        if !is_clear_comment(row) {
            (items, cells) = (items + 1, cells + row.cells.len());
        }
        items <= MAX_SAMPLE_ITEMS && (items <= MIN_SAMPLE_ITEMS || cells <= MAX_SAMPLE_CELLS)
    };
    rows.take(MAX_SAMPLE_ROWS).take_while(|row| is_within_limits(row.borrow())).count()
}

impl DataFrame {
    /// Reduces `body`, which holds all the file's rows at first, to the items, and sets the header and the columns.
    pub(super) fn frame_items(mut self, context: &mut Context) -> Result<Self> {
        let no_rows = || InputError::new(Code::Empty, "has no rows of data");
        let blanks: Vec<Row> = self.body.extract_if(.., |row| row.used() == 0).collect();
        let head = TableHead::find(&self.body[..sample_length(self.body.iter())], self.delimiter, context.reading)
            .ok_or_else(no_rows)?;
        self.raw_columns = (0..head.width).collect();
        let is_stacked = head.is_lower_header
            || (head.header_kind == HeaderKind::Names
                && head.start > 0
                && are_one_header(&self.body[head.start - 1], &self.body[head.start]));
        self.skip_title(head.start - usize::from(is_stacked), context);
        if is_stacked {
            self.join_first_rows(context);
        }
        self.take_header(&head, is_stacked, context)?;
        self.leave_out_inner_rows(&head, context);
        if context.reading.footer.is_none() {
            self.leave_out_summaries(&head, context);
        }
        if self.body.is_empty() {
            return Err(no_rows());
        }
        self.check_widths(context)?;
        self.remark_on_suspect_rows(&blanks, context);

        let has_name =
            |raw_column: usize| self.header.as_ref().is_some_and(|names| !trimmed(&names[raw_column]).is_empty());
        let raw_columns: Vec<usize> = (0..head.width)
            .filter(|&raw_column| has_name(raw_column) || self.column(raw_column).any(|cell| !cell.is_empty()))
            .collect();
        self.header = self
            .header
            .map(|names| raw_columns.iter().map(|&raw_column| trimmed(&names[raw_column]).to_owned()).collect());
        Ok(Self { raw_columns, ..self })
    }

    /// Moves the header out of `body`, and drops any rows of units or survey questions under it.
    fn take_header(&mut self, head: &TableHead, is_stacked: bool, context: &mut Context) -> Result<()> {
        let is_guessed = context.reading.header.is_none();
        let guess = match head.header_kind {
            HeaderKind::Ambiguous => {
                let cause = format!("at row {} may have a header or an item; set `header` to yes or no", self.line(0));
                return Err(InputError::new(Code::AmbiguousText, cause));
            }
            HeaderKind::Absent => Some(FirstRow::LikeTheItems),
            _ if !is_stacked && head.body.agreement(&self.body[0]).0 > 0 => Some(FirstRow::HasNumbers),
            _ => None,
        };
        if let Some(guess) = guess.filter(|_| is_guessed) {
            self.remark(context, header_guessed(guess));
        }
        if head.header_kind == HeaderKind::Absent {
            return Ok(());
        }
        let names_more = |column: usize| self.cell(0, column).is_empty() && !self.cell(1, column).is_empty();
        let is_joined = head.has_units && (0..self.width()).any(names_more);
        if is_joined {
            self.join_first_rows(context);
        }
        let row = self.body.remove(0);
        let mut names: Vec<String> = row.cells.iter().map(str::to_owned).collect();
        let is_whole = !is_joined && !is_stacked && head.header_kind != HeaderKind::Short;
        self.header_row = is_whole.then_some(row);
        if head.header_kind == HeaderKind::Short {
            // R omits the heading of its row names, which are distinct. Otherwise the last heading is the missing one.
            let is_first = self.column(0).collect::<HashSet<_>>().len() == self.height();
            names.insert(if is_first { 0 } else { names.len() }, String::new());
            self.remark(context, remarks::short_header(is_first));
        }
        self.header = Some(names);
        if head.has_units && !is_joined {
            let units = [self.body.remove(0)];
            self.remark_on(&units, remarks::units, context);
        }
        if head.has_odd_first_item {
            self.remark_on(&self.body[..1], remarks::odd_first_item, context);
        }
        let questions: Vec<Row> = self.body.drain(..head.survey_rows).collect();
        self.remark_on(&questions, remarks::survey_headers, context);
        Ok(())
    }

    fn join_first_rows(&mut self, context: &mut Context) {
        let upper = self.body.remove(0);
        self.body[0].cells = joined(&upper, &self.body[0], self.raw_columns.len()).into_iter().collect();
        self.remark(context, remarks::header_rows_joined(upper.line, self.line(0)));
    }

    fn leave_out_summaries(&mut self, head: &TableHead, context: &mut Context) {
        let found = summaries::find(&self.body, head.body.fullest);
        let under = found.iter().rposition(|&is_summary| is_summary).map_or(0, |last| found.len() - 1 - last);
        let mut found = found.into_iter();
        let rows: Vec<Row> = self.body.extract_if(.., |_| found.next() == Some(true)).collect();
        self.remark_on(&rows, remarks::summaries, context);
        if under <= MAX_ROWS_UNDER_SUMMARY {
            self.remark_on(&self.body[self.height() - under..], remarks::under_summaries, context);
        }
    }

    /// Drops comments among the items, and the repeated headers of concatenated files.
    fn leave_out_inner_rows(&mut self, head: &TableHead, context: &mut Context) {
        let keeps_all = context.reading.footer.is_some();
        let is_comment = |row: &Row| {
            let (is_full, (agreeing, differing)) = (row.cells.len() == head.width, head.body.agreement(row));
            match is_clear_comment(row) {
                true if is_full && keeps_all => false,
                true if head.width == 1 || row.cells.len() > head.width => true,
                true => agreeing == 0 && (!is_full || differing > 0),
                false => head.width > 1 && row.cells.len() == 1,
            }
        };
        let comments: Vec<Row> = self.body.extract_if(.., |row| row.is_comment && is_comment(row)).collect();
        self.remark_on(&comments, remarks::comments, context);
        if let Some(names) = self.header.as_ref().filter(|_| head.stands_out && context.reading.skip.is_none()) {
            let repeats: Vec<Row> = self.body.extract_if(.., |row| row.cells == names[..]).collect();
            self.remark_on(&repeats, remarks::repeated_headers, context);
        }
    }

    /// Refuses rows that are too long. A short row is padded, unless the delimiter is white space, where nothing shows
    /// which cells it lacks.
    fn check_widths(&self, context: &mut Context) -> Result<()> {
        let is_short = |row: &&Row| row.cells.len() < self.width();
        let is_ragged = |row: &&Row| row.used() > self.width() || (self.delimiter == Delimiter::Space && is_short(row));
        if let Some(row) = self.body.iter().find(is_ragged) {
            return Err(self.ragged(row, ""));
        }
        let short: Vec<&Row> = self.body.iter().filter(is_short).collect();
        self.remark_on(&short, |rows| remarks::filled_up(rows, self.width()), context);
        Ok(())
    }

    /// Remarks on rows that may have been misread, such as empty rows, section headings and totals that were kept.
    fn remark_on_suspect_rows(&self, blanks: &[Row], context: &mut Context) {
        let inside = self.line(0)..self.line(self.height() - 1);
        let is_emptied = |row: &&Row| inside.contains(&row.line) && (row.cells.len() > 1 || self.width() == 1);
        if let Some(Row { line, .. }) = blanks.iter().find(is_emptied) {
            self.remark(context, remarks::empty_rows(*line));
        }
        let unknown: Vec<&Row> =
            self.body.iter().filter(|row| self.width() > 1 && row.trimmed().all(is_missing)).collect();
        self.remark_on(&unknown, remarks::without_values, context);
        let holds_rows = |cell: &str| {
            let marks = |line: &str| line.matches(self.delimiter.letter()).count();
            self.width() > 2 && cell.contains('\n') && cell.lines().skip(1).any(|line| marks(line) + 1 == self.width())
        };
        if let Some(Row { line, .. }) = self.body.iter().find(|row| row.cells.iter().any(holds_rows)) {
            self.remark(context, remarks::possible_stray_quote(*line));
        }
        let is_lone = |row: &&Row| self.width() > 2 && row.used() == 1;
        let lone: Vec<&Row> = self.body.iter().filter(is_lone).collect();
        self.remark_on(&lone, remarks::like_section_headings, context);
        let is_total =
            |row: &&Row| ["total", "subtotal", "mean"].iter().any(|word| row.cell(0).eq_ignore_ascii_case(word));
        let totals: Vec<&Row> =
            self.body.iter().filter(|row| context.reading.footer.is_none() && is_total(row)).collect();
        self.remark_on(&totals, remarks::like_totals, context);
    }

    /// Makes a remark on `rows`, if there are any.
    fn remark_on(&self, rows: &[impl Borrow<Row>], remark: impl FnOnce(Rows) -> Remark, context: &mut Context) {
        let mut rows = rows.iter().map(Borrow::<Row>::borrow);
        let Some(first) = rows.next() else { return };
        let start = first.trimmed().find(|cell| !cell.is_empty()).unwrap_or_default();
        self.remark(context, remark(Rows { first: first.line, start, others: rows.map(|row| row.line).collect() }));
    }
}
