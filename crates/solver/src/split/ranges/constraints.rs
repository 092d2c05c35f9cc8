//! The range constraints that a split can be asked to meet.

use signwalk_model::Sparse;

use crate::split::Sizes;

/// A sum within this share of a typical entry from its range is in it.
const SLACK: f64 = 1e-9;
/// A category whose expected number of units in the smallest part is at least this reaches every part with no
/// constraint.
const PLENTY: f64 = 50.0;
/// A size's range is narrowed by this, so that the slack does not let in a size that is just past it.
const SIZE_MARGIN: f64 = 1e-5;
/// A share of a total that is this near a whole number is rounded to it, both up and down.
const WHOLE: f64 = 1e-6;

/// The constraints `low ≤ Σ_{units in the part} entry ≤ high`, one for each row of a sparse matrix and each part.
#[derive(Clone)]
pub(crate) struct RangeConstraints {
    /// Each row is divided by its mean entry, so that all violations are on one scale.
    pub(super) rows: Sparse,
    /// Row after row, the least and the most for each part.
    pub(super) bounds: Vec<[f64; 2]>,
    pub(super) parts: usize,
}

impl RangeConstraints {
    pub fn none(units: usize, parts: usize) -> Self {
        Self { rows: Sparse::empty(units), bounds: Vec::new(), parts }
    }

    /// Adds a row, with the range of its sum in each part. A row of zeros is left out.
    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f64)> + Clone, range: impl Fn(usize) -> [f64; 2]) {
        let mean = entries.clone().map(|entry| entry.1.abs()).sum::<f64>() / entries.clone().count() as f64;
        if mean > 0.0 {
            self.rows.push_line(entries.map(|(unit, value)| (unit, value / mean)));
            self.bounds.extend((0..self.parts).map(range).map(|[low, high]| [low / mean - SLACK, high / mean + SLACK]));
        }
    }

    /// Sizes that are exact, or off by the fraction `relaxation` of each. No part may be empty.
    pub fn sizes(sizes: &Sizes, relaxation: f64) -> Self {
        let mut constraints = Self::none(sizes.of_unit.len(), sizes.ideal.len());
        let smallest = sizes.of_unit.iter().filter(|&&size| size > 0).min().map_or(0.0, |&size| size as f64);
        constraints.push(sizes.of_unit.iter().map(|&size| size as f64).enumerate(), |part| {
            let ideal = sizes.ideal[part];
            let width = if sizes.tolerance.is_finite() {
                (relaxation * ideal).max(sizes.rounding - SIZE_MARGIN)
            } else {
                f64::INFINITY
            };
            [(ideal - width).max(smallest), (ideal + width).max(smallest)]
        });
        constraints
    }

    /// Each row's sum in a part is its fraction of the total, rounded up or down.
    pub fn proportional(rows: &Sparse, fractions: &[f64]) -> Self {
        let mut constraints = Self::none(rows.width, fractions.len());
        for row in 0..rows.lines() {
            let total: f64 = rows.line(row).1.iter().sum();
            let share = |part: usize| fractions[part] * total;
            constraints.push(rows.entries(row), |part| [(share(part) + WHOLE).floor(), (share(part) - WHOLE).ceil()]);
        }
        constraints
    }

    /// Asks that these units reach every part that `has_room`, or as many parts as there are units.
    pub fn require_presence(&mut self, units: &[u32], shares: &[f64], has_room: impl Fn(usize) -> bool) {
        let count = units.len();
        if count > 1 && shares.iter().any(|share| share * (count as f64) < PLENTY) {
            let range = |part: usize| {
                if count < shares.len() { [0.0, 1.0] } else { [f64::from(has_room(part)), f64::INFINITY] }
            };
            self.push(units.iter().map(|&unit| (unit as usize, 1.0)), range);
        }
    }
}
