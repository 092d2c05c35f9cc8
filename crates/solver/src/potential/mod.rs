//! The paper's potential (2.8), and its derivatives:
//!
//! ```text
//! E(H, K, c) = max over densities S of  Tr 𝓗S + 2 Fid(S, Ω_c(S)) + 2θ Tr √S,      𝓗 = diag(H, −H, K, −K)
//! ```
//!
//! The paper evaluates it by a semidefinite program, which is in [`crate::sdp`]. That is too slow for a walk, so this
//! module finds the maximising density by a fixed-point iteration of our own. The density is block diagonal
//! (Proposition 4.3). With `Sₗ = XₗXₗᵀ` for the block under each centre `Hₗ ∈ {H, −H, K, −K}`, one iteration is
//!
//! ```text
//! W  = Ω_c(ΣSₗ)                                 the source (2.7)
//! Zₗ = Xₗ Cₗ^(−1/2) Xₗᵀ,  Cₗ = XₗᵀWXₗ            the transport (4.4)
//! G  = DΩ_c*(ΣZₗ)                               the gradient through the source
//! Yₗ = W Xₗ Cₗ^(−1/2) + θ Xₗ(XₗᵀXₗ)^(−1/2)       the right-hand side, (Zₗ⁻¹ + θSₗ^(−1/2))·Xₗ
//! Xₗ ← (ℓ − Hₗ − G)⁻¹ Yₗ                         with the multiplier ℓ such that Tr S = 1
//! ```
//!
//! A fixed point solves the stationarity equations (4.7). We have no proof that the iteration converges. But the
//! objective is concave, so its gradient bounds the distance to the maximum, and [`Potential::maximise`] reports that
//! duality gap. `docs/paper.md` cites the paper, whose numbers these are.

mod block;
mod dense;
mod density;
mod diagonal;
#[cfg(test)]
mod tests;

pub(crate) use density::Density;

use crate::budget::costs;
use crate::family::{Family, Part, Shape};
use crate::linalg::add_scaled;

/// The index of the centre `H` of (2.4), the signed sum.
pub(crate) const H: usize = 0;
/// The index of the centre `K` of (2.4), which records the reserve that has been spent.
pub(crate) const K: usize = 1;

/// The limit on the iterations of one loop, which ends it even if the fixed point does not converge.
const MAX_ITERATIONS: usize = 400;
/// After more iterations than this without a better upper bound, the duality gap is taken to have stopped shrinking.
const MAX_IDLE_ITERATIONS: usize = 4;

/// The potential of one family, with the density and the derivatives of its last evaluation.
pub(crate) struct Potential<'a, F: Family> {
    pub family: &'a F,
    pub density: Density,
    /// `H`, and `K` unless its blocks are left out.
    pub centres: Vec<Vec<f64>>,
    /// The reserves `c`.
    pub reserves: Vec<f64>,
    /// `τᵢ = Tr ZΩᵢ` of (5.12), the derivative in each reserve. It is meaningful where the reserve is positive.
    pub tau: Vec<f64>,
    /// The objective at the current density.
    pub value: f64,
    /// The weight `θ` of the root term.
    pub theta: f64,
    work: F::Work,
    source: Vec<f64>,
    scratch: Vec<Vec<f64>>,
}

/// The true potential lies between `value` and `value + gap`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Report {
    pub value: f64,
    pub gap: f64,
}

fn part_of(centre: usize) -> Part {
    if centre == H { Part::Signed } else { Part::Mass }
}

/// The density's part of the cost of one [`Potential::track`], in the units of [`Family::cost`].
pub(crate) fn density_cost(shape: Shape) -> f64 {
    match shape {
        Shape::Diagonal { order } => costs::walk::diagonal_density(order),
        Shape::Blocks { count, order } => costs::walk::block_density(count, order),
    }
}

impl<'a, F: Family> Potential<'a, F> {
    /// The potential over `centres` pairs of blocks, at zero centres and reserves.
    pub fn new(family: &'a F, centres: usize, theta: f64) -> Self {
        let shape = family.shape();
        Self {
            family,
            density: Density::uniform(shape, centres),
            centres: vec![shape.zero(); centres],
            reserves: vec![0.0; family.items()],
            tau: vec![0.0; family.items()],
            value: f64::NAN,
            theta,
            work: family.work(),
            source: shape.zero(),
            scratch: vec![shape.zero(); centres],
        }
    }

