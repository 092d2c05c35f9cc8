//! The barrier `Tr (u − L_T)⁻¹` of one weighting, in whitened coordinates, kept current by rank-one updates.
//!
//! In vertex coordinates, with `N = (uL − L_T)⁻¹` and `M = NLN`, adding an edge raises the barrier by
//! `w·bᵀMb / (1 − w·bᵀNb)`. Both forms are kept for every candidate edge.

use crate::family::{GraphFamily, Network};
use crate::linalg::{Eigen, add_scaled, product, square, symmetric_product, vectorised};

pub(super) struct Barrier {
    weighting: usize,
    /// `N` and `M`.
    inverse: Vec<f64>,
    squared: Vec<f64>,
    /// `w·bᵀNb` and `w·bᵀMb` for each candidate.
    pub load: Vec<f64>,
    pub stress: Vec<f64>,
    /// `Nb` and `Mb` for the edge in hand, with a last zero for the ground.
    potential: Vec<f64>,
    echo: Vec<f64>,
}

impl Barrier {
    /// The barrier at `ceiling` for a forest whose whitened Laplacians are `forest`.
    pub fn new(family: &GraphFamily, candidates: &Network, weighting: usize, forest: &[f64], ceiling: f64) -> Self {
        let order = candidates.order();
        let zero = || vec![0.0; order * order];
        let (mut scaled, mut root, mut inverse, mut squared) = (zero(), zero(), zero(), zero());
        let mut eigen = Eigen::new(order);
        eigen.decompose(&forest[weighting * order * order..], order);
        for (matrix, exponent) in [(&mut inverse, -0.5), (&mut squared, -1.0)] {
            eigen.scaled_vectors(&mut scaled, |value| (ceiling - value).powf(exponent));
            product(&mut root, family.whitener(weighting), square(&scaled, order));
            symmetric_product(matrix, square(&root, order), square(&root, order).transpose());
        }
        let weights = candidates.weightings[weighting].iter().enumerate();
        let forms = |matrix| weights.clone().map(|(edge, weight)| weight * candidates.across(edge, matrix)).collect();
        let (load, stress, potential) = (forms(&inverse), forms(&squared), vec![0.0; order + 1]);
        Self { weighting, inverse, squared, load, stress, echo: potential.clone(), potential }
    }

    /// Adds a candidate to the forest, and updates the forms of the candidates still `open`.
    pub fn add(&mut self, candidates: &Network, edge: usize, open: &[usize]) {
        let (order, [u, v], weights) =
            (candidates.order(), candidates.ends[edge], &candidates.weightings[self.weighting]);
        for (vector, matrix) in [(&mut self.potential, &self.inverse), (&mut self.echo, &self.squared)] {
            vector[..order].copy_from_slice(&matrix[u * order..][..order]);
            if v < order {
                add_scaled(vector, -1.0, &matrix[v * order..][..order]);
            }
        }
        // N gains κ·yyᵀ. M gains κ(yzᵀ + zyᵀ) once z has absorbed half of the term in yyᵀ.
        let gain = weights[edge] / (1.0 - self.load[edge]);
        add_scaled(&mut self.echo, 0.5 * gain * self.stress[edge] / weights[edge], &self.potential);
        let (y, z) = (&self.potential, &self.echo);
        vectorised(
            #[inline(always)]
            || {
                let columns = self.inverse.chunks_exact_mut(order).zip(self.squared.chunks_exact_mut(order));
                for (k, (inverse, squared)) in columns.enumerate() {
                    add_scaled(inverse, gain * y[k], y);
                    add_scaled(squared, gain * y[k], z);
                    add_scaled(squared, gain * z[k], y);
                }
            },
        );
        for &other in open {
            let [u, v] = candidates.ends[other];
            let shared = gain * weights[other] * (y[u] - y[v]);
            self.load[other] += shared * (y[u] - y[v]);
            self.stress[other] += 2.0 * shared * (z[u] - z[v]);
        }
    }
}
