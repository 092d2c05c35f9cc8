//! Estimates the largest eigenvalues of the model Hessian `M`, which set the length of a sweep.
//!
//! Preconditioned by `τ`, `M` usually has one eigenvalue far above the rest, for moving every coefficient the same way.
//! A step short enough for that direction would crawl in all the others. So `M` is deflated: the outlier is split off
//! as a rank-one term `wwᵀ`, which a sweep treats implicitly, and the step's length comes from `M − wwᵀ`. Both parts
//! are tracked by the power method, from the vectors that the last estimate left.

use serde::{Deserialize, Serialize};

use super::tuning::CONTROL;
use crate::family::Family;
use crate::linalg::{add_scaled, dot, scale};
use crate::potential::Potential;
use crate::random::Random;
use crate::walk::gathered;

#[derive(Serialize, Deserialize)]
pub(super) struct HessianEstimate {
    /// The outlying direction `w`.
    pub outlier: Vec<f64>,
    /// The largest eigenvalue of the preconditioned `M − wwᵀ`, on the items that are free to move.
    pub bulk: f64,
    outlier_iterate: Vec<f64>,
    bulk_iterate: Vec<f64>,
}

impl HessianEstimate {
    pub fn new(items: usize, random: &mut Random) -> Self {
        Self {
            outlier: vec![0.0; items],
            bulk: 1.0,
            outlier_iterate: (0..items).map(|_| 1.0 + CONTROL.power_noise * random.signed()).collect(),
            bulk_iterate: (0..items).map(|_| random.signed()).collect(),
        }
    }

    pub fn restricted(&self, kept: &[usize]) -> Self {
        Self {
            outlier: gathered(&self.outlier, kept),
            bulk: self.bulk,
            outlier_iterate: gathered(&self.outlier_iterate, kept),
            bulk_iterate: gathered(&self.bulk_iterate, kept),
        }
    }

    /// Takes one step of the power method for the outlier, and one for the bulk.
    pub fn refresh<F: Family>(
        &mut self,
        potential: &mut Potential<F>,
        x: &[f64],
        inverse_tau: &[f64],
        random: &mut Random,
    ) {
        self.outlier.copy_from_slice(&self.outlier_iterate);
        potential.respond(&mut [&mut self.outlier]);
        let energy = dot(&self.outlier, &self.outlier_iterate);
        // With w = Mu/√(uᵀMu), M − wwᵀ stays positive semidefinite whatever u is.
        scale(&mut self.outlier, if energy > 0.0 { energy.sqrt().recip() } else { 0.0 });
        for ((iterate, w), inverse_tau) in self.outlier_iterate.iter_mut().zip(&self.outlier).zip(inverse_tau) {
            *iterate = w * inverse_tau;
        }

        // A little noise lets the iterate regain a direction that it has lost.
        let iterate = &mut self.bulk_iterate;
        let noise = CONTROL.power_noise * (weighted_square(iterate, inverse_tau) / x.len() as f64).sqrt().max(1e-100);
        for i in 0..x.len() {
            iterate[i] =
                if x[i].abs() < 1.0 { iterate[i] + noise * inverse_tau[i].sqrt() * random.signed() } else { 0.0 };
        }
        let size = weighted_square(iterate, inverse_tau).sqrt();
        if size > 0.0 {
            scale(iterate, size.recip());
            let overlap = dot(&self.outlier, iterate);
            potential.respond(&mut [iterate]);
            add_scaled(iterate, -overlap, &self.outlier);
            for i in 0..x.len() {
                iterate[i] = if x[i].abs() < 1.0 { iterate[i] * inverse_tau[i] } else { 0.0 };
            }
            self.bulk = weighted_square(iterate, inverse_tau).sqrt().max(CONTROL.curvature_memory * self.bulk).max(1.0);
        }
    }
}

fn weighted_square(vector: &[f64], inverse_tau: &[f64]) -> f64 {
    vector.iter().zip(inverse_tau).map(|(entry, inverse_tau)| entry * entry / inverse_tau).sum()
}
