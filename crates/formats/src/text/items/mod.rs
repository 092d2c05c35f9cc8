//! Where a table of items is in a text or a sheet. Any text may be an item, so only the table's shape shows the way,
//! and every row that is left out or filled up is remarked on.

mod body;
mod fit;
mod stacked;
mod summaries;
mod top;

use std::borrow::Borrow;
use std::collections::HashSet;

pub(super) use fit::delimiter;
use signwalk_model::{Code, InputError, Remark};

use self::stacked::{are_one_header, joined};
use self::top::{Heading, Top};
use super::cells::{Row, trimmed};
use super::{Sheet, is_missing};
use crate::reading::Delimiter;
use crate::remarks::items::{self as remarks, Rows};
use crate::remarks::text::{FirstRow, header_guessed};
use crate::{Context, Result};

/// A comment mark and then a space, as `#red` has not.
fn is_note(row: &Row) -> bool {
    let rest = row.cell(0).trim_start_matches(['#', '%', '/']);
    row.is_comment && (rest.is_empty() || rest.starts_with(char::is_whitespace))
}

/// How many of a file's first rows are looked at to find its shape.
fn sample_length(rows: impl Iterator<Item = impl Borrow<Row>>) -> usize {
    let (mut items, mut cells) = (0, 0);
    let mut has_room = |row: &Row| {
        if !is_note(row) {
            (items, cells) = (items + 1, cells + row.cells.len());
        }
        items <= 200 && (items <= 20 || cells <= 50_000)
    };
    rows.take(2000).take_while(|row| has_room(row.borrow())).count()
}

impl Sheet {
    /// `body` holds all the file's rows so far.
    pub(super) fn frame_items(mut self, context: &mut Context) -> Result<Self> {
        let no_rows = || InputError::new(Code::Empty, "has no rows of data");
        let blanks: Vec<Row> = self.body.extract_if(.., |row| row.used() == 0).collect();
        let top = Top::find(&self.body[..sample_length(self.body.iter())], self.delimiter, context.reading)
            .ok_or_else(no_rows)?;
        self.places = (0..top.width).collect();
        let is_stacked = top.is_lower_header
            || (top.heading == Heading::Names
                && top.start > 0
                && are_one_header(&self.body[top.start - 1], &self.body[top.start]));
        self.skip_title(top.start - usize::from(is_stacked), context);
        if is_stacked {
            self.join_first_rows(context);
        }
        self.take_header(&top, is_stacked, context)?;
        self.leave_out_inner_rows(&top, context);
        if context.reading.footer.is_none() {
            self.leave_out_summaries(&top, context);
        }
        if self.body.is_empty() {
            return Err(no_rows());
        }
        self.check_widths(context)?;
        self.remark_on_doubts(&blanks, context);

        let has_name = |place: usize| self.header.as_ref().is_some_and(|names| !trimmed(&names[place]).is_empty());
        let places: Vec<usize> = (0..top.width)
            .filter(|&place| has_name(place) || self.column(place).any(|cell| !cell.is_empty()))
            .collect();
        self.header = self.header.map(|names| places.iter().map(|&place| trimmed(&names[place]).to_owned()).collect());
        Ok(Self { places, ..self })
    }

    fn take_header(&mut self, top: &Top, is_stacked: bool, context: &mut Context) -> Result<()> {
        let is_guessed = context.reading.header.is_none();
        let guess = match top.heading {
            Heading::Doubtful => {
                let cause = format!("at row {} may have a header or an item; set `header` to yes or no", self.line(0));
                return Err(InputError::new(Code::AmbiguousText, cause));
            }
            Heading::Absent => Some(FirstRow::LikeTheItems),
            _ if !is_stacked && top.body.agreement(&self.body[0]).0 > 0 => Some(FirstRow::HasNumbers),
            _ => None,
        };
        if let Some(guess) = guess.filter(|_| is_guessed) {
            self.remark(context, header_guessed(guess));
        }
        if top.heading == Heading::Absent {
            return Ok(());
        }
        let names_more = |column: usize| self.cell(0, column).is_empty() && !self.cell(1, column).is_empty();
        let is_joined = top.has_units && (0..self.width()).any(names_more);
        if is_joined {
            self.join_first_rows(context);
        }
        let row = self.body.remove(0);
        let mut names: Vec<String> = row.cells.iter().map(str::to_owned).collect();
        let is_whole = !is_joined && !is_stacked && top.heading != Heading::Short;
        self.header_row = is_whole.then_some(row);
        if top.heading == Heading::Short {
            // R's row names are all different.
            let is_first = self.column(0).collect::<HashSet<_>>().len() == self.height();
            names.insert(if is_first { 0 } else { names.len() }, String::new());
            self.remark(context, remarks::short_header(is_first));
        }
        self.header = Some(names);
        if top.has_units && !is_joined {
            let units = [self.body.remove(0)];
            self.remark_on(&units, remarks::units, context);
        }
        if top.has_odd_first_item {
            self.remark_on(&self.body[..1], remarks::odd_first_item, context);
        }
        let questions: Vec<Row> = self.body.drain(..top.survey_rows).collect();
        self.remark_on(&questions, remarks::survey_headers, context);
        Ok(())
    }

