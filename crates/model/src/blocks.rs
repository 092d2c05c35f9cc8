//! A graph's blocks (its biconnected components) and bridges, by Hopcroft and Tarjan's depth-first search.
//!
//! A block ends when the search returns from a vertex whose subtree has no edge to above its parent. The stack is on
//! the heap, so that long paths are safe. Blocks matter because a spanning tree is a spanning tree of each block, and
//! is as thick as the thickest of those.

use signwalk_numerics::Components;

use crate::Graph;

/// Stands for no arc, no edge, or the depth of a vertex that has not been visited.
const NONE: usize = usize::MAX;

impl Graph {
    /// Returns the edges of each block, ascending. Only proper edges are in a block.
    pub fn blocks(&self) -> Vec<Vec<usize>> {
        self.blocks_of(self.proper_edges())
    }

    fn blocks_of(&self, edges: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        // Arc `2e + s` leaves end `s` of edge `e`. The arcs that leave a vertex form a linked list.
        let tail = |arc: usize| self.edges[arc / 2][arc % 2] as usize;
        let mut unexplored = vec![NONE; self.vertices];
        let mut next = vec![NONE; 2 * self.edges.len()];
        for arc in edges.flat_map(|edge| [2 * edge, 2 * edge + 1]) {
            next[arc] = std::mem::replace(&mut unexplored[tail(arc)], arc);
        }

        let mut depth = vec![NONE; self.vertices];
        // The least depth that a vertex's subtree reaches without the edge by which the vertex was entered.
        let mut lowpoint = vec![NONE; self.vertices];
        let (mut blocks, mut edge_stack) = (Vec::new(), Vec::new());
        // Each vertex, the edge by which it was entered, and that edge's place in `edge_stack`.
        let mut path = Vec::new();
        let mut roots = 0..self.vertices;
        loop {
            let Some(&(vertex, entered_by, place)) = path.last() else {
                let Some(root) = roots.find(|&root| depth[root] == NONE) else { break };
                depth[root] = 0;
                path.push((root, NONE, 0));
                continue;
            };
            let arc = unexplored[vertex];
            if arc == NONE {
                path.pop();
                if let Some(&(parent, ..)) = path.last() {
                    lowpoint[parent] = lowpoint[parent].min(lowpoint[vertex]);
                    if lowpoint[vertex] >= depth[parent] {
                        blocks.push(edge_stack.drain(place..).collect::<Vec<usize>>());
                    }
                }
                continue;
            }
            unexplored[vertex] = next[arc];
            let (edge, head) = (arc / 2, tail(arc ^ 1));
            if depth[head] == NONE {
                depth[head] = path.len();
                path.push((head, edge, edge_stack.len()));
                edge_stack.push(edge);
            } else if edge != entered_by && depth[head] < depth[vertex] {
                lowpoint[vertex] = lowpoint[vertex].min(depth[head]);
                edge_stack.push(edge);
            }
        }
        for block in &mut blocks {
            block.sort_unstable();
        }
        blocks
    }

    /// Returns the edges that lie on no cycle, ascending.
    pub fn bridges(&self) -> Vec<usize> {
        self.bridges_of(self.proper_edges())
    }

    /// The same in the subgraph of some proper `edges`.
    pub fn bridges_of(&self, edges: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut bridges: Vec<usize> =
            self.blocks_of(edges).into_iter().filter(|block| block.len() == 1).flatten().collect();
        bridges.sort_unstable();
        bridges
    }

    /// Returns the graph in which the ends of each edge of `contracted` are one vertex. Edges keep their indices, and
    /// the vertices have no ids.
    pub fn contracting(&self, contracted: &[usize]) -> Self {
        let mut components = Components::new(self.vertices);
        components.forest(contracted.iter().copied(), |edge| self.ends(edge));
        let (mut numbers, mut vertices) = (vec![u32::MAX; self.vertices], 0);
        let mut number = |vertex: u32| {
            let number = &mut numbers[components.find(vertex as usize)];
            if *number == u32::MAX {
                (*number, vertices) = (vertices, vertices + 1);
            }
            *number
        };
        let edges = self.edges.iter().map(|ends| ends.map(&mut number)).collect();
        Self {
            vertices: vertices as usize,
            ids: Vec::new(),
            edges,
            weightings: self.weightings.clone(),
            must_keep: Vec::new(),
        }
    }
}
