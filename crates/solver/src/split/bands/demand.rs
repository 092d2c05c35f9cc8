//! What is asked of a split's sums.

use signwalk_model::Sparse;

use crate::split::Sizes;

/// A sum within this share of a typical entry from its band is in it.
const SLACK: f64 = 1e-9;
/// A category with this many units to spare for the smallest part reaches every part unasked.
const PLENTY: f64 = 50.0;

/// Rows with an entry for some units, each with a band for its sum over every part.
#[derive(Clone)]
pub(crate) struct Demand {
    /// Each is divided by its mean entry, so that all are violated on one scale.
    pub(super) rows: Sparse,
    /// Row after row, the least and the most for each part.
    pub(super) bands: Vec<[f64; 2]>,
    pub(super) parts: usize,
}

impl Demand {
    pub fn none(units: usize, parts: usize) -> Self {
        Self { rows: Sparse::empty(units), bands: Vec::new(), parts }
    }

    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f64)> + Clone, band: impl Fn(usize) -> [f64; 2]) {
        let mean = entries.clone().map(|entry| entry.1.abs()).sum::<f64>() / entries.clone().count() as f64;
        if mean > 0.0 {
            self.rows.push_line(entries.map(|(unit, value)| (unit, value / mean)));
            self.bands.extend((0..self.parts).map(band).map(|[low, high]| [low / mean - SLACK, high / mean + SLACK]));
        }
    }

    /// Sizes that are exact, or off by the fraction `give` of each. No part may be empty.
    pub fn sizes(sizes: &Sizes, give: f64) -> Self {
        let mut demand = Self::none(sizes.of_unit.len(), sizes.ideal.len());
        let smallest = sizes.of_unit.iter().filter(|&&size| size > 0).min().map_or(0.0, |&size| size as f64);
        demand.push(sizes.of_unit.iter().map(|&size| size as f64).enumerate(), |part| {
            let ideal = sizes.ideal[part];
            // The margin keeps the slack from letting in a size that is just past the band.
            let width =
                if sizes.tolerance.is_finite() { (give * ideal).max(sizes.rounding - 1e-5) } else { f64::INFINITY };
            [(ideal - width).max(smallest), (ideal + width).max(smallest)]
        });
        demand
    }

    /// Each row's sum in a part is its fraction of the total, rounded up or down.
    pub fn within_a_row(rows: &Sparse, fractions: &[f64]) -> Self {
        let mut demand = Self::none(rows.width, fractions.len());
        for row in 0..rows.lines() {
            let total: f64 = rows.line(row).1.iter().sum();
            let share = |part: usize| fractions[part] * total;
            demand.push(rows.entries(row), |part| [(share(part) + 1e-6).floor(), (share(part) - 1e-6).ceil()]);
        }
        demand
    }

    /// Asks that these units reach every part that `has_room`, or as many parts as there are units.
    pub fn spread(&mut self, units: &[u32], shares: &[f64], has_room: impl Fn(usize) -> bool) {
        let count = units.len();
        if count > 1 && shares.iter().any(|share| share * (count as f64) < PLENTY) {
            let band = |part: usize| {
                if count < shares.len() { [0.0, 1.0] } else { [f64::from(has_room(part)), f64::INFINITY] }
            };
            self.push(units.iter().map(|&unit| (unit as usize, 1.0)), band);
        }
    }
}
