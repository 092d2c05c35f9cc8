//! What a graph's result says beyond its thinness or deviation, which is one maximum and is often pinned by a few edges.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How thin a tree is in its edges of low leverage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Profile {
    /// Always false: the figures are estimates, and no part of the certificate.
    pub certified: bool,
    /// The levels, in ascending order of leverage.
    pub levels: Vec<Level>,
}

/// The tree's edges whose leverage is at most one figure in every weighting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = ProfileLevel)]
pub struct Level {
    /// The highest leverage of the edges at this level.
    pub leverage: f64,
    /// How many such edges the tree has.
    pub edges: usize,
    /// The thinness of these edges alone, against the whole graph.
    pub thinness: f64,
}

/// How even a split of edges is in the edges of low leverage.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct DeviationProfile {
    /// Always false: the figures are estimates, and no part of the certificate.
    pub certified: bool,
    /// The levels, in ascending order of leverage.
    pub levels: Vec<DeviationLevel>,
}

/// The graph's edges whose leverage is at most one figure in every weighting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct DeviationLevel {
    /// The highest leverage of the edges at this level.
    pub leverage: f64,
    /// How many such edges each part has.
    pub sizes: Vec<usize>,
    /// How far the worst part is from its share of these edges, against the whole graph.
    pub deviation: f64,
}

/// A few edges that keep every spanning tree about as thick as this one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Pinned {
    /// Ascending indices into `edges`.
    pub edges: Vec<usize>,
    /// A sentence that names the place and the reason.
    pub note: String,
}

impl Profile {
    /// One figure by which two trees' profiles are compared: the sum of the squares of each level's thinness over its
    /// leverage. A ratio under 1 counts as 1, so that a tree gains nothing by leaving a level empty.
    pub fn excess(&self) -> f64 {
        self.levels.iter().map(|level| (level.thinness / level.leverage).max(1.0).powi(2)).sum()
    }

    /// Lowers every level's thinness to at most that of the whole tree.
    pub fn at_most(mut self, thinness: f64) -> Self {
        for level in &mut self.levels {
            level.thinness = level.thinness.min(thinness);
        }
        self
    }
}
