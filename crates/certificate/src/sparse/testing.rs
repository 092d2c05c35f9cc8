//! A test of definiteness on random vectors.
//!
//! Run conjugate gradients on `B = CᵀAC` from a Gaussian residual `ξ`. If `Bv = λv` with `λ ≤ 0`, then a step
//! `r ← r − αBp`, `p ← r + βp` with `α, β ≥ 0` never shrinks the residual's part along `v`. So a residual shorter than `t`
//! shows that `|vᵀξ| < t`, whose chance is under `0.8·t`. `C` needs only to be nonsingular, so it is not trusted.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use signwalk_numerics::laplacian::{ConjugateGradients, Double, Lanes, Laplacian};

/// `t`. Eight lanes pass a false claim with a chance of `(0.8·t)⁸ = 2e-17`.
const SHORT: f64 = 0.01;
/// What is stated. It leaves room for every try at one value, and for rounding.
pub(crate) const FAILURE_PROBABILITY: f64 = 1e-12;
const MOST_STEPS: usize = 4000;

pub(super) enum Verdict {
    Definite,
    /// Potentials, of which some lane has no positive energy.
    Refuted(Vec<Double>),
    Undecided,
}

/// Of the Laplacian of `weights`.
pub(super) fn test(laplacian: &Laplacian<Double>, weights: &[f64], seed: u64) -> Verdict {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut unit = || ((random.next_u64() >> 11) + 1) as f64 / 2f64.powi(53);
    let mut gaussian = |_| (-2.0 * unit().ln()).sqrt() * (std::f64::consts::TAU * unit()).cos();
    let noise = (0..laplacian.vertices()).map(|_| Double::from_fn(&mut gaussian)).collect();
    let mut descent = ConjugateGradients::new(laplacian, weights, laplacian.in_range(noise));
    let mut open: Vec<usize> = (0..Double::COUNT).collect();
    for _ in 0..MOST_STEPS {
        let curvature = descent.step();
        if open.iter().any(|&lane| curvature.0[lane] <= 0.0) {
            return Verdict::Refuted(descent.potentials);
        }
        if !curvature.sum().is_finite() {
            break;
        }
        open.retain(|&lane| !(0.0..SHORT * SHORT).contains(&descent.squares.0[lane]));
        if open.is_empty() {
            return Verdict::Definite;
        }
    }
    Verdict::Undecided
}
