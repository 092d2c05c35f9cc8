//! The paper's repeated halving: whiten, give each edge one sign for all weightings, and keep one class.
//!
//! The paper's count of rounds is zero for every graph of a realistic size. We halve while a class stays connected.

use super::{forest, spectral_bounds};
use crate::family::{Family, GraphFamily};
use crate::problem::Components;
use crate::solution::HalvingRound;
use crate::task::Task;
use crate::walk::{Signing, sweep_cost};

/// With fewer edges per vertex than this in a class, the greedy would have too little to choose from.
const LEAST_DENSITY: f64 = 3.0;
const MOST_SWEEPS: f64 = 600.0;

pub(crate) struct Halving {
    pub rounds: Vec<HalvingRound>,
    /// The edges that the last round kept.
    pub kept: Vec<usize>,
}

pub(crate) fn halve(family: &GraphFamily, task: &Task, sign: impl Fn(&GraphFamily, &Task) -> Signing) -> Halving {
    let network = &family.network;
    let planned = (family.labels() as f64 / (LEAST_DENSITY * network.order() as f64)).log2().floor().max(0.0);
    let mut halving = Halving { rounds: Vec::new(), kept: (0..family.labels()).collect() };
    for round in 1..=planned as u32 {
        if task.stopped() {
            break;
        }
        let current = GraphFamily::new(network.restricted(&halving.kept));
        let task = task.part(f64::from(round - 1) / planned, f64::from(round) / planned).in_round(round);
        let signs = sign(&current, &task.with_work(task.work.min(MOST_SWEEPS * sweep_cost(&current)))).signs;

        let class = |sign: f64| halving.kept.iter().zip(&signs).filter(|(_, s)| **s == sign).map(|(&e, _)| e).collect();
        let connected = |edges: &Vec<usize>| {
            forest(network, &mut Components::new(network.vertices), edges.iter().copied()).len() == network.order()
        };
        let is_smaller = |edges: &Vec<usize>| edges.len() < halving.kept.len();
        let measured = [class(1.0), class(-1.0)].into_iter().filter(is_smaller).filter(connected).map(|edges| {
            let bounds = spectral_bounds(family, &edges);
            let lower = bounds.iter().map(|bounds| bounds.0).fold(1.0, f64::min).max(0.0);
            let upper = bounds.iter().map(|bounds| bounds.1).fold(0.0, f64::max);
            (HalvingRound { round, edges_kept: edges.len(), lower, upper }, edges)
        });
        let Some((report, edges)) = measured.min_by(|a, b| a.0.upper.total_cmp(&b.0.upper)) else { break };
        halving.rounds.push(report);
        halving.kept = edges;
    }
    halving
}
