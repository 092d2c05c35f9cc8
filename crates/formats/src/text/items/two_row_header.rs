//! Recognises and joins a header of two rows, such as `Weight` merged across the columns `day 0` and `day 7`.

use std::collections::HashSet;

use super::body::Body;
use crate::text::cells::Row;
use crate::text::counts;

/// Whether the row above a header is part of it. It is if the two share a vertically merged cell, or if it
/// distinguishes headings that are otherwise equal.
pub(super) fn are_one_header(upper: &Row, lower: &Row) -> bool {
    let is_merged =
        (0..lower.cells.len()).any(|column| !lower.cell(column).is_empty() && lower.cell(column) == upper.cell(column));
    let names = || lower.trimmed().enumerate().filter(|(_, name)| !name.is_empty());
    let whole = joined(upper, lower, lower.cells.len());
    let separates_duplicates = names().map(|(_, name)| name).collect::<HashSet<_>>().len()
        < names().map(|(column, _)| &whole[column]).collect::<HashSet<_>>().len();
    upper.line + 1 == lower.line && !upper.is_comment && upper.filled() > 1 && (is_merged || separates_duplicates)
}

/// A heading over several columns, such as "Weight" over "day 0" and "day 7", goes before each of theirs.
pub(super) fn joined(upper: &Row, lower: &Row, width: usize) -> Vec<String> {
    let mut over = "";
    let name = |column: usize| {
        let own = lower.cell(column);
        over = if upper.cell(column).is_empty() && !own.is_empty() { over } else { upper.cell(column) };
        if own == over { own.to_owned() } else { format!("{over} {own}").trim().to_owned() }
    };
    (0..width).map(name).collect()
}

impl Body {
    /// The typed columns, after the first, whose cell in this row is empty or occurs twice in it.
    pub fn unnamed_by(&self, row: &Row) -> Vec<usize> {
        let counts = counts(row.trimmed());
        let is_unnamed = |&column: &usize| row.cell(column).is_empty() || counts[row.cell(column)] > 1;
        self.typed_columns().filter(|&column| column > 0).filter(is_unnamed).collect()
    }

    /// Whether the second of `rows` names columns that the first leaves unnamed, as `,0,7` does under `id,Weight,`. So
    /// that it cannot be an item, it must also lack a cell in some column where every item has one.
    pub fn is_lower_header(&self, rows: &[Row]) -> bool {
        let [upper, lower, below @ ..] = rows else { return false };
        let unnamed = self.unnamed_by(upper);
        let is_adjacent = upper.line + 1 == lower.line && upper.cells.len() == lower.cells.len() && !upper.is_comment;
        let names_the_rest = !unnamed.is_empty() && unnamed.iter().all(|&column| !lower.cell(column).is_empty());
        if !is_adjacent || !names_the_rest || upper.filled() < 2 || self.evidence(lower, below).has_only_placeholders {
            return false;
        }
        // A heading that was merged over both rows stands in both, and in no item.
        let adds_nothing = |column: usize| {
            let cell = lower.cell(column);
            cell.is_empty() || (cell == upper.cell(column) && below.iter().all(|item| item.cell(column) != cell))
        };
        let is_lacking = |column: usize| {
            !upper.cell(column).is_empty()
                && adds_nothing(column)
                && below.iter().all(|item| !item.cell(column).is_empty())
        };
        let has_no_text =
            |column: usize| self.is_typed(column) || upper.cell(column).is_empty() || adds_nothing(column);
        (0..self.width).all(has_no_text) && (0..self.width).any(is_lacking)
    }
}
