//! Weighted sums of a family's matrices, with bounds on their rounding.
//!
//! The fast sum is in floating point, with the standard bound `γₙ·Σ|terms|`. Where cancellation or ill-conditioning
//! makes that bound too wide, the slower ones form each entry as an [`ExactSum`].

use nalgebra::{DMatrixView, DVectorView};
use rayon::prelude::*;
use signwalk_model::Terms;
use signwalk_numerics::power_of_two;

use crate::ball::{Ball, Matrix, absolute_product_norm, norm_bound};
use crate::exact::{ExactSum, SMALLEST, gamma};

/// The number of terms that are summed at a time. The bound on the rounding grows with this plus the number of batches.
const BATCH: usize = 512;
/// The number of a triangle's columns that are formed at a time.
const PANEL: usize = 128;
/// The most exact products that are spent on sharpening a sum. Raising it sharpens larger problems, and costs time.
const MAX_EXACT_PRODUCTS: f64 = 2e8;
/// The most exact products that are spent on a value that is otherwise too rough to confirm.
const MAX_CAREFUL_PRODUCTS: f64 = 1e9;
/// More than underflow can take from the Frobenius norm of the whitened factors.
const FACTOR_UNDERFLOW: f64 = 1e-150;
/// More than underflow can take from one product.
const PRODUCT_UNDERFLOW: f64 = 1e-310;

