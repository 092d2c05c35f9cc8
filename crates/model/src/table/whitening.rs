//! A table's numbers in coordinates in which they have mean zero and covariance `I`.
//!
//! For standard scores `S`, these come from the eigenvectors of the correlations `SᵀS/n`. The rows' Gram matrix `SSᵀ/n`
//! has the same nonzero eigenvalues, and its eigenvectors times `√n` are the same coordinates up to a rotation, on
//! which no deviation depends. So a wide table needs no matrix of the order of its columns.

use nalgebra::{DMatrix, Dyn, SymmetricEigen};

use super::column::mean_and_deviation;
use crate::{Code, InputError};

/// The most steps of the eigensolver for each eigenvalue. It usually needs about two.
const EIGEN_STEPS: usize = 300;
/// A direction with no more variance than this counts as a combination of the others, and is dropped.
const LEAST_VARIANCE: f64 = 1e-9;

/// The principal components of a table's numbers, each scaled to variance 1.
pub(super) struct Whitened {
    /// A row for each item. Columns that follow from others add no dimension.
    pub coordinates: DMatrix<f64>,
    /// The largest variance of a direction over the least that was kept.
    pub condition: f64,
}

impl Whitened {
    /// Whitens by the eigenvectors of `SᵀS/n`. Released results are verified against these very numbers, so not even
    /// their rounding may change.
    pub fn by_correlations(columns: &[&[f64]]) -> Result<Self, InputError> {
        let scores = standard_scores(columns);
        let (eigen, kept) = principal_axes(scores.transpose() * &scores / scores.nrows() as f64)?;
        let whitener = |row: usize, k: usize| eigen.eigenvectors[(row, kept[k])] / eigen.eigenvalues[kept[k]].sqrt();
        let coordinates = scores * DMatrix::from_fn(columns.len(), kept.len(), whitener);
        Ok(Self { coordinates, condition: condition(&eigen, &kept) })
    }

    /// Whitens by the eigenvectors of `SSᵀ/n`, which is the smaller matrix for a wide table.
    pub fn by_gram_matrix(columns: &[&[f64]]) -> Result<Self, InputError> {
        let scores = standard_scores(columns);
        let rows = scores.nrows() as f64;
        let (eigen, kept) = principal_axes(&scores * scores.transpose() / rows)?;
        let coordinates = eigen.eigenvectors.select_columns(&kept) * rows.sqrt();
        Ok(Self { coordinates, condition: condition(&eigen, &kept) })
    }
}

/// Centres each column and divides it by its standard deviation. A missing number is put at its column's mean.
fn standard_scores(columns: &[&[f64]]) -> DMatrix<f64> {
    let moments: Vec<(f64, f64)> = columns.iter().map(|column| mean_and_deviation(column.iter().copied())).collect();
    let score = |row: usize, column: usize| {
        let ((mean, deviation), value) = (moments[column], columns[column][row]);
        if deviation > 0.0 && !value.is_nan() { (value - mean) / deviation } else { 0.0 }
    };
    DMatrix::from_fn(columns[0].len(), columns.len(), score)
}

/// Returns the eigendecomposition, and the indices of the directions that are kept.
fn principal_axes(matrix: DMatrix<f64>) -> Result<(SymmetricEigen<f64, Dyn>, Vec<usize>), InputError> {
    let order = matrix.nrows();
    let eigen = matrix.try_symmetric_eigen(f64::EPSILON, EIGEN_STEPS * order).ok_or_else(|| {
        InputError::new(Code::Underflow, "cannot be whitened in 64-bit floats; leave out columns that repeat others")
    })?;
    let kept = (0..order).filter(|&k| eigen.eigenvalues[k] > LEAST_VARIANCE).collect();
    Ok((eigen, kept))
}

fn condition(eigen: &SymmetricEigen<f64, Dyn>, kept: &[usize]) -> f64 {
    let largest = eigen.eigenvalues.amax();
    kept.iter().map(|&k| largest / eigen.eigenvalues[k]).fold(1.0, f64::max)
}
