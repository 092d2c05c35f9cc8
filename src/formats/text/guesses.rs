//! Remarks on what a table may have meant otherwise.

use super::Sheet;
use super::cells::Row;
use super::number::{is_missing, is_number};
use crate::formats::reading::Delimiter;
use crate::formats::{Context, Layout};
use crate::model::excerpt;

/// How the first heading of a list of edges usually starts.
const END_WORDS: [&str; 8] = ["from", "source", "src", "start", "node", "vertex", "tail", "origin"];

impl Sheet {
    pub(super) fn remark_on_guesses(&self, text: &str, comments: &[Row], context: &mut Context) {
        if context.reading.header.is_none() && self.header_may_be_data(context.reading.layout) {
            self.remark(context, "the first row could be data, but was taken for a header; `header` overrides that");
        }
        let is_blank = |line: &str| {
            !line.trim_matches(' ').is_empty()
                && line.chars().all(|letter| [self.delimiter.letter(), '"', ' '].contains(&letter))
        };
        let inner = (1..).zip(text.lines()).take(self.line(self.height() - 1)).skip(self.line(0));
        if let Some((row, _)) =
            inner.filter(|_| context.reading.layout == Some(Layout::Table)).find(|(_, line)| is_blank(line))
        {
            self.remark(context, &format!("rows with every cell empty, such as row {row}, are left out of the answer"));
        }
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

    /// With no numbers below it, a header shows itself only by its words.
    fn header_may_be_data(&self, layout: Option<Layout>) -> bool {
        let Some(names) = &self.header else { return false };
        match layout {
            Some(Layout::Table) => {
                names.iter().enumerate().all(|(column, name)| self.column(column).any(|cell| cell == name))
            }
            Some(Layout::Edges) => {
                let is_usual =
                    names[0].len() == 1 || END_WORDS.iter().any(|word| names[0].to_lowercase().starts_with(word));
                self.width() == 2 && !is_usual && !is_number(self.cell(0, 0))
            }
            _ => false,
        }
    }

    /// Points out two names in these columns that differ only in case or punctuation, and so may be meant as one.
    pub fn remark_on_lookalikes(&self, columns: &[usize], context: &mut Context) {
        let mut seen = std::collections::HashMap::new();
        let names =
            columns.iter().flat_map(|&column| self.column(column)).filter(|name| !is_missing(name) && !is_number(name));
        for name in names {
            let plain = name.to_lowercase().replace(['.', ' ', '_'], "");
            let other = *seen.entry(plain).or_insert(name);
            if other != name {
                return self.remark(
                    context,
                    &format!("{:?} and {:?} look alike, but were kept apart", excerpt(other, 40), excerpt(name, 40)),
                );
            }
        }
    }
}
