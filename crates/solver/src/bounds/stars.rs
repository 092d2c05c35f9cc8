//! The search for a `stars` witness: heights for the vertices, under which even the minimum spanning tree holds a
//! large share of the energy. A vertex's *star* is its edges.
//!
//! By the minimax theorem, the best such bound is the least, over mixtures of spanning trees, of the largest share of a
//! vertex's weighted degree. As in the dense search for a density, Frank–Wolfe steps approach that mixture, and a soft
//! maximum of its shares gives the heights.

use signwalk_certificate::Witness;
use signwalk_model::Graph;

use crate::budget::{Budget, costs};
use crate::tree::Block;

/// The tuning of the search for heights.
struct Settings {
    /// The fewest steps, which are taken even beyond the budget.
    least_steps: f64,
    /// The most steps, however large the budget.
    most_steps: f64,
    /// The soft maximum's inverse temperature times the largest share, over the root of the steps. A higher one puts
    /// the heights on fewer vertices.
    sharpness: f64,
}

const SETTINGS: Settings = Settings { least_steps: 12.0, most_steps: 200.0, sharpness: 1.5 };

/// Returns the best witness that the budget allows. Its heights are 0 outside `block`.
pub(super) fn witness(graph: &Graph, block: &Block, budget: Budget) -> Witness {
    let step_cost = costs::proof::star_step(graph.weightings.len(), graph.edges.len());
    let degrees = degrees_in(graph, graph.proper_edges());
    let mut mixture = vec![vec![0.0; graph.vertices]; degrees.len()];
    let mut best_bound = -1.0;
    let mut best_heights = Vec::new();
    for step in 0..(budget.work / step_cost).clamp(SETTINGS.least_steps, SETTINGS.most_steps) as usize {
        let largest = mixture.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let sharpness = SETTINGS.sharpness * (step as f64).sqrt() / largest;
        let mut heights = vec![vec![0.0; graph.vertices]; degrees.len()];
        for ((heights, shares), degrees) in heights.iter_mut().zip(&mixture).zip(&degrees) {
            for &vertex in &block.input_vertices {
                heights[vertex] = to_three_digits((sharpness * (shares[vertex] - largest)).exp() / degrees[vertex]);
            }
        }
        let energies = graph.star_energies(&heights);
        let tree = graph.minimum_spanning_forest(&energies);
        let bound = tree.iter().map(|&edge| energies[edge]).sum::<f64>() / energies.iter().sum::<f64>();
        if bound > best_bound {
            best_bound = bound;
            best_heights = heights;
        }
        let weight = 2.0 / (step as f64 + 2.0);
        for ((shares, held), degrees) in mixture.iter_mut().zip(degrees_in(graph, tree.iter().copied())).zip(&degrees) {
            for &vertex in block.input_vertices.iter().filter(|&&vertex| degrees[vertex] > 0.0) {
                shares[vertex] += weight * (held[vertex] / degrees[vertex] - shares[vertex]);
            }
        }
        if budget.clock().has_stopped() {
            break;
        }
    }
    Witness::Stars { heights: best_heights }
}

/// Returns each vertex's weighted degree in some edges, for each weighting.
fn degrees_in(graph: &Graph, edges: impl Iterator<Item = usize> + Clone) -> Vec<Vec<f64>> {
    graph.weightings.iter().map(|weights| graph.degrees(weights, edges.clone())).collect()
}

/// Rounds a height to three significant digits, which keeps the certificate short.
pub(super) fn to_three_digits(height: f64) -> f64 {
    if !height.is_normal() {
        return 0.0;
    }
    let scale = 10f64.powi(2 - height.log10().floor() as i32);
    if scale.is_normal() { (height * scale).round() / scale } else { 0.0 }
}
