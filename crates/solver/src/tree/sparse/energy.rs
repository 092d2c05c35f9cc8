//! Where a tree is thick. Probes `z` approach the top eigenvectors of `L_T` against `L` by Rayleigh-quotient ascent. An
//! edge's *energy* in them, `w·(zᵤ − zᵥ)²`, is to first order what the edge adds to those eigenvalues by being in the
//! tree.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use signwalk_numerics::laplacian::{Lanes, RayleighAscent, Single, vectorised};

use crate::probes::{GraphProbes, Weighting};
use crate::random::Seed;

/// A weighting's energies count in proportion to this power of the tree's thinness in it. A higher power attends only
/// to the thickest weighting.
const SHARPNESS: i32 = 20;

/// How the probes are brought up to date after the tree has changed.
#[derive(Clone, Copy)]
pub(super) struct Refresh {
    /// The size of the noise that is added to them first, which lets them find eigenvectors that are new.
    pub noise: f64,
    /// The steps of Rayleigh-quotient ascent that follow.
    pub steps: usize,
}

/// The probes of each weighting.
#[derive(Serialize, Deserialize)]
pub(super) struct TopProbes(Vec<Estimate>);

#[derive(Clone, Serialize, Deserialize)]
struct Estimate {
    /// Each vertex's potential in every probe. A probe has an energy of 1 in the whole graph.
    potentials: Vec<Single>,
    /// The largest of the probes' Rayleigh quotients.
    thinness: f64,
}

impl TopProbes {
    pub fn new(graph: &GraphProbes) -> Self {
        let zero = Estimate { potentials: vec![Single::default(); graph.topology.vertices], thinness: 0.0 };
        Self(vec![zero; graph.weightings.len()])
    }

    /// Moves the probes towards the top of `tree`'s spectrum, and returns an estimate of its thinness from below.
    pub fn refresh(&mut self, graph: &GraphProbes, tree: &[u32], refresh: Refresh, seed: Seed) -> f64 {
        let ascend = |(index, (weighting, estimate)): (usize, (&Weighting, &mut Estimate))| {
            let mut weights = vec![0.0; graph.topology.ends.len()];
            for &edge in tree {
                weights[edge as usize] = weighting.weights[edge as usize];
            }
            let noise = refresh.noise / (estimate.potentials.len() as f64).sqrt();
            let mut start = weighting.noise(seed.derive(index as u64));
            for (start, &potential) in start.iter_mut().zip(&estimate.potentials) {
                *start = potential + start.times(noise as f32);
            }
            let mut ascent = RayleighAscent::new(&weighting.laplacian, &weights, Single::signs(0), start);
            for _ in 0..refresh.steps {
                ascent.step();
            }
            estimate.thinness = ascent.extreme(1.0);
            estimate.potentials = ascent.into_point();
            estimate.thinness
        };
        graph.weightings.par_iter().zip(&mut self.0).enumerate().map(ascend).reduce(|| 0.0, f64::max)
    }

    /// The energy of each of the graph's edges, relative to the mean over the tree's.
    pub fn energies(&self, graph: &GraphProbes, tree: &[u32]) -> Vec<f32> {
        let top = self.0.iter().map(|estimate| estimate.thinness).fold(0.0, f64::max);
        let mut energies = vec![0.0f32; graph.topology.ends.len()];
        for (weighting, Estimate { potentials, thinness }) in graph.weightings.iter().zip(&self.0) {
            let share = (thinness / top).powi(SHARPNESS) as f32;
            vectorised(
                #[inline(always)]
                || {
                    let edges = graph.topology.ends.iter().zip(&weighting.weights);
                    for (energy, (&[u, v], weight)) in energies.iter_mut().zip(edges) {
                        let across = potentials[u as usize] - potentials[v as usize];
                        *energy += share * weight * (across * across).sum() as f32;
                    }
                },
            );
        }
        let in_tree: f64 = tree.iter().map(|&edge| f64::from(energies[edge as usize])).sum();
        let inverse_mean = tree.len() as f32 / in_tree as f32;
        for energy in &mut energies {
            let relative = *energy * inverse_mean;
            *energy = if relative.is_finite() { relative } else { 0.0 };
        }
        energies
    }
}
