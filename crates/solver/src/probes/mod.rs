//! Families that are known only by their action on sixteen vectors at a time, and so need no dense operator.
//!
//! The vectors are the *probes*, and each has a SIMD lane in single precision. Their covariance stands for the density,
//! so a trace against the density is estimated by a mean of quadratic forms, as in Hutchinson's estimator. None of this
//! is in the paper. [`crate::walk::probing`] is the walk that runs on these families.

mod graph;
mod vectors;

pub(crate) use graph::{GraphProbes, Weighting};
use signwalk_numerics::laplacian::Single;
pub(crate) use vectors::VectorProbes;

use crate::random::Seed;

/// An item with no more curvature than this is too light for single precision, and gets no gradient.
const LEAST_CURVATURE: f32 = 1e-35;

/// Matrices `Aᵢ`, whitened if the problem is. Probes have a row for each coordinate.
pub(crate) trait Probed: Sync {
    /// `Tr Aᵢ²` for each item.
    fn squares(&self) -> &[f32];

    /// An estimate of `‖Aᵢ‖` for each item.
    fn leverages(&self) -> Vec<f32>;

    /// The number of coordinates.
    fn rows(&self) -> usize;

    /// Nominal nanoseconds for [`Self::noise`] and [`Self::respond`].
    fn sweep_cost(&self) -> f64;

    /// Random probes whose covariance is about the identity.
    fn noise(&self, seed: Seed) -> Vec<Single>;

    /// Applies `H = Σ cᵢAᵢ` to the probes, and estimates each item's gradient.
    fn respond(&self, coefficients: &[f32], probes: &[Single]) -> Response;

    /// The least and the greatest eigenvalue of `Σ cᵢAᵢ`. A family that estimates them iteratively takes about `steps`.
    fn range(&self, coefficients: &[f32], steps: usize) -> [f64; 2];

    fn norm(&self, coefficients: &[f32], steps: usize) -> f64 {
        let [least, greatest] = self.range(coefficients, steps);
        greatest.max(-least)
    }
}

/// What one product with the probes `Z` gives.
pub(crate) struct Response {
    /// `Y = HZ`.
    pub images: Vec<Single>,
    /// The mean of the squared entries of `Y`.
    pub mean_square: f64,
    /// Each item's gradient, the mean of `yᵀAᵢz`, and an estimate of its curvature, `ℓᵢ·max(ℓᵢ, mean of zᵀAᵢz)` for the
    /// leverage `ℓᵢ`. For an item of higher rank, both are summed over its rank-one terms.
    pub forms: Vec<[f32; 2]>,
}

impl Response {
    /// Each item's gradient divided by its curvature, which is Newton's step if that item moves alone.
    pub fn scaled_gradients(&self) -> Vec<f32> {
        let scaled = |&[gradient, curvature]: &[f32; 2]| {
            if curvature > LEAST_CURVATURE && gradient.is_finite() { gradient / curvature } else { 0.0 }
        };
        self.forms.iter().map(scaled).collect()
    }
}
