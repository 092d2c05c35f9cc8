//! The most doubles that a graph's job holds at once, unless it is searched with dense matrices throughout.
//!
//! The coefficients are fitted to the peaks that `benches/run cost` measures, and err on the high side.

use signwalk_certificate::SparseCheck;
use signwalk_model::Graph;

use super::trees::weightings_per_edge;
use super::{Planner, effort};
use crate::tree::forced_cut;

/// For each entry of a weighting's matrix, in the dense swaps that end a search on probes.
const PER_DENSE_ENTRY: f64 = 20.0;
/// The same in the profile and the certificate of a small graph whose weightings have few edges each.
const PER_CHECKED_ENTRY: f64 = 6.0;
/// A block's own vectors and lists, however small it is.
const PER_BLOCK: f64 = 50.0;
/// The profile's share of what a search on probes holds.
const PROFILE: f64 = 0.65;
/// The threads' stacks, the patches' matrices and what the allocator keeps.
const FIXED: f64 = 2.5e6;
/// A sparsifier is proved on two sides, and its search leaves more memory scattered.
const SPARSIFIER: f64 = 1.4;

impl Planner<'_> {
    pub(super) fn numbers_for_tree(self, graph: &Graph) -> f64 {
        let (blocks, weightings) = (graph.blocks(), graph.weightings.len());
        let mut degrees = vec![0; graph.vertices];
        // The thinness is then 1 with no factor, and so is that without the bridges.
        let is_pinned = blocks
            .iter()
            .filter(|block| block.len() > 1)
            .any(|block| forced_cut(block.iter().copied(), |edge| graph.ends(edge), &mut degrees).is_some());
        let entries = if is_pinned { 0.0 } else { SparseCheck::factor_entries(graph) };

        let per_edge = weightings_per_edge(&graph.weightings);
        let dense_entries = |block: &Vec<usize>| {
            let mut ends: Vec<u32> = block.iter().flat_map(|&edge| graph.edges[edge]).collect();
            ends.sort_unstable();
            ends.dedup();
            let work = self.tree_work(block.len(), ends.len(), per_edge);
            let is_dense =
                Self::affords_dense_swaps(ends.len(), weightings, effort::passes(self.options.effort) * work);
            if is_dense { (weightings * ends.len().pow(2)) as f64 } else { 0.0 }
        };
        let mut dense: Vec<f64> = blocks.iter().map(dense_entries).collect();
        dense.sort_by(|a, b| b.total_cmp(a));
        let searching =
            on_probes(graph) + PER_BLOCK * blocks.len() as f64 + PER_DENSE_ENTRY * dense.iter().take(2).sum::<f64>();
        // The profile is found while the tree is certified.
        let checking = match graph.is_large() {
            true => SparseCheck::numbers_held(graph, entries) + PROFILE * on_probes(graph),
            false => PER_CHECKED_ENTRY * (weightings * graph.vertices.pow(2)) as f64,
        };
        FIXED + searching.max(checking)
    }
}

pub(super) fn numbers_for_sparsifier(graph: &Graph) -> f64 {
    FIXED + SPARSIFIER * on_probes(graph).max(SparseCheck::numbers_held(graph, SparseCheck::factor_entries(graph)))
}

/// What a split of edges holds beyond a sparsifier: the annealing's terms and sums, each part's coefficients in the
/// certificate, and a small graph's dense matrices for the profile.
pub(super) fn numbers_for_parts(graph: &Graph, parts: usize) -> f64 {
    let (n, m, weightings) = (graph.vertices as f64, graph.edges.len() as f64, graph.weightings.len() as f64);
    let dense = if graph.is_large() { 0.0 } else { PER_CHECKED_ENTRY * weightings * n * n };
    (20.0 + 6.0 * weightings) * m + parts as f64 * weightings * (m + 2.0 * n) + dense
}

/// The doubles that a search on probes holds: for the graph's shape, for each weighting, and for the solves of the two
/// weightings that are worked on at once.
fn on_probes(graph: &Graph) -> f64 {
    let (n, m, weightings) = (graph.vertices as f64, graph.edges.len() as f64, graph.weightings.len() as f64);
    20.0 * m + 40.0 * n + weightings * (10.0 * m + 30.0 * n) + weightings.min(2.0) * (8.0 * m + 100.0 * n)
}
