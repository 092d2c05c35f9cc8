//! Sparse Laplacians: products, solves, leverages and extreme generalised eigenvalues, on several vectors at once.
//!
//! Everything is iterative, and preconditioned by the degrees alone on an expander and by approximate Gaussian
//! elimination on any other graph. The search works in single precision. The verifier works in double precision, to
//! find vectors and to change coordinates, and trusts nothing that is returned.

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
pub use weight_range::{bottleneck_weights, compress_range, hidden_leverages};

use self::factor::Factor;

/// A graph counts as an expander if conjugate gradients, preconditioned by its degrees alone, converge in this many
/// steps. Raising it spares more graphs their elimination, but lets their solves converge more slowly.
const EXPANDER_STEPS: usize = 14;
/// The trial for an expander has converged once a lane's squared residual is under this on average. A slow mode would
/// keep about 1.
const CONVERGED_SQUARE: f64 = 0.01;

/// The Laplacian `L` of one weighting of a graph, with a preconditioner `C` for which `CᵀLC` is near a projection. The
/// edges of positive weight must connect the graph.
pub struct Laplacian<P: Lanes> {
    /// The edges, which weightings of one graph share.
    pub topology: Arc<Topology>,
    /// A weight for each edge of `topology`.
    pub weights: Vec<P::Real>,
    /// Each vertex's weighted degree.
    pub degrees: Vec<f64>,
    factor: Factor<P>,
}

impl<P: Lanes> Laplacian<P> {
    /// Builds the Laplacian and its preconditioner. `order` matters only if the graph is not an expander.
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

    /// Whether the present preconditioner solves for a random right-hand side within [`EXPANDER_STEPS`].
    fn converges_quickly(&self) -> bool {
        let mut iteration =
            ConjugateGradients::new(self, &self.weights, self.project_onto_range(random_signs(self.vertices(), 1)));
        (0..EXPANDER_STEPS).any(|_| {
            iteration.step();
            iteration.residual_squares.sum() < CONVERGED_SQUARE * P::COUNT as f64
        })
    }

    /// The number of vertices.
    pub fn vertices(&self) -> usize {
        self.topology.vertices
    }

    /// Whether the degrees alone precondition it.
    pub fn is_expander(&self) -> bool {
        self.factor.entries() == 0
    }

    /// The number of entries that one product and one preconditioning read, which measures their cost.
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

    /// Projects each lane onto the range of `CᵀLC`, by removing its part along the vector that `C` makes constant.
    pub fn project_onto_range(&self, mut y: Vec<P>) -> Vec<P> {
        self.factor.remove_null_vector(&mut y, &self.degrees);
        y
    }

    /// Approximates `L⁺·currents` by at most `steps` of conjugate gradients, which end once the residual has shrunk by
    /// the factor `tolerance`.
    pub fn solve(&self, mut currents: Vec<P>, steps: usize, tolerance: f64) -> Vec<P> {
        self.factor.forward(&mut currents);
        let mut iteration = ConjugateGradients::new(self, &self.weights, currents);
        let enough = tolerance * tolerance * iteration.residual_squares.sum();
        for _ in 1..steps {
            iteration.step();
            if iteration.residual_squares.sum() <= enough {
                return iteration.solution;
            }
        }
        iteration.finish()
    }
}

/// Returns a batch of vectors with independent entries of ±1.
pub fn random_signs<P: Lanes>(rows: usize, seed: u64) -> Vec<P> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut noise = vec![P::default(); rows];
    vectorised(
        #[inline(always)]
        || noise.iter_mut().for_each(|row| *row = P::signs(random.next_u32())),
    );
    noise
}
