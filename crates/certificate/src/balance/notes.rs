//! Makes the remarks on a balance: which strata and columns are uneven, and which categories some part lacks.
//!
//! Each remark gives the likeliest cause, such as an outlier, whole groups or a small part. The causes are heuristics,
//! tried in a fixed order.

use signwalk_model::{Column, MISSING, Remark, Split};

use super::figures::{Balance, ColumnBalance, Counts, OVER_ONE_ROW, Reading};
use crate::remarks::{self, Absence, Unevenness, Units};

/// The most absent categories of one column that get a remark each. One more remark counts the rest.
const MAX_CATEGORIES: usize = 3;
/// The most columns that get remarks of one kind. One more remark names the rest.
const MAX_COLUMNS: usize = 8;
/// A part with fewer rows or groups than this is blamed for an uneven column. Raising it gives that cause more often.
const SMALL_PART: usize = 30;
/// A value more than this many standard deviations from the mean may be blamed for an uneven column. Raising it gives
/// that cause less often.
const OUTLIER_SDS: f64 = 3.5;

/// The facts about a split from which causes are inferred.
struct SplitFacts<'a> {
    split: &'a Split,
    sizes: Vec<usize>,
    /// The fewest groups in a part, or with no groups the fewest rows.
    fewest_units: usize,
    columns: usize,
}

impl Balance {
    /// The remarks on this balance. `columns` and `assignment` are those that it was measured on.
    pub(crate) fn remarks(&self, columns: &[Column], split: &Split, assignment: &[usize]) -> Vec<Remark> {
        let mut part_of_unit = vec![0; split.fixed.len()];
        for (&unit, &part) in split.units.iter().zip(assignment) {
            part_of_unit[unit] = part;
        }
        let counted_columns = || self.columns.iter().zip(columns).filter(|(balance, _)| balance.weight > 0.0);
        let facts = SplitFacts {
            split,
            sizes: split.sizes(assignment),
            fewest_units: split.sizes(&part_of_unit).into_iter().min().unwrap_or(0),
            columns: counted_columns().count(),
        };
        let mut found = Vec::new();
        if let Some(strata) = self.strata.as_ref().filter(|strata| strata.count_deviation >= OVER_ONE_ROW) {
            let why = if split.has_groups() { facts.whole_groups() } else { Unevenness::SizesOrFixedRows };
            found.push(remarks::uneven_stratum(&strata.columns, strata.count_deviation, why));
        }
        let absences = counted_columns().map(|(balance, _)| (balance, facts.absences(balance)));
        found.extend(at_most(absences, remarks::more_columns_with_absences));
        let uneven =
            counted_columns().map(|(balance, column)| (balance, Vec::from_iter(facts.unevenness(balance, column))));
        found.extend(at_most(uneven, remarks::more_uneven_columns));
        found
    }
}

/// The remarks on the first few columns that have any, and one on all the others.
fn at_most<'a>(
    by_column: impl Iterator<Item = (&'a ColumnBalance, Vec<Remark>)>,
    on_others: fn(Vec<&str>) -> Remark,
) -> Vec<Remark> {
    let mut by_column = by_column.filter(|(_, found)| !found.is_empty());
    let mut shown: Vec<Remark> = by_column.by_ref().take(MAX_COLUMNS).flat_map(|(_, found)| found).collect();
    let others: Vec<&str> = by_column.map(|(column, _)| column.name.as_str()).collect();
    if !others.is_empty() {
        shown.push(on_others(others));
    }
    shown
}

impl SplitFacts<'_> {
    fn units(&self, count: usize) -> Units<'_> {
        if self.split.has_groups() {
            Units::Groups(count, self.split.grouped_by.as_deref())
        } else {
            Units::Rows(count)
        }
    }

    fn whole_groups(&self) -> Unevenness<'_> {
        Unevenness::WholeGroups(self.units(self.fewest_units))
    }

    fn absences(&self, column: &ColumnBalance) -> Vec<Remark> {
        let mut absent: Vec<&Counts> = column
            .categories
            .iter()
            .filter(|counts| counts.name != MISSING && counts.count_by_part.contains(&0))
            .collect();
        // Categories that could have reached every part come first, since their absence is the more surprising.
        absent.sort_by_key(|counts| counts.groups < self.split.parts());
        let remark = |counts: &&Counts| {
            remarks::absent_category(&column.name, &counts.name, &counts.count_by_part, self.why_absent(column, counts))
        };
        let mut found: Vec<Remark> = absent.iter().take(MAX_CATEGORIES).map(remark).collect();
        if absent.len() > MAX_CATEGORIES {
            found.push(remarks::more_absent_categories(&column.name, absent.len() - MAX_CATEGORIES));
        }
        found
    }

    fn why_absent(&self, column: &ColumnBalance, counts: &Counts) -> Absence<'_> {
        let parts = self.split.parts();
        let smallest =
            (0..parts).filter(|&part| counts.count_by_part[part] == 0).map(|part| self.sizes[part]).min().unwrap_or(0);
        let shareable = column.categories.iter().filter(|other| other.groups >= parts).count();
        if counts.groups < parts {
            Absence::TooRare { holders: self.units(counts.groups), parts }
        } else if column.reading == Reading::Categories && shareable > smallest {
            Absence::SmallPart { rows: smallest, categories: shareable }
        } else if self.split.strata.is_some() && !self.split.has_groups() {
            Absence::Strata
        } else {
            Absence::Sizes { holders: self.units(counts.groups) }
        }
    }

    fn unevenness(&self, balance: &ColumnBalance, column: &Column) -> Option<Remark> {
        if !balance.is_uneven() {
            return None;
        }
        let smallest = self.sizes.iter().copied().min().unwrap_or(0);
        let furthest = balance.numbers.as_ref().zip(column.numbers()).map(|(figures, numbers)| {
            numbers.iter().map(|number| (number - figures.mean).abs() / figures.sd).fold(0.0, f64::max)
        });
        let is_forced = |counts: &Counts| {
            let expected = (counts.count * smallest) as f64 / self.split.units.len() as f64;
            expected < 1.0 && !counts.count_by_part.contains(&0)
        };
        let why = match furthest {
            Some(far) if far > OUTLIER_SDS && far > Balance::UNEVEN * smallest as f64 => Unevenness::Outlier(far),
            _ if self.split.has_groups() => self.whole_groups(),
            None if balance.categories.iter().any(is_forced) => Unevenness::RareCategories,
            _ if self.fewest_units < SMALL_PART => Unevenness::SmallPart(self.units(self.fewest_units)),
            _ => Unevenness::OtherColumns,
        };
        Some(remarks::uneven_column_because(&balance.name, balance.smd, why, self.columns > 1))
    }
}
