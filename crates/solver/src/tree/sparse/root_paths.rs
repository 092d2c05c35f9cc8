//! The paths of a rooted tree from a region's core to the root. When the edges within the core change, only the
//! vertices on these paths need new parents.

use signwalk_numerics::laplacian::Topology;

use super::adjacency::{Adjacency, NONE, Parent};

pub(super) struct RootPaths {
    /// For each of the graph's vertices, its place in `vertices`, or [`NONE`].
    places: Vec<u32>,
    /// The vertices on the paths, those of the core first.
    pub vertices: Vec<u32>,
    core_size: usize,
}

impl RootPaths {
    pub fn new(vertices: usize) -> Self {
        Self { places: vec![NONE; vertices], vertices: Vec::new(), core_size: 0 }
    }

    /// Finds the paths from `core`. Returns its *detours*: pairs of places in the core that the tree joins by a path
    /// outside it.
    pub fn trace(&mut self, core: &[u32], parents: &[Parent]) -> Vec<[usize; 2]> {
        for vertex in self.vertices.drain(..) {
            self.places[vertex as usize] = NONE;
        }
        for (&vertex, place) in core.iter().zip(0..) {
            self.places[vertex as usize] = place;
        }
        self.vertices.extend(core);
        self.core_size = core.len();
        // For each vertex on the paths, the place of the core vertex from which it was reached.
        let mut sources: Vec<usize> = (0..core.len()).collect();
        let mut detours = Vec::new();
        for (source, &vertex) in core.iter().enumerate() {
            let before = self.vertices.len();
            let mut next = parents[vertex as usize].vertex;
            while next != NONE && self.places[next as usize] == NONE {
                self.places[next as usize] = self.vertices.len() as u32;
                self.vertices.push(next);
                sources.push(source);
                next = parents[next as usize].vertex;
            }
            if next != NONE {
                let met = self.places[next as usize] as usize;
                let has_left_core = met >= core.len() || self.vertices.len() > before;
                if has_left_core {
                    detours.push([source, sources[met]]);
                }
            }
        }
        detours
    }

    /// Gives the vertices on the paths their new parents, with `edges` in place of the tree's edges within the core.
    pub fn reroot(&self, adjacency: &Adjacency, edges: impl Iterator<Item = u32>, parents: &mut [Parent]) {
        let place = |vertex: u32| self.places[vertex as usize];
        let is_inside =
            |edge: u32| adjacency.ends(edge).iter().all(|&end| (place(end as u32) as usize) < self.core_size);
        let outer = self.vertices.iter().map(|&vertex| parents[vertex as usize].edge);
        let edges: Vec<u32> = outer.filter(|&edge| edge != NONE && !is_inside(edge)).chain(edges).collect();
        let ends: Vec<[u32; 2]> = edges.iter().map(|&edge| adjacency.ends(edge).map(|end| place(end as u32))).collect();
        let (starts, arcs) = Topology::arcs(self.vertices.len(), &ends);
        // With its root in the core, the next patch nearby has short paths.
        parents[self.vertices[0] as usize] = Parent::OF_ROOT;
        let mut pending = vec![(0, NONE)];
        while let Some((at, parent)) = pending.pop() {
            for &[child, index] in arcs[starts[at]..starts[at + 1]].iter().filter(|arc| arc[0] != parent) {
                parents[self.vertices[child as usize] as usize] =
                    Parent { vertex: self.vertices[at], edge: edges[index as usize] };
                pending.push((child as usize, at as u32));
            }
        }
    }
}
