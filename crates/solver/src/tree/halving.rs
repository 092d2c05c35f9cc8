//! The paper's repeated halving: whiten, give each edge one sign for all weightings, and keep one class.
//!
//! The paper's count of rounds is zero for every graph of a realistic size. We halve while a class stays connected.

use signwalk_certificate::HalvingRound;
use signwalk_numerics::Components;

use super::Prepared;
use crate::budget::Budget;
use crate::family::{GraphFamily, Network};
use crate::probes::{GraphProbes, Probed};
use crate::walk::probing::{self, Stakes};
use crate::walk::{Bias, Log, Walk, sweep_cost};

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
pub(crate) fn possible_rounds(network: &Network) -> usize {
    (network.ends.len() as f64 / (LEAST_DENSITY * network.order() as f64)).log2() as usize
}

pub(crate) fn affordable_rounds(sweep_cost: f64, work: f64) -> usize {
    (work.max(TRIFLE) / (LEAST_SWEEPS * sweep_cost)).round() as usize
}

/// Which walk gives the signs.
#[derive(Clone, Copy)]
pub(crate) enum Halver<'a> {
    Dense(Walk<'a>),
    Probes,
}

impl Halver<'_> {
    /// Whether each edge of `network` gets a plus. `prepared` is of that very network, if it is given.
    fn sign(self, network: &Network, prepared: Option<&Prepared>, budget: Budget, log: Log) -> Vec<bool> {
        let dense = |walk: Walk, family: &GraphFamily| {
            let signing = walk.sign(family, Bias::default(), budget.at_most(MOST_SWEEPS * sweep_cost(family)), log);
            signing.signs.iter().map(|&sign| sign > 0.0).collect()
        };
        let sparse = |graph: &GraphProbes| {
            let (stakes, budget) =
                (Stakes::of_signs(network.ends.len()), budget.at_most(MOST_SWEEPS * graph.sweep_cost()));
            probing::walk(graph, &stakes, budget, log).0.iter().map(|&sign| sign > 0.0).collect()
        };
        match (self, prepared) {
            (Self::Dense(walk), Some(Prepared::Dense(family))) => dense(walk, family),
            (Self::Dense(walk), _) => dense(walk, &GraphFamily::new(network.clone())),
            (Self::Probes, Some(Prepared::Sparse(graph))) => sparse(graph),
            (Self::Probes, _) => sparse(&GraphProbes::new(network, 1)),
        }
    }
}

/// Up to `count` rounds.
pub(crate) fn halve(
    network: &Network,
    prepared: &Prepared,
    count: usize,
    halver: Halver,
    budget: Budget,
    log: Log,
) -> Vec<Round> {
    let all: Vec<usize> = (0..network.ends.len()).collect();
    let mut rounds: Vec<Round> = Vec::new();
    while rounds.len() < count && !budget.clock().has_stopped() {
        let number = rounds.len() as u32 + 1;
        let budget = budget.turn(rounds.len(), count);
        let log = log.with_reporter(log.reporter.in_halving_round(number));
        let (kept, signs) = match rounds.last() {
            None => (&all, halver.sign(network, Some(prepared), budget, log)),
            Some(round) => (&round.edges, halver.sign(&network.restricted(&round.edges), None, budget, log)),
        };
        let Some(round) = thinner_class(network, prepared, kept, &signs, number) else { break };
        rounds.push(round);
    }
    rounds
}

/// Of the two classes of `edges`, the one with the lower upper bound, provided that it is connected.
fn thinner_class(network: &Network, prepared: &Prepared, edges: &[usize], signs: &[bool], round: u32) -> Option<Round> {
    let class = |sign: bool| edges.iter().zip(signs).filter(|(_, s)| **s == sign).map(|(&edge, _)| edge).collect();
    let will_do = |class: &Vec<usize>| {
        let spanning = Components::new(network.vertices).forest(class.iter().copied(), |edge| network.ends[edge]);
        class.len() < edges.len() && spanning.len() == network.order()
    };
    let measured = [class(true), class(false)].into_iter().filter(will_do).map(|class| {
        let [lower, upper] = prepared.range(&class).map(|bound| bound.clamp(0.0, 1.0));
        Round { report: HalvingRound::new(round, class.len(), [lower, upper]), edges: class }
    });
    measured.min_by(|a, b| a.report.upper.total_cmp(&b.report.upper))
}
