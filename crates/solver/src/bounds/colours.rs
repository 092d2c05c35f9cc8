//! The search for a `two_colours` witness, whose bound [`ColouringCheck`] derives and proves.
//!
//! The heights start at `1/√d`, where `d` is the weighted degree. Frank–Wolfe steps mix the minimum spanning trees that
//! they give. Each height is then multiplied up where the mixture holds more than the usual share of its vertex's
//! energy, and down where it holds less. Each weighting's `λ`, the greatest eigenvalue of its normalised Laplacian,
//! comes from Lanczos steps.

use signwalk_certificate::{ColouringCheck, LowerBound};
use signwalk_model::Graph;

use super::stars::to_three_digits;
use crate::budget::{Budget, costs};
use crate::linalg::lowest_eigenpair;
use crate::random::Random;

/// The tuning of the search for heights.
struct Settings {
    /// The fewest steps, which are taken even beyond the budget.
    least_steps: f64,
    /// The most steps, however large the budget.
    most_steps: f64,
    /// The most by which the first step changes the logarithm of a height. A higher rate moves faster and settles
    /// later.
    rate: f64,
    /// The Lanczos steps for each `λ`. With fewer, the estimate is lower and needs a wider margin.
    lanczos_steps: usize,
    /// The shares by which `λ` is raised over its estimate, in turn, until it is proved. The bound loses as much.
    margins: [f64; 3],
    /// The factorisation may take this many times the budget, which is for the steps. Raising it gives larger graphs
    /// this bound.
    factor_work: f64,
}

const SETTINGS: Settings = Settings {
    least_steps: 6.0,
    most_steps: 300.0,
    rate: 0.3,
    lanczos_steps: 50,
    margins: [1e-4, 4e-3, 4e-2],
    factor_work: 3.0,
};

/// Finds heights and proves their bound. Returns `None` if the graph's factorisation is not affordable.
pub(super) fn bound(graph: &Graph, budget: Budget) -> Option<LowerBound> {
    let step_cost = costs::proof::star_step(graph.weightings.len(), graph.edges.len());
    // On a graph too large for a few steps, the bound is not worth its factorisation either.
    if budget.clock().has_stopped() || SETTINGS.least_steps * step_cost > SETTINGS.factor_work * budget.affordable() {
        return None;
    }
    let check = ColouringCheck::new(graph, SETTINGS.factor_work * budget.affordable() / graph.weightings.len() as f64)?;
    let degrees: Vec<Vec<f64>> = graph.weightings.iter().map(|all| graph.degrees(all, graph.proper_edges())).collect();
    let lambda = |(weights, degrees): (&Vec<f64>, &Vec<f64>)| greatest_eigenvalue(graph, weights, degrees);
    let lambdas: Vec<f64> = graph.weightings.iter().zip(&degrees).map(lambda).collect::<Option<_>>()?;
    let steps = (budget.work / step_cost).clamp(SETTINGS.least_steps, SETTINGS.most_steps) as usize;
    let heights = heights(graph, &degrees, &lambdas, steps, budget);
    let raised = |margin: f64| lambdas.iter().map(|lambda| lambda * (1.0 + margin)).collect::<Vec<_>>();
    SETTINGS.margins.into_iter().find_map(|margin| check.accept(heights.clone(), &raised(margin)))
}

/// Estimates the greatest eigenvalue of the normalised Laplacian `D^-½·L·D^-½` from below.
fn greatest_eigenvalue(graph: &Graph, weights: &[f64], degrees: &[f64]) -> Option<f64> {
    let entry = |edge: usize| {
        let [u, v] = graph.ends(edge);
        ([u, v], weights[edge] / degrees[u].sqrt() / degrees[v].sqrt())
    };
    let entries: Vec<_> = graph.proper_edges().filter(|&edge| weights[edge] > 0.0).map(entry).collect();
    let mut random = Random::new(0);
    let start = degrees.iter().map(|_| random.signed()).collect();
    let adjacency = |x: &[f64], out: &mut [f64]| {
        for &([u, v], entry) in &entries {
            out[u] += entry * x[v];
            out[v] += entry * x[u];
        }
    };
    lowest_eigenpair(start, SETTINGS.lanczos_steps.min(graph.vertices), adjacency)
        .map(|(lowest, _)| (1.0 - lowest).max(1.0))
}

/// Returns the best heights that are met in so many `steps`.
fn heights(graph: &Graph, degrees: &[Vec<f64>], lambdas: &[f64], steps: usize, budget: Budget) -> Vec<Vec<f64>> {
    let start = |degrees: &Vec<f64>| degrees.iter().map(|degree| to_three_digits(degree.sqrt().recip())).collect();
    let mut heights: Vec<Vec<f64>> = degrees.iter().map(start).collect();
    let mut mixture = vec![0.0; graph.edges.len()];
    let mut best_bound = 0.0;
    let mut best_heights = heights.clone();
    for step in (0..steps).take_while(|_| !budget.clock().has_stopped()) {
        let energies = graph.colour_energies(&heights);
        let tree = graph.minimum_spanning_forest(&energies);
        let mass = |((heights, degrees), lambda): ((&Vec<f64>, &Vec<f64>), &f64)| {
            lambda * heights.iter().zip(degrees).map(|(height, degree)| height * degree * height).sum::<f64>()
        };
        let graph_energy: f64 = heights.iter().zip(degrees).zip(lambdas).map(mass).sum();
        let bound = tree.iter().map(|&edge| energies[edge]).sum::<f64>() / graph_energy;
        if bound > best_bound {
            best_bound = bound;
            best_heights = heights.clone();
        }

        let weight = 2.0 / (step as f64 + 2.0);
        for share in &mut mixture {
            *share *= 1.0 - weight;
        }
        for &edge in &tree {
            mixture[edge] += weight;
        }
        let rate = SETTINGS.rate / (step as f64 + 1.0).sqrt();
        for (weighting, heights) in heights.iter_mut().enumerate() {
            // Half the gradient of the mixture's energy in the heights.
            let mut gradient = vec![0.0; graph.vertices];
            for edge in (0..mixture.len()).filter(|&edge| mixture[edge] > 0.0) {
                let [u, v] = graph.ends(edge);
                let derivative = mixture[edge] * graph.weightings[weighting][edge] * (heights[u] + heights[v]);
                gradient[u] += derivative;
                gradient[v] += derivative;
            }
            for ((height, derivative), degree) in heights.iter_mut().zip(gradient).zip(&degrees[weighting]) {
                let excess = derivative / (lambdas[weighting] * degree * *height * bound) - 1.0;
                *height = if *height > 0.0 { *height * (rate * excess.clamp(-1.0, 1.0)).exp() } else { 0.0 };
            }
        }
    }
    best_heights.iter().map(|heights| heights.iter().map(|&height| to_three_digits(height)).collect()).collect()
}
