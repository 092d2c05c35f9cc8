//! The paper's repeated halving: whiten, give each edge one sign for all weightings, and keep one class.
//!
//! The paper's count of rounds is zero for every graph of a realistic size. We halve while a class stays connected.

use super::spectral_bounds;
use crate::certificate::HalvingRound;
use crate::model::Components;
use crate::solver::budget::Budget;
use crate::solver::family::{Family, GraphFamily};
use crate::solver::walk::{Bias, Log, Walk, sweep_cost};

/// A class with fewer edges per vertex than this is all but never connected.
const LEAST_DENSITY: f64 = 1.2;
/// The shortest walk costs about this many sweeps, and a longer one than the most gains little.
const LEAST_SWEEPS: f64 = 45.0;
const MOST_SWEEPS: f64 = 600.0;
/// Rounds that take only this much work are run whatever the budget.
const TRIFLE: f64 = 1e7;

/// A round's report, and the edges that it kept.
pub(crate) struct Round {
    pub report: HalvingRound,
    pub edges: Vec<usize>,
}

/// The most rounds that could leave the graph connected.
pub(crate) fn possible_rounds(family: &GraphFamily) -> usize {
    (family.labels() as f64 / (LEAST_DENSITY * family.network.order() as f64)).log2() as usize
}

pub(crate) fn affordable_rounds(family: &GraphFamily, work: f64) -> usize {
    (work.max(TRIFLE) / (LEAST_SWEEPS * sweep_cost(family))).round() as usize
}

/// Up to `count` rounds.
pub(crate) fn halve(family: &GraphFamily, count: usize, walk: Walk, budget: Budget, log: Log) -> Vec<Round> {
    let all: Vec<usize> = (0..family.labels()).collect();
    let mut rounds: Vec<Round> = Vec::new();
    while rounds.len() < count && !budget.clock().has_stopped() {
        let number = rounds.len() as u32 + 1;
        let budget = budget.turn(rounds.len(), count);
        let log = log.with_reporter(log.reporter.in_halving_round(number));
        let kept = rounds.last().map_or(&all, |round| &round.edges);
        let whitened_anew = (number > 1).then(|| GraphFamily::new(family.network.restricted(kept)));
        let current = whitened_anew.as_ref().unwrap_or(family);
        let signing = walk.sign(current, Bias::default(), budget.at_most(MOST_SWEEPS * sweep_cost(current)), log);
        let Some(round) = thinner_class(family, kept, &signing.signs, number) else { break };
        rounds.push(round);
    }
    rounds
}

/// Of the two classes of `edges`, the one with the lower upper bound, provided that it is connected.
fn thinner_class(family: &GraphFamily, edges: &[usize], signs: &[f64], round: u32) -> Option<Round> {
    let network = &family.network;
    let class = |sign: f64| edges.iter().zip(signs).filter(|(_, s)| **s == sign).map(|(&edge, _)| edge).collect();
    let will_do = |class: &Vec<usize>| {
        let spanning = Components::new(network.vertices).forest(class.iter().copied(), |edge| network.ends[edge]);
        class.len() < edges.len() && spanning.len() == network.order()
    };
    let measured = [class(1.0), class(-1.0)].into_iter().filter(will_do).map(|class| {
        let bounds = spectral_bounds(family, &class);
        let lower = bounds.iter().map(|bounds| bounds.0).fold(1.0, f64::min).max(0.0);
        let upper = bounds.iter().map(|bounds| bounds.1).fold(0.0, f64::max).min(1.0);
        Round { report: HalvingRound { round, edges_kept: class.len(), lower, upper, edges: None }, edges: class }
    });
    measured.min_by(|a, b| a.report.upper.total_cmp(&b.report.upper))
}
