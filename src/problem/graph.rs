//! A connected multigraph with one or more positive weightings.

use super::VertexId;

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
}
