//! The checks on a spanning tree, and the bounds on every tree, that need no dense matrix.

use super::ball::{Ball, Matrix};
use super::exact::gamma;
use super::measure::Measure;
use super::sparse::SparseCheck;
use crate::model::{Components, Graph};

pub(super) fn ends(graph: &Graph, edge: usize) -> Result<[usize; 2], String> {
    if edge < graph.edges.len() { Ok(graph.ends(edge)) } else { Err(format!("there is no edge {edge}")) }
}

pub(super) fn check_spanning(graph: &Graph, tree: &[usize]) -> Result<(), String> {
    let mut components = Components::new(graph.vertices);
    for &edge in tree {
        let [u, v] = ends(graph, edge)?;
        if !components.join(u, v) {
            return Err(format!("the tree is not a spanning tree: edge {edge} closes a cycle"));
        }
    }
    if tree.len() + 1 != graph.vertices {
        return Err(format!("the tree does not span: it has {} edges for {} vertices", tree.len(), graph.vertices));
    }
    Ok(())
}

/// A spanning tree's thinness in each weighting.
pub(super) fn measure_sparsely(check: &SparseCheck, tree: &[usize]) -> Vec<Measure> {
    let graph = check.graph;
    if graph.bridges().is_empty() {
        let mut coefficients = vec![0.0; graph.edges.len()];
        tree.iter().for_each(|&edge| coefficients[edge] = 1.0);
        return check.enclose(&coefficients, &[1.0]).into_iter().map(Measure::Enclosed).collect();
    }
    // It is exactly 1. The radius is for a checker that computes it.
    let one = Ball { mid: Matrix::identity(1, 1), radius: 1e-9 };
    graph.weightings.iter().map(|_| Measure::Norm { ball: one.clone(), distortion: 0.0, cap: 1.0 }).collect()
}

pub(super) fn bridge_bound(graph: &Graph, edge: usize) -> Result<f64, String> {
    ends(graph, edge)?;
    let is_spanned = graph.forest(graph.proper_edges().filter(|&other| other != edge)).len() + 1 == graph.vertices;
    if is_spanned { Err(format!("edge {edge} is not a bridge")) } else { Ok(1.0) }
}

/// If `L_T ⪯ u·L` in every weighting, the tree's edges hold at most the share `u` of any potentials' energy.
pub(super) fn density_bound(graph: &Graph, vectors: &[Vec<Vec<f64>>]) -> Result<f64, String> {
    let weightings = graph.weightings.len();
    if vectors.len() != weightings || vectors.iter().flatten().any(|vector| vector.len() != graph.vertices) {
        return Err(format!("it needs {weightings} lists of vectors of length {}", graph.vertices));
    }
    Ok(least_share(graph, &graph.energies(vectors), vectors.iter().map(Vec::len).sum()))
}

/// The same for the potentials that each raise one vertex, by the root of its `height`.
pub(super) fn star_bound(graph: &Graph, heights: &[Vec<f64>]) -> Result<f64, String> {
    let fits = |heights: &Vec<f64>| heights.len() == graph.vertices && heights.iter().all(|&height| height >= 0.0);
    if heights.len() != graph.weightings.len() || !heights.iter().all(fits) {
        return Err(format!("it needs {} lists of {} numbers, none negative", graph.weightings.len(), graph.vertices));
    }
    Ok(least_share(graph, &graph.star_energies(heights), heights.len()))
}

/// The lightest tree's share of the energies, each of which is a sum of so many `terms`.
fn least_share(graph: &Graph, energies: &[f64], terms: usize) -> f64 {
    let total: f64 = energies.iter().sum();
    let least: f64 = graph.lightest_tree(energies).iter().map(|&edge| energies[edge]).sum();
    if least > 1e-200 { least / total * (1.0 - 2.0 * gamma(terms + energies.len() + 8)) } else { 0.0 }
}
