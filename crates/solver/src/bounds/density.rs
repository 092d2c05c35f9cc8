//! A density `T` under which even the lightest spanning tree, weighed by `Tr AₑT`, is heavy.
//!
//! The best such bound is the thinness of the best mixture of spanning trees. Frank–Wolfe steps on a soft maximum
//! approach that mixture, and the soft maximum's gradient at each step is a density to try.

use signwalk_certificate::Witness;
use signwalk_model::Graph;

use crate::budget::{Budget, costs};
use crate::family::{Family, GraphFamily, Part};
use crate::linalg::{Eigen, product, scale, square};
use crate::tree::Block;

const MOST_STEPS: usize = 200;
/// The most numbers in a witness, which sets the rank of the density.
const MOST_NUMBERS: usize = 10_000;

/// The potentials vary within `block` alone.
pub(super) fn witness(graph: &Graph, block: &Block, budget: Budget) -> Option<Witness> {
    let (edges, order, weightings) = (&block.input_edges, block.network.order(), graph.weightings.len());
    let rank = (MOST_NUMBERS / (weightings * graph.vertices)).clamp(1, order);
    let step_cost = costs::proof::density_step(weightings, order, rank, graph.edges.len());
    let steps = MOST_STEPS.min((budget.work / step_cost) as usize);
    if steps < 4 {
        return None;
    }

    let (family, anchors) = (GraphFamily::new(block.network.clone()), block.anchors(graph));
    let mut mixture = vec![0.0; graph.edges.len()];
    let mut energies = vec![0.0; graph.edges.len()];
    edges.iter().zip(&family.leverages()[0]).for_each(|(&edge, &leverage)| energies[edge] = leverage);
    let mut eigens: Vec<Eigen> = (0..weightings).map(|_| Eigen::new(order)).collect();
    let mut best = (0.0, None);
    for step in (0..steps).take_while(|_| !budget.clock().has_stopped()) {
        let share = 2.0 / (step as f64 + 2.0);
        scale(&mut mixture, 1.0 - share);
        graph.lightest_tree(&energies).into_iter().for_each(|edge| mixture[edge] += share);
        let sum = family.summed(Part::Mass, &edges.iter().map(|&edge| mixture[edge]).collect::<Vec<_>>());
        eigens.iter_mut().zip(sum.chunks_exact(order * order)).for_each(|(eigen, block)| eigen.decompose(block, order));

        let top = eigens.iter().map(|eigen| eigen.values()[order - 1]).fold(0.0, f64::max);
        let sharpness = 2.0 * (step as f64 + 1.0).sqrt() / top;
        let potentials = |(j, eigen): (usize, &Eigen)| {
            let unit = edges.iter().map(|&edge| graph.weightings[j][edge]).fold(0.0, f64::max).sqrt();
            if unit == 0.0 {
                return Vec::new();
            }
            let (mut scaled, mut columns) = (vec![0.0; order * order], vec![0.0; order * rank]);
            eigen.scaled_vectors(&mut scaled, |value| (0.5 * sharpness * (value - top)).exp() / unit);
            product(&mut columns, family.whitener(j), square(&scaled, order).subcols(order - rank, rank));
            // The block's last vertex is the ground.
            let by_vertex = |column: &[f64]| anchors.iter().map(|&at| column.get(at).copied().unwrap_or(0.0)).collect();
            columns.chunks_exact(order).map(by_vertex).collect::<Vec<Vec<f64>>>()
        };
        let vectors: Vec<_> = eigens.iter().enumerate().map(potentials).collect();
        energies = graph.energies(&vectors);
        let bound = graph.lightest_tree(&energies).iter().map(|&edge| energies[edge]).sum::<f64>()
            / energies.iter().sum::<f64>();
        if bound > best.0 {
            best = (bound, Some(Witness::Density { vectors }));
        }
    }
    best.1
}