    /// Sets a centre to `base + Σ uᵢAᵢ`.
    pub fn set_centre(&mut self, centre: usize, base: Option<&[f64]>, u: &[f64]) {
        self.family.sum(part_of(centre), u, &mut self.centres[centre], &mut self.work);
        add_scaled(&mut self.centres[centre], 1.0, base.unwrap_or_default());
    }

    /// `‖base + Σ uᵢAᵢ‖`, leaving the centres as they are.
    pub fn norm_of(&mut self, base: &[f64], u: &[f64]) -> f64 {
        self.family.sum(Part::Signed, u, &mut self.scratch[0], &mut self.work);
        add_scaled(&mut self.scratch[0], 1.0, base);
        self.family.shape().norm(&self.scratch[0])
    }

    /// Takes one iteration. Unless `exactly`, the blocks may approximate the transport and the right-hand side.
    fn iterate(&mut self, exactly: bool) {
        let is_warm = self.density.is_warm;
        if is_warm {
            self.density.advance(&self.centres);
        }
        let scratch = &mut self.scratch[0];
        self.density.marginal(scratch);
        self.family.source(scratch, &self.reserves, &mut self.source, &mut self.work);
        self.value = self.density.evaluate(&self.centres, &self.source, self.theta, exactly || !is_warm);
        self.density.transport(scratch);
        self.family.pull_back(
            scratch,
            &self.reserves,
            &mut self.density.source_gradient,
            &mut self.tau,
            &mut self.work,
        );
    }

    /// Takes one approximate iteration. That is enough to track the maximum while the centres move a little at a time.
    pub fn track(&mut self) {
        self.iterate(false);
    }

    /// Moves the density for the new centres, and keeps the source, `τ` and the value as they were. This is the
    /// cheaper half of [`Potential::track`].
    pub fn advance_density(&mut self) {
        self.density.advance(&self.centres);
    }

    /// Iterates until the value changes by less than `tolerance` of itself, or `stop` says so.
    pub fn converge(&mut self, tolerance: f64, mut stop: impl FnMut() -> bool) -> f64 {
        self.iterate(true);
        for _ in 1..MAX_ITERATIONS {
            let before = self.value;
            self.iterate(true);
            if stop() || self.value.is_nan() || (self.value - before).abs() <= tolerance * self.value {
                break;
            }
        }
        self.value
    }

    /// Iterates until the duality gap is at most `gap`, or no longer shrinks.
    pub fn maximise(&mut self, gap: f64, stop: impl Fn() -> bool) -> Report {
        // The value converges twice as fast as the gap, which costs more to compute.
        self.converge(gap, &stop);
        let mut upper_bound = f64::INFINITY;
        let mut idle = 0;
        for _ in 0..MAX_ITERATIONS {
            let bound = self.value + self.density.gap(&self.centres);
            idle = if bound < upper_bound { 0 } else { idle + 1 };
            upper_bound = upper_bound.min(bound);
            if upper_bound - self.value <= gap || idle > MAX_IDLE_ITERATIONS || stop() {
                break;
            }
            self.iterate(true);
        }
        Report { value: self.value, gap: (upper_bound - self.value).max(0.0) }
    }

    /// The derivative in each item's coefficient in a centre: `Tr Aᵢ(S₁ − S₂)` for `H`, and `Tr Aᵢ(S₃ − S₄)` for `K`.
    /// The paper writes the blocks as `S₁₁` to `S₄₄`.
    pub fn slopes(&mut self, centre: usize, out: &mut [f64]) {
        self.density.centre_gradient(centre, &mut self.scratch[0]);
        self.family.traces(part_of(centre), &self.scratch[0], out, &mut self.work);
    }

    /// Applies the model Hessian: replaces a change of each centre's coefficients by the change of its slopes.
    ///
    /// The exact response is (6.1) of Lemma 6.1, which takes a linear solve. The model is ours. It holds `Y` and `G`
    /// fixed, so that only the resolvent and the multiplier respond.
    pub fn respond(&mut self, changes: &mut [&mut [f64]]) {
        for (centre, change) in changes.iter().enumerate() {
            self.family.sum(part_of(centre), change, &mut self.scratch[centre], &mut self.work);
        }
        self.density.respond(&mut self.scratch);
        for (centre, change) in changes.iter_mut().enumerate() {
            self.family.traces(part_of(centre), &self.scratch[centre], change, &mut self.work);
        }
    }
}
