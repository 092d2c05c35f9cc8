//! A part of a graph that is small enough to draw, with a tree or a sparsifier in it. Of a large graph only a
//! neighbourhood can be legible.

use serde::Serialize;
use signwalk_model::{Data, Graph, Problem};
use utoipa::ToSchema;

use super::cut::Cut;

/// The most vertices that are shown.
const MAX_VERTICES: usize = 120;
/// The most edges that are shown of each sort: the answer's, the others across the cut, and the rest.
const MAX_EDGES: usize = 1200;
/// The most vertices of a cut's side from which the neighbourhood grows, which leaves room for the other side.
const MAX_START_VERTICES: usize = MAX_VERTICES / 3;

/// A part of the graph that is small enough to draw: all of it, or the vertices nearest to one place, which for a tree
/// is its cut. If there are very many edges among these, an even sample is listed, and those that cross the cut are
/// sampled separately.
#[derive(Serialize, ToSchema)]
pub(super) struct CloseUp {
    /// The names of the vertices that are shown, the nearest first.
    vertices: Vec<String>,
    /// The answer's edges among those vertices, as pairs of indices into `vertices`.
    chosen: Vec<[u32; 2]>,
    /// The graph's other edges among them, likewise.
    others: Vec<[u32; 2]>,
    /// For a sparsifier, the multiplier of each edge in `chosen`.
    multipliers: Vec<f64>,
    /// The number of vertices in the whole graph.
    vertex_count: usize,
    /// Whether every edge among the vertices is listed.
    is_complete: bool,
    /// The names of the weightings. It is empty if the input gave none.
    weighting_names: Vec<String>,
    /// For a tree, the cut that best explains its thinness.
    #[serde(skip_serializing_if = "Option::is_none")]
    cut: Option<ShownCut>,
}

/// The cut that pins a tree's thinness, or else the thickest sweep cut of its leading eigenvector.
#[derive(Serialize, ToSchema)]
struct ShownCut {
    /// The shown vertices on the cut's smaller side, as indices into the graph's `vertices`.
    side: Vec<u32>,
    /// How many vertices that side has in the whole graph.
    vertices: usize,
    /// How many edges cross the cut.
    edges: usize,
    /// How many of those edges are the tree's.
    tree_edges: usize,
    /// The tree's share of the cut's weight in `weighting`, which is at most the thinness.
    share: f64,
    /// The index of the weighting in which that share is highest.
    weighting: usize,
}

impl CloseUp {
    /// Picks what to show. `answer` has the ascending edges of a tree, or those of a sparsifier with their
    /// `multipliers`.
    pub fn of(problem: &Problem, answer: &[usize], multipliers: Option<&[f64]>, cut: Option<Cut>) -> Option<Self> {
        let Data::Graph(graph) = &problem.data else { return None };
        let (shown, places) = neighbourhood(graph, cut.as_ref().map_or(&[], |cut| &cut.side));
        let (mut chosen, mut others) = (Vec::new(), Vec::new());
        for edge in graph.proper_edges() {
            let [Some(u), Some(v)] = graph.ends(edge).map(|end| places[end]) else { continue };
            match answer.binary_search(&edge) {
                Ok(at) => chosen.push(([u, v], multipliers.map(|multipliers| multipliers[at]))),
                Err(_) => others.push([u, v]),
            }
        }
        let is_complete = chosen.len().max(others.len()) <= MAX_EDGES;
        let side: Vec<u32> = cut.iter().flat_map(|cut| &cut.side).filter_map(|&vertex| places[vertex]).collect();
        let (crossing, others) = others.into_iter().partition(|[u, v]| side.contains(u) != side.contains(v));
        let chosen = sampled(chosen);
        Some(Self {
            vertices: shown.iter().map(|&vertex| graph.ids[vertex].plain()).collect(),
            multipliers: chosen.iter().filter_map(|edge| edge.1).collect(),
            chosen: chosen.into_iter().map(|edge| edge.0).collect(),
            others: [sampled(crossing), sampled(others)].concat(),
            vertex_count: graph.vertices,
            is_complete,
            weighting_names: problem.weighting_names.clone().unwrap_or_default(),
            cut: cut.map(|Cut { side: whole_side, edges, tree_edges, share, weighting }| ShownCut {
                side,
                vertices: whole_side.len(),
                edges,
                tree_edges,
                share,
                weighting,
            }),
        })
    }
}

/// Returns all of the edges, or an evenly spaced sample if they are too many.
fn sampled<T: Copy>(all: Vec<T>) -> Vec<T> {
    if all.len() <= MAX_EDGES { all } else { (0..MAX_EDGES).map(|at| all[at * all.len() / MAX_EDGES]).collect() }
}

/// The vertices that a breadth-first search meets first, and each one's place among them. It starts from some of the
/// `side` of a cut, or else from a vertex of the median degree, and goes on to other components while there is room.
fn neighbourhood(graph: &Graph, side: &[usize]) -> (Vec<usize>, Vec<Option<u32>>) {
    let mut neighbours = vec![Vec::new(); graph.vertices];
    for [u, v] in graph.proper_edges().map(|edge| graph.edges[edge]) {
        neighbours[u as usize].push(v);
        neighbours[v as usize].push(u);
    }
    let mut by_degree: Vec<usize> = (0..graph.vertices).filter(|&vertex| !neighbours[vertex].is_empty()).collect();
    let middle = by_degree.len() / 2;
    let median = *by_degree.select_nth_unstable_by_key(middle, |&vertex| (neighbours[vertex].len(), vertex)).1;
    let mut shown = if side.is_empty() { vec![median] } else { side[..side.len().min(MAX_START_VERTICES)].to_vec() };
    let mut places = vec![None; graph.vertices];
    for (place, &vertex) in (0..).zip(&shown) {
        places[vertex] = Some(place);
    }
    let mut others = 0..graph.vertices;
    for next in 0..MAX_VERTICES.min(graph.vertices) {
        if next == shown.len()
            && let Some(vertex) = others.find(|&vertex| places[vertex].is_none())
        {
            places[vertex] = Some(next as u32);
            shown.push(vertex);
        }
        for &vertex in &neighbours[shown[next]] {
            if shown.len() < MAX_VERTICES && places[vertex as usize].is_none() {
                places[vertex as usize] = Some(shown.len() as u32);
                shown.push(vertex as usize);
            }
        }
    }
    (shown, places)
}
