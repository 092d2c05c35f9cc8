//! How stiff the potential is, which sets the length of a sweep.
//!
//! Preconditioned by `τ`, the model Hessian usually has one eigenvalue far above the rest: moving every coefficient
//! the same way. A step short enough for that direction would crawl in all the others. So it is split off as a
//! rank-one term `wwᵀ`, which a sweep treats implicitly, and the step's length comes from what remains.

use serde::{Deserialize, Serialize};

use super::gathered;
use crate::family::Family;
use crate::linalg::{add_scaled, dot, scale};
use crate::potential::Potential;
use crate::random::Random;

#[derive(Serialize, Deserialize)]
pub(super) struct Stiffness {
    /// `w`.
    pub outlier: Vec<f64>,
    /// The top eigenvalue of the rest, on the items that are free to move.
    pub bulk: f64,
    outlier_probe: Vec<f64>,
    bulk_probe: Vec<f64>,
}

impl Stiffness {
    pub fn new(items: usize, random: &mut Random) -> Self {
        Self {
            outlier: vec![0.0; items],
            bulk: 1.0,
            outlier_probe: (0..items).map(|_| 1.0 + 0.1 * random.signed()).collect(),
            bulk_probe: (0..items).map(|_| random.signed()).collect(),
        }
    }

    pub fn restricted(&self, kept: &[usize]) -> Self {
        Self {
            outlier: gathered(&self.outlier, kept),
            bulk: self.bulk,
            outlier_probe: gathered(&self.outlier_probe, kept),
            bulk_probe: gathered(&self.bulk_probe, kept),
        }
    }

    /// One warm power step for each of the two. `mobility` is `1/τ`.
    pub fn refresh<F: Family>(
        &mut self,
        potential: &mut Potential<F>,
        x: &[f64],
        mobility: &[f64],
        random: &mut Random,
    ) {
        self.outlier.copy_from_slice(&self.outlier_probe);
        potential.respond(&mut [&mut self.outlier]);
        let energy = dot(&self.outlier, &self.outlier_probe);
        // With w = Mu/√(uᵀMu), M − wwᵀ stays positive semidefinite whatever u is.
        scale(&mut self.outlier, if energy > 0.0 { energy.sqrt().recip() } else { 0.0 });
        for ((probe, w), mobility) in self.outlier_probe.iter_mut().zip(&self.outlier).zip(mobility) {
            *probe = w * mobility;
        }

        // A little noise lets the probe find a stiff direction that it had lost.
        let probe = &mut self.bulk_probe;
        let noise = 0.1 * (weighted_square(probe, mobility) / x.len() as f64).sqrt().max(1e-100);
        for i in 0..x.len() {
            probe[i] = if x[i].abs() < 1.0 { probe[i] + noise * mobility[i].sqrt() * random.signed() } else { 0.0 };
        }
        let size = weighted_square(probe, mobility).sqrt();
        if size > 0.0 {
            scale(probe, size.recip());
            let overlap = dot(&self.outlier, probe);
            potential.respond(&mut [probe]);
            add_scaled(probe, -overlap, &self.outlier);
            for i in 0..x.len() {
                probe[i] = if x[i].abs() < 1.0 { probe[i] * mobility[i] } else { 0.0 };
            }
            // The estimate falls only slowly, because items can come back from a face at any time.
            self.bulk = weighted_square(probe, mobility).sqrt().max(0.85 * self.bulk).max(1.0);
        }
    }
}

fn weighted_square(vector: &[f64], mobility: &[f64]) -> f64 {
    vector.iter().zip(mobility).map(|(entry, mobility)| entry * entry / mobility).sum()
}
