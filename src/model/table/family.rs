//! The matrices by which a table's `deviation` is defined. The search aims at the balance of its columns instead.
//!
//! A row's matrix is `vvᵀ` for `v = (intercept, whitened numbers)`, whose sum over a part holds the part's size, means
//! and covariances; and beside it a block that counts the row's categories. Released results are verified against
//! these very numbers, so not even their rounding may change.

use nalgebra::DMatrix;

use super::column::{Column, mean_and_deviation};
use crate::model::{Code, Incidence, InputError, Matrices, Sparse, Terms};

/// The means weigh this many times as much as the covariances.
const INTERCEPT: f64 = 3.0;
/// Beside numbers, a column's rarer categories share a coordinate, because each costs a dimension.
const MOST_CATEGORIES: usize = 40;
/// Past this many numbers, a row's categories join its one vector.
const MOST_FACTOR_NUMBERS: usize = 5_000_000;
/// Steps of the eigensolver for each column. It needs about two.
const EIGEN_STEPS: usize = 300;

#[derive(Clone, Debug)]
pub(crate) enum TableFamily {
    /// With no numbers: a set for each category.
    Counts(Incidence),
    Moments(Moments),
}

/// Each row's matrix is the sum of `vvᵀ` over its vectors, which share no coordinate.
#[derive(Clone, Debug)]
pub(crate) struct Moments {
    /// A line for each row: the sum of its vectors.
    pub entries: Sparse,
    /// The vector that each coordinate belongs to, ascending.
    vector_of: Vec<usize>,
    rank: usize,
}

impl TableFamily {
    pub(super) fn of(columns: &[Column], rows: usize) -> Result<Self, InputError> {
        let numeric: Vec<&[f64]> = columns.iter().filter_map(Column::numbers).collect();
        let most = if numeric.is_empty() { usize::MAX } else { MOST_CATEGORIES };
        let marked: Vec<_> = columns.iter().filter_map(Column::marks).collect();
        let gapped: Vec<&[f64]> =
            numeric.iter().copied().filter(|numbers| numbers.iter().any(|x| x.is_nan())).collect();
        let widths: Vec<usize> =
            marked.iter().map(|marks| marks.names.len().min(most)).chain(gapped.iter().map(|_| 1)).collect();
        let count: usize = widths.iter().sum();
        let marks_of = |row: usize| {
            let (mut coordinates, mut start) = (Vec::new(), 0);
            for (marks, width) in marked.iter().zip(&widths) {
                coordinates.extend(marks.of(row).map(|number| start + number.min(width - 1)));
                start += width;
            }
            coordinates.extend((0..gapped.len()).filter(|&k| gapped[k][row].is_nan()).map(|k| start + k));
            coordinates.dedup();
            coordinates.into_iter()
        };
        if numeric.is_empty() {
            let by_row = Sparse::from_lines(count, (0..rows).map(|row| marks_of(row).map(|mark| (mark, 1.0))));
            return Ok(Self::Counts(Incidence { rows: by_row.transposed() }));
        }

        let whitened = whitened(&numeric)?;
        let start = 1 + whitened.ncols();
        let rank = if rows * (1 + widths.len()) * (start + count) > MOST_FACTOR_NUMBERS { 1 } else { 1 + widths.len() };
        // One row too many in a category then counts a little less than one row's numbers do.
        let mark = if rank == 1 { 2.0 } else { (0.7 * (INTERCEPT.powi(2) + whitened.ncols() as f64)).sqrt() };
        let line = |row: usize| {
            let whitened = &whitened;
            let numbers = (1..start).map(move |k| (k, whitened[(row, k - 1)]));
            [(0, INTERCEPT)].into_iter().chain(numbers).chain(marks_of(row).map(move |at| (start + at, mark)))
        };
        let mut vector_of = vec![0; start];
        for (k, &width) in widths.iter().enumerate() {
            vector_of.extend(std::iter::repeat_n((k + 1).min(rank - 1), width));
        }
        Ok(Self::Moments(Moments { entries: Sparse::from_lines(start + count, (0..rows).map(line)), vector_of, rank }))
    }
}

impl Moments {
    pub fn order(&self) -> usize {
        self.entries.width
    }

    /// A row's vectors, each as its coordinates and their values. Those with no entry are left out.
    pub fn vectors(&self, row: usize) -> impl Iterator<Item = (&[u32], &[f64])> {
        let (coordinates, mut values) = self.entries.line(row);
        let vectors = coordinates.chunk_by(|&a, &b| self.vector_of[a as usize] == self.vector_of[b as usize]);
        vectors.map(move |coordinates| (coordinates, values.split_off(..coordinates.len()).unwrap_or_default()))
    }

    /// The same family with every zero written out.
    pub fn dense(&self) -> Matrices {
        let rows = self.entries.lines();
        let mut columns = DMatrix::zeros(self.order(), rows * self.rank);
        for row in 0..rows {
            for (coordinate, value) in self.entries.entries(row) {
                columns[(coordinate, row * self.rank + self.vector_of[coordinate])] = value;
            }
        }
        let starts = (0..=rows).map(|row| row * self.rank).collect();
        Matrices { terms: Terms::Factors { columns, starts }, complex: false, whiten: false }
    }
}

/// A row for each item, with mean zero and covariance `I`. A missing number stands at its column's mean, and columns
/// that follow from others add no dimension.
fn whitened(columns: &[&[f64]]) -> Result<DMatrix<f64>, InputError> {
    let rows = columns[0].len();
    let moments: Vec<(f64, f64)> = columns.iter().map(|column| mean_and_deviation(column.iter().copied())).collect();
    let score = |row: usize, column: usize| {
        let ((mean, deviation), value) = (moments[column], columns[column][row]);
        if deviation > 0.0 && !value.is_nan() { (value - mean) / deviation } else { 0.0 }
    };
    let scores = DMatrix::from_fn(rows, columns.len(), score);
    let correlations = scores.transpose() * &scores / rows as f64;
    let eigen = correlations.try_symmetric_eigen(f64::EPSILON, EIGEN_STEPS * columns.len()).ok_or_else(|| {
        InputError::new(Code::Underflow, "cannot be whitened in 64-bit floats; leave out columns that repeat others")
    })?;
    let kept: Vec<usize> = (0..columns.len()).filter(|&k| eigen.eigenvalues[k] > 1e-9).collect();
    let whitener = |row: usize, k: usize| eigen.eigenvectors[(row, kept[k])] / eigen.eigenvalues[kept[k]].sqrt();
    Ok(scores * DMatrix::from_fn(columns.len(), kept.len(), whitener))
}
