//! The paper's repeated halving: whiten, give each edge one sign for all weightings, and keep one class.
//!
//! The paper's count of rounds is zero for every graph of a realistic size. We halve while a class stays connected.

use super::{forest, spectral_bounds};
use crate::family::{Family, GraphFamily};
use crate::problem::Components;
use crate::solution::HalvingRound;
use crate::task::Task;
use crate::walk::{Signing, sweep_cost};

/// A class with fewer edges per vertex than this is all but never connected.
const LEAST_DENSITY: f64 = 1.2;
/// The shortest walk costs about this many sweeps, and a longer one than the most gains little.
const LEAST_SWEEPS: f64 = 45.0;
const MOST_SWEEPS: f64 = 600.0;
/// Rounds that take only this much work are run whatever the budget.
const TRIFLE: f64 = 1e7;

/// Each round with the edges that it kept. Unless they are `wanted`, only the rounds that fit the budget are run.
pub(crate) fn halve(
    family: &GraphFamily,
    wanted: bool,
    task: &Task,
    sign: impl Fn(&GraphFamily, &Task) -> Signing,
) -> Vec<(HalvingRound, Vec<usize>)> {
    let network = &family.network;
    let possible = (family.labels() as f64 / (LEAST_DENSITY * network.order() as f64)).log2().floor().max(0.0);
    let planned = if wanted {
        possible
    } else {
        possible.min((task.work.max(TRIFLE) / (LEAST_SWEEPS * sweep_cost(family))).round())
    };
    let mut rounds = Vec::new();
    let mut kept: Vec<usize> = (0..family.labels()).collect();
    for round in (1..=planned as u32).take_while(|_| !task.stopped()) {
        let task = task.part(f64::from(round - 1) / planned, f64::from(round) / planned).in_round(round);
        let current = GraphFamily::new(network.restricted(&kept));
        let signs = sign(&current, &task.with_work(task.work.min(MOST_SWEEPS * sweep_cost(&current)))).signs;
        let Some((report, edges)) = thinner_class(family, &kept, &signs, round) else { break };
        kept.clone_from(&edges);
        rounds.push((report, edges));
    }
    rounds
}

/// Of the two classes of `edges`, the one with the lower upper bound, provided that it is connected.
fn thinner_class(
    family: &GraphFamily,
    edges: &[usize],
    signs: &[f64],
    round: u32,
) -> Option<(HalvingRound, Vec<usize>)> {
    let network = &family.network;
    let class = |sign: f64| edges.iter().zip(signs).filter(|(_, s)| **s == sign).map(|(&edge, _)| edge).collect();
    let will_do = |class: &Vec<usize>| {
        let spanning = forest(network, &mut Components::new(network.vertices), class.iter().copied());
        class.len() < edges.len() && spanning.len() == network.order()
    };
    let measured = [class(1.0), class(-1.0)].into_iter().filter(will_do).map(|class| {
        let bounds = spectral_bounds(family, &class);
        let lower = bounds.iter().map(|bounds| bounds.0).fold(1.0, f64::min).max(0.0);
        let upper = bounds.iter().map(|bounds| bounds.1).fold(0.0, f64::max).min(1.0);
        (HalvingRound { round, edges_kept: class.len(), lower, upper, edges: None }, class)
    });
    measured.min_by(|a, b| a.0.upper.total_cmp(&b.0.upper))
}