/// Encloses `Σ cᵢAᵢ` in floating point, for coefficients whose size is at most 1.
pub(super) fn sum(terms: &Terms, coefficients: &[f64]) -> Ball {
    match terms {
        Terms::Factors { columns, starts } => {
            let (order, width) = columns.shape();
            let spans = starts.windows(2).zip(coefficients);
            let weights: Vec<f64> = spans.flat_map(|(span, &c)| std::iter::repeat_n(c, span[1] - span[0])).collect();
            let half = |offset: usize| {
                let mut total = Matrix::zeros(order, order);
                for first in (offset..width).step_by(2 * BATCH) {
                    let batch = columns.columns(first, BATCH.min(width - first));
                    let mut weighted = batch.transpose();
                    let weights = DVectorView::from(&weights[first..first + batch.ncols()]);
                    for mut column in weighted.column_iter_mut() {
                        column.component_mul_assign(&weights);
                    }
                    total += lower_product(batch, &weighted);
                }
                total
            };
            let (first, second) = rayon::join(|| half(0), || half(BATCH));
            let mut total = first + second;
            total.fill_upper_triangle_with_lower_triangle();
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

/// A square product, of which only the lower triangle is needed.
fn lower_product(left: DMatrixView<f64>, right: &Matrix) -> Matrix {
    let order = left.nrows();
    let mut product = Matrix::zeros(order, order);
    for first in (0..order).step_by(PANEL) {
        let (rows, width) = (order - first, PANEL.min(order - first));
        product.view_mut((first, first), (rows, width)).gemm(
            1.0,
            &left.rows(first, rows),
            &right.columns(first, width),
            0.0,
        );
    }
    product
}

/// The order of the terms, and the products in one entry of their sum.
fn sizes(terms: &Terms) -> (usize, f64) {
    match terms {
        Terms::Factors { columns, .. } => (columns.nrows(), columns.ncols() as f64),
        Terms::Dense(terms) => (terms[0].nrows(), 2.0 * terms.len() as f64),
    }
}

/// Computes one entry of `Σ cᵢAᵢ` without rounding.
fn exact_entry(terms: &Terms, coefficients: &[f64], i: usize, j: usize) -> ExactSum {
    let mut sum = ExactSum::default();
    match terms {
        Terms::Factors { columns, starts } => {
            for (span, &c) in starts.windows(2).zip(coefficients) {
                for k in span[0]..span[1] {
                    sum.add_product(c, columns[(i, k)], columns[(j, k)]);
                }
            }
        }
        Terms::Dense(terms) => {
            for (term, &c) in terms.iter().zip(coefficients) {
                if term[(i, j)] == term[(j, i)] {
                    sum.add_product(c, term[(i, j)], 1.0);
                } else {
                    for entry in [term[(i, j)], term[(j, i)]] {
                        sum.add_product(c, entry, 0.5);
                    }
                }
            }
        }
    }
    sum
}

/// Encloses `Σ cᵢAᵢ` with each entry rounded only once. Returns `None` if that is too much work.
pub(super) fn exact_sum(terms: &Terms, coefficients: &[f64]) -> Option<Ball> {
    let (order, count) = sizes(terms);
    if 0.5 * (order * order) as f64 * count > MAX_EXACT_PRODUCTS {
        return None;
    }
    let row = |i: usize| (0..=i).map(|j| exact_entry(terms, coefficients, i, j).bracket()).collect();
    let lower: Vec<Vec<(f64, f64)>> = (0..order).into_par_iter().map(row).collect();
    let symmetric = |pick: fn((f64, f64)) -> f64| Matrix::from_fn(order, order, |i, j| pick(lower[i.max(j)][i.min(j)]));
    Some(Ball::around(symmetric(|(below, _)| below), norm_bound(&symmetric(|(below, above)| above - below))))
}

/// `Pᵀ(Σ cᵢAᵢ)P`, with a rounding that grows only as the norm of `P`, where that of [`Ball::congruence`] grows as its
/// square. `None` if that is too much work.
pub(super) fn careful_congruence(terms: &Terms, coefficients: &[f64], basis: &Matrix) -> Option<Ball> {
    let (order, count) = sizes(terms);
    match terms {
        _ if (order * order) as f64 * (count + 2.0 * order as f64) <= MAX_CAREFUL_PRODUCTS => {
            Some(from_exact_product(terms, coefficients, basis))
        }
        Terms::Factors { columns, starts } => {
            // E = PᵀV is off by at most e in the Frobenius norm, so a sum of its squares is off by e(2‖E‖ + e).
            let error = gamma(order) * (basis.abs().transpose() * columns.abs()).norm() + FACTOR_UNDERFLOW;
            let columns = basis.transpose() * columns;
            let spread = error * (2.0 * columns.norm() + error) * (1.0 + gamma(columns.len()));
            let ball = sum(&Terms::Factors { columns, starts: starts.clone() }, coefficients);
            Some(Ball { radius: ball.radius + spread, ..ball })
        }
        Terms::Dense(_) => None,
    }
}

/// Forms `(Σ cᵢAᵢ)·P` without rounding, and only its product with `Pᵀ` in floating point.
fn from_exact_product(terms: &Terms, coefficients: &[f64], basis: &Matrix) -> Ball {
    let order = basis.nrows();
    let unit = 2.0 * power_of_two(basis.amax());
    let row = |i: usize| {
        let entries: Vec<ExactSum> = (0..order).map(|k| exact_entry(terms, coefficients, i, k)).collect();
        let product = |j: usize| {
            let mut sum = ExactSum::default();
            for (weight, entry) in basis.column(j).iter().zip(&entries) {
                sum.add_multiple(weight / unit, entry);
            }
            sum.bracket()
        };
        (0..order).map(product).collect()
    };
    let rows: Vec<Vec<(f64, f64)>> = (0..order).into_par_iter().map(row).collect();
    let product = Matrix::from_fn(order, order, |i, j| rows[i][j].0 * unit);
    let widths = Matrix::from_fn(order, order, |i, j| (rows[i][j].1 - rows[i][j].0) * unit);
    let rounding = absolute_product_norm(basis, &widths) + gamma(order) * absolute_product_norm(basis, &product);
    // Dividing by the unit may have underflowed too, which the terms' size multiplies.
    let underflow = (order as f64).powi(3) * (1.0 + sizes(terms).1) * (1.0 + unit * unit) * PRODUCT_UNDERFLOW;
    Ball::around(basis.transpose() * product, rounding + underflow)
}
