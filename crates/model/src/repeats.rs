//! What it means when a pair of vertices is listed again, in either direction.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Graph, Remark, remarks};

/// What a pair of vertices that is listed again means, in either direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Repeats {
    /// Each listing is an edge of its own.
    #[default]
    Separate,
    /// The pair is one edge, with the largest of its weights.
    Once,
    /// The pair is one edge, with the sum of its weights.
    Add,
}

impl std::str::FromStr for Repeats {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "separate" => Ok(Self::Separate),
            "once" => Ok(Self::Once),
            "add" => Ok(Self::Add),
            _ => Err("it must be separate, once or add"),
        }
    }
}

impl Repeats {
    /// Moves each pair's weight to its first listing, unless they stay separate. The later ones are left with no weight,
    /// so every edge keeps its index. Returns a remark on what was done, if any pair repeats.
    pub(super) fn apply(self, graph: &mut Graph) -> Option<Remark> {
        let listing = |edge: usize| {
            let [u, v] = graph.edges[edge];
            ([u.min(v), u.max(v)], edge)
        };
        let mut listings: Vec<_> = (0..graph.edges.len()).filter(|&edge| graph.is_present(edge)).map(listing).collect();
        listings.sort_unstable();
        let (mut count, mut earliest) = (0, usize::MAX);
        for same_pair in listings.chunk_by(|a, b| a.0 == b.0) {
            let ([u, v], first) = same_pair[0];
            for &(_, later) in &same_pair[1..] {
                if u != v {
                    count += 1;
                    earliest = earliest.min(later);
                }
                for weights in &mut graph.weightings {
                    self.merge(weights, first, later);
                }
            }
        }
        (count > 0).then(|| remarks::repeated_edges(graph, count, earliest, self))
    }

    /// Merges the weight of the edge `later` into that of `first`, in one weighting.
    fn merge(self, weights: &mut [f64], first: usize, later: usize) {
        match self {
            Self::Separate => return,
            Self::Once => weights[first] = weights[first].max(weights[later]),
            Self::Add => weights[first] += weights[later],
        }
        weights[later] = 0.0;
    }
}
