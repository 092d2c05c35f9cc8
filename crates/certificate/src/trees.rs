//! The checks on a spanning tree, and the bounds on every tree, that need no dense matrix.
//!
//! Each bound follows from `L_T ⪯ u·L`: for any potentials, a tree's edges hold at most the share `u` of the energy. No
//! tree holds less than the minimum spanning tree under the edges' energies, so that tree's share is a lower bound.

use signwalk_model::Graph;
use signwalk_numerics::Components;

use crate::exact::gamma;

/// A tree's energy under this may have been spoilt by underflow, and proves nothing.
const LEAST_ENERGY: f64 = 1e-200;

/// Returns the ends of an edge that a result names, or says that there is no such edge.
pub(super) fn ends(graph: &Graph, edge: usize) -> Result<[usize; 2], String> {
    if edge < graph.edges.len() { Ok(graph.ends(edge)) } else { Err(format!("there is no edge {edge}")) }
}

pub(super) fn check_present(graph: &Graph, edge: usize) -> Result<(), String> {
    let absent = || format!("edge {edge} is not in the graph: it has no weight, or was merged into an earlier one");
    if graph.is_present(edge) { Ok(()) } else { Err(absent()) }
}

/// Checks that `tree` is a spanning forest of the graph.
pub(super) fn check_spanning(graph: &Graph, tree: &[usize]) -> Result<(), String> {
    let mut components = Components::new(graph.vertices);
    for &edge in tree {
        let [u, v] = ends(graph, edge)?;
        check_present(graph, edge)?;
        if !components.join(u, v) {
            return Err(format!("the tree is not a spanning tree: edge {edge} closes a cycle"));
        }
    }
    check_must_keep(graph, tree.iter().copied())?;
    let needed = graph.rank();
    if tree.len() != needed {
        return Err(format!("the tree does not span: it has {} edges, and it takes {needed}", tree.len()));
    }
    Ok(())
}

/// Checks that some edges of the graph include all that must be kept.
pub(super) fn check_must_keep(graph: &Graph, edges: impl Iterator<Item = usize>) -> Result<(), String> {
    let mut is_kept = vec![false; graph.edges.len()];
    for edge in edges {
        is_kept[edge] = true;
    }
    match graph.must_keep.iter().find(|&&edge| !is_kept[edge]) {
        Some(&edge) => Err(format!("{} must be kept, and is not", graph.describe(edge))),
        None => Ok(()),
    }
}

/// Returns how many more components the graph has without the edges of `cut`, and how many distinct edges those are.
pub(super) fn pieces_cut_off(graph: &Graph, cut: &[usize]) -> Result<(usize, usize), String> {
    let mut is_cut = vec![false; graph.edges.len()];
    for &edge in cut {
        ends(graph, edge)?;
        is_cut[edge] = true;
    }
    let pieces = graph.rank() - graph.forest(graph.proper_edges().filter(|&edge| !is_cut[edge])).len();
    Ok((pieces, is_cut.into_iter().filter(|&is_cut| is_cut).count()))
}

/// Returns 1 if the edge is a bridge.
pub(super) fn bridge_bound(graph: &Graph, edge: usize) -> Result<f64, String> {
    if pieces_cut_off(graph, &[edge])?.0 == 0 { Err(format!("edge {edge} is not a bridge")) } else { Ok(1.0) }
}

/// Edges that cut off `k` pieces give every spanning tree at least `k` of their number. If they are fewer than `2k`,
/// the others cannot join the pieces again, so the tree holds a whole cut. This is the easy half of the theorem of
/// Tutte and Nash-Williams on disjoint spanning trees.
pub(super) fn partition_bound(graph: &Graph, cut: &[usize]) -> Result<f64, String> {
    let (pieces, edges) = pieces_cut_off(graph, cut)?;
    if edges < 2 * pieces { Ok(1.0) } else { Err(format!("its {edges} edges cut off only {pieces} pieces")) }
}

/// Returns the bound from each weighting's potentials.
pub(super) fn density_bound(graph: &Graph, vectors: &[Vec<Vec<f64>>]) -> Result<f64, String> {
    let weightings = graph.weightings.len();
    if vectors.len() != weightings || vectors.iter().flatten().any(|vector| vector.len() != graph.vertices) {
        return Err(format!("it needs {weightings} lists of vectors of length {}", graph.vertices));
    }
    let energies = graph.energies(vectors);
    Ok(least_share(graph, &energies, &energies, vectors.iter().map(Vec::len).sum()))
}

/// Returns the bound from the potentials that each raise one vertex, by the square root of its height.
pub(super) fn star_bound(graph: &Graph, heights: &[Vec<f64>]) -> Result<f64, String> {
    check_heights(graph, heights)?;
    let energies = graph.star_energies(heights);
    Ok(least_share(graph, &energies, &energies, heights.len()))
}

pub(super) fn check_heights(graph: &Graph, heights: &[Vec<f64>]) -> Result<(), String> {
    let fits = |heights: &Vec<f64>| heights.len() == graph.vertices && heights.iter().all(|&height| height >= 0.0);
    if heights.len() != graph.weightings.len() || !heights.iter().all(fits) {
        return Err(format!("it needs {} lists of {} numbers, none negative", graph.weightings.len(), graph.vertices));
    }
    Ok(())
}

/// Returns the energy of a minimum spanning tree over the sum of `whole`, rounded down. Each number in either list has
/// had at most so many `roundings`.
pub(super) fn least_share(graph: &Graph, energies: &[f64], whole: &[f64], roundings: usize) -> f64 {
    let total: f64 = whole.iter().sum();
    let least: f64 = graph.minimum_spanning_forest(energies).iter().map(|&edge| energies[edge]).sum();
    let terms = energies.len().max(whole.len());
    if least > LEAST_ENERGY { least / total * (1.0 - 2.0 * gamma(roundings + terms + 8)) } else { 0.0 }
}
