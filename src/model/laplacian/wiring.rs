//! A graph's edges, laid out for products.

use super::{Lanes, vectorised};

/// Numbers for the vertices and an order of the edges that keep neighbours near each other in memory.
pub(crate) struct Numbering {
    /// The caller's number for each vertex, breadth first and backwards: the caller's 0 is the last.
    pub vertices: Vec<usize>,
    /// The caller's index for each edge that is no loop.
    pub edges: Vec<usize>,
    /// Their ends, the smaller first, in ascending order.
    pub ends: Vec<[u32; 2]>,
}

impl Numbering {
    /// Of a connected graph.
    pub fn new(vertices: usize, ends: &[[u32; 2]]) -> Self {
        let (starts, arcs) = Wiring::arcs(vertices, ends);
        let (mut numbers, mut queue) = (vec![u32::MAX; vertices], vec![0]);
        numbers[0] = vertices as u32 - 1;
        for turn in 0..vertices {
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
        sorted.sort_unstable();
        let (ends, edges) = sorted.into_iter().unzip();
        Self { vertices: queue, edges, ends }
    }
}

pub(crate) struct Wiring {
    pub vertices: usize,
    /// In ascending order.
    pub ends: Vec<[u32; 2]>,
    /// Where the edges with each first end start.
    starts: Vec<usize>,
}

impl Wiring {
    pub fn new(vertices: usize, ends: Vec<[u32; 2]>) -> Self {
        let mut starts = vec![0; vertices + 1];
        ends.iter().for_each(|ends| starts[ends[0] as usize + 1] += 1);
        (1..=vertices).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        Self { vertices, ends, starts }
    }

    /// Where each vertex's arcs start, and every arc as its head and its edge.
    pub fn arcs(vertices: usize, ends: &[[u32; 2]]) -> (Vec<usize>, Vec<[u32; 2]>) {
        let mut starts = vec![0; vertices + 1];
        ends.as_flattened().iter().for_each(|&end| starts[end as usize] += 1);
        (1..=vertices).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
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
        vectorised(
            #[inline(always)]
            || {
                out.fill(P::default());
                for (u, span) in self.starts.windows(2).enumerate() {
                    let (here, mut total) = (z[u], out[u]);
                    for (&[_, v], &weight) in self.ends[span[0]..span[1]].iter().zip(&weights[span[0]..span[1]]) {
                        let current = (here - z[v as usize]).times(weight);
                        total += current;
                        out[v as usize] -= current;
                    }
                    out[u] = total;
                }
            },
        )
    }

    /// The edges whose weights are not zero, with those weights.
    pub fn support<R: Copy + Into<f64>>(&self, weights: &[R]) -> (Self, Vec<R>) {
        let nonzero =
            self.ends.iter().copied().zip(weights.iter().copied()).filter(|(_, weight)| (*weight).into() != 0.0);
        let (ends, weights) = nonzero.unzip();
        (Self::new(self.vertices, ends), weights)
    }

    /// Each lane's `zᵀLz`, from differences, which lose no digits to a constant in `z`.
    pub fn energies<P: Lanes>(&self, weights: &[P::Real], z: &[P]) -> P {
        let mut total = P::default();
        for (&[u, v], &weight) in self.ends.iter().zip(weights) {
            let difference = z[u as usize] - z[v as usize];
            total += difference.times(weight) * difference;
        }
        total
    }
}
