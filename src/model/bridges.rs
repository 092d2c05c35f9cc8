//! Edges on no cycle, by Tarjan's depth-first search, with its stack on the heap so that long paths are safe.

use super::Graph;

const NONE: usize = usize::MAX;

impl Graph {
    /// The bridges of a connected graph, ascending.
    pub fn bridges(&self) -> Vec<usize> {
        // Arc `2e + s` leaves end `s` of edge `e`. The arcs that leave a vertex form a linked list.
        let tail = |arc: usize| self.edges[arc / 2][arc % 2] as usize;
        let mut unexplored = vec![NONE; self.vertices];
        let next: Vec<usize> =
            (0..2 * self.edges.len()).map(|arc| std::mem::replace(&mut unexplored[tail(arc)], arc)).collect();

        let mut depth = vec![NONE; self.vertices];
        // The least depth that a vertex's subtree reaches without the edge by which the vertex was entered.
        let mut reach = vec![NONE; self.vertices];
        let mut bridges = Vec::new();
        let mut path = vec![(0, NONE)];
        depth[0] = 0;
        while let Some(&(vertex, entered_by)) = path.last() {
            let arc = unexplored[vertex];
            if arc == NONE {
                path.pop();
                if let Some(&(parent, _)) = path.last() {
                    reach[parent] = reach[parent].min(reach[vertex]);
                    if reach[vertex] > depth[parent] {
                        bridges.push(entered_by);
                    }
                }
                continue;
            }
            unexplored[vertex] = next[arc];
            let (edge, head) = (arc / 2, tail(arc ^ 1));
            if depth[head] == NONE {
                depth[head] = path.len();
                path.push((head, edge));
            } else if edge != entered_by {
                reach[vertex] = reach[vertex].min(depth[head]);
            }
        }
        bridges.sort_unstable();
        bridges
    }
}
