//! A randomised test of definiteness, for a matrix that is too large to factor. The test is ours.
//!
//! Run conjugate gradients on `B = CᵀAC` from a Gaussian residual `ξ`. If `Bv = λv` with `λ ≤ 0`, then a step
//! `r ← r − αBp`, `p ← r + βp` with `α, β ≥ 0` never shrinks the residual's part along `v`. So a residual shorter than
//! `t` shows that `|vᵀξ| < t`, whose chance is under `0.8·t`. `C` needs only to be nonsingular, so it is not trusted.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use signwalk_numerics::laplacian::{ConjugateGradients, Double, Lanes, Laplacian};

/// The length `t` under which a residual passes. Eight lanes pass a false claim with a chance of `(0.8·t)⁸ = 2e-17`. A
/// lower one is safer, and takes more steps.
const PASSING_LENGTH: f64 = 0.01;
/// The failure probability that a certificate states. It leaves room for every attempt at one value, and for rounding.
pub(crate) const FAILURE_PROBABILITY: f64 = 1e-12;
/// The most steps before the test ends undecided.
const MAX_STEPS: usize = 4000;

pub(super) enum Verdict {
    /// Every lane's residual became short.
    Definite,
    /// Some lane of these potentials has an energy that is not positive.
    Refuted(Vec<Double>),
    /// The steps ran out, or a number overflowed.
    Undecided,
}

/// Tests whether the Laplacian of `weights` is definite. `laplacian` gives the edges and the preconditioner.
pub(super) fn test(laplacian: &Laplacian<Double>, weights: &[f64], seed: u64) -> Verdict {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut uniform = || ((random.next_u64() >> 11) + 1) as f64 / 2f64.powi(53);
    // The Box–Muller transform.
    let mut gaussian = |_| (-2.0 * uniform().ln()).sqrt() * (std::f64::consts::TAU * uniform()).cos();
    let noise = (0..laplacian.vertices()).map(|_| Double::from_fn(&mut gaussian)).collect();
    let mut iteration = ConjugateGradients::new(laplacian, weights, laplacian.project_onto_range(noise));
    let mut unfinished: Vec<usize> = (0..Double::COUNT).collect();
    for _ in 0..MAX_STEPS {
        let curvature = iteration.step();
        if unfinished.iter().any(|&lane| curvature.0[lane] <= 0.0) {
            return Verdict::Refuted(iteration.potentials);
        }
        if !curvature.sum().is_finite() {
            break;
        }
        unfinished
            .retain(|&lane| !(0.0..PASSING_LENGTH * PASSING_LENGTH).contains(&iteration.residual_squares.0[lane]));
        if unfinished.is_empty() {
            return Verdict::Definite;
        }
    }
    Verdict::Undecided
}
