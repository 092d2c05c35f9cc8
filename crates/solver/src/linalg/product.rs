//! Matrix products by faer, written into column-major slices.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

/// Below this order a whole product is quicker than its lower triangle.
const TRIANGLE_ORDER: usize = 64;

/// `data` as a matrix with `rows` rows, which must be positive.
pub(crate) fn view<T>(data: &[T], rows: usize) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(data, rows, data.len() / rows)
}

/// The first `order²` entries of `data` as a matrix.
pub(crate) fn square(data: &[f64], order: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(&data[..order * order], order, order)
}

fn target<'a>(out: &'a mut [f64], left: MatRef<f64>, right: MatRef<f64>) -> MatMut<'a, f64> {
    let (rows, columns) = (left.nrows(), right.ncols());
    MatMut::from_column_major_slice_mut(&mut out[..rows * columns], rows, columns)
}

/// Writes `left · right` to the start of `out`.
pub(crate) fn product(out: &mut [f64], left: MatRef<f64>, right: MatRef<f64>) {
    matmul(target(out, left, right), Accum::Replace, left, right, 1.0, Par::Seq);
}

/// Adds `left · right` to `out`, in single precision.
pub(crate) fn add_single_product(out: &mut [f32], left: MatRef<f32>, right: MatRef<f32>) {
    matmul(
        MatMut::from_column_major_slice_mut(out, left.nrows(), right.ncols()),
        Accum::Add,
        left,
        right,
        1.0,
        Par::Seq,
    );
}

/// Adds the Gram matrix of `columns` to `out`.
pub(crate) fn add_inner_products(out: &mut [f32], columns: MatRef<f32>) {
    add_single_product(out, columns.transpose(), columns);
}

/// Adds `left · right` to the start of `out`.
pub(crate) fn add_product(out: &mut [f64], left: MatRef<f64>, right: MatRef<f64>) {
    matmul(target(out, left, right), Accum::Add, left, right, 1.0, Par::Seq);
}

/// Adds `left · right` to the lower triangle of `out`, and leaves the rest unspecified.
pub(crate) fn add_lower_product(out: &mut [f64], left: MatRef<f64>, right: MatRef<f64>) {
    let out = target(out, left, right);
    if left.nrows() < TRIANGLE_ORDER {
        matmul(out, Accum::Add, left, right, 1.0, Par::Seq);
    } else {
        let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(out, lower, Accum::Add, left, whole, right, whole, 1.0, Par::Seq);
    }
}

/// Writes a product that is known to be symmetric.
pub(crate) fn symmetric_product(out: &mut [f64], left: MatRef<f64>, right: MatRef<f64>) {
    let order = left.nrows();
    out[..order * order].fill(0.0);
    add_lower_product(out, left, right);
    mirror_lower(out, order);
}

/// Copies the lower triangle onto the upper.
pub(crate) fn mirror_lower(matrix: &mut [f64], order: usize) {
    for column in 0..order {
        for row in column + 1..order {
            matrix[row * order + column] = matrix[column * order + row];
        }
    }
}
