//! Computes a split's balance from the columns and the assignment alone.
//!
//! The main figure is the standardised mean difference (SMD): the difference between two parts' means over their pooled
//! standard deviation, for the worst pair of parts. A category counts as a variable that is 0 or 1. Numbers also get
//! the Kolmogorov–Smirnov distance of each part from the whole.

use signwalk_model::{Column, MISSING, SizeBy, Split, Strata, Values, mean_and_deviation};

use super::figures::{Balance, ColumnBalance, Counts, NumberFigures, Reading, StrataBalance, Totals};

/// A pooled standard deviation of at most this fraction of the whole table's counts as zero. Raising it uses the whole
/// table's more often.
const NEGLIGIBLE_SD: f64 = 1e-9;

struct Parts<'a> {
    split: &'a Split,
    assignment: &'a [usize],
    members: Vec<Vec<usize>>,
    /// The rows, sorted so that each group's are adjacent.
    by_group: Vec<usize>,
}

impl Balance {
    /// Measures the balance. The assignment must be valid for the split.
    pub fn of(columns: &[Column], split: &Split, assignment: &[usize]) -> Self {
        let mut members = vec![Vec::new(); split.parts()];
        for (row, &part) in assignment.iter().enumerate() {
            members[part].push(row);
        }
        let mut by_group: Vec<usize> = (0..assignment.len()).collect();
        by_group.sort_by_key(|&row| split.units[row]);
        let parts = Parts { split, assignment, members, by_group };
        Self {
            columns: columns.iter().map(|column| parts.column(column)).collect(),
            strata: split.strata.as_ref().map(|strata| parts.strata(strata)),
            size_by: split.size_by.as_ref().map(|size_by| parts.totals(size_by)),
        }
    }
}

impl Parts<'_> {
    fn column(&self, column: &Column) -> ColumnBalance {
        let (reading, categories) = match &column.values {
            Values::Numbers(numbers) => {
                let mut missing = self.counts(&[MISSING.to_owned()], |row| numbers[row].is_nan().then_some(0));
                missing.retain(|missing| missing.count > 0);
                (Reading::Numbers, missing)
            }
            Values::Categories(marks) => (Reading::Categories, self.counts(&marks.names, |row| marks.of(row))),
            Values::Tags(marks) => (Reading::Tags, self.counts(&marks.names, |row| marks.of(row))),
        };
        let numbers = column.numbers().map(|numbers| self.numbers(numbers));
        let smd = match &numbers {
            Some(figures) => {
                let moments = figures.mean_by_part.iter().zip(&figures.sd_by_part);
                largest_smd(&moments.filter_map(|(mean, sd)| mean.zip(*sd)).collect::<Vec<_>>(), figures.sd)
            }
            None => categories.iter().map(|counts| counts.smd).fold(0.0, f64::max),
        };
        let fractions: Vec<f64> =
            self.members.iter().map(|rows| rows.len() as f64 / self.assignment.len() as f64).collect();
        ColumnBalance {
            name: column.name.clone(),
            reading,
            weight: column.weight,
            unit: column.unit.clone(),
            smd,
            numbers,
            count_deviation: categories
                .iter()
                .map(|counts| largest_deviation(&counts.count_by_part, &fractions))
                .fold(0.0, f64::max),
            empty_cells: categories
                .iter()
                .flat_map(|counts| &counts.count_by_part)
                .filter(|&&count| count == 0)
                .count(),
            categories,
        }
    }

    fn numbers(&self, numbers: &[f64]) -> NumberFigures {
        let mut sorted: Vec<f64> = numbers.iter().copied().filter(|number| !number.is_nan()).collect();
        let (mean, sd) = mean_and_deviation(sorted.iter().copied());
        sorted.sort_unstable_by(f64::total_cmp);
        let mut figures = NumberFigures { mean, sd, mean_by_part: Vec::new(), sd_by_part: Vec::new(), ks: 0.0 };
        for rows in &self.members {
            let mut own: Vec<f64> = rows.iter().map(|&row| numbers[row]).filter(|number| !number.is_nan()).collect();
            let moments = (!own.is_empty()).then(|| mean_and_deviation(own.iter().copied()));
            figures.mean_by_part.push(moments.map(|moments| moments.0));
            figures.sd_by_part.push(moments.map(|moments| moments.1));
            own.sort_unstable_by(f64::total_cmp);
            figures.ks = figures.ks.max(ks_distance(&own, &sorted));
        }
        figures
    }

    /// Counts each category by part. `of_row` gives the indices in `names` of a row's categories.
    fn counts<I: IntoIterator<Item = usize>>(&self, names: &[String], of_row: impl Fn(usize) -> I) -> Vec<Counts> {
        let none = |name: &String| Counts {
            name: name.clone(),
            count: 0,
            groups: 0,
            count_by_part: vec![0; self.members.len()],
            smd: 0.0,
        };
        let mut all: Vec<Counts> = names.iter().map(none).collect();
        let mut last_group = vec![usize::MAX; names.len()];
        for &row in &self.by_group {
            let group = self.split.units[row];
            for category in of_row(row) {
                all[category].count += 1;
                all[category].count_by_part[self.assignment[row]] += 1;
                all[category].groups += usize::from(std::mem::replace(&mut last_group[category], group) != group);
            }
        }
        let moments = |fraction: f64| (fraction, (fraction * (1.0 - fraction)).sqrt());
        for counts in &mut all {
            let filled = counts.count_by_part.iter().zip(&self.members).filter(|(_, rows)| !rows.is_empty());
            let fractions = filled.map(|(&count, rows)| count as f64 / rows.len() as f64);
            let extremes = [fractions.clone().fold(1.0, f64::min), fractions.fold(0.0, f64::max)];
            counts.smd =
                largest_smd(&extremes.map(moments), moments(counts.count as f64 / self.assignment.len() as f64).1);
        }
        all
    }

    fn strata(&self, strata: &Strata) -> StrataBalance {
        let mut counts = vec![0; strata.count * self.members.len()];
        for (&stratum, &part) in strata.of_row.iter().zip(self.assignment) {
            counts[stratum * self.members.len() + part] += 1;
        }
        let deviations = counts.chunks(self.members.len()).map(|counts| largest_deviation(counts, &self.split.shares));
        StrataBalance {
            columns: strata.columns.clone(),
            count: strata.count,
            count_deviation: deviations.fold(0.0, f64::max),
        }
    }

    fn totals(&self, size_by: &SizeBy) -> Totals {
        let total = |rows: &Vec<usize>| rows.iter().map(|&row| size_by.amounts[row]).sum::<f64>() + 0.0;
        Totals { column: size_by.column.clone(), total_by_part: self.members.iter().map(total).collect() }
    }
}

