//! A compact set of vertices, and the inverse of `u·L − L_T` on its core, with all vertices outside the set grounded.
//!
//! The first vertices that a region takes are its *core*, in which a patch swaps edges. The rest are a *halo*, which
//! keeps the ground away from the core. The halo is eliminated, and the Schur complement that is left is inverted.

use std::collections::BinaryHeap;

use signwalk_numerics::laplacian::vectorised;

use super::adjacency::{Adjacency, NONE, Parent};

/// The vertices in a core, one for each bit of a mask.
pub(super) const CORE: usize = 128;

/// How a region grows, and how exactly it is inverted.
struct Tuning {
    /// The vertices in a region. A larger halo makes the barrier truer, and the inverse dearer.
    size: usize,
    /// What a tree edge adds to a vertex's affinity, beyond its share of the degree. More makes the region follow the
    /// tree.
    tree_affinity: f32,
    /// After this many vertices, a new one adds half as much to its neighbours' affinities. Fewer keep the region
    /// rounder.
    half_life: f32,
    /// In eliminating the halo, an entry of at most this share of its pivot is dropped.
    drop_tolerance: f32,
}

const TUNING: Tuning = Tuning { size: 288, tree_affinity: 0.1, half_life: 10.0, drop_tolerance: 1e-5 };

/// Rows are updated in whole SIMD vectors of this many entries.
const LANES: usize = 8;
/// A smaller multiplier is skipped, which keeps subnormal numbers out of the inverse.
const NEGLIGIBLE: f32 = 1e-20;

pub(super) struct Region {
    /// The core, and then its halo, in the order in which they were taken.
    pub vertices: Vec<u32>,
    /// For each of the graph's vertices, its place among those, or [`NONE`].
    pub places: Vec<u32>,
    /// How strongly each vertex outside is attached to the region while it grows. They are all zero at other times.
    affinities: Vec<f32>,
}

impl Region {
    pub fn new(vertices: usize) -> Self {
        Self { vertices: Vec::new(), places: vec![NONE; vertices], affinities: vec![0.0; vertices] }
    }

    pub fn core(&self) -> &[u32] {
        &self.vertices[..self.vertices.len().min(CORE)]
    }

    /// Whether either has some of the other's core.
    pub fn overlaps(&self, other: &Self) -> bool {
        let has_core_of =
            |one: &Self, other: &Self| other.core().iter().any(|&vertex| one.places[vertex as usize] != NONE);
        has_core_of(self, other) || has_core_of(other, self)
    }

    /// The share of the core's arcs that end in the core.
    pub fn closure(&self, adjacency: &Adjacency) -> f64 {
        let arcs = || self.core().iter().flat_map(|&vertex| adjacency.arcs(vertex as usize));
        arcs().filter(|arc| (self.places[arc[0] as usize] as usize) < CORE).count() as f64 / arcs().count() as f64
    }

    /// Grows the region from `centre`, always by the vertex of the highest affinity: the one that has most of its
    /// degree, or of its tree edges, in the region. Returns how many arcs it has looked at.
    pub fn grow(&mut self, adjacency: &Adjacency, parents: &[Parent], centre: u32) -> usize {
        for vertex in self.vertices.drain(..) {
            self.places[vertex as usize] = NONE;
        }
        // The bits of a positive float are in the order of its value.
        let mut candidates = BinaryHeap::from([(0, centre)]);
        let mut touched = Vec::new();
        let mut looked_at = 0;
        let size = TUNING.size.min(adjacency.vertices() - 1);
        while let Some((_, vertex)) = candidates.pop().filter(|_| self.vertices.len() < size) {
            if self.places[vertex as usize] != NONE {
                continue;
            }
            let attraction = (TUNING.half_life + self.vertices.len() as f32).recip();
            self.places[vertex as usize] = self.vertices.len() as u32;
            self.vertices.push(vertex);
            looked_at += adjacency.arcs(vertex as usize).len();
            for &[head, edge] in
                adjacency.arcs(vertex as usize).iter().filter(|arc| self.places[arc[0] as usize] == NONE)
            {
                let share = adjacency.degree_share(edge, head);
                let is_in_tree = parents[head as usize].edge == edge || parents[vertex as usize].edge == edge;
                self.affinities[head as usize] +=
                    attraction * (share + if is_in_tree { TUNING.tree_affinity } else { 0.0 });
                touched.push(head);
                candidates.push((self.affinities[head as usize].to_bits(), head));
            }
        }
        for vertex in touched {
            self.affinities[vertex as usize] = 0.0;
        }
        looked_at
    }

