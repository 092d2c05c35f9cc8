//! A graph, laid out for moves that look at one vertex after another.

use signwalk_numerics::laplacian::Topology;

use crate::probes::GraphProbes;
use crate::random::Random;

/// The root's parent.
pub(super) const NONE: u32 = u32::MAX;
const VARIATES: usize = 4096;

pub(super) struct Layout<'a> {
    pub graph: &'a GraphProbes,
    pub weightings: usize,
    starts: Vec<usize>,
    arcs: Vec<[u32; 2]>,
    /// By edge and weighting, the weight that it has in a tree; and by vertex and weighting, one over the degree.
    pub weights: Vec<f32>,
    pub inverses: Vec<f32>,
    variates: Box<[f32; VARIATES]>,
}

impl<'a> Layout<'a> {
    pub fn new(graph: &'a GraphProbes) -> Self {
        let (topology, laplacians) = (&graph.topology, || graph.sheets.iter().map(|sheet| &sheet.laplacian));
        let (starts, arcs) = Topology::arcs(topology.vertices, &topology.ends);
        let weights = (0..topology.ends.len()).flat_map(|edge| graph.sheets.iter().map(move |it| it.weights[edge]));
        let inverses = (0..topology.vertices).flat_map(|vertex| laplacians().map(move |it| it.degrees[vertex].recip()));
        let mut random = Random::new(0);
        Self {
            graph,
            weightings: graph.sheets.len(),
            starts,
            arcs,
            weights: weights.collect(),
            inverses: inverses.map(|inverse| inverse as f32).collect(),
            variates: Box::new(std::array::from_fn(|_| (-random.unit().max(1e-9).ln()).ln() as f32)),
        }
    }

    pub fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn ends(&self, edge: u32) -> [usize; 2] {
        self.graph.topology.ends[edge as usize].map(|end| end as usize)
    }

    /// Each as its head and its edge.
    #[inline(always)]
    pub fn arcs(&self, vertex: usize) -> &[[u32; 2]] {
        &self.arcs[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// An edge's share of the degree of one of its ends, in the first weighting that has the edge.
    #[inline(always)]
    pub fn share(&self, edge: u32, end: u32) -> f32 {
        let own = &self.weights[edge as usize * self.weightings..][..self.weightings];
        let weighting = own.iter().position(|&weight| weight > 0.0).unwrap_or(0);
        self.graph.sheets[weighting].laplacian.weights[edge as usize]
            * self.inverses[end as usize * self.weightings + weighting]
    }

    /// Gumbel variates, which turn the choice of the least cost into a draw by Boltzmann weights.
    #[inline(always)]
    pub fn variate(&self, index: usize) -> f32 {
        self.variates[index % VARIATES]
    }

    /// Hangs a tree from a random root. Returns each vertex's rank, depth first, and its parent with the edge to it.
    pub fn hung(&self, tree: &[u32], random: &mut Random) -> (Vec<u32>, Vec<[u32; 2]>) {
        let ends: Vec<[u32; 2]> = tree.iter().map(|&edge| self.graph.topology.ends[edge as usize]).collect();
        let (n, (starts, arcs)) = (self.vertices(), Topology::arcs(self.vertices(), &ends));
        let (mut ranks, mut above, mut pending) = (vec![0; n], vec![[NONE; 2]; n], vec![random.below(n)]);
        for rank in 0..n as u32 {
            let Some(vertex) = pending.pop() else { break };
            ranks[vertex] = rank;
            let (first, parent) = (pending.len(), above[vertex][0]);
            for &[child, place] in arcs[starts[vertex]..starts[vertex + 1]].iter().filter(|arc| arc[0] != parent) {
                above[child as usize] = [vertex as u32, tree[place as usize]];
                pending.push(child as usize);
            }
            random.shuffle(&mut pending[first..]);
        }
        (ranks, above)
    }
}
