//! The extreme eigenvalues of a symmetric matrix, in a number of steps that is known beforehand.
//!
//! nalgebra's QR iteration stalls, or returns infinities, when squares of entries underflow. Its Householder reduction
//! to a tridiagonal `T` is direct, and so is the rest here. By Sylvester's law of inertia, the positive pivots of
//! `T − x·I` count the eigenvalues above `x`, and bisection on that count finds them.

use nalgebra::{DMatrix, SymmetricTridiagonal};

/// The largest power of two not above `size`, but never subnormal. Dividing by it changes no digit.
pub fn power_of_two(size: f64) -> f64 {
    f64::from_bits(size.to_bits() & (0x7ff << 52)).max(f64::MIN_POSITIVE)
}

/// A tridiagonal matrix with the eigenvalues of the one given, divided by `unit`.
pub struct Spectrum {
    /// Each diagonal entry, with the square of the off-diagonal entry before it.
    rows: Vec<(f64, f64)>,
    unit: f64,
}

impl Spectrum {
    /// Reduces a symmetric matrix to tridiagonal form. Returns `None` if it is empty or not finite.
    pub fn of(matrix: &DMatrix<f64>) -> Option<Self> {
        if matrix.is_empty() || !matrix.iter().all(|entry| entry.is_finite()) {
            return None;
        }
        let unit = power_of_two(matrix.amax());
        let (diagonal, off_diagonal) = SymmetricTridiagonal::new(matrix / unit).unpack_tridiagonal();
        let squares = [0.0].into_iter().chain(off_diagonal.iter().map(|entry| entry * entry));
        Some(Self { rows: diagonal.iter().copied().zip(squares).collect(), unit })
    }

    /// The greatest eigenvalue.
    pub fn greatest(&self) -> f64 {
        self.greatest_of(1.0)
    }

    /// The least eigenvalue.
    pub fn least(&self) -> f64 {
        0.0 - self.greatest_of(-1.0)
    }

    /// The spectral norm.
    pub fn norm(&self) -> f64 {
        self.greatest_of(1.0).max(self.greatest_of(-1.0))
    }

    /// Counts the eigenvalues above `threshold`.
    pub fn count_above(&self, threshold: f64) -> usize {
        self.count(1.0, threshold / self.unit)
    }

    /// Counts the eigenvalues of `sign·T` above `threshold`.
    fn count(&self, sign: f64, threshold: f64) -> usize {
        let (mut pivot, mut count) = (1.0, 0);
        for &(entry, square) in &self.rows {
            pivot = sign * entry - threshold - square / pivot;
            if pivot > 0.0 {
                count += 1;
            } else if pivot == 0.0 {
                pivot = -f64::MIN_POSITIVE;
            }
        }
        count
    }

    /// Returns the least double that has no eigenvalue of `sign·T` above it. The bisection is on the doubles' bit
    /// patterns, so it takes at most 64 steps.
    fn greatest_of(&self, sign: f64) -> f64 {
        let double = |rank: i64| f64::from_bits(rank.unsigned_abs()).copysign(rank as f64);
        let beyond_all = (4.0 * self.rows.len() as f64).to_bits() as i64;
        let (mut below, mut above) = (-beyond_all, beyond_all);
        while below + 1 < above {
            let middle = below.midpoint(above);
            if self.count(sign, double(middle)) > 0 {
                below = middle;
            } else {
                above = middle;
            }
        }
        double(above) * self.unit
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DVector, dmatrix};

    use super::*;

    #[test]
    fn a_path_has_its_known_eigenvalues_at_every_scale() {
        let order = 40;
        let eigenvalue = |k: usize| 0.5 + 2.0 * (k as f64 * std::f64::consts::PI / (order + 1) as f64).cos();
        // The path's vertices are shuffled, so that there is something to reduce.
        let entry = |i: usize, j: usize| [0.5, 1.0].get((7 * i % order).abs_diff(7 * j % order)).map_or(0.0, |&e| e);
        for scale in [1e-305, 1e-160, 1.0, 1e300] {
            let spectrum = Spectrum::of(&(DMatrix::from_fn(order, order, entry) * scale)).unwrap();
            assert!((spectrum.greatest() / scale - eigenvalue(1)).abs() < 1e-14);
            assert!((spectrum.least() / scale - eigenvalue(order)).abs() < 1e-14);
            assert_eq!(spectrum.count_above((eigenvalue(13) - 1e-9) * scale), 13);
        }
    }

    #[test]
    fn a_diagonal_matrix_has_its_entries_exactly() {
        let spectrum = Spectrum::of(&DMatrix::from_diagonal(&DVector::from(vec![0.1, -0.3, 0.0]))).unwrap();
        assert_eq!((spectrum.least(), spectrum.greatest(), spectrum.norm()), (-0.3, 0.1, 0.3));
        assert_eq!(Spectrum::of(&DMatrix::zeros(2, 2)).unwrap().norm().to_bits(), 0);
        assert!(Spectrum::of(&dmatrix![f64::NAN]).is_none());
    }
}
