//! The cut that best explains a tree's thinness.
//!
//! Thinness is at least the tree's share of the weight of any cut. Where a few edges pin it, the cut is around what
//! they cut off. Otherwise it is the thickest sweep cut of the tree's leading eigenvector, as in Cheeger's inequality:
//! the vertices whose potential is above or below some threshold.

use std::collections::HashMap;

use signwalk_certificate::Pinned;
use signwalk_model::Graph;
use signwalk_numerics::Components;
use signwalk_numerics::laplacian::{Lanes, Single};

use crate::probes::GraphProbes;
use crate::profile::Profiler;
use crate::sparsify::MEASURING_STEPS;
use crate::tree::Prepared;

/// The most vertices on the smaller side of a sweep cut. A larger side could not be drawn.
const MAX_VERTICES: usize = 40;
/// A later cut replaces an earlier one only if its share is higher by more than this.
const SHARE_ROUNDING: f64 = 1e-9;

/// A cut of the graph, with the tree's part in it.
pub(super) struct Cut {
    /// The vertices on its smaller side.
    pub side: Vec<usize>,
    /// How many edges cross it.
    pub edges: usize,
    /// How many of those edges are the tree's.
    pub tree_edges: usize,
    /// The tree's share of its weight, in the weighting where that is highest.
    pub share: f64,
    pub weighting: usize,
}

impl Cut {
    /// Finds the thickest of the candidate cuts. `tree` must be ascending.
    pub fn of(graph: &Graph, profiler: &Profiler, tree: &[usize], pinned: Option<&Pinned>) -> Option<Self> {
        // A single edge that is no bridge cuts nothing off.
        let sides = pinned.map(|pinned| cut_off(graph, &pinned.edges));
        let sides = sides.filter(|sides| !sides.is_empty()).unwrap_or_else(|| sweeps(profiler, tree));
        let mut incident = vec![Vec::new(); graph.vertices];
        for edge in graph.proper_edges() {
            for end in graph.ends(edge) {
                incident[end].push(edge);
            }
        }
        let cuts = sides.into_iter().map(|side| Self::around(graph, &incident, tree, side));
        cuts.reduce(|best, cut| if cut.share > best.share + SHARE_ROUNDING { cut } else { best })
    }

    /// Measures the cut around `side`. `incident` has each vertex's edges.
    fn around(graph: &Graph, incident: &[Vec<usize>], tree: &[usize], side: Vec<usize>) -> Self {
        let mut sorted = side.clone();
        sorted.sort_unstable();
        let crosses = |&edge: &usize| graph.ends(edge).iter().any(|end| sorted.binary_search(end).is_err());
        let edges: Vec<usize> = side.iter().flat_map(|&vertex| &incident[vertex]).copied().filter(crosses).collect();
        let own: Vec<usize> = edges.iter().copied().filter(|edge| tree.binary_search(edge).is_ok()).collect();
        let share = |weights: &Vec<f64>| {
            let [part, whole] = [&own, &edges].map(|edges| edges.iter().map(|&edge| weights[edge]).sum::<f64>());
            if whole > 0.0 { part / whole } else { 0.0 }
        };
        let shares = graph.weightings.iter().map(share).enumerate();
        let (weighting, share) = shares.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
        Self { side, edges: edges.len(), tree_edges: own.len(), share, weighting }
    }
}

/// Returns the candidate sides around some edges: each piece that they cut off from the largest that they touch, and
/// then the smaller of the two sides that all of those make together.
fn cut_off(graph: &Graph, edges: &[usize]) -> Vec<Vec<usize>> {
    let mut components = Components::new(graph.vertices);
    components.forest(graph.proper_edges().filter(|edge| edges.binary_search(edge).is_err()), |edge| graph.ends(edge));
    let ends = edges.iter().filter(|&&edge| edge < graph.edges.len()).flat_map(|&edge| graph.ends(edge));
    let mut pieces: HashMap<usize, Vec<usize>> = ends.clone().map(|end| (components.find(end), Vec::new())).collect();
    // The ends come first, so that a picture of a large piece starts at the cut.
    let mut is_listed = vec![false; graph.vertices];
    for vertex in ends.chain(0..graph.vertices).filter(|&vertex| !std::mem::replace(&mut is_listed[vertex], true)) {
        if let Some(piece) = pieces.get_mut(&components.find(vertex)) {
            piece.push(vertex);
        }
    }
    let mut pieces: Vec<Vec<usize>> = pieces.into_values().collect();
    pieces.sort_unstable_by_key(|piece| (piece.len(), piece[0]));
    let largest = pieces.pop().unwrap_or_default();
    let together = pieces.concat();
    if !together.is_empty() {
        pieces.push(if together.len() <= largest.len() { together } else { largest });
    }
    pieces
}

/// Returns the sides of the sweep cuts: for each small `k`, the `k` highest and the `k` lowest vertices in each
/// estimate of the leading eigenvector.
fn sweeps(profiler: &Profiler, tree: &[usize]) -> Vec<Vec<usize>> {
    let block = &profiler.block;
    let network = &block.network;
    let mut members = vec![0.0; network.ends.len()];
    for edge in block.of_input(tree) {
        members[edge] = 1.0;
    }
    let potentials = match &profiler.prepared {
        Prepared::Sparse(graph) => graph.top_eigenpair(&members, MEASURING_STEPS).potentials,
        Prepared::Dense(_) => GraphProbes::new(network, 1).top_eigenpair(&members, MEASURING_STEPS).potentials,
    };
    let mut sides = Vec::new();
    for lane in 0..Single::COUNT {
        let mut order: Vec<usize> = (0..network.vertices).collect();
        order.sort_unstable_by(|&a, &b| potentials[a].0[lane].total_cmp(&potentials[b].0[lane]).then(a.cmp(&b)));
        let order: Vec<usize> = order.into_iter().map(|vertex| block.input_vertices[vertex]).collect();
        for count in 1..=MAX_VERTICES.min(order.len() / 2) {
            sides.push(order[..count].to_vec());
            sides.push(order.iter().rev().take(count).copied().collect());
        }
    }
    sides
}
