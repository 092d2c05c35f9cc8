//! Families that are known only by what they do to sixteen vectors at a time, and so need no dense operator.

mod graph;
mod vectors;

pub(crate) use graph::{GraphProbes, Sheet};
use signwalk_numerics::laplacian::Single;
pub(crate) use vectors::VectorProbes;

use crate::random::Seed;

/// Matrices `Aᵢ`, whitened if the problem is. Probes have a row for each coordinate.
pub(crate) trait Probed: Sync {
    /// `Tr Aᵢ²` for each item.
    fn squares(&self) -> &[f32];

    /// About `‖Aᵢ‖` for each item.
    fn leverages(&self) -> Vec<f32>;

    fn rows(&self) -> usize;

    /// Nominal nanoseconds for [`Self::noise`] and [`Self::respond`].
    fn sweep_cost(&self) -> f64;

    /// About white.
    fn noise(&self, seed: Seed) -> Vec<Single>;

    /// With `H = Σ cᵢAᵢ`.
    fn respond(&self, coefficients: &[f32], probes: &[Single]) -> Response;

    /// The least and the greatest eigenvalue of `Σ cᵢAᵢ`, with about `steps` of an iteration if it takes one.
    fn range(&self, coefficients: &[f32], steps: usize) -> [f64; 2];

    fn norm(&self, coefficients: &[f32], steps: usize) -> f64 {
        let [least, greatest] = self.range(coefficients, steps);
        greatest.max(-least)
    }
}

pub(crate) struct Response {
    /// `Y = HZ`, and the mean of its squared entries.
    pub images: Vec<Single>,
    pub mean_square: f64,
    /// For each item, the mean of `yᵀAᵢz`, over `ℓᵢ·max(ℓᵢ, mean of zᵀAᵢz)`. In a direct sum, both add.
    pub pulls: Vec<f32>,
}

/// An item too light for single precision is not pulled.
fn pull(cross: f32, stiffness: f32) -> f32 {
    if stiffness > 1e-35 && cross.is_finite() { cross / stiffness } else { 0.0 }
}
