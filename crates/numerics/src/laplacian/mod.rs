//! Sparse Laplacians: products, solves, and the ends of a pencil's spectrum, on several vectors at once.
//!
//! The search works with these in single precision. The verifier uses them in double precision to find vectors and to
//! change coordinates, and trusts nothing that they return.

mod conjugate_gradients;
mod factor;
mod lanes;
mod leverages;
mod rayleigh;
#[cfg(test)]
mod tests;
mod topology;
mod two_threads;
mod weight_range;

use std::sync::Arc;

pub use conjugate_gradients::ConjugateGradients;
pub use factor::Order;
pub use lanes::{Double, Lanes, Single, vectorised};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
pub use rayleigh::RayleighAscent;
pub use topology::{Numbering, Topology};
pub use two_threads::{dots, update};
pub use weight_range::{compress_range, hidden_leverages, levels};

use self::factor::Factor;

/// A graph on which the degrees alone precondition a solve to the end in this many steps is an expander.
const EXPANDER_STEPS: usize = 14;

/// One weighting of a graph, whose edges of positive weight connect it, with a `C` for which `CᵀLC` is near a projection.
pub struct Laplacian<P: Lanes> {
    pub topology: Arc<Topology>,
    pub weights: Vec<P::Real>,
    pub degrees: Vec<f64>,
    factor: Factor<P>,
}

impl<P: Lanes> Laplacian<P> {
    pub fn new(topology: Arc<Topology>, weights: &[f64], order: Order) -> Self {
        let mut degrees = vec![0.0; topology.vertices];
        for (&[u, v], weight) in topology.ends.iter().zip(weights) {
            degrees[u as usize] += weight;
            degrees[v as usize] += weight;
        }
        let factor = Factor::diagonal(&degrees);
        let mut laplacian = Self { topology, weights: weights.iter().map(|&w| P::real(w)).collect(), degrees, factor };
        if !laplacian.converges_quickly() {
            laplacian.factor = Factor::sampled(&laplacian.topology, weights, order);
        }
        laplacian
    }

    /// A slow mode would keep a residual of about 1 in each lane.
    fn converges_quickly(&self) -> bool {
        let mut iteration =
            ConjugateGradients::new(self, &self.weights, self.in_range(random_signs(self.vertices(), 1)));
        (0..EXPANDER_STEPS).any(|_| {
            iteration.step();
            iteration.squares.sum() < 0.01 * P::COUNT as f64
        })
    }

    pub fn vertices(&self) -> usize {
        self.topology.vertices
    }

    pub fn is_expander(&self) -> bool {
        self.factor.entries() == 0
    }

    /// The entries that a product and a preconditioning read.
    pub fn entries(&self) -> usize {
        self.weights.len() + 2 * self.factor.entries()
    }

    /// `y ← Cy`. White noise becomes potentials whose covariance is near `L⁺`.
    pub fn to_potentials(&self, y: &mut [P]) {
        self.factor.backward(y);
    }

    /// `y ← CCᵀy`, which is near `L⁺y`.
    pub fn precondition(&self, y: &mut [P]) {
        self.factor.forward(y);
        self.factor.backward(y);
    }

    /// Takes from each lane its part along the one vector that `C` makes constant.
    pub fn in_range(&self, mut y: Vec<P>) -> Vec<P> {
        self.factor.remove_null(&mut y, &self.degrees);
        y
    }

    /// `L⁺·currents`, by at most `steps` of conjugate gradients, which end once the residual has shrunk by `tolerance`.
    pub fn solve(&self, mut currents: Vec<P>, steps: usize, tolerance: f64) -> Vec<P> {
        self.factor.forward(&mut currents);
        let mut iteration = ConjugateGradients::new(self, &self.weights, currents);
        let enough = tolerance * tolerance * iteration.squares.sum();
        for _ in 1..steps {
            iteration.step();
            if iteration.squares.sum() <= enough {
                return iteration.solution;
            }
        }
        iteration.finish()
    }
}

/// Random signs.
pub fn random_signs<P: Lanes>(rows: usize, seed: u64) -> Vec<P> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut noise = vec![P::default(); rows];
    vectorised(
        #[inline(always)]
        || noise.iter_mut().for_each(|row| *row = P::signs(random.next_u32())),
    );
    noise
}