    fn join_first_rows(&mut self, context: &mut Context) {
        let upper = self.body.remove(0);
        self.body[0].cells = joined(&upper, &self.body[0], self.places.len()).into_iter().collect();
        self.remark(context, remarks::header_rows_joined(upper.line, self.line(0)));
    }

    fn leave_out_summaries(&mut self, top: &Top, context: &mut Context) {
        let found = summaries::find(&self.body, top.body.fullest);
        let under = found.iter().rposition(|&is_summary| is_summary).map_or(0, |last| found.len() - 1 - last);
        let mut found = found.into_iter();
        let rows: Vec<Row> = self.body.extract_if(.., |_| found.next() == Some(true)).collect();
        self.remark_on(&rows, remarks::summaries, context);
        if under <= 3 {
            self.remark_on(&self.body[self.height() - under..], remarks::under_summaries, context);
        }
    }

    /// Comments, and the header where files were joined.
    fn leave_out_inner_rows(&mut self, top: &Top, context: &mut Context) {
        let keeps_all = context.reading.footer.is_some();
        let is_comment = |row: &Row| {
            let (is_full, (agreeing, differing)) = (row.cells.len() == top.width, top.body.agreement(row));
            match is_note(row) {
                true if is_full && keeps_all => false,
                true if top.width == 1 || row.cells.len() > top.width => true,
                true => agreeing == 0 && (!is_full || differing > 0),
                false => top.width > 1 && row.cells.len() == 1,
            }
        };
        let comments: Vec<Row> = self.body.extract_if(.., |row| row.is_comment && is_comment(row)).collect();
        self.remark_on(&comments, remarks::comments, context);
        if let Some(names) = self.header.as_ref().filter(|_| top.stands_out && context.reading.skip.is_none()) {
            let repeats: Vec<Row> = self.body.extract_if(.., |row| row.cells == names[..]).collect();
            self.remark_on(&repeats, remarks::repeated_headers, context);
        }
    }

    /// Rows may lack their last cells, unless spaces leave it open which are lacking.
    fn check_widths(&self, context: &mut Context) -> Result<()> {
        let is_short = |row: &&Row| row.cells.len() < self.width();
        let is_misfit = |row: &&Row| row.used() > self.width() || (self.delimiter == Delimiter::Space && is_short(row));
        if let Some(row) = self.body.iter().find(is_misfit) {
            return Err(self.ragged(row, ""));
        }
        let short: Vec<&Row> = self.body.iter().filter(is_short).collect();
        self.remark_on(&short, |rows| remarks::filled_up(rows, self.width()), context);
        Ok(())
    }

    fn remark_on_doubts(&self, blanks: &[Row], context: &mut Context) {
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

    /// Says nothing if there are no `rows`.
    fn remark_on(&self, rows: &[impl Borrow<Row>], remark: impl FnOnce(Rows) -> Remark, context: &mut Context) {
        let mut rows = rows.iter().map(Borrow::<Row>::borrow);
        let Some(first) = rows.next() else { return };
        let start = first.trimmed().find(|cell| !cell.is_empty()).unwrap_or_default();
        self.remark(context, remark(Rows { first: first.line, start, others: rows.map(|row| row.line).collect() }));
    }
}
