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
        let mut edges: Vec<usize> = self.proper_edges().collect();
        edges.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        self.forest(edges.into_iter())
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
