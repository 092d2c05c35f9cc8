//! The second-order expansion of `Tr cosh(κH)`, a smooth surrogate for `‖H‖`, in the eigenbasis of `H`.
//!
//! A symmetric matrix is *packed* here: its diagonal, then what lies below. In that basis the Hessian is diagonal, and
//! by the Daleckii–Krein formula its entries are the divided differences of `sinh`.

use crate::budget::costs;
use crate::family::{DenseFamily, DiagonalFamily, Family, Shape};
use crate::linalg::{Eigen, add_scaled, max_abs, product, square, symmetric_product, vectorised, view};

/// For eigenvalues of `κH` that are closer than this, the derivative stands in for the divided difference.
const CLOSE: f64 = 1e-4;

pub(crate) struct Expansion {
    /// The number of diagonal entries.
    order: usize,
    eigen: Eigen,
    /// `H`, packed.
    pub centre: Vec<f64>,
    /// The gradient on the diagonal, and the Hessian on every packed entry.
    pub slopes: Vec<f64>,
    pub curvatures: Vec<f64>,
    scratch: Vec<f64>,
    /// Room for the spectrum of a candidate's sum.
    trial: Eigen,
}

/// A family whose items can be packed in an expansion's basis.
pub(crate) trait Pack: Family {
    /// Writes the items' matrices one after another.
    fn pack(&self, items: &[usize], expansion: &Expansion, out: &mut [f64]);

    /// Nominal nanoseconds for one item.
    fn packing_cost(&self) -> f64;
}

impl Expansion {
    pub fn new(shape: Shape) -> Self {
        let order = shape.dimension();
        let (dense, length) = match shape {
            Shape::Diagonal { .. } => (1, order),
            Shape::Blocks { .. } => (order, order * (order + 1) / 2),
        };
        let (centre, scratch) = (vec![0.0; length], vec![0.0; dense * dense]);
        Self {
            order,
            eigen: Eigen::new(dense),
            slopes: vec![0.0; order],
            curvatures: centre.clone(),
            centre,
            scratch,
            trial: Eigen::new(dense),
        }
    }

    fn is_diagonal(&self) -> bool {
        self.centre.len() == self.order
    }

    /// Nominal nanoseconds for the eigenvalues of one matrix.
    pub fn spectrum_cost(&self) -> f64 {
        if self.is_diagonal() {
            costs::quadratic::diagonal_spectrum(self.order)
        } else {
            costs::quadratic::dense_spectrum(self.order)
        }
    }

    /// Expands around `sum` with `κ = sharpness / ‖H‖`, and returns `‖H‖`.
    pub fn move_to(&mut self, sum: &[f64], sharpness: f64) -> f64 {
        let n = self.order;
        if self.is_diagonal() {
            self.centre.copy_from_slice(sum);
        } else {
            self.eigen.decompose(sum, n);
            self.centre[..n].copy_from_slice(self.eigen.values());
        }
        let norm = max_abs(&self.centre[..n]);
        let kappa = sharpness / norm;
        // Everything is divided by κ²·e^sharpness, so that nothing overflows.
        for (k, &value) in self.centre[..n].iter().enumerate() {
            let (up, down) = ((kappa * value - sharpness).exp(), (-kappa * value - sharpness).exp());
            (self.slopes[k], self.curvatures[k]) = ((up - down) / kappa, up + down);
        }
        for (entry, (i, j)) in (n..self.centre.len()).zip(below_diagonal(n)) {
            let apart = self.centre[i] - self.centre[j];
            let is_close = (kappa * apart).abs() < CLOSE;
            self.curvatures[entry] =
                2.0 * if is_close { self.curvatures[i] } else { (self.slopes[i] - self.slopes[j]) / apart };
        }
        norm
    }

    /// The gradient as an operator in the family's coordinates.
    pub fn gradient(&mut self, out: &mut [f64]) {
        if self.is_diagonal() {
            return out.copy_from_slice(&self.slopes);
        }
        let n = self.order;
        self.scratch.fill(0.0);
        for (k, column) in self.scratch.chunks_exact_mut(n).enumerate() {
            add_scaled(column, self.slopes[k], self.eigen.vector(k));
        }
        symmetric_product(out, square(&self.scratch, n), self.eigen.vectors().transpose());
    }

    /// The eigenvalues of a packed matrix.
    pub fn spectrum<'a>(&'a mut self, packed: &'a [f64]) -> &'a [f64] {
        if self.is_diagonal() {
            return packed;
        }
        let n = self.order;
        for (k, &entry) in packed[..n].iter().enumerate() {
            self.scratch[k * n + k] = entry;
        }
        for ((i, j), &entry) in below_diagonal(n).zip(&packed[n..]) {
            self.scratch[j * n + i] = entry;
        }
        self.trial.spectrum(&self.scratch, n)
    }
}

fn below_diagonal(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(move |j| (j + 1..order).map(move |i| (i, j)))
}

impl Pack for DenseFamily {
    fn pack(&self, items: &[usize], expansion: &Expansion, out: &mut [f64]) {
        let (n, chosen) = (self.factors.order, self.factors.restricted(items));
        let mut rotated = chosen.columns.clone();
        if !expansion.is_diagonal() {
            product(&mut rotated, expansion.eigen.vectors().transpose(), view(&chosen.columns, n));
        }
        out.fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                for (span, packed) in chosen.starts.windows(2).zip(out.chunks_exact_mut(expansion.centre.len())) {
                    for vector in rotated[span[0] * n..span[1] * n].chunks_exact(n) {
                        let (diagonal, mut below) = packed.split_at_mut(n);
                        for j in 0..n {
                            diagonal[j] += vector[j] * vector[j];
                            add_scaled(
                                below.split_off_mut(..n - j - 1).unwrap_or_default(),
                                vector[j],
                                &vector[j + 1..],
                            );
                        }
                    }
                }
            },
        );
    }

    fn packing_cost(&self) -> f64 {
        costs::quadratic::dense_packing(self.factors.width() as f64 / self.items() as f64, self.factors.order)
    }
}

impl Pack for DiagonalFamily {
    fn pack(&self, items: &[usize], expansion: &Expansion, out: &mut [f64]) {
        out.fill(0.0);
        for (&item, packed) in items.iter().zip(out.chunks_exact_mut(expansion.order)) {
            for (row, value) in self.columns().entries(item) {
                packed[row] = value;
            }
        }
    }

    fn packing_cost(&self) -> f64 {
        self.rows().lines() as f64
    }
}
