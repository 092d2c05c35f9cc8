//! A multigraph with one or more weightings. It need not be connected, and a weight of 0 says that an edge is absent
//! from that weighting.

use rayon::prelude::*;
use signwalk_numerics::Components;

use crate::VertexId;

/// A weighted multigraph of at least two vertices. They are numbered in the order in which `edges` first names them,
/// and those with no edge come last.
#[derive(Clone, Debug)]
pub struct Graph {
    /// The number of vertices.
    pub vertices: usize,
    /// The user's id for each vertex.
    pub ids: Vec<VertexId>,
    /// Every edge of the input in its order, self-loops and merged repeats included, so that indices are the user's.
    pub edges: Vec<[u32; 2]>,
    /// At least one list, with a finite weight of 0 or more for each of `edges`. Each has a positive one.
    pub weightings: Vec<Vec<f64>>,
    /// The edges that a tree or a sparsifier must hold, ascending. All are proper.
    pub must_keep: Vec<usize>,
}

impl Graph {
    /// A graph with more vertices than this is solved and certified with no dense matrix.
    pub const DENSE_VERTICES: usize = 450;
    /// The most vertices that a problem's graph may have.
    pub const MAX_VERTICES: usize = 1_000_000;

    /// Whether it has more than [`Self::DENSE_VERTICES`] vertices.
    pub fn is_large(&self) -> bool {
        self.vertices > Self::DENSE_VERTICES
    }

    /// Whether some weighting has the edge.
    pub fn is_present(&self, edge: usize) -> bool {
        self.weightings.iter().any(|weights| weights[edge] > 0.0)
    }

    /// Whether an answer can hold the edge: it is no self-loop, and some weighting has it.
    pub fn is_proper(&self, edge: usize) -> bool {
        self.edges[edge][0] != self.edges[edge][1] && self.is_present(edge)
    }

    /// The edges that an answer can hold, ascending.
    pub fn proper_edges(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.edges.len()).filter(|&edge| self.is_proper(edge))
    }

    /// The number of edges in a spanning forest.
    pub fn rank(&self) -> usize {
        self.forest(self.proper_edges()).len()
    }

    /// The number of connected components. A vertex with no edge is one.
    pub fn components(&self) -> usize {
        self.vertices - self.rank()
    }

    /// An edge as messages name it, such as `edges[3] ("a", "b")`.
    pub fn describe(&self, edge: usize) -> String {
        let [u, v] = self.ends(edge).map(|end| &self.ids[end]);
        format!("edges[{edge}] ({u}, {v})")
    }

    /// The two vertices of an edge.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        self.edges[edge].map(|vertex| vertex as usize)
    }

    /// Takes `edges` in order, and returns those that close no cycle.
    pub fn forest(&self, edges: impl Iterator<Item = usize>) -> Vec<usize> {
        Components::new(self.vertices).forest(edges, |edge| self.ends(edge))
    }

    /// Returns the cheapest spanning forest that holds `must_keep`, under a cost for each edge. It is Kruskal's, ties go
    /// to the lower index, and its cheapest edge comes first.
    pub fn minimum_spanning_forest(&self, costs: &[f64]) -> Vec<usize> {
        let mut forest = self.kruskal(&self.must_keep, costs);
        if !self.must_keep.is_empty() {
            forest.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        }
        forest
    }

    /// Returns a spanning forest of the greatest weight, whatever `must_keep` is. Its heaviest edge comes first.
    pub fn maximum_spanning_forest(&self, weights: &[f64]) -> Vec<usize> {
        self.kruskal(&[], &weights.iter().map(|weight| -weight).collect::<Vec<_>>())
    }

    fn kruskal(&self, first: &[usize], costs: &[f64]) -> Vec<usize> {
        let mut edges: Vec<(f64, usize)> = self.proper_edges().map(|edge| (costs[edge], edge)).collect();
        edges.par_sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.forest(first.iter().copied().chain(edges.into_iter().map(|(_, edge)| edge)))
    }

    /// Returns each vertex's weighted degree in the subgraph of `edges`, which must be proper.
    pub fn degrees(&self, weights: &[f64], edges: impl Iterator<Item = usize>) -> Vec<f64> {
        let mut degrees = vec![0.0; self.vertices];
        for edge in edges {
            for end in self.ends(edge) {
                degrees[end] += weights[edge];
            }
        }
        degrees
    }

    /// Returns the edges' energies for a `two_colours` witness: `Σ w·(hᵤ + hᵥ)²` over the weightings, each with its own
    /// heights `h`.
    pub fn colour_energies(&self, heights: &[Vec<f64>]) -> Vec<f64> {
        let energy = |edge: usize| {
            let [u, v] = self.ends(edge);
            self.weightings.iter().zip(heights).map(|(weights, h)| (weights[edge].sqrt() * (h[u] + h[v])).powi(2)).sum()
        };
        (0..self.edges.len()).map(energy).collect()
    }

    /// Returns the edges' energies for a `stars` witness: `Σ w·(hᵤ + hᵥ)` over the weightings, each with its own
    /// heights `h`. A self-loop has none.
    pub fn star_energies(&self, heights: &[Vec<f64>]) -> Vec<f64> {
        let energy = |edge: usize| {
            let [u, v] = self.ends(edge);
            let terms = self.weightings.iter().zip(heights).map(|(weights, h)| weights[edge] * (h[u] + h[v]));
            if u == v { 0.0 } else { terms.sum() }
        };
        (0..self.edges.len()).map(energy).collect()
    }

    /// Returns the edges' energies for a `density` witness: `Σ w·(zᵤ − zᵥ)²` over the weightings, and over each
    /// weighting's vertex potentials `z`.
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
