//! Whether a split of a graph's edges keeps connected what it was asked to.
//!
//! For one part that is a count of components. For folds, whose complements must be connected, it can be impossible: a
//! bridge is in some fold, and of a chain with more edges than there are folds, some fold has two. So the folds are
//! held to cutting off no more pieces, in all, than any folds must.
//!
//! The proof is Edmonds's, for the partition of a matroid, here the cographic one. Take a set `S` of edges in which each
//! fold's share *spans* the rest: once that share is removed, every other edge of `S` is a bridge. No fold can then take
//! a further edge of `S` without cutting off a piece, so any folds cut off at least as many pieces as these shares do.

use signwalk_model::{Connected, EdgeSplit, Graph};

/// The most passes over the folds in the search for `S`. Each takes time in proportion to the edges times the folds.
const MAX_PASSES: usize = 200;

/// The number of components of the graph's vertices with the edges for which `has` is true.
fn components(graph: &Graph, has: impl Fn(usize) -> bool) -> usize {
    graph.vertices - graph.forest(graph.proper_edges().filter(|&edge| has(edge))).len()
}

/// For each part, the components that its edges make of the graph's vertices.
pub fn components_by_part(graph: &Graph, parts: usize, assignment: &[usize]) -> Vec<usize> {
    let mut members = vec![Vec::new(); parts];
    for edge in graph.proper_edges() {
        members[assignment[edge]].push(edge);
    }
    members.into_iter().map(|edges| graph.vertices - graph.forest(edges.into_iter()).len()).collect()
}

/// For each part, the components that the other parts' edges make of the graph's vertices.
pub fn components_without_part(graph: &Graph, parts: usize, assignment: &[usize]) -> Vec<usize> {
    (0..parts).map(|part| components(graph, |edge| assignment[edge] != part)).collect()
}

/// Checks what `connected` asks. The assignment must give every proper edge a part. An error is a sentence.
pub fn check_connected(graph: &Graph, request: &EdgeSplit, assignment: &[usize]) -> Result<(), String> {
    let whole = graph.components();
    match request.connected {
        None => Ok(()),
        Some(Connected::Part(part)) => match components(graph, |edge| assignment[edge] == part) {
            count if count == whole => Ok(()),
            count => {
                Err(format!("{} has {count} components, and the graph has {whole}", request.split.part_heading(part)))
            }
        },
        Some(Connected::Complements) => {
            let folds = request.split.parts();
            let pieces = components_without_part(graph, folds, assignment).iter().sum::<usize>() - folds * whole;
            if pieces == graph.bridges().len() || Some(pieces) == unavoidable_pieces(graph, folds, assignment) {
                return Ok(());
            }
            Err(format!(
                "leaving out the folds in turn cuts off {pieces} pieces, and that is not shown to be the fewest"
            ))
        }
    }
}

/// A number of pieces that any folds cut off, from the largest `S` for these folds. Returns `None` if that is not found.
fn unavoidable_pieces(graph: &Graph, folds: usize, assignment: &[usize]) -> Option<usize> {
    let mut in_set: Vec<bool> = (0..graph.edges.len()).map(|edge| graph.is_proper(edge)).collect();
    for _ in 0..MAX_PASSES {
        let before = in_set.clone();
        for fold in 0..folds {
            let mut is_spanned: Vec<bool> =
                in_set.iter().zip(assignment).map(|(&is_in, &own)| is_in && own == fold).collect();
            for bridge in graph.bridges_of(graph.proper_edges().filter(|&edge| !is_spanned[edge])) {
                is_spanned[bridge] = in_set[bridge];
            }
            in_set = is_spanned;
        }
        if in_set == before {
            let without = |fold: usize| components(graph, |edge| !in_set[edge] || assignment[edge] != fold);
            return Some((0..folds).map(without).sum::<usize>() - folds * graph.components());
        }
    }
    None
}
