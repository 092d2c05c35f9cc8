//! Remarks on rows that the user may want to keep together, and has not asked to.

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use super::kinds::Kind;
use super::roles::Roles;
use crate::formats::Context;
use crate::formats::text::{Sheet, is_missing, words};
use crate::model::{counted, excerpt};

/// Copies of rows are remarked on if chance would make fewer than this share of them. Columns are seldom as independent
/// as that estimate assumes, so one or two copies must be far less likely still.
const BY_CHANCE: f64 = 0.1;
const FEW_BY_CHANCE: f64 = 0.001;

/// `kinds` has the columns that were read.
pub(super) fn remark_on_groups(sheet: &Sheet, roles: &Roles, kinds: &[(usize, Kind)], context: &mut Context) {
    if context.split.as_ref().is_some_and(|split| split.groups.is_some()) {
        return;
    }
    for &(column, kind) in
        kinds.iter().filter(|(column, _)| roles.of[*column].is_chosen && !roles.of[*column].is_stratum)
    {
        sheet.remark_on_repeated_ids(column, context);
        if words::names_a_home(sheet.heading(column)) && !roles.of[column].is_categorical && !kind.is_numeric() {
            remark_on_homes(sheet, column, context);
        }
    }
    let is_id = |column: usize| sheet.column(column).collect::<HashSet<_>>().len() == sheet.height();
    let is_skipped = |&column: &usize| !kinds.iter().any(|it| it.0 == column && !matches!(it.1, Kind::LeftOut(_)));
    // Copies may have ids of their own, at either end of the row.
    let mut columns = (0..sheet.width()).filter(|column| !(is_id(*column) && is_skipped(column)));
    if let Some(first) = columns.next() {
        remark_on_copies(sheet, first..=columns.next_back().unwrap_or(first), context);
    }
}

fn remark_on_homes(sheet: &Sheet, column: usize, context: &mut Context) {
    let present = sheet.column(column).filter(|cell| !is_missing(cell));
    let (count, distinct) = (present.clone().count(), present.collect::<HashSet<_>>().len());
    if (2..count).contains(&distinct) {
        let (heading, name) = (excerpt(sheet.heading(column), 40), sheet.flag_value(column));
        let remark =
            format!("rows with the same {heading} may be in different parts; `group` {name} keeps them together");
        sheet.remark(context, &remark);
    }
}

/// Some of a row's cells, as a key that holds no copy of them.
struct RowKey<'a> {
    sheet: &'a Sheet,
    row: usize,
    columns: &'a RangeInclusive<usize>,
}

impl RowKey<'_> {
    fn cells(&self) -> impl Iterator<Item = &str> {
        self.columns.clone().map(|column| self.sheet.cell(self.row, column))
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

/// A copy in a test set of a row in the training set makes a model look better than it is.
fn remark_on_copies(sheet: &Sheet, columns: RangeInclusive<usize>, context: &mut Context) {
    let mut first_with = HashMap::new();
    let copy = |row: usize| {
        let first = *first_with.entry(RowKey { sheet, row, columns: &columns }).or_insert(row);
        (first < row).then_some((row, first))
    };
    let copies: Vec<(usize, usize)> = (0..sheet.height()).filter_map(copy).collect();
    let Some(&(copy, original)) = copies.first() else { return };

    // If the columns were independent, two rows would agree in all of them with the product of these chances.
    let pairs_among = |count: usize| 0.5 * count as f64 * (count as f64 - 1.0);
    let pairs = pairs_among(sheet.height());
    let chance_to_agree = |column: usize| {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for cell in sheet.column(column) {
            *counts.entry(cell).or_default() += 1;
        }
        counts.into_values().map(pairs_among).sum::<f64>() / pairs
    };
    let limit = if copies.len() > 2 { BY_CHANCE } else { FEW_BY_CHANCE };
    if pairs * columns.clone().map(chance_to_agree).product::<f64>() < limit * copies.len() as f64 {
        let (rows, [copy, original]) =
            (counted(copies.len(), "row is a copy", "rows are copies"), [copy, original].map(|row| sheet.line(row)));
        let [first, last] = [columns.start() + 1, columns.end() + 1];
        let is_a_name = |number: usize| sheet.header.iter().flatten().any(|name| *name == number.to_string());
        let range = if is_a_name(first) || is_a_name(last) {
            format!("\"#{first}-#{last}\"")
        } else {
            format!("{first}-{last}")
        };
        let but_for_ids = if last - first + 1 < sheet.width() { " but for the id" } else { "" };
        let remark = format!(
            "{rows}{but_for_ids}, as row {copy} is of row {original}, and copies may be in different parts; `group` {range} keeps them together"
        );
        sheet.remark(context, &remark);
    }
}
