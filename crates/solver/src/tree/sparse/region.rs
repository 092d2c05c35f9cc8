//! A compact set of vertices, and the inverse of `u·L − L_T` on its core, with all other vertices grounded.

use std::collections::BinaryHeap;

use signwalk_numerics::laplacian::vectorised;

use super::layout::{Layout, NONE};

/// The vertices whose edges may change, one for each bit of a mask.
pub(super) const CORE: usize = 128;
/// With the halo, which keeps the ground away from the core.
const REGION: usize = 288;
/// What an edge of the tree adds to a tie, and after how many vertices a new one's pull has halved.
const BRANCH: f32 = 0.1;
const FADE: f32 = 10.0;

pub(super) struct Region {
    /// The core, and then its halo, in the order in which they were taken.
    pub vertices: Vec<u32>,
    /// For each of the graph's vertices, its place among those, or [`NONE`].
    pub places: Vec<u32>,
    /// How strongly each vertex outside is tied to the region. All zero between two uses.
    ties: Vec<f32>,
}

impl Region {
    pub fn new(vertices: usize) -> Self {
        Self { vertices: Vec::new(), places: vec![NONE; vertices], ties: vec![0.0; vertices] }
    }

    pub fn core(&self) -> &[u32] {
        &self.vertices[..self.vertices.len().min(CORE)]
    }

    /// Whether either has some of the other's core.
    pub fn meets(&self, other: &Self) -> bool {
        let has_core_of =
            |one: &Self, other: &Self| other.core().iter().any(|&vertex| one.places[vertex as usize] != NONE);
        has_core_of(self, other) || has_core_of(other, self)
    }

    /// The share of the core's arcs that end in the core.
    pub fn closure(&self, layout: &Layout) -> f64 {
        let arcs = || self.core().iter().flat_map(|&vertex| layout.arcs(vertex as usize));
        arcs().filter(|arc| (self.places[arc[0] as usize] as usize) < CORE).count() as f64 / arcs().count() as f64
    }

    /// Starts from `centre`, and always takes the vertex that has most of its degree, or of its tree, in the region.
    /// Returns how many arcs it has looked at.
    pub fn grow(&mut self, layout: &Layout, above: &[[u32; 2]], centre: u32) -> usize {
        self.vertices.drain(..).for_each(|vertex| self.places[vertex as usize] = NONE);
        let (mut offers, mut touched, mut looked_at) = (BinaryHeap::from([(0, centre)]), Vec::new(), 0);
        let size = REGION.min(layout.vertices() - 1);
        while let Some((_, vertex)) = offers.pop().filter(|_| self.vertices.len() < size) {
            if self.places[vertex as usize] != NONE {
                continue;
            }
            // The first vertices pull hardest, which keeps the region round.
            let pull = (FADE + self.vertices.len() as f32).recip();
            self.places[vertex as usize] = self.vertices.len() as u32;
            self.vertices.push(vertex);
            looked_at += layout.arcs(vertex as usize).len();
            for &[head, edge] in layout.arcs(vertex as usize).iter().filter(|arc| self.places[arc[0] as usize] == NONE)
            {
                let share = layout.share(edge, head);
                let is_branch = above[head as usize][1] == edge || above[vertex as usize][1] == edge;
                self.ties[head as usize] += pull * (share + if is_branch { BRANCH } else { 0.0 });
                touched.push(head);
                offers.push((self.ties[head as usize].to_bits(), head));
            }
        }
        touched.into_iter().for_each(|vertex| self.ties[vertex as usize] = 0.0);
        looked_at
    }

    /// In one weighting: the lower triangles of `L` and of `L_T`, by rows.
    pub fn laplacians(&self, layout: &Layout, above: &[[u32; 2]], weighting: usize) -> [Vec<f32>; 2] {
        let (order, sheet) = (self.vertices.len(), &layout.graph.sheets[weighting]);
        let [mut whole, mut tree] = [(); 2].map(|()| vec![0.0; order * order]);
        for (row, &vertex) in self.vertices.iter().enumerate() {
            for &[head, edge] in layout.arcs(vertex as usize) {
                let is_branch = above[head as usize][1] == edge || above[vertex as usize][1] == edge;
                let weights = [sheet.laplacian.weights[edge as usize], sheet.weights[edge as usize]];
                for (matrix, weight) in
                    [&mut whole, &mut tree].into_iter().zip(weights).take(1 + usize::from(is_branch))
                {
                    matrix[row * order + row] += weight;
                    if (self.places[head as usize] as usize) < row {
                        matrix[row * order + self.places[head as usize] as usize] -= weight;
                    }
                }
            }
        }
        [whole, tree]
    }

    /// `(ceiling·L − L_T)⁻¹` on the core, in rows of [`CORE`] entries; `None` if the tree is too thick for that ceiling.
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
                    for i in (0..k).filter(|&i| row[i].abs() > 1e-5 * pivot) {
                        let end = (i + 1).next_multiple_of(8).min(k);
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
    target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
}

/// By Gauss–Jordan elimination; `None` if the matrix is not positive definite.
#[inline(always)]
fn inverted(mut matrix: Vec<f32>) -> Option<Vec<f32>> {
    let rows = matrix.as_chunks_mut::<CORE>().0;
    for k in (0..rows.len()).rev() {
        let pivot = Some(std::mem::replace(&mut rows[k][k], 1.0)).filter(|&pivot| pivot > 0.0)?;
        let row = rows[k].map(|entry| entry / pivot);
        for other in rows.iter_mut() {
            let factor = std::mem::take(&mut other[k]);
            if factor.abs() > 1e-20 {
                subtract(other, factor, &row);
            }
        }
        rows[k] = row;
    }
    Some(matrix)
}
