//! The upper barrier `Tr (u − L_T)⁻¹` of Batson, Spielman and Srivastava, for one weighting and in whitened
//! coordinates. It grows without limit as the tree's thinness nears the *ceiling* `u`, and is kept current by
//! Sherman–Morrison updates.
//!
//! In vertex coordinates let `N = (uL − L_T)⁻¹` and `M = NLN`. An edge with weight `w` and incidence vector `b` has the
//! leverage `w·bᵀNb` in `uL − L_T`, and the barrier has the *slope* `w·bᵀMb` along it. Adding the edge raises the
//! barrier by `slope / (1 − leverage)`, and removing it lowers the barrier by `slope / (1 + leverage)`.

use rayon::prelude::*;

use crate::family::GraphFamily;
use crate::linalg::{Eigen, add_scaled, product, square, symmetric_product, vectorised};

/// From this many vertices on, an update is spread over the threads.
pub(super) const PARALLEL_VERTICES: usize = 700;
/// The columns that a thread then takes at a time.
const PIECE: usize = 64;

pub(super) struct Barrier {
    vertices: usize,
    /// The entries of `N` and `M` side by side, over all vertices: the ground's are zero.
    entries: Vec<[f64; 2]>,
    diagonal: Vec<[f64; 2]>,
    /// Updates that `entries` have yet to receive.
    pending: [Update; 2],
    staged_count: usize,
}

/// `N` gains `κ·yyᵀ`, and `M` gains `κ(yzᵀ + zyᵀ)`.
#[derive(Clone)]
struct Update {
    gain: f64,
    /// `y` and `z` side by side.
    vectors: Vec<[f64; 2]>,
}

impl Update {
    /// What it adds to `bᵀNb` and `bᵀMb`.
    #[inline(always)]
    fn across(&self, u: usize, v: usize) -> [f64; 2] {
        let (y, z) = (self.vectors[u][0] - self.vectors[v][0], self.vectors[u][1] - self.vectors[v][1]);
        [self.gain * y * y, 2.0 * self.gain * y * z]
    }

    #[inline(always)]
    fn add_to_column(&self, column: &mut [[f64; 2]], vertex: usize, sign: f64) {
        let [y, z] = self.vectors[vertex].map(|entry| sign * self.gain * entry);
        for (entry, &[other_y, other_z]) in column.iter_mut().zip(&self.vectors) {
            *entry = [entry[0] + y * other_y, entry[1] + y * other_z + z * other_y];
        }
    }
}

impl Barrier {
    /// The barrier at `ceiling` of a forest, from the eigendecomposition of its whitened Laplacian.
    pub fn new(family: &GraphFamily, weighting: usize, forest: &Eigen, ceiling: f64) -> Self {
        let (n, order) = (family.network.vertices, family.network.order());
        let zero = || vec![0.0; order * order];
        let (mut basis, mut scaled, mut matrix) = (zero(), zero(), zero());
        product(&mut basis, family.whitener(weighting), forest.vectors());
        let mut entries = vec![[0.0; 2]; n * n];
        for part in 0..2 {
            scaled.fill(0.0);
            for ((out, column), value) in
                scaled.chunks_exact_mut(order).zip(basis.chunks_exact(order)).zip(forest.values())
            {
                add_scaled(out, (ceiling - value).powi(-1 - part as i32), column);
            }
            symmetric_product(&mut matrix, square(&scaled, order), square(&basis, order).transpose());
            for (out, column) in entries.chunks_exact_mut(n).zip(matrix.chunks_exact(order)) {
                for (out, &entry) in out.iter_mut().zip(column) {
                    out[part] = entry;
                }
            }
        }
        let update = Update { gain: 0.0, vectors: vec![[0.0; 2]; n] };
        Self {
            vertices: n,
            diagonal: entries.iter().step_by(n + 1).copied().collect(),
            entries,
            pending: [update.clone(), update],
            staged_count: 0,
        }
    }

