//! A symmetric matrix known to within a radius, and proofs of definiteness in floating point.
//!
//! If Cholesky's algorithm runs to its end on `A`, then `A + γ·Tr(A)·I` is positive semidefinite (Rump, *Verification
//! of positive definiteness*, 2006). So success on a matrix shifted down by that much, and by the radius, is a proof.

use nalgebra::DMatrix;
use signwalk_numerics::{Spectrum, power_of_two};

use crate::exact::{SMALLEST, gamma};

pub(super) type Matrix = DMatrix<f64>;

/// Far more than underflow can cost anywhere in the factorisation of a matrix that is scaled to a norm near 1.
const UNDERFLOW: f64 = 1e-200;

/// A symmetric matrix that is within `radius` of `mid`, in the spectral norm.
#[derive(Clone)]
pub struct Ball {
    pub mid: Matrix,
    pub radius: f64,
}

/// A bound on the spectral norm of `|left|ᵀ·|right|`, from its row and column sums.
pub(super) fn absolute_product_norm(left: &Matrix, right: &Matrix) -> f64 {
    let (left, right) = (left.abs(), right.abs());
    let largest_sum = |a: &Matrix, b: &Matrix| a.tr_mul(&b.column_sum()).amax();
    (largest_sum(&left, &right) + largest_sum(&right, &left)) * 0.5 * (1.0 + gamma(left.nrows() + right.ncols()))
}

/// A bound on the spectral norm of a symmetric matrix, which neither overflows nor underflows.
pub(super) fn norm_bound(matrix: &Matrix) -> f64 {
    let sums = matrix.column_iter().map(|column| column.iter().map(|entry| entry.abs()).sum::<f64>());
    sums.fold(0.0, |largest, sum| if sum.is_nan() { f64::INFINITY } else { sum.max(largest) })
        * (1.0 + gamma(matrix.nrows()))
}

impl Ball {
    /// Makes the ball from a computed matrix that lies within `radius` of a symmetric one.
    pub fn around(computed: Matrix, radius: f64) -> Self {
        let mid = (&computed + computed.transpose()) * 0.5;
        let rounding = if mid == computed { 0.0 } else { gamma(0) * norm_bound(&mid) + mid.nrows() as f64 * SMALLEST };
        Self { radius: (radius + rounding) * (1.0 + gamma(2)), mid }
    }

    /// Encloses `EᵀE`, where each entry of `rows` is within so many `roundings` of that of `E`.
    pub fn gram_of(rows: &Matrix, roundings: usize) -> Self {
        let computed = rows.transpose() * rows;
        let radius = gamma(rows.nrows() + 2 * roundings + 1) * computed.trace() + rows.len() as f64 * 4.0 * SMALLEST;
        Self::around(computed, radius)
    }

    pub fn order(&self) -> usize {
        self.mid.nrows()
    }

    /// Encloses `PᵀAP`, where `P` is `basis`.
    pub fn congruence(&self, basis: &Matrix) -> Self {
        if self.radius == 0.0 && self.mid.iter().all(|&entry| entry == 0.0) {
            return Self { mid: Matrix::zeros(basis.ncols(), basis.ncols()), radius: 0.0 };
        }
        let (n, stretch) = (self.order(), absolute_product_norm(basis, basis));
        let rounding =
            gamma(2 * n) * norm_bound(&self.mid) * stretch + (n * n) as f64 * SMALLEST * (1.0 + stretch) * n as f64;
        Self::around(basis.transpose() * (&self.mid * basis), self.radius * stretch + rounding)
    }

    /// Returns a `P` with `PᵀAP` near the identity, unproved. It is the identity if the midpoint is not positive
    /// definite.
    pub fn whitener(&self) -> Matrix {
        let identity = Matrix::identity(self.order(), self.order());
        let root = self.mid.clone().cholesky().and_then(|factor| factor.l().solve_lower_triangular(&identity));
        root.unwrap_or(identity).transpose()
    }

    /// Whether the radius may be more than this share of the norm.
    pub fn is_wider_than(&self, share: f64) -> bool {
        self.radius > share * self.mid.amax().max(norm_bound(&self.mid) / (self.order() as f64).sqrt())
    }

    /// A bound on the distance from the identity.
    pub fn distortion(&self) -> f64 {
        let distance = norm_bound(&(&self.mid - Matrix::identity(self.order(), self.order()))) + self.radius;
        if distance.is_nan() { f64::INFINITY } else { distance * (1.0 + gamma(2)) }
    }

    /// The norm of the midpoint, unproved.
    pub fn estimate(&self) -> f64 {
        if self.order() == 0 { 0.0 } else { Spectrum::of(&self.mid).map_or(f64::NAN, |spectrum| spectrum.norm()) }
    }

    /// About the least margin over the norm with which [`Ball::has_norm_at_most`] succeeds.
    pub fn error_bound(&self, norm: f64) -> f64 {
        self.radius + 2.0 * gamma(self.order() + 4) * (self.order() + 4) as f64 * norm
    }

    /// Whether `−bound·I ⪯ A ⪯ bound·I` is proved for every `A` in the ball.
    pub fn has_norm_at_most(&self, bound: f64) -> bool {
        let crude = (norm_bound(&self.mid) + self.radius) * (1.0 + gamma(1));
        let shift = vec![bound; self.order()];
        crude <= bound || (self.is_positive_with(1.0, &shift) && self.is_positive_with(-1.0, &shift))
    }

    /// Whether `sign · A + diag(shift) ⪰ 0` is proved for every `A` in the ball.
    pub fn is_positive_with(&self, sign: f64, shift: &[f64]) -> bool {
        let size = shift.iter().fold(norm_bound(&self.mid) + self.radius, |size, shift| size + shift.abs());
        if !size.is_finite() {
            return false;
        }
        let unit = power_of_two(size);
        let mut matrix = &self.mid / (sign * unit);
        let sizes: Vec<f64> = (0..self.order()).map(|k| matrix[(k, k)].abs() + (shift[k] / unit).abs()).collect();
        let rounding = gamma(self.order() + 4) * sizes.iter().sum::<f64>() + UNDERFLOW;
        let margin = (self.radius / unit + rounding) * (1.0 + gamma(2));
        for (k, shift) in shift.iter().enumerate() {
            matrix[(k, k)] += shift / unit - margin;
        }
        matrix.cholesky().is_some()
    }
}
