//! The search's copy of a graph, whitened once for all who need it.

use crate::model::Graph;
use crate::solver::family::{GraphFamily, Network};
use crate::solver::linalg::max_abs;

/// The search sees no weight below this share of the largest, because differences of potentials would lose it.
const LIGHTEST: f64 = 1e-13;

pub(crate) struct PreparedGraph<'a> {
    pub input: &'a Graph,
    pub family: GraphFamily,
    /// The input's index for each of the family's edges.
    pub input_edges: Vec<usize>,
}

impl<'a> PreparedGraph<'a> {
    pub fn new(input: &'a Graph) -> Self {
        let input_edges: Vec<usize> = input.proper_edges().collect();
        let scaled = |all: &Vec<f64>| {
            let weights: Vec<f64> = input_edges.iter().map(|&edge| all[edge]).collect();
            let top = max_abs(&weights);
            weights.iter().map(|weight| (weight / top).max(LIGHTEST)).collect()
        };
        // Vertices are numbered backwards, so that the first one named is the ground.
        let ends = input_edges.iter().map(|&edge| input.ends(edge).map(|vertex| input.vertices - 1 - vertex));
        let network = Network {
            vertices: input.vertices,
            ends: ends.map(|[u, v]| [u.min(v), u.max(v)]).collect(),
            weightings: input.weightings.iter().map(scaled).collect(),
        };
        Self { input, family: GraphFamily::new(network), input_edges }
    }

    /// Some of the family's edges, as ascending indices into the input's.
    pub fn in_input(&self, edges: &[usize]) -> Vec<usize> {
        let mut edges: Vec<usize> = edges.iter().map(|&edge| self.input_edges[edge]).collect();
        edges.sort_unstable();
        edges
    }
}