/// The largest difference between a count and its fraction of the counts' total.
fn largest_deviation(counts: &[usize], fractions: &[f64]) -> f64 {
    let total = counts.iter().sum::<usize>() as f64;
    counts.iter().zip(fractions).map(|(&count, fraction)| (count as f64 - fraction * total).abs()).fold(0.0, f64::max)
}

/// The largest SMD between two parts, given each part's mean and standard deviation. Where both parts are almost
/// constant, `whole_sd` replaces their pooled deviation.
fn largest_smd(moments: &[(f64, f64)], whole_sd: f64) -> f64 {
    let difference = |a: &(f64, f64), b: &(f64, f64)| {
        let pooled = (0.5 * (a.1 * a.1 + b.1 * b.1)).sqrt();
        let sd = if pooled > NEGLIGIBLE_SD * whole_sd { pooled } else { whole_sd };
        if sd > 0.0 { (a.0 - b.0).abs() / sd } else { 0.0 }
    };
    moments.iter().flat_map(|a| moments.iter().map(move |b| difference(a, b))).fold(0.0, f64::max)
}

/// The Kolmogorov–Smirnov distance between `part` and `whole`, from which it is drawn. Both are sorted. The
/// distribution functions are furthest apart just before or just after a step of the part's.
fn ks_distance(part: &[f64], whole: &[f64]) -> f64 {
    let (mut widest, mut passed) = (0.0f64, 0);
    for equal in part.chunk_by(|a, b| a == b) {
        let gap = |own: usize, all: usize| (own as f64 / part.len() as f64 - all as f64 / whole.len() as f64).abs();
        widest = widest.max(gap(passed, whole.partition_point(|&other| other < equal[0])));
        passed += equal.len();
        widest = widest.max(gap(passed, whole.partition_point(|&other| other <= equal[0])));
    }
    widest
}
