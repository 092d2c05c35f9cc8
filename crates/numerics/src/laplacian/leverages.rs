//! Every edge's leverage `w·bᵀL⁺b`, estimated from random potentials.
//!
//! For potentials `z` with the covariance `L⁺`, the leverage is the mean of `w·(zᵤ − zᵥ)²` (Spielman and Srivastava).
//! Given the potentials of all other vertices, the variance of `zᵤ − zᵥ` is known exactly, and it is often most of the
//! total. So only the square of the conditional mean is sampled, which is Rao–Blackwellisation.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::{Lanes, Laplacian, vectorised};

/// The most steps of conjugate gradients in one solve. More steps cost time, and fewer bias the estimates low.
const SOLVE_STEPS: usize = 8;
/// A solve ends once its residual has shrunk by this factor. It can be loose, since the sampling is noisy too.
const TOLERANCE: f64 = 0.03;
/// An end's other edges are taken to weigh at least this share of the edge itself, so that a leaf causes no 0/0.
const LEAST_OTHER_DEGREE: f64 = 1e-6;
/// No estimate is lower than this, so that callers may divide by it.
const LEAST_LEVERAGE: f32 = 1e-12;

impl<P: Lanes> Laplacian<P> {
    /// Estimates each edge's leverage from so many `batches` of random potentials. A batch has a vector in each lane,
    /// and costs one solve.
    pub fn leverages(&self, batches: usize) -> Vec<f32> {
        let ends = &self.topology.ends;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut sums = vec![0.0f32; ends.len()];
        for _ in 0..batches {
            let mut currents = vec![P::default(); self.vertices()];
            for (&[u, v], &weight) in ends.iter().zip(&self.weights) {
                let current = P::signs(random.next_u32()).times(P::real(weight.into().sqrt()));
                currents[u as usize] += current;
                currents[v as usize] -= current;
            }
            let z = self.solve(currents.clone(), SOLVE_STEPS, TOLERANCE);
            self.topology.product(&self.weights, &z, &mut currents);
            vectorised(
                #[inline(always)]
                || self.add_leverages(&z, &currents, &mut sums),
            );
        }
        sums.into_iter().map(|sum| clamped(sum / batches as f32)).collect()
    }

    /// Adds one batch's estimates to `sums`. `currents` is `L·z`.
    #[inline(always)]
    fn add_leverages(&self, z: &[P], currents: &[P], sums: &mut [f32]) {
        let mut first = 0;
        for parallel in self.topology.ends.chunk_by(|a, b| a == b) {
            let [u, v] = parallel[0].map(|end| end as usize);
            let span = first..first + parallel.len();
            let between: f64 = self.weights[span.clone()].iter().map(|&weight| weight.into()).sum();
            let [rest_u, rest_v] = [u, v].map(|end| (self.degrees[end] - between).max(LEAST_OTHER_DEGREE * between));
            let [share_u, share_v] = [rest_u, rest_v].map(|rest| rest / (rest_u + rest_v));
            // With all other vertices held fixed, the edge is in parallel with its ends' other edges in series.
            let conditional_variance = (rest_u * share_v + between).recip();
            let fluctuation = currents[u].times(P::real(share_v * conditional_variance))
                - currents[v].times(P::real(share_u * conditional_variance));
            let conditional_mean = z[u] - z[v] - fluctuation;
            let resistance = conditional_variance + (conditional_mean * conditional_mean).sum() / P::COUNT as f64;
            first = span.end;
            span.for_each(|edge| sums[edge] += (resistance * self.weights[edge].into()) as f32);
        }
    }
}

/// Brings an estimate into the range of leverages. If a solve has failed, the edge is taken for a bridge.
fn clamped(leverage: f32) -> f32 {
    if leverage.is_nan() { 1.0 } else { leverage.clamp(LEAST_LEVERAGE, 1.0) }
}
