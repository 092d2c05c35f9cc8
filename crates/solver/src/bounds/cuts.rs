//! The search for a `cut` witness: a few edges that disconnect the graph, all of high leverage.
//!
//! The best such cut is the fundamental cut of the heaviest edge in a minimum spanning tree under the leverages. Those
//! are only estimated, so the heaviest few edges are tried.

use signwalk_certificate::{Checker, LowerBound, SparseCheck, Witness};
use signwalk_model::Graph;
use signwalk_numerics::Components;

use crate::budget::{Budget, costs};

/// The tuning of the search for a cut.
struct Settings {
    /// The most edges of the tree whose cuts are tried. Each try costs a solve for every edge of its cut.
    most_tries: usize,
    /// No estimate of a leverage is expected to fall short by more than this factor. Raising it tries more cuts.
    estimate_error: f64,
    /// A try that takes at most this many nominal nanoseconds is made even after the search has been stopped.
    negligible_work: f64,
    /// The share by which the bound is lowered, for a verifier whose solves end elsewhere.
    verifier_margin: f64,
}

const SETTINGS: Settings = Settings { most_tries: 8, estimate_error: 1.1, negligible_work: 3e8, verifier_margin: 1e-7 };

/// Returns the best bound among the cuts that the budget allows.
pub(super) fn bound(checker: &Checker, check: &SparseCheck, budget: Budget) -> Option<LowerBound> {
    let graph = check.graph;
    let cost = costs::proof::cut(graph.weightings.len(), graph.edges.len());
    if budget.clock().has_stopped() && cost > SETTINGS.negligible_work {
        return None;
    }
    let estimates = check.leverage_estimates();
    let tree = graph.minimum_spanning_forest(&estimates);
    let mut best: Option<LowerBound> = None;
    let mut spent = 0.0;
    for &edge in tree.iter().rev().take(SETTINGS.most_tries) {
        let reached = best.as_ref().map_or(0.0, |best| best.value);
        if spent > 0.0 && (spent + cost > budget.work || SETTINGS.estimate_error * estimates[edge] < reached) {
            break;
        }
        let edges = fundamental_cut(graph, &tree, edge);
        if edges.len() <= Witness::MAX_CUT_EDGES {
            spent += cost;
            best = checker.accept(Witness::Cut { edges }).filter(|found| found.value > reached).or(best);
        }
    }
    best.map(|best| LowerBound { value: best.value * (1.0 - SETTINGS.verifier_margin), ..best })
}

/// Returns the edges between the two sides that a tree falls into without `edge`.
fn fundamental_cut(graph: &Graph, tree: &[usize], edge: usize) -> Vec<usize> {
    let mut sides = Components::new(graph.vertices);
    sides.forest(tree.iter().copied().filter(|&other| other != edge), |other| graph.ends(other));
    let crosses = |&other: &usize| {
        let [u, v] = graph.ends(other);
        sides.find(u) != sides.find(v)
    };
    graph.proper_edges().filter(crosses).collect()
}