    /// An edge's leverage and slope, with at most one change staged.
    #[inline(always)]
    pub fn edge_terms(&self, u: usize, v: usize, weight: f64) -> [f64; 2] {
        let (at_u, at_v, between) = (self.diagonal[u], self.diagonal[v], self.entries[u * self.vertices + v]);
        let staged = if self.staged_count > 0 { self.pending[0].across(u, v) } else { [0.0; 2] };
        [0, 1].map(|part| weight * (at_u[part] + at_v[part] - 2.0 * between[part] + staged[part]))
    }

    /// Stages the addition of an edge, or with a negative weight its removal. Two changes can wait at once.
    pub fn stage(&mut self, u: usize, v: usize, weight: f64) {
        let n = self.vertices;
        let [leverage, slope] = self.edge_terms(u, v, weight);
        let (earlier, [update, ..]) = self.pending.split_at_mut(self.staged_count) else { return };
        let columns = self.entries[u * n..][..n].iter().zip(&self.entries[v * n..][..n]);
        for (out, (from, to)) in update.vectors.iter_mut().zip(columns) {
            *out = [from[0] - to[0], from[1] - to[1]];
        }
        for earlier in earlier {
            earlier.add_to_column(&mut update.vectors, u, 1.0);
            earlier.add_to_column(&mut update.vectors, v, -1.0);
        }
        // M also gains κ²·(bᵀMb)·yyᵀ, half of which each of z's two terms carries.
        update.gain = weight / (1.0 - leverage);
        let share = 0.5 * slope / (1.0 - leverage);
        for [y, z] in &mut update.vectors {
            *z += share * *y;
        }
        self.staged_count += 1;
    }

    pub fn discard(&mut self) {
        self.staged_count = 0;
    }

    /// Applies the staged changes in one pass.
    pub fn commit(&mut self) {
        let n = self.vertices;
        let updates = &self.pending[..std::mem::take(&mut self.staged_count)];
        let apply = |first: usize, columns: &mut [[f64; 2]], diagonal: &mut [[f64; 2]]| {
            vectorised(
                #[inline(always)]
                || {
                    for (vertex, (column, diagonal)) in (first..).zip(columns.chunks_exact_mut(n).zip(diagonal)) {
                        for update in updates {
                            update.add_to_column(column, vertex, 1.0);
                        }
                        *diagonal = column[vertex];
                    }
                },
            );
        };
        if n < PARALLEL_VERTICES {
            return apply(0, &mut self.entries, &mut self.diagonal);
        }
        let pieces = self.entries.par_chunks_mut(PIECE * n).zip(self.diagonal.par_chunks_mut(PIECE)).enumerate();
        pieces.for_each(|(piece, (columns, diagonal))| apply(piece * PIECE, columns, diagonal));
    }
}

/// A forest's whitened Laplacians, diagonalised.
pub(super) struct Spectra(Vec<Eigen>);

impl Spectra {
    pub fn of(family: &GraphFamily, forest: &[usize]) -> Self {
        let order = family.network.order();
        let decomposed = |block: &[f64]| {
            let mut eigen = Eigen::new(order);
            eigen.decompose(block, order);
            eigen
        };
        Self(super::laplacians(family, forest).par_chunks_exact(order * order).map(decomposed).collect())
    }

    /// The largest eigenvalue over all weightings, or infinity if it could not be computed.
    pub fn thinness(&self) -> f64 {
        let tops = self.0.iter().filter_map(|eigen| eigen.values().last());
        tops.fold(0.0, |thinness, &top| if top.is_nan() { f64::INFINITY } else { top.max(thinness) })
    }

    pub fn barriers(&self, family: &GraphFamily, ceiling: f64) -> Vec<Barrier> {
        self.0
            .par_iter()
            .enumerate()
            .map(|(weighting, eigen)| Barrier::new(family, weighting, eigen, ceiling))
            .collect()
    }
}
