//! Weighted sums of a family's matrices, with bounds on their rounding.

use rayon::prelude::*;

use super::ball::{Ball, Matrix, norm_bound};
use super::exact::{ExactSum, SMALLEST, gamma};
use crate::model::Terms;

/// Terms summed at a time. The bound on the rounding grows with this plus the number of batches.
const BATCH: usize = 512;
const MAX_EXACT_PRODUCTS: f64 = 2e8;

/// `Σ cᵢAᵢ` for coefficients of at most 1, in floating point.
pub(super) fn sum(terms: &Terms, coefficients: &[f64]) -> Ball {
    match terms {
        Terms::Factors { columns, starts } => {
            let (order, width) = columns.shape();
            let spans = starts.windows(2).zip(coefficients);
            let weights: Vec<f64> = spans.flat_map(|(span, &c)| std::iter::repeat_n(c, span[1] - span[0])).collect();
            let mut total = Matrix::zeros(order, order);
            for first in (0..width).step_by(BATCH) {
                let batch = columns.columns(first, BATCH.min(width - first));
                let mut weighted = batch.clone_owned();
                weighted.column_iter_mut().zip(&weights[first..]).for_each(|(mut column, &weight)| column *= weight);
                total += weighted * batch.transpose();
            }
            let rounding = gamma(BATCH.min(width) + width / BATCH + 3) * columns.norm_squared();
            Ball::around(total, rounding + (2 * width * order) as f64 * SMALLEST)
        }
        Terms::Dense(terms) => {
            let order = terms[0].nrows();
            let mut total = Matrix::zeros(order, order);
            for (batch, coefficients) in terms.chunks(BATCH).zip(coefficients.chunks(BATCH)) {
                total += batch.iter().zip(coefficients).map(|(term, &c)| term * c).sum::<Matrix>();
            }
            let size: f64 = terms.iter().map(|term| norm_bound(term).max(norm_bound(&term.transpose()))).sum();
            let rounding = gamma(BATCH.min(terms.len()) + terms.len() / BATCH + 3) * size;
            Ball::around(total, rounding + (2 * terms.len() * order) as f64 * SMALLEST)
        }
    }
}

/// The same sum with each entry rounded only once, unless that is too much work.
pub(super) fn exact_sum(terms: &Terms, coefficients: &[f64]) -> Option<Ball> {
    let (order, count) = match terms {
        Terms::Factors { columns, .. } => columns.shape(),
        Terms::Dense(terms) => (terms[0].nrows(), 2 * terms.len()),
    };
    if 0.5 * (order * order) as f64 * count as f64 > MAX_EXACT_PRODUCTS {
        return None;
    }
    let entry = |i: usize, j: usize| {
        let mut sum = ExactSum::default();
        match terms {
            Terms::Factors { columns, starts } => {
                for (span, &c) in starts.windows(2).zip(coefficients) {
                    (span[0]..span[1]).for_each(|k| sum.add_product(c, columns[(i, k)], columns[(j, k)]));
                }
            }
            Terms::Dense(terms) => {
                for (term, &c) in terms.iter().zip(coefficients) {
                    [term[(i, j)], term[(j, i)]].into_iter().for_each(|entry| sum.add_product(c, entry, 0.5));
                }
            }
        }
        sum.bracket()
    };
    let lower: Vec<Vec<(f64, f64)>> =
        (0..order).into_par_iter().map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect();
    let symmetric = |pick: fn((f64, f64)) -> f64| Matrix::from_fn(order, order, |i, j| pick(lower[i.max(j)][i.min(j)]));
    Some(Ball::around(symmetric(|(below, _)| below), norm_bound(&symmetric(|(below, above)| above - below))))
}
