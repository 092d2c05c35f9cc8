//! A tree or a sparsifier within its graph. Of a large graph only a neighbourhood can be legible.

use serde::Serialize;
use utoipa::ToSchema;

use crate::certificate::Solution;
use crate::model::{Data, Graph, Problem};

const MOST_VERTICES: usize = 120;
/// Of either sort.
const MOST_EDGES: usize = 1200;

/// The whole graph, or the vertices nearest to one of them. Of very many edges among these, an even sample.
#[derive(Serialize, ToSchema)]
pub(super) struct CloseUp {
    /// The names of those that are shown, from the nearest.
    vertices: Vec<String>,
    /// The edges among them that the answer has, and the others, as indices into `vertices`.
    chosen: Vec<[u32; 2]>,
    others: Vec<[u32; 2]>,
    /// For a sparsifier, that of each of `chosen`.
    multipliers: Vec<f64>,
    /// In the whole graph.
    vertex_count: usize,
    /// Whether every edge among the vertices is listed.
    is_complete: bool,
    /// The input's own, or else none.
    weighting_names: Vec<String>,
}

impl CloseUp {
    pub fn of(problem: &Problem, solution: &Solution) -> Option<Self> {
        let Data::Graph(graph) = &problem.data else { return None };
        let answer = solution.tree.as_ref().or(solution.kept.as_ref())?;
        let (shown, places) = neighbourhood(graph);
        let (mut chosen, mut others) = (Vec::new(), Vec::new());
        for edge in graph.proper_edges() {
            let [Some(u), Some(v)] = graph.ends(edge).map(|end| places[end]) else { continue };
            match answer.binary_search(&edge) {
                Ok(at) => chosen.push(([u, v], solution.multipliers.as_ref().map(|multipliers| multipliers[at]))),
                Err(_) => others.push([u, v]),
            }
        }
        let is_complete = chosen.len().max(others.len()) <= MOST_EDGES;
        let chosen = sampled(chosen);
        Some(Self {
            vertices: shown.iter().map(|&vertex| graph.ids[vertex].plain()).collect(),
            multipliers: chosen.iter().filter_map(|edge| edge.1).collect(),
            chosen: chosen.into_iter().map(|edge| edge.0).collect(),
            others: sampled(others),
            vertex_count: graph.vertices,
            is_complete,
            weighting_names: problem.weighting_names.clone().unwrap_or_default(),
        })
    }
}

fn sampled<T: Copy>(all: Vec<T>) -> Vec<T> {
    if all.len() <= MOST_EDGES { all } else { (0..MOST_EDGES).map(|at| all[at * all.len() / MOST_EDGES]).collect() }
}

/// The vertices that a breadth-first search meets first, from one of the median degree; and each one's place among them.
fn neighbourhood(graph: &Graph) -> (Vec<usize>, Vec<Option<u32>>) {
    let mut neighbours = vec![Vec::new(); graph.vertices];
    for [u, v] in graph.proper_edges().map(|edge| graph.edges[edge]) {
        neighbours[u as usize].push(v);
        neighbours[v as usize].push(u);
    }
    let mut by_degree: Vec<usize> = (0..graph.vertices).collect();
    let start =
        *by_degree.select_nth_unstable_by_key(graph.vertices / 2, |&vertex| (neighbours[vertex].len(), vertex)).1;
    let (mut shown, mut places) = (vec![start], vec![None; graph.vertices]);
    places[start] = Some(0);
    for next in 0..MOST_VERTICES.min(graph.vertices) {
        for &vertex in &neighbours[shown[next]] {
            if shown.len() < MOST_VERTICES && places[vertex as usize].is_none() {
                places[vertex as usize] = Some(shown.len() as u32);
                shown.push(vertex as usize);
            }
        }
    }
    (shown, places)
}
