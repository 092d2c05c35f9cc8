//! Heights for the vertices, under which even the lightest spanning tree holds a large share of their stars' energy.
//!
//! The best such bound is the least, over mixtures of spanning trees, of the largest share of a vertex's degree. As in
//! the dense `density`, Frank–Wolfe steps approach that mixture, and a soft maximum of its shares gives the heights.

use signwalk_certificate::Witness;
use signwalk_model::Graph;

use crate::budget::{Budget, costs};
use crate::tree::Block;

const STEPS: [f64; 2] = [12.0, 200.0];

pub(super) fn witness(graph: &Graph, block: &Block, budget: Budget) -> Witness {
    let step_cost = costs::proof::star_step(graph.weightings.len(), graph.edges.len());
    let degrees = stars(graph, graph.proper_edges());
    let mut mixture = vec![vec![0.0; graph.vertices]; degrees.len()];
    let mut best = (-1.0, Vec::new());
    for step in 0..(budget.work / step_cost).clamp(STEPS[0], STEPS[1]) as usize {
        let top = mixture.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let sharpness = 1.5 * (step as f64).sqrt() / top;
        let mut heights = vec![vec![0.0; graph.vertices]; degrees.len()];
        for ((heights, shares), degrees) in heights.iter_mut().zip(&mixture).zip(&degrees) {
            for &vertex in &block.input_vertices {
                heights[vertex] = brief((sharpness * (shares[vertex] - top)).exp() / degrees[vertex]);
            }
        }
        let energies = graph.star_energies(&heights);
        let tree = graph.lightest_tree(&energies);
        let bound = tree.iter().map(|&edge| energies[edge]).sum::<f64>() / energies.iter().sum::<f64>();
        if bound > best.0 {
            best = (bound, heights);
        }
        let weight = 2.0 / (step as f64 + 2.0);
        for ((shares, held), degrees) in mixture.iter_mut().zip(stars(graph, tree.iter().copied())).zip(&degrees) {
            for &vertex in block.input_vertices.iter().filter(|&&vertex| degrees[vertex] > 0.0) {
                shares[vertex] += weight * (held[vertex] / degrees[vertex] - shares[vertex]);
            }
        }
        if budget.clock().has_stopped() {
            break;
        }
    }
    Witness::Stars { heights: best.1 }
}

/// Each vertex's degree in some edges, by weighting.
fn stars(graph: &Graph, edges: impl Iterator<Item = usize> + Clone) -> Vec<Vec<f64>> {
    graph.weightings.iter().map(|weights| graph.degrees(weights, edges.clone())).collect()
}

/// With three digits, which keeps the certificate short.
pub(super) fn brief(height: f64) -> f64 {
    if !height.is_normal() {
        return 0.0;
    }
    let scale = 10f64.powi(2 - height.log10().floor() as i32);
    if scale.is_normal() { (height * scale).round() / scale } else { 0.0 }
}
