//! Heights for the bound from a tree's two colours, which `certificate/sparse/colouring.rs` derives.
//!
//! The heights start at `1/√d`. Frank–Wolfe steps mix the minimum spanning trees that they give, and each height is
//! multiplied up where the mixture holds more than the usual share of its vertex's energy, and down where it holds less.
//! Each weighting's `λ`, the top eigenvalue of its normalised Laplacian, comes from Lanczos steps.

use signwalk_certificate::{ColouringCheck, LowerBound};
use signwalk_model::Graph;

use super::stars::brief;
use crate::budget::{Budget, costs};
use crate::linalg::lowest_eigenpair;
use crate::random::Random;

/// The least and the most steps.
const STEPS: [f64; 2] = [6.0, 300.0];
/// The first step changes the logarithm of a height by at most this.
const RATE: f64 = 0.3;
const LANCZOS_STEPS: usize = 50;
/// The shares by which `λ` is raised over its estimate, in turn, until it is proved.
const MARGINS: [f64; 3] = [1e-4, 4e-3, 4e-2];
/// The factorisation may take this many times the budget, which is for the steps.
const FACTOR_WORK: f64 = 3.0;

pub(super) fn bound(graph: &Graph, budget: Budget) -> Option<LowerBound> {
    let step_cost = costs::proof::star_step(graph.weightings.len(), graph.edges.len());
    // On a graph too large for a few steps, the bound is not worth its factorisation either.
    if budget.clock().has_stopped() || STEPS[0] * step_cost > FACTOR_WORK * budget.affordable() {
        return None;
    }
    let check = ColouringCheck::new(graph, FACTOR_WORK * budget.affordable() / graph.weightings.len() as f64)?;
    let degrees: Vec<Vec<f64>> = graph.weightings.iter().map(|all| graph.degrees(all, graph.proper_edges())).collect();
    let lambda = |(weights, degrees): (&Vec<f64>, &Vec<f64>)| top_eigenvalue(graph, weights, degrees);
    let lambdas: Vec<f64> = graph.weightings.iter().zip(&degrees).map(lambda).collect::<Option<_>>()?;
    let steps = (budget.work / step_cost).clamp(STEPS[0], STEPS[1]) as usize;
    let heights = heights(graph, &degrees, &lambdas, steps, budget);
    let raised = |margin: f64| lambdas.iter().map(|lambda| lambda * (1.0 + margin)).collect::<Vec<_>>();
    MARGINS.into_iter().find_map(|margin| check.accept(heights.clone(), &raised(margin)))
}

/// Of `D^-½·L·D^-½`, from below.
fn top_eigenvalue(graph: &Graph, weights: &[f64], degrees: &[f64]) -> Option<f64> {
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
    lowest_eigenpair(start, LANCZOS_STEPS.min(graph.vertices), adjacency).map(|(lowest, _)| (1.0 - lowest).max(1.0))
}

/// The best of the heights that so many `steps` meet.
fn heights(graph: &Graph, degrees: &[Vec<f64>], lambdas: &[f64], steps: usize, budget: Budget) -> Vec<Vec<f64>> {
    let start = |degrees: &Vec<f64>| degrees.iter().map(|degree| brief(degree.sqrt().recip())).collect();
    let mut heights: Vec<Vec<f64>> = degrees.iter().map(start).collect();
    let mut mixture = vec![0.0; graph.edges.len()];
    let mut best = (0.0, heights.clone());
    for step in (0..steps).take_while(|_| !budget.clock().has_stopped()) {
        let energies = graph.colour_energies(&heights);
        let tree = graph.lightest_tree(&energies);
        let mass = |((heights, degrees), lambda): ((&Vec<f64>, &Vec<f64>), &f64)| {
            lambda * heights.iter().zip(degrees).map(|(height, degree)| height * degree * height).sum::<f64>()
        };
        let whole: f64 = heights.iter().zip(degrees).zip(lambdas).map(mass).sum();
        let bound = tree.iter().map(|&edge| energies[edge]).sum::<f64>() / whole;
        if bound > best.0 {
            best = (bound, heights.clone());
        }

        let weight = 2.0 / (step as f64 + 2.0);
        for share in &mut mixture {
            *share *= 1.0 - weight;
        }
        for &edge in &tree {
            mixture[edge] += weight;
        }
        let rate = RATE / (step as f64 + 1.0).sqrt();
        for (weighting, heights) in heights.iter_mut().enumerate() {
            let mut pulls = vec![0.0; graph.vertices];
            for edge in (0..mixture.len()).filter(|&edge| mixture[edge] > 0.0) {
                let [u, v] = graph.ends(edge);
                let pull = mixture[edge] * graph.weightings[weighting][edge] * (heights[u] + heights[v]);
                pulls[u] += pull;
                pulls[v] += pull;
            }
            for ((height, pull), degree) in heights.iter_mut().zip(pulls).zip(&degrees[weighting]) {
                let excess = pull / (lambdas[weighting] * degree * *height * bound) - 1.0;
                *height = if *height > 0.0 { *height * (rate * excess.clamp(-1.0, 1.0)).exp() } else { 0.0 };
            }
        }
    }
    best.1.iter().map(|heights| heights.iter().map(|&height| brief(height)).collect()).collect()
}
