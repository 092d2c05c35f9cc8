//! A potential that `benches/potential.rs` can evaluate by the fixed point and by the semidefinite program.

use super::ValueProgram;
use crate::family::{DenseFamily, Factors, Family, Part};
use crate::linalg::scale;
use crate::potential::Potential;
use crate::random::Random;

/// The weight of the root term.
const THETA: f64 = 0.01;

/// A random family at a random state. It is no part of the library's interface.
pub struct PotentialBenchmark {
    family: DenseFamily,
    centres: Vec<Vec<f64>>,
    reserves: Vec<f64>,
}

impl PotentialBenchmark {
    /// Every item has the given rank, and `‖ΣAᵢ‖ = 1`.
    pub fn new(items: usize, order: usize, rank: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let mut draw = |count: usize, low: f64, high: f64| -> Vec<f64> {
            (0..count).map(|_| low + (high - low) * random.uniform()).collect()
        };
        let factors = (0..items).map(|_| draw(order * rank, -1.0, 1.0));
        let mut factors = Factors::from_items(order, factors).orthogonalised();
        let norm = DenseFamily::new(factors.clone()).discrepancy(&vec![1.0; items]);
        scale(&mut factors.columns, norm.sqrt().recip());
        let family = DenseFamily::new(factors);
        let x = draw(items, -0.9, 0.9);
        let spent = draw(items, 0.0, 0.5);
        let budget: Vec<f64> = x.iter().zip(&spent).map(|(x, spent)| spent - x * x).collect();
        let centres = vec![family.summed(Part::Signed, &x), family.summed(Part::Mass, &budget)];
        Self { family, centres, reserves: draw(items, 0.2, 1.0) }
    }

    /// The value from a cold start, at most `gap` below the maximum.
    pub fn fixed_point(&self, gap: f64) -> f64 {
        let mut potential = Potential::new(&self.family, 2, THETA);
        potential.centres.clone_from(&self.centres);
        potential.reserves.clone_from(&self.reserves);
        potential.maximise(gap, || false).value
    }

    /// The value from the program that audits and the reference walk solve.
    pub fn clarabel(&self, tolerance: f64) -> Option<f64> {
        ValueProgram::new(&self.family).value(&self.centres, &self.reserves, THETA, tolerance, || false).ok()
    }
}
