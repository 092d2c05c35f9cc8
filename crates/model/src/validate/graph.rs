//! Validates a graph and its weightings, and remarks on weightless edges, self-loops, components and bridges.

use signwalk_numerics::Components;

use super::{check_count, check_sum, not_finite};
use crate::error::{Code, InputError, counted};
use crate::{Data, EdgeList, Graph, Problem, Remark, Repeats, remarks};

/// Validates the edges and weights, and merges repeated pairs. Without `weightings`, every edge has weight 1.
pub(crate) fn graph(
    list: EdgeList,
    weightings: Option<Vec<Vec<f64>>>,
    repeats: Repeats,
) -> Result<Problem, InputError> {
    check_count(list.ends.len(), "ends").map_err(|error| error.at("edges"))?;
    if list.ends.as_chunks().0.iter().all(|[u, v]| u == v) {
        return Err(InputError::new(Code::Empty, "is empty: a graph needs an edge between two vertices").at("edges"));
    }
    if list.ids.len() > Graph::MAX_VERTICES {
        let cause = format!("has {} vertices, and the limit is {}", list.ids.len(), Graph::MAX_VERTICES);
        return Err(InputError::new(Code::TooLarge, cause).at("edges"));
    }
    let edges = list.ends.as_chunks().0.to_vec();
    let weightings = weightings.unwrap_or_else(|| vec![vec![1.0; edges.len()]]);
    if weightings.is_empty() {
        return Err(InputError::new(Code::Empty, "is empty: leave it out to give every edge weight 1").at("weightings"));
    }
    for (at, weights) in weightings.iter().enumerate() {
        check_weights(weights, &edges).map_err(|error| error.at(format_args!("weightings[{at}]")))?;
    }
    let mut graph = Graph { vertices: list.ids.len(), ids: list.ids, edges, weightings, must_keep: Vec::new() };
    let mut found = Vec::from_iter(weightless(&graph));
    found.extend(repeats.apply(&mut graph));
    found.extend([loops(&graph), components(&graph), bridges(&graph)].into_iter().flatten());
    Ok(Problem::new(Data::Graph(graph), found))
}

fn check_weights(weights: &[f64], edges: &[[u32; 2]]) -> Result<(), InputError> {
    if weights.len() != edges.len() {
        let (weights, edges) = (counted(weights.len(), "weight", "weights"), counted(edges.len(), "edge", "edges"));
        return Err(InputError::new(Code::Ragged, format!("has {weights} for {edges}")));
    }
    for (edge, &weight) in weights.iter().enumerate() {
        if !weight.is_finite() {
            return Err(not_finite(weight).at(format_args!("[{edge}]")));
        }
        if weight < 0.0 {
            let cause = format!("is negative: it is {weight:?}, and a weight must be positive, or 0 for no edge");
            return Err(InputError::new(Code::WeightNotPositive, cause).at(format_args!("[{edge}]")));
        }
    }
    if !edges.iter().zip(weights).any(|([u, v], &weight)| u != v && weight > 0.0) {
        let cause = "gives no edge between two vertices a positive weight; leave this weighting out";
        return Err(InputError::new(Code::WeightNotPositive, cause));
    }
    check_sum(weights.iter().sum(), "weights")
}

fn weightless(graph: &Graph) -> Option<Remark> {
    let edges: Vec<usize> = (0..graph.edges.len()).filter(|&edge| !graph.is_present(edge)).collect();
    (!edges.is_empty()).then(|| remarks::weightless_edges(graph, edges))
}

fn loops(graph: &Graph) -> Option<Remark> {
    let is_loop = |&edge: &usize| graph.is_present(edge) && !graph.is_proper(edge);
    let edges: Vec<usize> = (0..graph.edges.len()).filter(is_loop).collect();
    (!edges.is_empty()).then(|| remarks::self_loops(graph, edges))
}

fn bridges(graph: &Graph) -> Option<Remark> {
    let edges = graph.bridges();
    (!edges.is_empty()).then(|| remarks::bridges(graph, edges))
}

/// A remark if the graph is not connected. It names the vertices outside the largest component, since a typing error in
/// the input would put them there.
fn components(graph: &Graph) -> Option<Remark> {
    let mut components = Components::new(graph.vertices);
    let count = graph.vertices - components.forest(graph.proper_edges(), |edge| graph.ends(edge)).len();
    if count == 1 {
        return None;
    }
    let mut sizes = vec![0_usize; graph.vertices];
    for vertex in 0..graph.vertices {
        sizes[components.find(vertex)] += 1;
    }
    let inside = (0..graph.vertices).rev().max_by_key(|&vertex| sizes[components.find(vertex)])?;
    let largest = components.find(inside);
    let outside: Vec<usize> = (0..graph.vertices).filter(|&vertex| components.find(vertex) != largest).collect();
    let isolated = sizes.iter().filter(|&&size| size == 1).count();
    Some(remarks::several_components(graph, count, isolated, &outside))
}
