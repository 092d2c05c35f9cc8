//! Checks on a split of a graph's edges: its sizes, each part's deviation, and a lower bound from a bridge.
//!
//! A part with the share `s` has the deviation `d` if `(s − d)·L ⪯ L_part ⪯ (s + d)·L` in every weighting, and no
//! smaller `d` will do.

use std::sync::Arc;

use signwalk_model::{Connected, EdgeSplit, Graph, NO_PART, Split};

use crate::measure::Measure;
use crate::{SparseCheck, check_constraints, trees};

/// Measures each part's deviation, once the assignment is seen to have exact sizes.
pub(super) fn measure(check: &SparseCheck, request: &EdgeSplit, assignment: &[usize]) -> Result<Vec<Measure>, String> {
    let (graph, split) = (check.graph, &request.split);
    if assignment.len() != graph.edges.len() {
        return Err(format!("the assignment has {} parts for {} edges", assignment.len(), graph.edges.len()));
    }
    for (edge, &part) in assignment.iter().enumerate() {
        match graph.is_proper(edge) {
            true if part >= split.parts() => return Err(format!("{} has none of the parts", graph.describe(edge))),
            false if part != NO_PART => {
                let edge = graph.describe(edge);
                return Err(format!("{edge} has a part, but is a self-loop, a merged repeat or of no weight"));
            }
            _ => {}
        }
    }
    check_constraints(split, &graph.proper_edges().map(|edge| assignment[edge]).collect::<Vec<_>>())?;

    let of_part = |part: usize| -> Arc<[Measure]> {
        let share = split.shares[part];
        let coefficients: Vec<f64> = assignment.iter().map(|&own| f64::from(own == part) - share).collect();
        // A cut that lies wholly in the part gives 1 − s, and one wholly outside it gives s. Nothing gives more than both.
        let is_inside_worse = share <= 0.5;
        let at_a_cut = |support: &Graph| {
            let others = support.proper_edges().filter(|&edge| (assignment[edge] == part) != is_inside_worse);
            let value = if is_inside_worse { (1.0 - share).next_up() } else { share };
            (support.forest(others).len() + 1 < support.vertices).then_some(value)
        };
        check.measure(&coefficients, &[1.0, -1.0], at_a_cut).into_iter().map(Measure::from).collect()
    };
    // The second of two parts is the rest, so it deviates by as much as the first.
    let measures = if split.parts() == 2 { vec![of_part(0); 2] } else { (0..split.parts()).map(of_part).collect() };
    Ok(measures.into_iter().map(Measure::Largest).collect())
}

/// Returns the bound that a bridge proves: the part that holds it has all of that cut, and so deviates by `1 − s`.
pub(super) fn bridge_bound(graph: &Graph, request: &EdgeSplit, edge: usize) -> Result<f64, String> {
    trees::bridge_bound(graph, edge)?;
    let shares = &request.split.shares;
    let share = match request.connected {
        Some(Connected::Part(part)) => shares[part],
        _ => shares.iter().copied().fold(0.0, f64::max),
    };
    // The margin is for shares that add up to 1 only but for rounding.
    Ok(1.0 - share - 1e-13)
}

/// The most by which a vertex's number of edges in a part is from the part's share of its degree.
pub fn degree_deviation(graph: &Graph, split: &Split, assignment: &[usize]) -> f64 {
    let parts = split.parts();
    let mut counts = vec![0_u32; graph.vertices * parts];
    for edge in graph.proper_edges() {
        for end in graph.ends(edge) {
            counts[end * parts + assignment[edge]] += 1;
        }
    }
    let at_vertex = |counts: &[u32]| {
        let degree = f64::from(counts.iter().sum::<u32>());
        counts
            .iter()
            .zip(&split.shares)
            .map(|(&count, share)| (f64::from(count) - share * degree).abs())
            .fold(0.0, f64::max)
    };
    // Rounding hides the last digits of the shares.
    (1e9 * counts.chunks(parts).map(at_vertex).fold(0.0, f64::max)).round() / 1e9
}
