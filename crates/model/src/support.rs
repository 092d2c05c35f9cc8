//! Any graph as connected graphs with positive weights, which is what every Laplacian solver here needs.
//!
//! A weighting's *support* is the set of edges to which it gives a positive weight. Its Laplacian does not see a
//! constant added to one component of the support, so one vertex of each component can be held at potential 0. Holding
//! them all there is the same as merging them into one vertex. The merged graph is connected, it has the same
//! generalised eigenvalues and leverages, and its spanning trees are the spanning forests of the support.

use std::borrow::Cow;
use std::collections::HashMap;

use signwalk_numerics::Components;

use crate::Graph;

/// The weightings that have the same edges, as one connected graph.
pub struct Support<'a> {
    /// Edges keep their indices; those outside the support are self-loops. Its vertices may have no ids.
    pub graph: Cow<'a, Graph>,
    /// The input's index for each of its weightings.
    pub weightings: Vec<usize>,
}

/// Returns a new number for each vertex, and how many numbers there are. The first vertex of every component becomes
/// vertex 0, and the others keep their order.
pub fn merge_components(vertices: usize, ends: impl Iterator<Item = [u32; 2]>) -> (Vec<u32>, usize) {
    let mut components = Components::new(vertices);
    for [u, v] in ends {
        components.join(u as usize, v as usize);
    }
    let mut has_ground = vec![false; vertices];
    let mut numbers = vec![0; vertices];
    let mut count = 1;
    for (vertex, number) in numbers.iter_mut().enumerate() {
        if std::mem::replace(&mut has_ground[components.find(vertex)], true) {
            *number = count as u32;
            count += 1;
        }
    }
    (numbers, count)
}

impl Graph {
    /// Returns the distinct supports, in the order of their first weightings. A weighting with no edge is in none.
    pub fn supports(&self) -> Vec<Support<'_>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        let mut places: HashMap<Vec<bool>, usize> = HashMap::new();
        for (weighting, weights) in self.weightings.iter().enumerate() {
            let has_edge: Vec<bool> = self.edges.iter().zip(weights).map(|([u, v], &w)| u != v && w > 0.0).collect();
            if has_edge.contains(&true) {
                let place = *places.entry(has_edge).or_insert(groups.len());
                groups.resize(groups.len().max(place + 1), Vec::new());
                groups[place].push(weighting);
            }
        }
        groups.into_iter().map(|weightings| self.support_of(weightings)).collect()
    }

    /// Builds the connected graph of some weightings that have the same edges.
    fn support_of(&self, weightings: Vec<usize>) -> Support<'_> {
        let weighted = || self.edges.iter().zip(&self.weightings[weightings[0]]);
        let (numbers, vertices) =
            merge_components(self.vertices, weighted().filter(|(_, weight)| **weight > 0.0).map(|(&ends, _)| ends));
        let has_everything = weightings.len() == self.weightings.len() && weighted().all(|(_, &weight)| weight > 0.0);
        if has_everything && vertices == self.vertices {
            return Support { graph: Cow::Borrowed(self), weightings };
        }
        let merged = |(ends, &weight): (&[u32; 2], &f64)| {
            if weight > 0.0 { ends.map(|end| numbers[end as usize]) } else { [0; 2] }
        };
        let graph = Self {
            vertices,
            ids: Vec::new(),
            edges: weighted().map(merged).collect(),
            weightings: weightings.iter().map(|&weighting| self.weightings[weighting].clone()).collect(),
            must_keep: Vec::new(),
        };
        Support { graph: Cow::Owned(graph), weightings }
    }
}
