//! A graph's adjacency lists and weights, laid out for moves that look at one vertex after another.

use signwalk_numerics::laplacian::Topology;

use crate::local_search::boltzmann::GumbelTable;
use crate::probes::GraphProbes;
use crate::random::Random;

/// No vertex, or no edge.
pub(super) const NONE: u32 = u32::MAX;

/// A vertex's parent in a rooted tree, and the edge to it.
#[derive(Clone, Copy)]
pub(super) struct Parent {
    pub vertex: u32,
    pub edge: u32,
}

impl Parent {
    pub const OF_ROOT: Self = Self { vertex: NONE, edge: NONE };
}

pub(super) struct Adjacency<'a> {
    pub graph: &'a GraphProbes,
    pub weightings: usize,
    starts: Vec<usize>,
    arcs: Vec<[u32; 2]>,
    /// Edge after edge, the weight that it has in a tree in each weighting.
    pub weights: Vec<f32>,
    /// Vertex after vertex, one over its degree in each weighting.
    pub inverse_degrees: Vec<f32>,
    pub gumbel: GumbelTable,
}

impl<'a> Adjacency<'a> {
    pub fn new(graph: &'a GraphProbes) -> Self {
        let topology = &graph.topology;
        let laplacians = || graph.weightings.iter().map(|weighting| &weighting.laplacian);
        let (starts, arcs) = Topology::arcs(topology.vertices, &topology.ends);
        let weights = (0..topology.ends.len()).flat_map(|edge| graph.weightings.iter().map(move |it| it.weights[edge]));
        let inverses = (0..topology.vertices).flat_map(|vertex| laplacians().map(move |it| it.degrees[vertex].recip()));
        Self {
            graph,
            weightings: graph.weightings.len(),
            starts,
            arcs,
            weights: weights.collect(),
            inverse_degrees: inverses.map(|inverse| inverse as f32).collect(),
            gumbel: GumbelTable::new(),
        }
    }

    pub fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn ends(&self, edge: u32) -> [usize; 2] {
        self.graph.topology.ends[edge as usize].map(|end| end as usize)
    }

    /// The edges at a vertex, each as its other end and its index.
    #[inline(always)]
    pub fn arcs(&self, vertex: usize) -> &[[u32; 2]] {
        &self.arcs[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// An edge's share of the degree of one of its ends, in the first weighting that has the edge.
    #[inline(always)]
    pub fn degree_share(&self, edge: u32, end: u32) -> f32 {
        let own = &self.weights[edge as usize * self.weightings..][..self.weightings];
        let weighting = own.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        self.graph.weightings[weighting].laplacian.weights[edge as usize]
            * self.inverse_degrees[end as usize * self.weightings + weighting]
    }

    /// Roots a tree at a random vertex. Returns each vertex's rank in a random depth-first order, and its parent.
    pub fn rooted(&self, tree: &[u32], random: &mut Random) -> (Vec<u32>, Vec<Parent>) {
        let n = self.vertices();
        let ends: Vec<[u32; 2]> = tree.iter().map(|&edge| self.graph.topology.ends[edge as usize]).collect();
        let (starts, arcs) = Topology::arcs(n, &ends);
        let mut ranks = vec![0; n];
        let mut parents = vec![Parent::OF_ROOT; n];
        let mut pending = vec![random.below(n)];
        for rank in 0..n as u32 {
            let Some(vertex) = pending.pop() else { break };
            ranks[vertex] = rank;
            let first_child = pending.len();
            let parent = parents[vertex].vertex;
            for &[child, place] in arcs[starts[vertex]..starts[vertex + 1]].iter().filter(|arc| arc[0] != parent) {
                parents[child as usize] = Parent { vertex: vertex as u32, edge: tree[place as usize] };
                pending.push(child as usize);
            }
            random.shuffle(&mut pending[first_child..]);
        }
        (ranks, parents)
    }
}
