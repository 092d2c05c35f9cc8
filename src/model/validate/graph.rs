//! Connected graphs and their weightings.

use super::{check_count, check_sum, not_finite};
use crate::model::error::{Code, InputError, counted};
use crate::model::{Components, Data, EdgeList, Graph, Problem};

/// How many vertices or edges a message lists.
const LISTED: usize = 10;

pub(crate) const BRIDGES_PIN: &str = "which every spanning tree contains, so no tree can be thinner than 1";

/// Without `weightings`, every edge has weight 1.
pub(crate) fn graph(list: EdgeList, weightings: Option<Vec<Vec<f64>>>) -> Result<Problem, InputError> {
    check_count(list.ends.len(), "ends").map_err(|error| error.at("edges"))?;
    if list.ids.len() < 2 {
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
        check_weights(weights, edges.len()).map_err(|error| error.at(format_args!("weightings[{at}]")))?;
    }
    let graph = Graph { vertices: list.ids.len(), ids: list.ids, edges, weightings };
    check_connected(&graph).map_err(|error| error.at("edges"))?;
    let warnings = warnings(&graph);
    Ok(Problem::new(Data::Graph(graph), warnings))
}

fn check_weights(weights: &[f64], edges: usize) -> Result<(), InputError> {
    if weights.len() != edges {
        let (weights, edges) = (counted(weights.len(), "weight", "weights"), counted(edges, "edge", "edges"));
        return Err(InputError::new(Code::Ragged, format!("has {weights} for {edges}")));
    }
    for (edge, &weight) in weights.iter().enumerate() {
        if !weight.is_finite() {
            return Err(not_finite(weight).at(format_args!("[{edge}]")));
        }
        if weight <= 0.0 {
            let cause = format!("is not a positive weight: it is {weight:?}");
            return Err(InputError::new(Code::WeightNotPositive, cause).at(format_args!("[{edge}]")));
        }
    }
    check_sum(weights.iter().sum(), "weights")
}

/// Names the vertices outside the largest component, since those are most likely the mistake.
fn check_connected(graph: &Graph) -> Result<(), InputError> {
    let mut components = Components::new(graph.vertices);
    let joins = graph.edges.iter().filter(|&&[a, b]| components.join(a as usize, b as usize)).count();
    let count = graph.vertices - joins;
    if count == 1 {
        return Ok(());
    }
    let roots: Vec<usize> = (0..graph.vertices).map(|vertex| components.find(vertex)).collect();
    let mut sizes = vec![0_usize; graph.vertices];
    roots.iter().for_each(|&root| sizes[root] += 1);
    let anchor = (0..graph.vertices).rev().max_by_key(|&vertex| sizes[roots[vertex]]).unwrap_or(0);
    let outside: Vec<usize> = (0..graph.vertices).filter(|&vertex| roots[vertex] != roots[anchor]).collect();
    let cause = format!(
        "gives a disconnected graph of {count} components: no path leads from vertex {} to {} {}",
        graph.ids[anchor],
        if outside.len() == 1 { "vertex" } else { "vertices" },
        listed(&outside, |vertex| graph.ids[vertex].to_string()),
    );
    Err(InputError::new(Code::DisconnectedGraph, cause))
}

fn warnings(graph: &Graph) -> Vec<String> {
    let ends = |edge: usize| graph.edges[edge].map(|end| &graph.ids[end as usize]);
    let describe = |edge: usize| format!("edges[{edge}] ({}, {})", ends(edge)[0], ends(edge)[1]);
    let mut warnings = Vec::new();
    let loops: Vec<usize> = (0..graph.edges.len()).filter(|&at| graph.edges[at][0] == graph.edges[at][1]).collect();
    if !loops.is_empty() {
        let count = counted(loops.len(), "self-loop is", "self-loops are");
        warnings.push(format!("{count} ignored: {}", listed(&loops, describe)));
    }
    let bridges = graph.bridges();
    if !bridges.is_empty() {
        warnings.push(format!(
            "the graph has {}, {BRIDGES_PIN}: {}",
            counted(bridges.len(), "bridge", "bridges"),
            listed(&bridges, describe),
        ));
    }
    warnings
}

fn listed(items: &[usize], describe: impl Fn(usize) -> String) -> String {
    let shown = items.iter().take(LISTED).map(|&item| describe(item)).collect::<Vec<_>>().join(", ");
    if items.len() > LISTED { format!("{shown} and {} more", items.len() - LISTED) } else { shown }
}
