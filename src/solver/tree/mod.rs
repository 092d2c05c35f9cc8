//! Spectrally thin spanning trees: the paper's repeated halving, then a barrier greedy and edge swaps, or for a
//! large graph the search of [`sparse`].

mod barrier;
mod block;
mod greedy;
mod halving;
pub(crate) mod sparse;
mod swaps;

pub(crate) use block::Block;
pub(crate) use greedy::greedy;
pub(crate) use halving::{Halver, Round, affordable_rounds, halve, possible_rounds};
pub(crate) use swaps::polish;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::solver::family::{Family, GraphFamily, Part};
use crate::solver::linalg::extreme_eigenvalues;
use crate::solver::probes::{GraphProbes, Probed};

/// A block, ready for one of the two searches.
pub(crate) enum Prepared {
    Dense(GraphFamily),
    Sparse(GraphProbes),
}

impl Prepared {
    /// The least and the greatest eigenvalue of a subgraph's Laplacian against the whole, over all weightings.
    fn range(&self, edges: &[usize]) -> [f64; 2] {
        match self {
            Self::Dense(family) => {
                let wider = |range: [f64; 2], (low, high): (f64, f64)| [range[0].min(low), range[1].max(high)];
                spectral_bounds(family, edges).into_iter().fold([1.0, 0.0], wider)
            }
            Self::Sparse(graph) => graph.range(&members(graph, edges.iter().copied()), 20),
        }
    }
}

/// 1 for each of `edges`, and 0 for the others.
fn members(graph: &GraphProbes, edges: impl Iterator<Item = usize>) -> Vec<f32> {
    let mut members = vec![0.0; graph.wiring.ends.len()];
    edges.for_each(|edge| members[edge] = 1.0);
    members
}

/// A spanning tree and its thinness.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tree {
    pub edges: Vec<usize>,
    pub value: f64,
}

impl Tree {
    pub fn thinner(best: Option<Self>, other: Self) -> Self {
        best.filter(|best| best.value <= other.value).unwrap_or(other)
    }

    fn measured(family: &GraphFamily, edges: Vec<usize>) -> Self {
        let value = spectral_bounds(family, &edges).iter().map(|bounds| bounds.1).fold(0.0, f64::max);
        Self { edges, value }
    }
}

/// For each weighting, the extreme eigenvalues of the subgraph's Laplacian against the whole graph's.
fn spectral_bounds(family: &GraphFamily, edges: &[usize]) -> Vec<(f64, f64)> {
    let order = family.network.order();
    laplacians(family, edges).par_chunks_exact(order * order).map(|block| extreme_eigenvalues(block, order)).collect()
}

/// A subgraph's whitened Laplacians, one after another.
fn laplacians(family: &GraphFamily, edges: &[usize]) -> Vec<f64> {
    family.restricted(edges).summed(Part::Mass, &vec![1.0; edges.len()])
}
