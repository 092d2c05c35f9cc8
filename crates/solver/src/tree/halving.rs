//! The repeated halving of Lemma 10.1, on the family of Theorem 10.2.
//!
//! A round whitens the current subgraph, gives each edge one sign for all weightings, and keeps one class of signs. If
//! the signs have the discrepancy `e`, either class lies between `(1 − e)/2` and `(1 + e)/2` times the subgraph, which
//! is (10.2). No edge is reweighted. We depart from the lemma in two ways:
//!
//! - Its count of rounds, `⌊log₂ 1/(256K²ε)⌋` with `K = 3000√q`, is zero unless every leverage is about 10⁻¹⁰ or less.
//!   We halve for as long as a class stays connected, and measure each round's bounds in place of (10.4).
//! - It may keep either class. We keep the thinner of those that are connected.

use signwalk_certificate::HalvingRound;
use signwalk_numerics::Components;

use super::Prepared;
use crate::budget::Budget;
use crate::family::{GraphFamily, Network};
use crate::probes::{GraphProbes, Probed};
use crate::walk::probing::{self, Intervals};
use crate::walk::{Bias, Log, Walk, sweep_cost};

/// The settings that decide how many rounds run, and how long each walks.
struct Tuning {
    /// A round is not tried if it would leave fewer edges than this for each edge of a spanning tree, because such a
    /// class is almost never connected. A lower value tries more rounds in vain.
    least_density: f64,
    /// The cost of the shortest walk, in sweeps. A larger value makes a budget afford fewer rounds.
    least_sweeps: f64,
    /// The most sweeps for one round. A longer walk gains little.
    most_sweeps: f64,
    /// The work, in nominal nanoseconds, that the rounds may take whatever the budget.
    free_work: f64,
}

const TUNING: Tuning = Tuning { least_density: 1.2, least_sweeps: 45.0, most_sweeps: 600.0, free_work: 1e7 };

/// A round's report, and the edges that it kept.
pub(crate) struct HalvedGraph {
    pub report: HalvingRound,
    pub edges: Vec<usize>,
}

/// The most rounds that could leave the graph connected.
pub(crate) fn possible_rounds(network: &Network) -> usize {
    (network.ends.len() as f64 / (TUNING.least_density * network.order() as f64)).log2() as usize
}

/// The number of the shortest walks that `work` pays for.
pub(crate) fn affordable_rounds(sweep_cost: f64, work: f64) -> usize {
    (work.max(TUNING.free_work) / (TUNING.least_sweeps * sweep_cost)).round() as usize
}

/// The walk that gives the signs, which the lemma calls the signing oracle.
#[derive(Clone, Copy)]
pub(crate) enum Signer<'a> {
    Dense(Walk<'a>),
    Probes,
}

impl Signer<'_> {
    /// Returns whether each edge of `network` gets a plus. `prepared`, if given, must be of that same network.
    fn sign(self, network: &Network, prepared: Option<&Prepared>, budget: Budget, log: Log) -> Vec<bool> {
        let dense = |walk: Walk, family: &GraphFamily| {
            let signing =
                walk.sign(family, Bias::default(), budget.at_most(TUNING.most_sweeps * sweep_cost(family)), log);
            signing.signs.iter().map(|&sign| sign > 0.0).collect()
        };
        let sparse = |graph: &GraphProbes| {
            let intervals = Intervals::of_signs(network.ends.len());
            let budget = budget.at_most(TUNING.most_sweeps * graph.sweep_cost());
            probing::walk(graph, &intervals, budget, log).0.iter().map(|&sign| sign > 0.0).collect()
        };
        match (self, prepared) {
            (Self::Dense(walk), Some(Prepared::Dense(family))) => dense(walk, family),
            (Self::Dense(walk), _) => dense(walk, &GraphFamily::new(network.clone())),
            (Self::Probes, Some(Prepared::Sparse(graph))) => sparse(graph),
            (Self::Probes, _) => sparse(&GraphProbes::new(network, 1)),
        }
    }
}

/// Runs up to `count` rounds. It ends early when neither class of a round is connected.
pub(crate) fn halve(
    network: &Network,
    prepared: &Prepared,
    count: usize,
    signer: Signer,
    budget: Budget,
    log: Log,
) -> Vec<HalvedGraph> {
    let all: Vec<usize> = (0..network.ends.len()).collect();
    let mut rounds: Vec<HalvedGraph> = Vec::new();
    while rounds.len() < count && !budget.clock().has_stopped() {
        let number = rounds.len() as u32 + 1;
        let budget = budget.turn(rounds.len(), count);
        let log = log.with_reporter(log.reporter.in_halving_round(number));
        let (kept, signs) = match rounds.last() {
            None => (&all, signer.sign(network, Some(prepared), budget, log)),
            Some(round) => (&round.edges, signer.sign(&network.restricted(&round.edges), None, budget, log)),
        };
        let Some(round) = thinner_class(network, prepared, kept, &signs, number) else { break };
        rounds.push(round);
    }
    rounds
}

/// Of the two classes of `edges`, the one with the lower upper bound, provided that it is connected.
fn thinner_class(
    network: &Network,
    prepared: &Prepared,
    edges: &[usize],
    signs: &[bool],
    round: u32,
) -> Option<HalvedGraph> {
    let class = |sign: bool| edges.iter().zip(signs).filter(|(_, s)| **s == sign).map(|(&edge, _)| edge).collect();
    let is_proper_and_connected = |class: &Vec<usize>| {
        let spanning = Components::new(network.vertices).forest(class.iter().copied(), |edge| network.ends[edge]);
        class.len() < edges.len() && spanning.len() == network.order()
    };
    let measured = [class(true), class(false)].into_iter().filter(is_proper_and_connected).map(|class| {
        let [lower, upper] = prepared.range(&class).map(|bound| bound.clamp(0.0, 1.0));
        HalvedGraph { report: HalvingRound::new(round, class.len(), [lower, upper]), edges: class }
    });
    measured.min_by(|a, b| a.report.upper.total_cmp(&b.report.upper))
}
