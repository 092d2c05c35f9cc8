//! The carrier power `F(M) = (Tr M)^β M^(1−β)` of one item, (2.6), and the adjoint of its derivative.
//!
//! The paper differentiates the power by the resolvent integral (4.1) of Lemma 4.1. In the eigenbasis of `M` that
//! integral is an entrywise product with the divided differences of `μ^(1−β)`, the Daleckii–Krein formula, which is
//! what this module computes. Between the power and its derivative a carrier keeps [`stored_len`] numbers: its
//! eigenvalues `μ`, the ratios `(Tr M / μ)^β`, and its eigenvectors. At rank one `F(M) = M`, and none of this is
//! needed.

use nalgebra::{Matrix2, Matrix3, Matrix4};

use super::power::{CARRIER_FLOOR, Power, TINY};
use crate::linalg::{Eigen, product, square};

/// Two eigenvalues within this relative distance get the derivative in place of their divided difference.
const COINCIDENT: f64 = 1e-6;
/// The limit on nalgebra's iterations for a carrier of rank 2 to 4. Past it, the general routine takes over.
const MAX_QR_ITERATIONS: usize = 100;

pub(super) fn stored_len(rank: usize) -> usize {
    rank * (rank + 2)
}

/// Scratch space for carriers up to some rank.
pub(super) struct Carrier {
    /// The argument of each method, and then its result.
    pub matrix: Vec<f64>,
    scratch: Vec<f64>,
    eigen: Eigen,
}

impl Carrier {
    pub fn new(max_rank: usize) -> Self {
        let zero = vec![0.0; max_rank * max_rank];
        Self { matrix: zero.clone(), scratch: zero, eigen: Eigen::new(max_rank) }
    }

    /// Replaces `M` by `reserve · F(M)`.
    pub fn raise(&mut self, rank: usize, power: Power, reserve: f64, stored: &mut [f64]) {
        let (values, rest) = stored.split_at_mut(rank);
        let (ratios, basis) = rest.split_at_mut(rank);
        self.decompose(rank, values, basis);
        let trace = values.iter().sum::<f64>().max(TINY);
        for k in 0..rank {
            values[k] = values[k].max(CARRIER_FLOOR * trace);
            ratios[k] = power.of(trace / values[k]);
            let column = k * rank..(k + 1) * rank;
            let weight = reserve * ratios[k] * values[k];
            for (out, entry) in self.scratch[column.clone()].iter_mut().zip(&basis[column]) {
                *out = weight * entry;
            }
        }
        product(&mut self.matrix, square(&self.scratch, rank), square(basis, rank).transpose());
    }

    /// Replaces `Q` by `reserve · DF(M)*[Q]`, and returns `τ = Tr QF(M)`.
    pub fn pull_back(&mut self, rank: usize, power: Power, reserve: f64, stored: &[f64]) -> f64 {
        let values = &stored[..rank];
        let ratios = &stored[rank..2 * rank];
        let basis = square(&stored[2 * rank..], rank);
        product(&mut self.scratch, square(&self.matrix, rank), basis);
        product(&mut self.matrix, basis.transpose(), square(&self.scratch, rank));
        let beta = power.beta();
        let tau: f64 = (0..rank).map(|k| self.matrix[k * rank + k] * ratios[k] * values[k]).sum();
        let through_trace = beta * tau / values.iter().sum::<f64>();
        for k in 0..rank {
            for l in 0..rank {
                let difference = values[k] - values[l];
                let divided_difference = if difference.abs() > COINCIDENT * values[k] {
                    (ratios[k] * values[k] - ratios[l] * values[l]) / difference
                } else {
                    (1.0 - beta) * 0.5 * (ratios[k] + ratios[l])
                };
                self.matrix[k * rank + l] *= reserve * divided_difference;
            }
            self.matrix[k * rank + k] += reserve * through_trace;
        }
        product(&mut self.scratch, basis, square(&self.matrix, rank));
        product(&mut self.matrix, square(&self.scratch, rank), basis.transpose());
        tau
    }

    fn decompose(&mut self, rank: usize, values: &mut [f64], basis: &mut [f64]) {
        let matrix = &self.matrix[..rank * rank];
        macro_rules! on_the_stack {
            ($type:ty) => {
                if let Some(eigen) =
                    <$type>::from_column_slice(matrix).try_symmetric_eigen(f64::EPSILON, MAX_QR_ITERATIONS)
                {
                    values.copy_from_slice(eigen.eigenvalues.as_slice());
                    return basis.copy_from_slice(eigen.eigenvectors.as_slice());
                }
            };
        }
        match rank {
            2 => on_the_stack!(Matrix2<f64>),
            3 => on_the_stack!(Matrix3<f64>),
            4 => on_the_stack!(Matrix4<f64>),
            _ => {}
        }
        self.eigen.decompose(matrix, rank);
        values.copy_from_slice(self.eigen.values());
        self.eigen.scaled_vectors(basis, |_| 1.0);
    }
}
