//! The search for a `density` witness: a density matrix `ρ` under which even the minimum spanning tree, with the weight
//! `Tr Aₑρ` on each edge, is heavy.
//!
//! By the minimax theorem, the best such bound is the thinness of the best mixture of spanning trees. Frank–Wolfe steps
//! on a soft maximum of the mixture's eigenvalues approach that mixture. The soft maximum's gradient, `exp(β·M)` for
//! the whitened mixture `M`, is the density that each step tries, cut down to its leading eigenvectors.

use signwalk_certificate::Witness;
use signwalk_model::Graph;

use crate::budget::{Budget, costs};
use crate::family::{Family, GraphFamily, Part};
use crate::linalg::{Eigen, product, scale, square};
use crate::tree::Block;

/// The tuning of the search for a density.
struct Settings {
    /// If the budget allows fewer steps than this, the search is not worth starting.
    least_steps: usize,
    /// The most steps, however large the budget.
    most_steps: usize,
    /// The most numbers in a witness, which sets the density's rank. More can prove more, and lengthen the certificate.
    most_numbers: usize,
    /// `β` times the greatest eigenvalue, at the first step. It grows as the root of the steps. A higher one follows
    /// the maximum more closely, and less smoothly.
    sharpness: f64,
}

const SETTINGS: Settings = Settings { least_steps: 4, most_steps: 200, most_numbers: 10_000, sharpness: 2.0 };

/// Returns the best witness that the budget allows. Its potentials vary within `block` alone.
pub(super) fn witness(graph: &Graph, block: &Block, budget: Budget) -> Option<Witness> {
    let edges = &block.input_edges;
    let order = block.network.order();
    let weightings = graph.weightings.len();
    let rank = (SETTINGS.most_numbers / (weightings * graph.vertices)).clamp(1, order);
    let step_cost = costs::proof::density_step(weightings, order, rank, graph.edges.len());
    let steps = SETTINGS.most_steps.min((budget.work / step_cost) as usize);
    if steps < SETTINGS.least_steps {
        return None;
    }

    let family = GraphFamily::new(block.network.clone());
    let anchors = block.anchors(graph);
    let mut mixture = vec![0.0; graph.edges.len()];
    let mut energies = vec![0.0; graph.edges.len()];
    for (&edge, &leverage) in edges.iter().zip(&family.leverages()[0]) {
        energies[edge] = leverage;
    }
    let mut eigens: Vec<Eigen> = (0..weightings).map(|_| Eigen::new(order)).collect();
    let mut best_bound = 0.0;
    let mut best = None;
    for step in (0..steps).take_while(|_| !budget.clock().has_stopped()) {
        let share = 2.0 / (step as f64 + 2.0);
        scale(&mut mixture, 1.0 - share);
        for edge in graph.minimum_spanning_forest(&energies) {
            mixture[edge] += share;
        }
        let sum = family.summed(Part::Mass, &edges.iter().map(|&edge| mixture[edge]).collect::<Vec<_>>());
        for (eigen, block) in eigens.iter_mut().zip(sum.chunks_exact(order * order)) {
            eigen.decompose(block, order);
        }

        let greatest = eigens.iter().map(|eigen| eigen.values()[order - 1]).fold(0.0, f64::max);
        let sharpness = SETTINGS.sharpness * (step as f64 + 1.0).sqrt() / greatest;
        let potentials = |(j, eigen): (usize, &Eigen)| {
            let unit = edges.iter().map(|&edge| graph.weightings[j][edge]).fold(0.0, f64::max).sqrt();
            if unit == 0.0 {
                return Vec::new();
            }
            let (mut scaled, mut columns) = (vec![0.0; order * order], vec![0.0; order * rank]);
            eigen.scaled_vectors(&mut scaled, |value| (0.5 * sharpness * (value - greatest)).exp() / unit);
            product(&mut columns, family.whitener(j), square(&scaled, order).subcols(order - rank, rank));
            // The block's last vertex is the ground.
            let by_vertex = |column: &[f64]| anchors.iter().map(|&at| column.get(at).copied().unwrap_or(0.0)).collect();
            columns.chunks_exact(order).map(by_vertex).collect::<Vec<Vec<f64>>>()
        };
        let vectors: Vec<_> = eigens.iter().enumerate().map(potentials).collect();
        energies = graph.energies(&vectors);
        let bound = graph.minimum_spanning_forest(&energies).iter().map(|&edge| energies[edge]).sum::<f64>()
            / energies.iter().sum::<f64>();
        if bound > best_bound {
            best_bound = bound;
            best = Some(Witness::Density { vectors });
        }
    }
    best
}
