//! A few edges that part the graph, all of high leverage.
//!
//! The best such cut lies across the last edge of a minimum spanning tree under the leverages. Those are only
//! estimated, so the last few edges are tried.

use signwalk_certificate::{Checker, LowerBound, SparseCheck, Witness};
use signwalk_model::Graph;
use signwalk_numerics::Components;

use crate::budget::{Budget, costs};

const MOST_TRIES: usize = 8;
/// No estimate is expected to fall short by more than this factor.
const DOUBT: f64 = 1.1;
/// Work that is done even after a stop.
const TRIFLE: f64 = 3e8;
/// Room for a verifier whose solves end elsewhere.
const SPARE: f64 = 1e-7;

pub(super) fn bound(checker: &Checker, check: &SparseCheck, budget: Budget) -> Option<LowerBound> {
    let graph = check.graph;
    let cost = costs::proof::cut(graph.weightings.len(), graph.edges.len());
    if budget.clock().has_stopped() && cost > TRIFLE {
        return None;
    }
    let estimates = check.leverage_estimates();
    let (tree, mut best, mut spent) = (graph.lightest_tree(&estimates), None::<LowerBound>, 0.0);
    for &edge in tree.iter().rev().take(MOST_TRIES) {
        let reached = best.as_ref().map_or(0.0, |best| best.value);
        if spent > 0.0 && (spent + cost > budget.work || DOUBT * estimates[edge] < reached) {
            break;
        }
        let edges = across(graph, &tree, edge);
        if edges.len() <= Witness::MOST_CUT_EDGES {
            spent += cost;
            best = checker.accept(Witness::Cut { edges }).filter(|found| found.value > reached).or(best);
        }
    }
    best.map(|best| LowerBound { value: best.value * (1.0 - SPARE), ..best })
}

/// The edges between the two sides that a tree falls into without `edge`.
fn across(graph: &Graph, tree: &[usize], edge: usize) -> Vec<usize> {
    let mut sides = Components::new(graph.vertices);
    sides.forest(tree.iter().copied().filter(|&other| other != edge), |other| graph.ends(other));
    let crosses = |&other: &usize| {
        let [u, v] = graph.ends(other);
        sides.find(u) != sides.find(v)
    };
    graph.proper_edges().filter(crosses).collect()
}
