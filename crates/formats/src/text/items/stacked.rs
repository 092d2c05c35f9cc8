//! Headers of two rows.

use std::collections::HashSet;

use super::body::Body;
use crate::text::cells::Row;
use crate::text::counts;

/// Whether the row above the header is its upper half: that shares a merged cell with it, or tells its twins apart.
pub(super) fn are_one_header(upper: &Row, lower: &Row) -> bool {
    let is_merged =
        (0..lower.cells.len()).any(|column| !lower.cell(column).is_empty() && lower.cell(column) == upper.cell(column));
    let names = || lower.trimmed().enumerate().filter(|(_, name)| !name.is_empty());
    let whole = joined(upper, lower, lower.cells.len());
    let parts_twins = names().map(|(_, name)| name).collect::<HashSet<_>>().len()
        < names().map(|(column, _)| &whole[column]).collect::<HashSet<_>>().len();
    upper.line + 1 == lower.line && !upper.is_comment && upper.filled() > 1 && (is_merged || parts_twins)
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
    /// The typed columns that a row leaves without a name of their own: those with none, and those with the same one.
    pub fn unnamed_by(&self, row: &Row) -> Vec<usize> {
        let counts = counts(row.trimmed());
        let is_unnamed = |&column: &usize| row.cell(column).is_empty() || counts[row.cell(column)] > 1;
        self.typed_columns().filter(|&column| column > 0).filter(is_unnamed).collect()
    }

    /// Whether the second of `rows` names columns that the first leaves unnamed, as `,0,7` does under `id,Weight,`. It
    /// must also lack what makes an item: a cell of its own where all the items have one.
    pub fn is_lower_header(&self, rows: &[Row]) -> bool {
        let [upper, lower, below @ ..] = rows else { return false };
        let unnamed = self.unnamed_by(upper);
        let is_adjacent = upper.line + 1 == lower.line && upper.cells.len() == lower.cells.len() && !upper.is_comment;
        let names_the_rest = !unnamed.is_empty() && unnamed.iter().all(|&column| !lower.cell(column).is_empty());
        if !is_adjacent || !names_the_rest || upper.filled() < 2 || self.evidence(lower, below).has_only_flags {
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
