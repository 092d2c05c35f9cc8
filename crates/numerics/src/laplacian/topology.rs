//! A graph's edges, laid out for sparse products.
//!
//! The vertices are numbered in reverse breadth-first order, as in reverse Cuthill–McKee but with no sorting by degree,
//! and the edges are sorted by their ends. A product then reads its vectors nearly in sequence.

use std::ops::Range;

use rayon::prelude::*;

use super::two_threads::{LEAST_PARALLEL_ROWS, RowsMut, add_side_by_side};
use super::{Lanes, vectorised};

/// Numbers for the vertices and an order of the edges that keep neighbours near each other in memory.
pub struct Numbering {
    /// For each new number, the caller's vertex. The caller's vertex 0 is the last.
    pub vertices: Vec<usize>,
    /// For each edge in the new order, the caller's index. Self-loops are left out.
    pub edges: Vec<usize>,
    /// The edges' ends under the new numbers, the smaller first, in ascending order.
    pub ends: Vec<[u32; 2]>,
}

impl Numbering {
    /// Numbers the vertices of one component after another.
    pub fn new(vertices: usize, ends: &[[u32; 2]]) -> Self {
        let (starts, arcs) = Topology::arcs(vertices, ends);
        let (mut numbers, mut queue) = (vec![u32::MAX; vertices], Vec::with_capacity(vertices));
        let mut roots = 0..vertices;
        for turn in 0..vertices {
            if turn == queue.len()
                && let Some(root) = roots.find(|&root| numbers[root] == u32::MAX)
            {
                queue.push(root);
                numbers[root] = (vertices - queue.len()) as u32;
            }
            for &[head, _] in &arcs[starts[queue[turn]]..starts[queue[turn] + 1]] {
                if numbers[head as usize] == u32::MAX {
                    queue.push(head as usize);
                    numbers[head as usize] = (vertices - queue.len()) as u32;
                }
            }
        }
        queue.reverse();
        let renumbered = ends.iter().map(|ends| ends.map(|end| numbers[end as usize])).zip(0..);
        let mut sorted: Vec<([u32; 2], usize)> =
            renumbered.filter(|([u, v], _)| u != v).map(|([u, v], edge)| ([u.min(v), u.max(v)], edge)).collect();
        sorted.par_sort_unstable();
        let (ends, edges) = sorted.into_iter().unzip();
        Self { vertices: queue, edges, ends }
    }
}

/// The edges of a graph with no self-loops, without their weights.
pub struct Topology {
    /// The number of vertices.
    pub vertices: usize,
    /// Each edge's ends, the smaller first, in ascending order.
    pub ends: Vec<[u32; 2]>,
    /// For each vertex, the first of the edges whose smaller end it is.
    starts: Vec<usize>,
    /// Where a large graph is cut for two threads, as `[middle, reach]`. About half of the edges have their smaller end
    /// before `middle`, and none of those has its other end at `reach` or beyond.
    pub(super) thread_cut: Option<[usize; 2]>,
}

impl Topology {
    /// `ends` must be ordered as [`Numbering::ends`] is.
    pub fn new(vertices: usize, ends: Vec<[u32; 2]>) -> Self {
        let mut starts = vec![0; vertices + 1];
        for ends in &ends {
            starts[ends[0] as usize + 1] += 1;
        }
        for vertex in 1..=vertices {
            starts[vertex] += starts[vertex - 1];
        }
        let thread_cut = ends.get(ends.len() / 2).filter(|_| vertices >= LEAST_PARALLEL_ROWS).map(|&[middle, _]| {
            let reach = ends[..starts[middle as usize]].iter().map(|ends| ends[1] + 1).fold(middle, u32::max);
            [middle as usize, reach as usize]
        });
        Self { vertices, ends, starts, thread_cut }
    }

    /// Returns adjacency lists in compressed form: where each vertex's arcs start, and every arc as `[head, edge]`.
    pub fn arcs(vertices: usize, ends: &[[u32; 2]]) -> (Vec<usize>, Vec<[u32; 2]>) {
        let mut starts = vec![0; vertices + 1];
        for &end in ends.as_flattened() {
            starts[end as usize] += 1;
        }
        for vertex in 1..=vertices {
            starts[vertex] += starts[vertex - 1];
        }
        let mut arcs = vec![[0; 2]; 2 * ends.len()];
        for (edge, &[u, v]) in ends.iter().enumerate().rev() {
            for (tail, head) in [(u, v), (v, u)] {
                starts[tail as usize] -= 1;
                arcs[starts[tail as usize]] = [head, edge as u32];
            }
        }
        (starts, arcs)
    }

    /// `out = L·z` for the Laplacian of `weights`, which may have either sign.
    pub fn product<P: Lanes>(&self, weights: &[P::Real], z: &[P], out: &mut [P]) {
        let Some([middle, reach]) = self.thread_cut else {
            return self.partial_product(0..self.vertices, weights, z, RowsMut::from(0, out));
        };
        add_side_by_side(
            out,
            [middle, reach],
            |out| self.partial_product(0..middle, weights, z, out),
            |out| self.partial_product(middle..self.vertices, weights, z, out),
        );
    }

    /// Computes the product over the edges whose smaller ends are in `vertices`.
    fn partial_product<P: Lanes>(&self, vertices: Range<usize>, weights: &[P::Real], z: &[P], mut out: RowsMut<P>) {
        vectorised(
            #[inline(always)]
            || {
                out.own.fill(P::default());
                for u in vertices {
                    let (here, mut total) = (z[u], out[u as u32]);
                    let span = self.starts[u]..self.starts[u + 1];
                    for (&[_, v], &weight) in self.ends[span.clone()].iter().zip(&weights[span]) {
                        let current = (here - z[v as usize]).times(weight);
                        total += current;
                        out[v] -= current;
                    }
                    out[u as u32] = total;
                }
            },
        )
    }

    /// Returns the subgraph of the edges whose weights are not zero, and those weights.
    pub fn support<R: Copy + Into<f64>>(&self, weights: &[R]) -> (Self, Vec<R>) {
        let nonzero =
            self.ends.iter().copied().zip(weights.iter().copied()).filter(|(_, weight)| (*weight).into() != 0.0);
        let (ends, weights) = nonzero.unzip();
        (Self::new(self.vertices, ends), weights)
    }

    /// Returns each lane's `zᵀLz`. It is summed from differences across edges, which lose no digits to a constant in
    /// `z`.
    pub fn energies<P: Lanes>(&self, weights: &[P::Real], z: &[P]) -> P {
        let mut total = P::default();
        for (&[u, v], &weight) in self.ends.iter().zip(weights) {
            let difference = z[u as usize] - z[v as usize];
            total += difference.times(weight) * difference;
        }
        total
    }
}
