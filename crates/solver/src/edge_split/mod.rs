//! Splits of a graph's edges, into parts that are each spectrally near their share.
//!
//! For two equal parts this is the paper's halving (Lemma 10.1). The rest is ours. [`bisection`] runs the walk with any
//! shares. [`annealing`] then evens out the [`counts`] at every vertex and in every stratum of leverage, makes the sizes
//! exact, and keeps the [`forests`] that `connected` asks for.

mod annealing;
mod bisection;
mod counts;
mod forests;

pub(crate) use annealing::anneal;
pub(crate) use bisection::bisect;
use signwalk_model::{Connected, EdgeSplit, Graph, NO_PART};

use crate::random::Random;

/// A request, with the graph's proper edges numbered as the search has them.
pub(crate) struct Edges<'a> {
    pub graph: &'a Graph,
    pub request: &'a EdgeSplit,
    /// The input's index for each edge.
    input_edges: &'a [usize],
    leverages: &'a [f32],
    is_bridge: Vec<bool>,
    /// Each part's exact size.
    sizes: Vec<usize>,
}

impl<'a> Edges<'a> {
    pub fn new(graph: &'a Graph, request: &'a EdgeSplit, input_edges: &'a [usize], leverages: &'a [f32]) -> Self {
        let bridges = graph.bridges();
        let is_bridge = input_edges.iter().map(|edge| bridges.binary_search(edge).is_ok()).collect();
        Self { graph, request, input_edges, leverages, is_bridge, sizes: request.sizes(graph.rank()) }
    }

    fn len(&self) -> usize {
        self.input_edges.len()
    }

    fn parts(&self) -> usize {
        self.sizes.len()
    }

    fn ends(&self, edge: usize) -> [usize; 2] {
        self.graph.ends(self.input_edges[edge])
    }

    /// The part that an edge has in every answer: a bridge is in the part that must be connected.
    fn fixed(&self, edge: usize) -> Option<usize> {
        match self.request.connected {
            Some(Connected::Part(part)) if self.is_bridge[edge] => Some(part),
            _ => None,
        }
    }

    /// The edges that are not fixed, ascending.
    fn free(&self) -> Vec<usize> {
        (0..self.len()).filter(|&edge| self.fixed(edge).is_none()).collect()
    }

    /// How many edges that are not fixed each part gets.
    fn free_sizes(&self) -> Vec<usize> {
        let mut sizes = self.sizes.clone();
        for part in (0..self.len()).filter_map(|edge| self.fixed(edge)) {
            sizes[part] -= 1;
        }
        sizes
    }

    /// A split of the right sizes that is drawn at random, with no heed to what must be connected.
    pub fn drawn(&self, random: &mut Random) -> Vec<usize> {
        let sizes = self.sizes.iter().enumerate();
        let mut parts: Vec<usize> = sizes.flat_map(|(part, &size)| std::iter::repeat_n(part, size)).collect();
        random.shuffle(&mut parts);
        parts
    }

    /// A part for each of the input's edges.
    pub fn assignment(&self, parts: &[usize]) -> Vec<usize> {
        let mut assignment = vec![NO_PART; self.graph.edges.len()];
        for (&edge, &part) in self.input_edges.iter().zip(parts) {
            assignment[edge] = part;
        }
        assignment
    }
}
