//! Finds duplicate rows, which leak between a training set and a test set if they land in different parts.
//!
//! Rows are duplicates if they agree in every column but ids and ignored ones. With `group_copies` they are kept
//! together. Otherwise they get a remark, unless chance explains them, as it does in a table of a few yes/no columns.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use serde_json::Value;
use signwalk_numerics::Components;

use super::kinds::Kind;
use super::roles::Roles;
use crate::text::{DataFrame, counts};
use crate::{Context, remarks};

/// Three or more duplicates get a remark if independent columns would give fewer than this fraction of them. Raising it
/// makes the remark more often.
const MAX_CHANCE_FRACTION: f64 = 0.1;
/// The same for one or two duplicates. It is far lower, because columns are seldom as independent as is assumed.
const MAX_CHANCE_FRACTION_OF_FEW: f64 = 0.001;

pub(super) struct Duplicates<'a> {
    frame: &'a DataFrame,
    /// The columns that are compared: all but ids and ignored ones.
    columns: Vec<usize>,
    /// Each duplicate row, with the first row that equals it.
    pairs: Vec<(usize, usize)>,
}

/// A hash key for some cells of a row, which borrows them.
struct RowKey<'a> {
    frame: &'a DataFrame,
    row: usize,
    columns: &'a [usize],
}

impl RowKey<'_> {
    fn cells(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|&column| self.frame.cell(self.row, column))
    }
}

impl PartialEq for RowKey<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cells().eq(other.cells())
    }
}

impl Eq for RowKey<'_> {}

impl Hash for RowKey<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for cell in self.cells() {
            cell.hash(hasher);
        }
    }
}

impl<'a> Duplicates<'a> {
    /// `kinds` has the columns that were read.
    pub fn find(frame: &'a DataFrame, roles: &Roles, kinds: &[(usize, Kind)]) -> Self {
        let mut is_compared: Vec<bool> = roles.of.iter().map(|role| !role.is_ignored).collect();
        for &(column, kind) in kinds {
            is_compared[column] = kind != Kind::ID;
        }
        let columns: Vec<usize> = (0..frame.width()).filter(|&column| is_compared[column]).collect();
        let mut first_with = HashMap::new();
        let copy = |row: usize| {
            let first = *first_with.entry(RowKey { frame, row, columns: &columns }).or_insert(row);
            (first < row).then_some((row, first))
        };
        let pairs = (0..frame.height()).filter_map(copy).collect();
        Self { frame, columns, pairs }
    }

    /// Merges each duplicate's group with that of its original, in the context's split.
    pub fn keep_together(&self, context: &mut Context) {
        let (split, height) = (context.split.get_or_insert_default(), self.frame.height());
        // Groups that are wrong are left for validation to name.
        let Some(units) = split.units(height).ok().filter(|_| !self.pairs.is_empty()) else { return };
        let (mut linked, mut first_with) = (Components::new(height), HashMap::new());
        for (row, unit) in units.into_iter().enumerate() {
            linked.join(row, *first_with.entry(unit).or_insert(row));
        }
        for &(copy, first) in &self.pairs {
            linked.join(copy, first);
        }
        split.groups = Some((0..height).map(|row| Value::from(linked.find(row))).collect());
        let earlier = split.grouped_by.take().map(|columns| columns + " and ");
        split.grouped_by = Some(earlier.unwrap_or_default() + "distinct row");
    }

    /// Remarks on the duplicates, if there are more than chance explains.
    pub fn remark(&self, context: &mut Context) {
        let Some(&(copy, first)) = self.pairs.first() else { return };
        // If the columns were independent, two rows would agree in all of them with the product of these chances.
        let pairs_among = |count: usize| 0.5 * count as f64 * (count as f64 - 1.0);
        let pairs = pairs_among(self.frame.height());
        let chance_to_agree =
            |&column: &usize| counts(self.frame.column(column)).into_values().map(pairs_among).sum::<f64>() / pairs;
        let (expected, found) = (pairs * self.columns.iter().map(chance_to_agree).product::<f64>(), self.pairs.len());
        if expected < found as f64 * if found > 2 { MAX_CHANCE_FRACTION } else { MAX_CHANCE_FRACTION_OF_FEW } {
            let are_whole = self.columns.len() == self.frame.width();
            let [copy, first] = [copy, first].map(|row| self.frame.line(row));
            self.frame.remark(context, remarks::table::copied_rows(found, copy, first, are_whole));
        }
    }
}
