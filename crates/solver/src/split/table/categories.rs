//! A table's categories, tags, rare flags, missing values and strata, as sparse counts.

use std::ops::Range;

use signwalk_model::{MISSING, Sparse, Split, Table, Values};

use super::scores::rare_flag;
use crate::split::Arrangement;
use crate::split::annealing::SparseSums;
use crate::split::ranges::RangeConstraints;

/// Every row has this mark, so its count is the size.
const ROWS: usize = 0;
/// What all the marks together count in the sum of squares.
const WEIGHT: f64 = 50.0;
/// The weight is divided by the marks' total variance, but by no less than this, so that a few rare marks do not
/// dominate.
const LEAST_VARIANCE: f64 = 0.4;

/// A *mark* is anything that rows are counted by.
pub(super) struct Categories {
    /// A line for each unit, with its rows' counts of each mark; and the same the other way round.
    pub by_unit: Sparse,
    pub by_mark: Sparse,
    /// What one row too many of each mark counts.
    pub weights: Vec<f64>,
    columns: Vec<ColumnMarks>,
    strata: Range<usize>,
}

/// The marks of one column.
struct ColumnMarks {
    marks: Range<usize>,
    /// Whether a row has just one of them.
    is_exclusive: bool,
    missing: Option<usize>,
}

impl Categories {
    pub fn new(table: &Table, arrangement: &Arrangement) -> Self {
        let (mut weights, mut columns, mut sources) = (vec![1.0], Vec::new(), Vec::new());
        for column in table.columns.iter().filter(|column| column.weight > 0.0) {
            let flag = column.numbers().and_then(rare_flag);
            let (count, missing) = match &column.values {
                Values::Numbers(numbers) => {
                    let flags = usize::from(flag.is_some());
                    (flags + usize::from(numbers.iter().any(|number| number.is_nan())), Some(flags))
                }
                Values::Categories(marks) | Values::Tags(marks) => {
                    (marks.names.len(), marks.names.iter().position(|name| name == MISSING))
                }
            };
            let first = weights.len();
            weights.resize(first + count, column.weight);
            let is_exclusive = matches!(column.values, Values::Categories(_));
            columns.push(ColumnMarks {
                marks: first..first + count,
                is_exclusive,
                missing: missing.map(|missing| first + missing),
            });
            sources.push((first, &column.values, flag));
        }
        let stratified = arrangement.split.strata.as_ref();
        let strata = weights.len()..weights.len() + stratified.map_or(0, |strata| strata.count);
        weights.resize(strata.end, 1.0);

        let marks_of = |row: usize| {
            let mut own = vec![ROWS];
            for &(first, values, flag) in &sources {
                match values {
                    Values::Numbers(numbers) if numbers[row].is_nan() => own.push(first + usize::from(flag.is_some())),
                    Values::Numbers(numbers) => own.extend((Some(numbers[row]) == flag).then_some(first)),
                    Values::Categories(marks) | Values::Tags(marks) => {
                        own.extend(marks.of(row).map(|mark| first + mark))
                    }
                }
            }
            own.extend(stratified.map(|stratified| strata.start + stratified.of_row[row]));
            own.into_iter().map(|mark| (mark, 1.0))
        };
        let by_unit = arrangement.merged(weights.len(), marks_of);
        let by_mark = by_unit.transposed();

        // As with the numbers, all the marks together count as much however many there are.
        let fractions = (0..strata.start).map(|mark| by_mark.line(mark).1.iter().sum::<f64>() / table.rows as f64);
        let variance: f64 = fractions.map(|fraction| fraction * (1.0 - fraction)).sum();
        let scale = WEIGHT / variance.max(LEAST_VARIANCE);
        Self { by_unit, by_mark, weights: weights.iter().map(|weight| weight * scale).collect(), columns, strata }
    }

    /// The deviations of the counts, with their weights times `emphasis`.
    pub fn sums(&self, emphasis: f64, parts: &[usize], fractions: &[f64]) -> SparseSums<'_> {
        let scales = self.weights.iter().map(|weight| (emphasis * weight).sqrt()).collect();
        SparseSums::new(&self.by_unit, scales, parts, fractions)
    }

    fn rows_of(&self, marks: Range<usize>) -> Sparse {
        Sparse::from_lines(self.by_mark.width, marks.map(|mark| self.by_mark.entries(mark)))
    }

    /// Each stratum's count in each part is to be its share of the total, rounded up or down.
    pub fn strata(&self, split: &Split) -> RangeConstraints {
        RangeConstraints::proportional(&self.rows_of(self.strata.clone()), &split.shares)
    }

    /// Each mark's count in each part is to be its fraction of the total, rounded up or down.
    pub fn proportional(&self, fractions: &[f64]) -> RangeConstraints {
        RangeConstraints::proportional(&self.rows_of(ROWS + 1..self.strata.start), fractions)
    }

    /// Every category and tag is to reach every part, unless the part has fewer rows than its column has categories.
    pub fn coverage(&self, split: &Split) -> RangeConstraints {
        let mut constraints = RangeConstraints::none(self.by_mark.width, split.parts());
        for column in &self.columns {
            let holders =
                column.marks.clone().filter(|&mark| Some(mark) != column.missing).map(|mark| self.by_mark.line(mark).0);
            let shareable = holders.clone().filter(|units| units.len() >= split.parts()).count();
            let has_room = |part: usize| !column.is_exclusive || shareable as f64 <= split.ideal_size(part).ceil();
            for units in holders {
                constraints.require_presence(units, &split.shares, has_room);
            }
        }
        constraints
    }
}
