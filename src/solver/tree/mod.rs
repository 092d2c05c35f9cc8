//! Spectrally thin spanning trees: the paper's repeated halving, then a barrier greedy and edge swaps.

mod barrier;
mod greedy;
mod halving;
mod prepared;
mod swaps;

pub(crate) use greedy::greedy;
pub(crate) use halving::{Round, affordable_rounds, halve, possible_rounds};
pub(crate) use prepared::PreparedGraph;
pub(crate) use swaps::polish;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::solver::family::{Family, GraphFamily, Part};
use crate::solver::linalg::extreme_eigenvalues;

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
