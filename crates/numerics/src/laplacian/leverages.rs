//! Every edge's leverage `w·bᵀL⁺b`, estimated from random potentials.
//!
//! For `z` with the covariance `L⁺`, the leverage is the mean of `w·(zᵤ − zᵥ)²` (Spielman and Srivastava). Given all the
//! other vertices, the variance of `zᵤ − zᵥ` is known exactly, and it is most of the whole. So only the rest is sampled.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::{Lanes, Laplacian, vectorised};

const SOLVE_STEPS: usize = 8;
const TOLERANCE: f64 = 0.03;

impl<P: Lanes> Laplacian<P> {
    /// From `blocks` blocks of potentials.
    pub fn leverages(&self, blocks: usize) -> Vec<f32> {
        let (ends, mut random) = (&self.topology.ends, Xoshiro256PlusPlus::seed_from_u64(0));
        let mut sums = vec![0.0f32; ends.len()];
        for _ in 0..blocks {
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
        sums.into_iter().map(|sum| within_range(sum / blocks as f32)).collect()
    }

    #[inline(always)]
    fn add_leverages(&self, z: &[P], currents: &[P], sums: &mut [f32]) {
        let mut first = 0;
        for parallel in self.topology.ends.chunk_by(|a, b| a == b) {
            let ([u, v], span) = (parallel[0].map(|end| end as usize), first..first + parallel.len());
            let between: f64 = self.weights[span.clone()].iter().map(|&weight| weight.into()).sum();
            let [rest_u, rest_v] = [u, v].map(|end| (self.degrees[end] - between).max(1e-6 * between));
            let [share_u, share_v] = [rest_u, rest_v].map(|rest| rest / (rest_u + rest_v));
            let known = (rest_u * share_v + between).recip();
            let own = currents[u].times(P::real(share_v * known)) - currents[v].times(P::real(share_u * known));
            let mean = z[u] - z[v] - own;
            let resistance = known + (mean * mean).sum() / P::COUNT as f64;
            first = span.end;
            span.for_each(|edge| sums[edge] += (resistance * self.weights[edge].into()) as f32);
        }
    }
}

/// Where a solve has failed, the edge is taken for a bridge.
fn within_range(leverage: f32) -> f32 {
    if leverage.is_nan() { 1.0 } else { leverage.clamp(1e-12, 1.0) }
}
