//! The paper's potential, `E(H, K, c) = max_S Tr 𝓗S + 2 Fid(S, Ω_c(S)) + 2θ Tr √S`, maximised by a fixed point.
//!
//! With `Sₗ = XₗXₗᵀ` for the centres `Hₗ ∈ {H, −H, K, −K}`, one iteration is
//!
//! ```text
//! W  = Ω_c(ΣSₗ)                    Cₗ = XₗᵀWXₗ
//! Zₗ = Xₗ Cₗ^(−1/2) Xₗᵀ             G  = DΩ_c*(ΣZₗ)
//! Yₗ = W Xₗ Cₗ^(−1/2) + θ Xₗ(XₗᵀXₗ)^(−1/2)
//! Xₗ ← (ℓ − Hₗ − G)⁻¹ Yₗ            with ℓ such that Tr S = 1
//! ```
//!
//! Its fixed point is the paper's stationarity equation. The objective is concave, so its gradient bounds the
//! distance to the maximum: the duality gap.

mod block;
mod dense;
mod density;
mod diagonal;
#[cfg(test)]
mod tests;

pub(crate) use density::Density;

use crate::budget::costs;
use crate::family::{Family, Part, Shape};

/// The index of each centre.
pub(crate) const H: usize = 0;
pub(crate) const K: usize = 1;

const MAX_ITERATIONS: usize = 400;

/// The potential of one family, with the density and the derivatives of its last evaluation.
pub(crate) struct Potential<'a, F: Family> {
    pub family: &'a F,
    pub density: Density,
    /// `H`, and `K` unless its blocks are left out.
    pub centres: Vec<Vec<f64>>,
    pub reserves: Vec<f64>,
    /// The derivative in each reserve; meaningful where the reserve is positive.
    pub tau: Vec<f64>,
    /// The objective at the current density.
    pub value: f64,
    pub theta: f64,
    work: F::Work,
    source: Vec<f64>,
    spare: Vec<Vec<f64>>,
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

/// In the units of [`Family::cost`], the density's share of one [`Potential::track`].
pub(crate) fn density_cost(shape: Shape) -> f64 {
    match shape {
        Shape::Diagonal { order } => costs::walk::diagonal_density(order),
        Shape::Blocks { count, order } => costs::walk::block_density(count, order),
    }
}

impl<'a, F: Family> Potential<'a, F> {
    /// The potential over `centres` pairs of blocks, at zero centres and reserves.
    pub fn new(family: &'a F, centres: usize, theta: f64) -> Self {
        let (shape, per_item) = (family.shape(), vec![0.0; family.items()]);
        Self {
            family,
            density: Density::uniform(shape, centres),
            centres: vec![shape.zero(); centres],
            reserves: per_item.clone(),
            tau: per_item,
            value: f64::NAN,
            theta,
            work: family.work(),
            source: shape.zero(),
            spare: vec![shape.zero(); centres],
        }
    }

    /// Sets a centre to `base + Σ uᵢAᵢ`.
    pub fn set_centre(&mut self, centre: usize, base: Option<&[f64]>, u: &[f64]) {
        self.family.sum(part_of(centre), u, &mut self.centres[centre], &mut self.work);
        crate::linalg::add_scaled(&mut self.centres[centre], 1.0, base.unwrap_or_default());
    }

    /// `‖base + Σ uᵢAᵢ‖`, leaving the centres as they are.
    pub fn norm_of(&mut self, base: &[f64], u: &[f64]) -> f64 {
        self.family.sum(Part::Signed, u, &mut self.spare[0], &mut self.work);
        crate::linalg::add_scaled(&mut self.spare[0], 1.0, base);
        self.family.shape().norm(&self.spare[0])
    }

    fn iterate(&mut self, exactly: bool) {
        let warm = self.density.warm;
        if warm {
            self.density.advance(&self.centres);
        }
        let spare = &mut self.spare[0];
        self.density.marginal(spare);
        self.family.source(spare, &self.reserves, &mut self.source, &mut self.work);
        self.value = self.density.meet(&self.centres, &self.source, self.theta, exactly || !warm);
        self.density.transport(spare);
        self.family.pull_back(spare, &self.reserves, &mut self.density.pull, &mut self.tau, &mut self.work);
    }

    /// One cheap iteration, for a density that trails centres which move a little at a time.
    pub fn track(&mut self) {
        self.iterate(false);
    }

    /// Cheaper still: moves the density for the new centres, and keeps the source, `τ` and the value as they were.
    pub fn coast(&mut self) {
        self.density.advance(&self.centres);
    }

    /// Iterates until the value changes by less than `tolerance` of itself, or `stop` says so.
    pub fn settle(&mut self, tolerance: f64, mut stop: impl FnMut() -> bool) -> f64 {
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
        // The value converges twice as fast as the gap, which is dearer to compute.
        self.settle(gap, &stop);
        let mut ceiling = f64::INFINITY;
        let mut idle = 0;
        for _ in 0..MAX_ITERATIONS {
            let bound = self.value + self.density.gap(&self.centres);
            idle = if bound < ceiling { 0 } else { idle + 1 };
            ceiling = ceiling.min(bound);
            if ceiling - self.value <= gap || idle > 4 || stop() {
                break;
            }
            self.iterate(true);
        }
        Report { value: self.value, gap: (ceiling - self.value).max(0.0) }
    }

    /// `Tr Aᵢ(S₁ − S₂)` for `H`, or `Tr Aᵢ(S₃ − S₄)` for `K`.
    pub fn slopes(&mut self, centre: usize, out: &mut [f64]) {
        self.density.imbalance(centre, &mut self.spare[0]);
        self.family.traces(part_of(centre), &self.spare[0], out, &mut self.work);
    }

    /// The model of the response: replaces the coefficients of a change of each centre by the change of its slopes.
    pub fn respond(&mut self, changes: &mut [&mut [f64]]) {
        for (centre, change) in changes.iter().enumerate() {
            self.family.sum(part_of(centre), change, &mut self.spare[centre], &mut self.work);
        }
        self.density.respond(&mut self.spare);
        for (centre, change) in changes.iter_mut().enumerate() {
            self.family.traces(part_of(centre), &self.spare[centre], change, &mut self.work);
        }
    }
}
