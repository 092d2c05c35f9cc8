//! What the paper's theorems say of this input.

use crate::{Checker, Theorem};

impl Checker<'_> {
    pub(super) fn theorem(&self, value: f64) -> Theorem {
        match self {
            // Two equal parts each deviate by half of the discrepancy.
            Self::Split(family, _) => family.theorem(2.0 * value),
            Self::Sparsifier(family, _) => family.theorem(value),
            Self::Matrices(check) => {
                let epsilon = check.spectra().iter().map(|item| item.0).fold(0.0, f64::max);
                let rank = check.spectra().iter().map(|item| item.1).max().unwrap_or(0);
                let sum_norm = check.sum(&vec![1.0; check.items()]).estimate();
                let (rank, constant) = if check.is_complex() { (rank.div_ceil(2), 9000.0) } else { (rank, 6000.0) };
                signing(epsilon, rank, sum_norm, constant, value)
            }
            Self::Moments(check) => {
                let (epsilon, rank, sum_norm) = check.sizes();
                signing(epsilon, rank, sum_norm, 6000.0, value)
            }
            Self::Incidence(check) => {
                let (mut degrees, values) = (vec![0; check.items()], &check.rows.values);
                check.rows.indices.iter().for_each(|&item| degrees[item as usize] += 1);
                let epsilon = values.iter().fold(0.0, |top, value| value.abs().max(top));
                // The theorem applies to the positive and the negative parts stacked, which doubles its bound.
                let mixed = values.iter().any(|&value| value < 0.0) && values.iter().any(|&value| value > 0.0);
                let constant = if mixed { 12000.0 } else { 6000.0 };
                signing(epsilon, degrees.into_iter().max().unwrap_or(0), check.largest_row_sum, constant, value)
            }
            Self::Graph(check) => tree(check.largest_leverage(), check.graph.weightings.len(), value),
            Self::Sparse(check) => tree(check.largest_leverage(), check.graph.weightings.len(), value),
        }
    }
}

fn tree(epsilon: f64, rank: usize, value: f64) -> Theorem {
    let q = (2 * rank).next_power_of_two().ilog2().max(2).next_power_of_two();
    let logarithm = (2.0 * rank as f64).ln();
    figures(epsilon, rank, 1.0, epsilon * logarithm, 1024.0 * 3000.0 * 3000.0 * f64::from(q) / logarithm, value)
}

fn signing(epsilon: f64, rank: usize, sum_norm: f64, constant: f64, value: f64) -> Theorem {
    let rate = epsilon.sqrt() * sum_norm.sqrt() * (2.0 * rank.max(1) as f64).ln().sqrt();
    figures(epsilon, rank, sum_norm, rate, constant, value)
}

/// The theorem's bound is `paper_constant · rate`, or the trivial one where that is smaller.
fn figures(epsilon: f64, rank: usize, sum_norm: f64, rate: f64, paper_constant: f64, value: f64) -> Theorem {
    let constant_reached = if rate > 0.0 { value / rate } else { 0.0 };
    Theorem { epsilon, rank, sum_norm, bound: sum_norm.min(paper_constant * rate), paper_constant, constant_reached }
}