    /// In one weighting: the lower triangles of `L` and of `L_T`, by rows.
    pub fn laplacians(&self, adjacency: &Adjacency, parents: &[Parent], weighting: usize) -> [Vec<f32>; 2] {
        let order = self.vertices.len();
        let weighting = &adjacency.graph.weightings[weighting];
        let [mut whole, mut tree] = [(); 2].map(|()| vec![0.0; order * order]);
        for (row, &vertex) in self.vertices.iter().enumerate() {
            for &[head, edge] in adjacency.arcs(vertex as usize) {
                let is_in_tree = parents[head as usize].edge == edge || parents[vertex as usize].edge == edge;
                let column = self.places[head as usize] as usize;
                let add = |matrix: &mut [f32], weight: f32| {
                    matrix[row * order + row] += weight;
                    if column < row {
                        matrix[row * order + column] -= weight;
                    }
                };
                add(&mut whole, weighting.laplacian.weights[edge as usize]);
                if is_in_tree {
                    add(&mut tree, weighting.weights[edge as usize]);
                }
            }
        }
        [whole, tree]
    }

    /// `(ceiling·L − L_T)⁻¹` on the core, in rows of [`CORE`] entries; `None` if the tree is too thick for that
    /// ceiling.
    pub fn inverse(&self, [whole, tree]: &[Vec<f32>; 2], ceiling: f32) -> Option<Vec<f32>> {
        let (order, core) = (self.vertices.len(), self.core().len());
        let mut matrix: Vec<f32> = whole.iter().zip(tree).map(|(whole, tree)| ceiling * whole - tree).collect();
        vectorised(
            #[inline(always)]
            || {
                // From the outside in, which keeps the matrix sparse for longest.
                for k in (core..order).rev() {
                    let (rest, row) = matrix.split_at_mut(k * order);
                    let pivot = Some(row[k]).filter(|&pivot| pivot > 0.0)?;
                    for i in (0..k).filter(|&i| row[i].abs() > TUNING.drop_tolerance * pivot) {
                        let end = (i + 1).next_multiple_of(LANES).min(k);
                        subtract(&mut rest[i * order..][..end], row[i] / pivot, &row[..end]);
                    }
                }
                let entry = |at: usize| (at / CORE, at % CORE);
                let entries = (0..core * CORE)
                    .map(entry)
                    .map(|(i, j)| if j < core { matrix[i.max(j) * order + i.min(j)] } else { 0.0 });
                inverted(entries.collect())
            },
        )
    }
}

#[inline(always)]
pub(super) fn subtract(target: &mut [f32], factor: f32, source: &[f32]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target -= factor * source;
    }
}

/// The inverse, by Gauss–Jordan elimination; `None` if the matrix is not positive definite.
#[inline(always)]
fn inverted(mut matrix: Vec<f32>) -> Option<Vec<f32>> {
    let rows = matrix.as_chunks_mut::<CORE>().0;
    for k in (0..rows.len()).rev() {
        let pivot = Some(std::mem::replace(&mut rows[k][k], 1.0)).filter(|&pivot| pivot > 0.0)?;
        let row = rows[k].map(|entry| entry / pivot);
        for other in rows.iter_mut() {
            let factor = std::mem::take(&mut other[k]);
            if factor.abs() > NEGLIGIBLE {
                subtract(other, factor, &row);
            }
        }
        rows[k] = row;
    }
    Some(matrix)
}
