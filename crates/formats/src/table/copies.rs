//! Rows that are copies of others. A copy in a test set of a row in the training set makes a model look better than it is.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};

use serde_json::Value;
use signwalk_numerics::Components;

use super::kinds::Kind;
use super::roles::Roles;
use crate::text::{Sheet, counts};
use crate::{Context, remarks};

/// Copies are remarked on if chance would make fewer than this share of them. Columns are seldom as independent as that
/// estimate assumes, so one or two copies must be far less likely still.
const BY_CHANCE: f64 = 0.1;
const FEW_BY_CHANCE: f64 = 0.001;

pub(super) struct Copies<'a> {
    sheet: &'a Sheet,
    /// Those in which copies agree: all but ids and the ignored.
    columns: Vec<usize>,
    /// Each copy's row, with the first row that is like it.
    pairs: Vec<(usize, usize)>,
}

/// Some of a row's cells, as a key that does not hold them a second time.
struct RowKey<'a> {
    sheet: &'a Sheet,
    row: usize,
    columns: &'a [usize],
}

impl RowKey<'_> {
    fn cells(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|&column| self.sheet.cell(self.row, column))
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
        self.cells().for_each(|cell| cell.hash(hasher));
    }
}

impl<'a> Copies<'a> {
    /// `kinds` has the columns that were read.
    pub fn find(sheet: &'a Sheet, roles: &Roles, kinds: &[(usize, Kind)]) -> Self {
        let mut is_compared: Vec<bool> = roles.of.iter().map(|role| !role.is_ignored).collect();
        for &(column, kind) in kinds {
            is_compared[column] = kind != Kind::ID;
        }
        let columns: Vec<usize> = (0..sheet.width()).filter(|&column| is_compared[column]).collect();
        let mut first_with = HashMap::new();
        let copy = |row: usize| {
            let first = *first_with.entry(RowKey { sheet, row, columns: &columns }).or_insert(row);
            (first < row).then_some((row, first))
        };
        let pairs = (0..sheet.height()).filter_map(copy).collect();
        Self { sheet, columns, pairs }
    }

    /// Joins them to the groups that the split has so far.
    pub fn keep_together(&self, context: &mut Context) {
        let (split, height) = (context.split.get_or_insert_default(), self.sheet.height());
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

    pub fn remark(&self, context: &mut Context) {
        let Some(&(copy, first)) = self.pairs.first() else { return };
        // If the columns were independent, two rows would agree in all of them with the product of these chances.
        let pairs_among = |count: usize| 0.5 * count as f64 * (count as f64 - 1.0);
        let pairs = pairs_among(self.sheet.height());
        let chance_to_agree =
            |&column: &usize| counts(self.sheet.column(column)).into_values().map(pairs_among).sum::<f64>() / pairs;
        let (expected, found) = (pairs * self.columns.iter().map(chance_to_agree).product::<f64>(), self.pairs.len());
        if expected < found as f64 * if found > 2 { BY_CHANCE } else { FEW_BY_CHANCE } {
            let are_whole = self.columns.len() == self.sheet.width();
            let [copy, first] = [copy, first].map(|row| self.sheet.line(row));
            self.sheet.remark(context, remarks::table::copied_rows(found, copy, first, are_whole));
        }
    }
}
