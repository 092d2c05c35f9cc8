//! Every part's deviation in some features, kept current from batch to batch.

use signwalk_model::Sparse;

use super::batch::Batch;
use crate::linalg::add_scaled;

/// The parts' deviations in one set of features.
pub(crate) trait Sums {
    /// Adds these features' share of a batch's inner products.
    fn fill(&self, batch: &mut Batch);

    /// Notes that a unit has gone from one part to another.
    fn transfer(&mut self, unit: usize, from: usize, to: usize);
}

/// Dense features, which are worked out when they are needed rather than stored.
pub(crate) trait Features {
    fn length(&self) -> usize;

    /// Adds a unit's features, times `factor`, to `out`.
    fn add_to(&self, unit: usize, factor: f64, out: &mut [f64]);
}

pub(crate) struct DenseSums<'a, F> {
    features: &'a F,
    /// Part after part.
    deviations: Vec<f64>,
}

impl<'a, F: Features> DenseSums<'a, F> {
    pub fn new(features: &'a F, parts: &[usize], fractions: &[f64]) -> Self {
        let length = features.length();
        let (mut deviations, mut total) = (vec![0.0; length * fractions.len()], vec![0.0; length]);
        for (unit, &part) in parts.iter().enumerate() {
            features.add_to(unit, 1.0, &mut deviations[part * length..][..length]);
        }
        for sum in deviations.chunks(length.max(1)) {
            add_scaled(&mut total, 1.0, sum);
        }
        for (sum, fraction) in deviations.chunks_mut(length.max(1)).zip(fractions) {
            add_scaled(sum, -fraction, &total);
        }
        Self { features, deviations }
    }

    pub fn of_part(&self, part: usize) -> &[f64] {
        &self.deviations[part * self.features.length()..][..self.features.length()]
    }
}

impl<F: Features> Sums for DenseSums<'_, F> {
    fn fill(&self, batch: &mut Batch) {
        let length = self.features.length();
        let mut features = vec![0.0; length * batch.units.len()];
        for (out, &unit) in features.chunks_mut(length.max(1)).zip(batch.units) {
            self.features.add_to(unit, 1.0, out);
        }
        batch.add_dense(length, &features, &self.deviations);
    }

    fn transfer(&mut self, unit: usize, from: usize, to: usize) {
        let length = self.features.length();
        self.features.add_to(unit, -1.0, &mut self.deviations[from * length..][..length]);
        self.features.add_to(unit, 1.0, &mut self.deviations[to * length..][..length]);
    }
}

pub(crate) struct SparseSums<'a> {
    /// A line for each unit. Each feature counts times its scale.
    features: &'a Sparse,
    scales: Vec<f64>,
    parts: usize,
    /// Feature after feature, one for each part.
    deviations: Vec<f64>,
}

impl<'a> SparseSums<'a> {
    pub fn new(features: &'a Sparse, scales: Vec<f64>, parts: &[usize], fractions: &[f64]) -> Self {
        let count = fractions.len();
        let mut deviations = vec![0.0; features.width * count];
        for (unit, &part) in parts.iter().enumerate() {
            for (feature, value) in features.entries(unit) {
                deviations[feature * count + part] += scales[feature] * value;
            }
        }
        for sums in deviations.chunks_mut(count) {
            let total: f64 = sums.iter().sum();
            add_scaled(sums, -total, fractions);
        }
        Self { features, scales, parts: count, deviations }
    }
}

impl Sums for SparseSums<'_> {
    fn fill(&self, batch: &mut Batch) {
        let of_unit = |(place, &unit): (usize, &usize)| {
            self.features.entries(unit).map(move |(feature, value)| (feature, place, self.scales[feature] * value))
        };
        let entries = batch.units.iter().enumerate().flat_map(of_unit).collect();
        batch.add_sparse(entries, &self.deviations);
    }

    fn transfer(&mut self, unit: usize, from: usize, to: usize) {
        for (feature, value) in self.features.entries(unit) {
            self.deviations[feature * self.parts + from] -= self.scales[feature] * value;
            self.deviations[feature * self.parts + to] += self.scales[feature] * value;
        }
    }
}
