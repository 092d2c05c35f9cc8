//! A connected multigraph with one or more positive weightings.

use super::{Components, VertexId};

/// At least two vertices, numbered in the order in which `edges` first names them.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub vertices: usize,
    /// The user's id for each vertex.
    pub ids: Vec<VertexId>,
    /// Every edge of the input in its order, self-loops included, so that indices are the user's.
    pub edges: Vec<[u32; 2]>,
    /// At least one list, with a finite positive weight for each of `edges`.
    pub weightings: Vec<Vec<f64>>,
}

impl Graph {
    /// A graph with more vertices than this is solved and certified with no dense matrix.
    pub const DENSE_VERTICES: usize = 450;
    pub const MAX_VERTICES: usize = 1_000_000;

    pub fn is_large(&self) -> bool {
        self.vertices > Self::DENSE_VERTICES
    }

    /// The indices of the edges that are not self-loops.
    pub fn proper_edges(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.edges.len()).filter(|&edge| self.edges[edge][0] != self.edges[edge][1])
    }

    pub fn ends(&self, edge: usize) -> [usize; 2] {
        self.edges[edge].map(|vertex| vertex as usize)
    }

    /// Those of `edges` that close no cycle, taken in order.
    pub fn forest(&self, edges: impl Iterator<Item = usize>) -> Vec<usize> {
        Components::new(self.vertices).forest(edges, |edge| self.ends(edge))
    }

    /// A minimum spanning tree under a cost for each edge, its cheapest edge first.
    pub fn lightest_tree(&self, costs: &[f64]) -> Vec<usize> {
        let mut edges: Vec<(f64, usize)> = self.proper_edges().map(|edge| (costs[edge], edge)).collect();
        edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.forest(edges.into_iter().map(|(_, edge)| edge))
    }

    /// For each edge but the loops, `Σ w·(hᵤ + hᵥ)` over the weightings and each weighting's heights `h`.
    pub fn star_energies(&self, heights: &[Vec<f64>]) -> Vec<f64> {
        let energy = |edge: usize| {
            let [u, v] = self.ends(edge);
            let terms = self.weightings.iter().zip(heights).map(|(weights, h)| weights[edge] * (h[u] + h[v]));
            if u == v { 0.0 } else { terms.sum() }
        };
        (0..self.edges.len()).map(energy).collect()
    }

    /// For each edge, `Σ w·(zᵤ − zᵥ)²` over the weightings and each weighting's vertex potentials `z`.
    pub fn energies(&self, potentials: &[Vec<Vec<f64>>]) -> Vec<f64> {
        let mut energies = vec![0.0; self.edges.len()];
        for (weights, potentials) in self.weightings.iter().zip(potentials) {
            let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
            for z in potentials {
                for ((energy, root), &[u, v]) in energies.iter_mut().zip(&roots).zip(&self.edges) {
                    *energy += (root * (z[u as usize] - z[v as usize])).powi(2);
                }
            }
        }
        energies
    }
}
