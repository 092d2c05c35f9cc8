//! Symmetric eigendecompositions in reusable storage.

use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{MatMut, MatRef, Par};

use super::square;

/// Storage for the eigendecomposition of any matrix up to a given order.
pub(crate) struct Eigen {
    order: usize,
    values: Vec<f64>,
    vectors: Vec<f64>,
    scratch: MemBuffer,
}

impl Eigen {
    pub fn new(order: usize) -> Self {
        let requirement =
            self_adjoint_evd_scratch::<f64>(order, ComputeEigenvectors::Yes, Par::Seq, Default::default());
        Self {
            order,
            values: vec![0.0; order],
            vectors: vec![0.0; order * order],
            scratch: MemBuffer::new(requirement),
        }
    }

    /// Decomposes the matrix whose lower triangle is given. A failure leaves NaN in the values, where every
    /// caller's comparisons reject it.
    pub fn decompose(&mut self, matrix: &[f64], order: usize) {
        self.run(matrix, order, true);
    }

    /// The eigenvalues alone, ascending.
    pub fn spectrum(&mut self, matrix: &[f64], order: usize) -> &[f64] {
        self.run(matrix, order, false);
        self.values()
    }

    fn run(&mut self, matrix: &[f64], order: usize, with_vectors: bool) {
        self.order = order;
        let finite = matrix[..order * order].iter().fold(true, |all, entry| all & entry.is_finite());
        let vectors = MatMut::from_column_major_slice_mut(&mut self.vectors[..order * order], order, order);
        let solved = finite
            && self_adjoint_evd(
                square(matrix, order),
                DiagMut::from_slice_mut(&mut self.values[..order]),
                with_vectors.then_some(vectors),
                Par::Seq,
                MemStack::new(&mut self.scratch),
                Default::default(),
            )
            .is_ok();
        if !solved {
            self.values.fill(f64::NAN);
        }
    }

    /// The decomposition of a symmetric tridiagonal matrix.
    pub fn of_tridiagonal(diagonal: &[f64], subdiagonal: &[f64]) -> Self {
        let order = diagonal.len();
        let mut matrix = vec![0.0; order * order];
        for (k, &entry) in diagonal.iter().enumerate() {
            matrix[k * order + k] = entry;
        }
        for (k, &entry) in subdiagonal.iter().enumerate() {
            matrix[k * order + k + 1] = entry;
        }
        let mut eigen = Self::new(order);
        eigen.decompose(&matrix, order);
        eigen
    }

    /// The eigenvalues, ascending.
    pub fn values(&self) -> &[f64] {
        &self.values[..self.order]
    }

    pub fn vectors(&self) -> MatRef<'_, f64> {
        square(&self.vectors, self.order)
    }

    pub fn vector(&self, index: usize) -> &[f64] {
        &self.vectors[index * self.order..][..self.order]
    }

    /// Writes the eigenvectors, each multiplied by `factor` of its eigenvalue.
    pub fn scaled_vectors(&self, out: &mut [f64], factor: impl Fn(f64) -> f64) {
        for (index, column) in out.chunks_exact_mut(self.order).take(self.order).enumerate() {
            let factor = factor(self.values[index]);
            for (out, entry) in column.iter_mut().zip(self.vector(index)) {
                *out = factor * entry;
            }
        }
    }
}

/// The least and the greatest eigenvalue.
pub(crate) fn extreme_eigenvalues(matrix: &[f64], order: usize) -> (f64, f64) {
    let mut eigen = Eigen::new(order);
    let values = eigen.spectrum(matrix, order);
    (values[0], values[order - 1])
}
