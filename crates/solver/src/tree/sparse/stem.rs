//! The part of a hung tree that leads from a core to the root. Only its parents change when the core's edges do.

use signwalk_numerics::laplacian::Topology;

use super::layout::{Layout, NONE};

pub(super) struct Stem {
    /// For each of the graph's vertices, its place in `vertices`, or [`NONE`].
    places: Vec<u32>,
    /// The core first.
    pub vertices: Vec<u32>,
    core: usize,
}

impl Stem {
    pub fn new(vertices: usize) -> Self {
        Self { places: vec![NONE; vertices], vertices: Vec::new(), core: 0 }
    }

    /// Returns pairs of the core's vertices that stand for the tree's paths outside it.
    pub fn trace(&mut self, core: &[u32], above: &[[u32; 2]]) -> Vec<[usize; 2]> {
        self.vertices.drain(..).for_each(|vertex| self.places[vertex as usize] = NONE);
        core.iter().zip(0..).for_each(|(&vertex, place)| self.places[vertex as usize] = place);
        self.vertices.extend(core);
        self.core = core.len();
        // For each of the stem's vertices, the core vertex from which it was reached.
        let (mut sources, mut detours) = ((0..core.len()).collect::<Vec<_>>(), Vec::new());
        for (source, &vertex) in core.iter().enumerate() {
            let (mut next, before) = (above[vertex as usize][0], self.vertices.len());
            while next != NONE && self.places[next as usize] == NONE {
                self.places[next as usize] = self.vertices.len() as u32;
                self.vertices.push(next);
                sources.push(source);
                next = above[next as usize][0];
            }
            let met = (next != NONE).then(|| self.places[next as usize] as usize);
            let is_detour = |&met: &usize| met >= core.len() || self.vertices.len() > before;
            detours.extend(met.filter(is_detour).map(|met| [source, sources[met]]));
        }
        detours
    }

    /// Hangs the stem anew, with `edges` in place of those within the core.
    pub fn rehang(&self, layout: &Layout, edges: impl Iterator<Item = u32>, above: &mut [[u32; 2]]) {
        let place = |vertex: u32| self.places[vertex as usize];
        let is_inside = |edge: u32| layout.ends(edge).iter().all(|&end| (place(end as u32) as usize) < self.core);
        let outer = self.vertices.iter().map(|&vertex| above[vertex as usize][1]);
        let edges: Vec<u32> = outer.filter(|&edge| edge != NONE && !is_inside(edge)).chain(edges).collect();
        let ends: Vec<[u32; 2]> = edges.iter().map(|&edge| layout.ends(edge).map(|end| place(end as u32))).collect();
        let (starts, arcs) = Topology::arcs(self.vertices.len(), &ends);
        // With its root in the core, the next patch nearby has a short stem.
        above[self.vertices[0] as usize] = [NONE; 2];
        let mut pending = vec![(0, NONE)];
        while let Some((at, parent)) = pending.pop() {
            for &[child, index] in arcs[starts[at]..starts[at + 1]].iter().filter(|arc| arc[0] != parent) {
                above[self.vertices[child as usize] as usize] = [self.vertices[at], edges[index as usize]];
                pending.push((child as usize, at as u32));
            }
        }
    }
}
