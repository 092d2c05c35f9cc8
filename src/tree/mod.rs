//! Spectrally thin spanning trees: the paper's repeated halving, then a barrier greedy and edge swaps.

mod barrier;
mod greedy;
mod halving;
mod swaps;

pub(crate) use greedy::greedy;
pub(crate) use halving::halve;
pub(crate) use swaps::{polish, swap_cost};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::family::{Family, GraphFamily, Network, Part};
use crate::linalg::{extreme_eigenvalues, max_abs};
use crate::problem::{Components, Graph};

/// The search sees no weight below this share of the largest, because differences of potentials would lose it.
const LIGHTEST: f64 = 1e-13;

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

/// The search's copy of a graph, and the input's index for each of its edges.
pub(crate) fn network_of(graph: &Graph) -> (Network, Vec<usize>) {
    let edges: Vec<usize> = graph.proper_edges().collect();
    let scaled = |all: &Vec<f64>| {
        let weights: Vec<f64> = edges.iter().map(|&edge| all[edge]).collect();
        let top = max_abs(&weights);
        weights.iter().map(|weight| (weight / top).max(LIGHTEST)).collect()
    };
    // Vertices are numbered backwards, so that the first one named is the ground.
    let ends = edges.iter().map(|&edge| graph.edges[edge].map(|vertex| graph.vertices - 1 - vertex as usize));
    let ends = ends.map(|[u, v]| [u.min(v), u.max(v)]).collect();
    (Network { vertices: graph.vertices, ends, weightings: graph.weightings.iter().map(scaled).collect() }, edges)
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

/// Those of `edges` that join two components, taken in order.
fn forest(network: &Network, components: &mut Components, edges: impl Iterator<Item = usize>) -> Vec<usize> {
    edges.filter(|&edge| components.join(network.ends[edge][0], network.ends[edge][1])).collect()
}
