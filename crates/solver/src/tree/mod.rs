//! Spectrally thin spanning trees. A tree's *thinness* is the largest eigenvalue of its Laplacian `L_T` against the
//! graph's `L`, over all weightings.
//!
//! Repeated [`halving`] is the paper's, and the rest is ours. A small graph's tree is built by a [`greedy()`] on a
//! [`barrier`] function, and improved by annealed edge [`swaps`]. A large graph gets the search of [`sparse`], which
//! needs no dense matrix.

mod barrier;
mod block;
mod forced_cut;
mod greedy;
mod halving;
mod scaling;
pub(crate) mod sparse;
mod swaps;

pub(crate) use block::Block;
pub(crate) use forced_cut::forced_cut;
pub(crate) use greedy::greedy;
pub(crate) use halving::{HalvedGraph, Signer, affordable_rounds, halve, possible_rounds};
use rayon::prelude::*;
pub(crate) use scaling::Scaling;
use serde::{Deserialize, Serialize};
use signwalk_certificate::Answer;
use signwalk_numerics::Components;
pub(crate) use swaps::polish;

use crate::budget::Goal;
use crate::family::{Family, GraphFamily, Part};
use crate::linalg::extreme_eigenvalues;
use crate::probes::{GraphProbes, Probed};

/// A block, ready for one of the two searches.
pub(crate) enum Prepared {
    Dense(GraphFamily),
    Sparse(GraphProbes),
}

/// The steps of Rayleigh-quotient ascent that estimate a sparse block's thinness. Fewer underestimate it more.
const MEASURING_STEPS: usize = 24;
/// The same for the two ends of a spectrum.
const RANGE_STEPS: usize = 20;

impl Prepared {
    /// Each edge's largest leverage over the weightings. A sparse block's are estimates.
    pub fn leverages(&self) -> Vec<f32> {
        match self {
            Self::Dense(family) => {
                let largest = |edge: usize| family.leverages().iter().map(|of| of[edge] as f32).fold(0.0, f32::max);
                (0..family.items()).map(largest).collect()
            }
            Self::Sparse(graph) => graph.leverages(),
        }
    }

    /// The same whole, with each edge's matrix multiplied by its factor.
    pub fn scaled(&self, factors: &[f32]) -> Self {
        match self {
            Self::Dense(family) => Self::Dense(family.scaled(factors)),
            Self::Sparse(graph) => Self::Sparse(graph.scaled(factors)),
        }
    }

    /// The thinness of some edges, at least one.
    pub fn thinness(&self, edges: &[usize]) -> f64 {
        match self {
            Self::Dense(family) => Tree::measured(family, edges.to_vec()).value,
            Self::Sparse(graph) => {
                graph.top_eigenpair(&indicator(graph, edges.iter().copied()), MEASURING_STEPS).value.min(1.0)
            }
        }
    }

    /// The least and the greatest eigenvalue of a subgraph's Laplacian against the whole, over all weightings.
    ///
    /// Its share of the whole is taken off, and added back. The eigenvalues of 0 that a disconnected weighting brings
    /// then lie between the two.
    fn range(&self, edges: &[usize]) -> [f64; 2] {
        let count = self.edges();
        let share = edges.len() as f64 / count as f64;
        let mut excesses = vec![-share; count];
        for &edge in edges {
            excesses[edge] += 1.0;
        }
        self.spectrum_ends(&excesses).map(|end| end + share)
    }

    fn edges(&self) -> usize {
        match self {
            Self::Dense(family) => family.items(),
            Self::Sparse(graph) => graph.topology.ends.len(),
        }
    }

    /// The least and the greatest eigenvalue of `Σ cₑAₑ`, over all weightings. No `cₑ` is beyond ±1.
    pub fn spectrum_ends(&self, coefficients: &[f64]) -> [f64; 2] {
        match self {
            Self::Dense(family) => {
                let wider = |range: [f64; 2], (low, high): (f64, f64)| [range[0].min(low), range[1].max(high)];
                extremes(family, &family.summed(Part::Mass, coefficients)).into_iter().fold([1.0, -1.0], wider)
            }
            Self::Sparse(graph) => {
                graph.range(&coefficients.iter().map(|&c| c as f32).collect::<Vec<_>>(), RANGE_STEPS)
            }
        }
    }
}

/// The minimum spanning tree of some `edges` under their leverages, in ascending order of leverage. It holds those that
/// it `must_keep`.
pub(crate) fn minimum_tree(
    vertices: usize,
    edges: impl Iterator<Item = usize>,
    leverages: &[f32],
    must_keep: &[bool],
    ends: impl Fn(usize) -> [usize; 2],
) -> Vec<usize> {
    let key = |edge: usize| if must_keep[edge] { 0 } else { leverages[edge].to_bits() + 1 };
    let mut keyed: Vec<(u32, usize)> = edges.map(|edge| (key(edge), edge)).collect();
    keyed.par_sort_unstable();
    let mut tree = Components::new(vertices).forest(keyed.into_iter().map(|(_, edge)| edge), ends);
    tree.sort_by_key(|&edge| leverages[edge].to_bits());
    tree
}

/// 1 for each of `edges`, and 0 for the others.
fn indicator(graph: &GraphProbes, edges: impl Iterator<Item = usize>) -> Vec<f32> {
    let mut indicator = vec![0.0; graph.topology.ends.len()];
    for edge in edges {
        indicator[edge] = 1.0;
    }
    indicator
}

/// A spanning tree and its thinness.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tree {
    pub edges: Vec<usize>,
    pub value: f64,
}

impl Tree {
    /// Takes `later` if the goal prefers it. After a tie the lower value is kept, so that ties do not add up.
    pub fn offer(&mut self, later: Self, goal: Goal) {
        if goal.prefers(later.value, self.value) {
            *self = Self { value: later.value.min(self.value), ..later };
        }
    }

    pub fn answer(&self) -> Answer {
        Answer::Tree(self.edges.clone())
    }

    pub fn measured(family: &GraphFamily, edges: Vec<usize>) -> Self {
        let value = extremes(family, &laplacians(family, &edges)).iter().map(|bounds| bounds.1).fold(0.0, f64::max);
        Self { edges, value }
    }
}

/// The extreme eigenvalues of each weighting's block.
fn extremes(family: &GraphFamily, blocks: &[f64]) -> Vec<(f64, f64)> {
    let order = family.network.order();
    blocks.par_chunks_exact(order * order).map(|block| extreme_eigenvalues(block, order)).collect()
}

/// A subgraph's whitened Laplacians, one after another.
fn laplacians(family: &GraphFamily, edges: &[usize]) -> Vec<f64> {
    family.restricted(edges).summed(Part::Mass, &vec![1.0; edges.len()])
}
