//! The search's copy of a graph, or of one of its biconnected blocks.

use std::collections::HashMap;

use signwalk_model::{Graph, merge_components};
use signwalk_numerics::Components;
use signwalk_numerics::laplacian::{Numbering, compress_range};

use crate::family::Network;

/// The range of the weights is compressed to this ratio, which differences of potentials can hold in double precision.
const RANGE: f64 = 1e11;

pub(crate) struct Block {
    /// Its edges are in ascending order.
    pub network: Network,
    /// The input's index for each of the network's edges, and its number for each vertex.
    pub input_edges: Vec<usize>,
    pub input_vertices: Vec<usize>,
}

impl Block {
    pub fn whole(input: &Graph) -> Self {
        Self::new(input, &input.proper_edges().collect::<Vec<_>>())
    }

    /// The block of some proper `edges`. If they are not connected, one vertex of each component becomes the ground.
    pub fn new(input: &Graph, edges: &[usize]) -> Self {
        let (mut numbers, mut named) = (HashMap::new(), Vec::new());
        let mut number = |vertex: u32| {
            *numbers.entry(vertex).or_insert_with(|| {
                named.push(vertex as usize);
                named.len() as u32 - 1
            })
        };
        let ends: Vec<[u32; 2]> = edges.iter().map(|&edge| input.edges[edge].map(&mut number)).collect();
        let (merged, vertices) = merge_components(named.len(), ends.iter().copied());
        let ends: Vec<[u32; 2]> = ends.iter().map(|ends| ends.map(|end| merged[end as usize])).collect();
        let is_kept = |&(own, _): &(usize, usize)| own == 0 || merged[own] > 0;
        let named: Vec<usize> = named.into_iter().enumerate().filter(is_kept).map(|(_, vertex)| vertex).collect();
        let numbering = Numbering::new(vertices, &ends);
        let input_edges: Vec<usize> = numbering.edges.iter().map(|&edge| edges[edge]).collect();
        let ends: Vec<[usize; 2]> = numbering.ends.iter().map(|ends| ends.map(|end| end as usize)).collect();
        let own = |all: &Vec<f64>| {
            compress_range(
                vertices,
                &numbering.ends,
                &input_edges.iter().map(|&edge| all[edge]).collect::<Vec<_>>(),
                RANGE,
            )
        };
        let weightings = input.weightings.iter().map(own).collect();
        let must_keep = input_edges.iter().map(|edge| input.must_keep.binary_search(edge).is_ok()).collect();
        let network = Network { vertices, ends, weightings, must_keep };
        Self { network, input_edges, input_vertices: numbering.vertices.iter().map(|&vertex| named[vertex]).collect() }
    }

    /// For each of the input's vertices, the network's vertex that it is, or through which it is attached to the block.
    pub fn anchors(&self, input: &Graph) -> Vec<usize> {
        let mut is_own = vec![false; input.edges.len()];
        for &edge in &self.input_edges {
            is_own[edge] = true;
        }
        let mut components = Components::new(input.vertices);
        components.forest(input.proper_edges().filter(|&edge| !is_own[edge]), |edge| input.ends(edge));
        let mut anchors = vec![self.network.order(); input.vertices];
        for (own, &vertex) in self.input_vertices.iter().enumerate() {
            anchors[components.find(vertex)] = own;
        }
        (0..input.vertices).map(|vertex| anchors[components.find(vertex)]).collect()
    }

    /// The network's edges that are among some ascending indices into the input's.
    pub fn of_input(&self, edges: &[usize]) -> Vec<usize> {
        (0..self.input_edges.len()).filter(|&edge| edges.binary_search(&self.input_edges[edge]).is_ok()).collect()
    }

    /// Some of the network's edges, as ascending indices into the input's.
    pub fn in_input(&self, edges: &[usize]) -> Vec<usize> {
        let mut edges: Vec<usize> = edges.iter().map(|&edge| self.input_edges[edge]).collect();
        edges.sort_unstable();
        edges
    }
}
