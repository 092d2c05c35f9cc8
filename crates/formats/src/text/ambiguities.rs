//! Remarks on a frame that may have been meant differently: a header that could be data, a last row that could be a
//! total, merged cells, repeated ids, and names that look alike. Nothing here changes what was read.

use super::DataFrame;
use super::cells::Row;
use super::number::{is_missing, is_number};
use super::words::{ENDS, names_the_rows};
use crate::reading::Delimiter;
use crate::remarks::text::FirstRow;
use crate::spelling::{category_key, to_nfc};
use crate::{Context, Layout, remarks};

/// A column with more distinct values than this is checked for repeated ids, however often they repeat. Raising it
/// spares more columns that remark.
const MANY_IDS: usize = 10;

impl DataFrame {
    /// Makes the remarks on a matrix or a list of edges. `comments` are the rows that were skipped as comments.
    pub(super) fn remark_on_guesses(&self, comments: &[Row], context: &mut Context) {
        if context.reading.header.is_none() && self.header_may_be_data(context.reading.layout) {
            self.remark(context, remarks::text::header_guessed(FirstRow::CouldBeData));
        }
        let looks_like_data =
            |row: &&Row| row.filled() == self.width() && self.width() > 1 && row.trimmed().skip(1).all(is_number);
        if let Some(row) = comments.iter().find(looks_like_data) {
            self.remark(context, remarks::text::comment_like_data(row.line));
        }
        let last = self.cell(self.height() - 1, 0).trim_end_matches(':').to_lowercase();
        if context.reading.footer.is_none()
            && ["total", "totals", "grand total", "sum", "mean", "average"].contains(&last.as_str())
        {
            self.remark(context, remarks::text::last_row_like_a_total(self.line(self.height() - 1), &last));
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
            self.remark(context, remarks::text::comma_may_be_decimal());
        }
    }

    /// Whether the header of a list of edges could be an edge: it lacks the usual words, and the types of its cells do
    /// not set it apart.
    fn header_may_be_data(&self, layout: Option<Layout>) -> bool {
        let Some(names) = &self.header else { return false };
        if layout != Some(Layout::Edges) || self.width() < 2 {
            return false;
        }
        let is_like_a_vertex = names[0].len() == 1 && self.cell(0, 0).len() == 1;
        let has_usual_words =
            self.named_ends().is_some() || ENDS.iter().any(|word| names[0].to_lowercase().starts_with(word));
        let names_numbers = (0..self.width()).any(|at| is_number(self.cell(0, at)) && !is_number(&names[at]));
        let has_numbers = names[2..].iter().any(|name| is_number(name)) && !self.has_index;
        !is_number(&names[1]) && (!has_usual_words || is_like_a_vertex) && (!names_numbers || has_numbers)
    }

    /// Remarks on a column in which each value occurs once, with empty cells below it, as merged cells are saved.
    pub fn remark_on_merged_cells(&self, column: usize, context: &mut Context) {
        let mut seen = std::collections::HashSet::new();
        let stand_once = self.column(column).filter(|cell| !cell.is_empty()).all(|cell| seen.insert(cell));
        if stand_once && !self.cell(0, column).is_empty() && 4 * seen.len() <= 3 * self.height() {
            self.remark(context, remarks::table::possible_merged_cells(&self.column_names()[column]));
        }
    }

    /// Remarks on two rows with the same id, if the column is headed like an id and has many distinct values.
    pub fn remark_on_repeated_ids(&self, column: usize, context: &mut Context) {
        let Some(heading) = self.header.as_ref().map(|names| &names[column]).filter(|name| names_the_rows(name)) else {
            return;
        };
        let (mut first_with, mut repeat) = (std::collections::HashMap::new(), None);
        for (row, cell) in self.column(column).enumerate().filter(|(_, cell)| !is_missing(cell)) {
            let first = *first_with.entry(cell).or_insert(row);
            repeat = repeat.or((first < row).then_some((first, row)));
        }
        if let Some((first, row)) =
            repeat.filter(|_| first_with.len() > MANY_IDS || 2 * first_with.len() > self.height())
        {
            let rows = [self.line(first), self.line(row)];
            self.remark(context, remarks::table::repeated_id(heading, self.cell(row, column), rows));
        }
    }

    /// Two names in these columns that differ only in case or punctuation, and so may be meant as one.
    pub fn lookalikes(&self, columns: &[usize]) -> Option<[&str; 2]> {
        let (mut seen, mut met) = (std::collections::HashMap::new(), std::collections::HashSet::new());
        let distinct = columns.iter().flat_map(|&column| self.column(column)).filter(|&name| met.insert(name));
        let mut pairs = distinct
            .filter(|name| !is_missing(name) && !is_number(name))
            .map(|name| [*seen.entry(category_key(name)).or_insert(name), name]);
        pairs.find(|[other, name]| to_nfc(other) != to_nfc(name))
    }

    pub fn remark_on_lookalikes(&self, columns: &[usize], context: &mut Context) {
        let Some(names) = self.lookalikes(columns) else { return };
        let flag_value = match (context.reading.layout, columns) {
            (Some(Layout::Table), &[column]) => Some(self.flag_value(column)),
            _ => None,
        };
        let columns = columns.iter().map(|&column| self.column_name(column)).collect();
        self.remark(context, remarks::table::lookalikes(names, columns, flag_value));
    }
}
