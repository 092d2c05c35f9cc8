//! The bounds that the paper's theorems give for this input, and the constant that the answer reached.
//!
//! These figures are for comparison, and prove nothing about the answer. The paper has no theorem for splits or for
//! sparsifiers, which get the figures of the family that they are made from. `docs/paper.md` cites the paper.

use crate::{Checker, Theorem};

/// The constant for real matrices, in (9.6) and Corollary 9.2, and for incidence matrices, in Corollary 11.1.
const REAL: f64 = 6000.0;
/// The constant for complex matrices, from Section 9.5. Theorem 1.1 rounds it up to 10⁴.
const COMPLEX: f64 = 9000.0;
/// Corollary 11.1 needs nonnegative entries. For entries of both signs we apply it to the positive and the negative
/// parts stacked, which doubles its bound.
const MIXED_SIGNS: f64 = 2.0 * REAL;
/// The `1024·K²` of (10.6), without the factor `q` in `K² = 3000²·q`.
const TREE: f64 = 1024.0 * 3000.0 * 3000.0;

impl Checker<'_> {
    pub(super) fn theorem(&self, value: f64) -> Theorem {
        match self {
            // Two equal parts each deviate by half of the discrepancy.
            Self::Split(family, _) => family.theorem(2.0 * value),
            Self::EdgeSplit(check, _) => {
                signing(check.largest_leverage(), check.graph.weightings.len(), 1.0, REAL, 2.0 * value)
            }
            Self::Sparsifier(family, _) => family.theorem(value),
            Self::Matrices(check) => {
                let epsilon = check.spectra().iter().map(|item| item.0).fold(0.0, f64::max);
                let rank = check.spectra().iter().map(|item| item.1).max().unwrap_or(0);
                let sum_norm = check.sum(&vec![1.0; check.items()]).estimate();
                // A complex matrix is held realified, which doubles its rank.
                let (rank, constant) = if check.is_complex() { (rank.div_ceil(2), COMPLEX) } else { (rank, REAL) };
                signing(epsilon, rank, sum_norm, constant, value)
            }
            Self::Moments(check) => {
                let (epsilon, rank, sum_norm) = check.sizes();
                signing(epsilon, rank, sum_norm, REAL, value)
            }
            Self::Incidence(check) => {
                // By (11.2), an item's rank is its number of entries, and its norm is the largest of them.
                let values = &check.rows.values;
                let mut degrees = vec![0; check.items()];
                for &item in &check.rows.indices {
                    degrees[item as usize] += 1;
                }
                let epsilon = values.iter().fold(0.0, |top, value| value.abs().max(top));
                let mixed = values.iter().any(|&value| value < 0.0) && values.iter().any(|&value| value > 0.0);
                let constant = if mixed { MIXED_SIGNS } else { REAL };
                signing(epsilon, degrees.into_iter().max().unwrap_or(0), check.largest_row_sum, constant, value)
            }
            Self::Graph(check) => tree(check.largest_leverage(), check.graph.weightings.len(), value),
            Self::Sparse(check) => tree(check.largest_leverage(), check.graph.weightings.len(), value),
        }
    }
}

/// Theorem 10.2: the thinness is at most `min(1, 1024·K²ε)`, for `rank` weightings and the largest leverage `ε`.
///
/// The theorem assumes a connected graph and positive weightings. We give the same figures for any other graph,
/// although the paper does not claim the bound where the weightings lack different edges.
fn tree(epsilon: f64, rank: usize, value: f64) -> Theorem {
    // The q of (2.2).
    let q = (2 * rank).next_power_of_two().ilog2().max(2).next_power_of_two();
    let logarithm = (2.0 * rank as f64).ln();
    figures(epsilon, rank, 1.0, epsilon * logarithm, TREE * f64::from(q) / logarithm, value)
}

/// Corollary 9.2, which is Theorem 1.1 rescaled: the discrepancy is at most `min(b, constant·√(εb ln 2r))`, where `b`
/// is the norm of the sum.
fn signing(epsilon: f64, rank: usize, sum_norm: f64, constant: f64, value: f64) -> Theorem {
    let rate = epsilon.sqrt() * sum_norm.sqrt() * (2.0 * rank.max(1) as f64).ln().sqrt();
    figures(epsilon, rank, sum_norm, rate, constant, value)
}

/// The theorem's bound is `paper_constant · rate`, or the trivial one where that is smaller.
fn figures(epsilon: f64, rank: usize, sum_norm: f64, rate: f64, paper_constant: f64, value: f64) -> Theorem {
    let constant_reached = if rate > 0.0 { value / rate } else { 0.0 };
    Theorem { epsilon, rank, sum_norm, bound: sum_norm.min(paper_constant * rate), paper_constant, constant_reached }
}
