//! A wide table's categories, in no more coordinates than it has rows.
//!
//! Let `M` hold the categories, with a line for each row. Pivoted Cholesky on `MMᵀ` picks a basis `B` among the lines,
//! and a triangle `L` with `BBᵀ = L(I + F)Lᵀ`. So `B = L(I + F)^½Uᵀ` for some `U` with orthonormal columns, and putting
//! `L` for `B` changes the norm of any weighted sum of the rows' matrices by a factor within `1 ± ‖F‖`. Every other
//! line is a combination `xᵀB` plus a residual, and `xᵀL` is put for it. Both `‖F‖` and the residuals are bounded
//! afterwards, so nothing rests on how well the basis was chosen.

use nalgebra::DVector;
use signwalk_model::Sparse;
use signwalk_numerics::Spectrum;

use crate::ball::{Ball, Matrix, norm_bound};
use crate::exact::gamma;

/// A line counts as a combination of the basis once its pivot is under this share of the first. Raising it gives fewer
/// coordinates, and a larger residual.
const LEAST_PIVOT: f64 = 1e-10;

/// Coordinates for the lines of a sparse matrix in the space that they span.
pub(super) struct RowSpace {
    /// A row for each line.
    pub coordinates: Matrix,
    /// A bound on `‖F‖`.
    pub distortion: f64,
    /// A bound on the Frobenius norm of all that the coordinates leave out.
    pub residual: f64,
}

impl RowSpace {
    /// Finds the coordinates. The entries must be small integers, so that their Gram matrix is exact.
    pub fn of(lines: &Sparse) -> Self {
        let gram = gram_matrix(lines);
        let (mut coordinates, basis) = pivoted_cholesky(&gram);
        let triangle = coordinates.select_rows(&basis);
        let distortion = distortion(gram.select_rows(&basis).select_columns(&basis), &triangle);

        let mut is_in_basis = vec![false; lines.lines()];
        for &line in &basis {
            is_in_basis[line] = true;
        }
        let size = gram.trace().sqrt() + 2.0 * triangle.norm();
        let mut squares = 0.0;
        for line in (0..lines.lines()).filter(|&line| !is_in_basis[line]) {
            let own = coordinates.row(line).transpose();
            let weights = triangle.tr_solve_lower_triangular(&own).unwrap_or(own);
            coordinates.set_row(line, &weights.tr_mul(&triangle));
            // This bounds the rounding of both the residual and the coordinates.
            let rounding = gamma(basis.len() + 1) * (gram[(line, line)].sqrt() + weights.norm() * size);
            squares += (residual(lines, line, &basis, &weights) + rounding).powi(2);
        }
        Self { coordinates, distortion, residual: squares.sqrt() * (1.0 + gamma(lines.width + lines.lines())) }
    }
}

fn gram_matrix(lines: &Sparse) -> Matrix {
    let (count, by_coordinate) = (lines.lines(), lines.transposed());
    let mut gram = Matrix::zeros(count, count);
    for (line, products) in gram.as_mut_slice().chunks_mut(count).enumerate() {
        for (coordinate, value) in lines.entries(line) {
            for (other, other_value) in by_coordinate.entries(coordinate).take_while(|entry| entry.0 <= line) {
                products[other] += value * other_value;
            }
        }
    }
    gram.fill_lower_triangle_with_upper_triangle();
    gram
}

/// Returns a factor with a column for each pivot, and the pivots. The pivots' rows, in that order, are a lower
/// triangle.
fn pivoted_cholesky(gram: &Matrix) -> (Matrix, Vec<usize>) {
    let (mut factor, mut pivots) = (Matrix::zeros(gram.nrows(), gram.nrows()), Vec::new());
    let mut remaining = gram.diagonal();
    let least = LEAST_PIVOT * remaining.max();
    for step in 0..gram.nrows() {
        let (pivot, square) = remaining.argmax();
        if square <= least {
            break;
        }
        let earlier = factor.columns(0, step);
        let mut column = (gram.column(pivot) - earlier * earlier.row(pivot).transpose()) / square.sqrt();
        for &done in &pivots {
            column[done] = 0.0;
        }
        remaining -= column.component_mul(&column);
        remaining[pivot] = 0.0;
        factor.set_column(step, &column);
        pivots.push(pivot);
    }
    (factor.columns(0, pivots.len()).into_owned(), pivots)
}

/// A bound on `‖L⁻¹GL⁻ᵀ − I‖`: the distance of `G` from `LLᵀ`, over a proved floor under the latter's eigenvalues.
fn distortion(gram: Matrix, triangle: &Matrix) -> f64 {
    let Some(spectrum) = Spectrum::of(&gram) else { return 0.0 };
    let product = Ball::gram_of(&triangle.transpose(), 0);
    let distance = (norm_bound(&(&product.mid - &gram)) + product.radius) * (1.0 + gamma(2));
    let floor = 0.5 * spectrum.least();
    let is_proved = floor > distance && product.is_positive_with(1.0, &vec![-floor; gram.nrows()]);
    if is_proved { distance / floor * (1.0 + gamma(1)) } else { f64::INFINITY }
}

/// The length of a line less a combination of the basis, as computed.
fn residual(lines: &Sparse, line: usize, basis: &[usize], weights: &DVector<f64>) -> f64 {
    let mut rest = DVector::<f64>::zeros(lines.width);
    for (&other, &weight) in [(&line, &-1.0)].into_iter().chain(basis.iter().zip(weights)) {
        for (coordinate, value) in lines.entries(other) {
            rest[coordinate] += weight * value;
        }
    }
    rest.norm()
}
