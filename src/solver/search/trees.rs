//! The search for a thin spanning tree.

use super::Search;
use crate::certificate::HalvingRound;
use crate::solver::budget::{Budget, Goal};
use crate::solver::family::{Family, GraphFamily};
use crate::solver::plan::{Halving, TreeStep};
use crate::solver::tree::{self, PreparedGraph, Round, Tree};
use crate::solver::walk::Log;
use crate::solver::watch::Phase;

impl Search<'_> {
    /// The tree's edges in the input, and the halving rounds.
    pub fn tree(&mut self, graph: &PreparedGraph, budget: Budget) -> (Vec<usize>, Vec<HalvingRound>) {
        let (family, goal) = (&graph.family, Goal::new(self.bound, 1.0));
        let log = self.log.with_reporter(self.log.reporter.with_floor(self.bound));
        let all: Vec<usize> = (0..family.labels()).collect();
        let mut best: Option<Tree> = None;
        let mut reports = Vec::new();
        for (step, budget) in self.planner.for_tree(family, budget).stages() {
            let (name, found) = match (step, &best) {
                (TreeStep::Halve(halving), _) => {
                    log.reporter.enter(Phase::Walk);
                    let rounds =
                        tree::halve(family, halving.rounds, halving.walk, budget.share(0.0..Halving::ROUNDS), log);
                    let subgraphs = match &rounds[..] {
                        [] if best.is_some() => continue,
                        [] => vec![&all[..]],
                        [only] => vec![&only.edges[..]],
                        [first, .., last] => vec![&first.edges[..], &last.edges],
                    };
                    let found = greedy(family, &subgraphs, budget.share(Halving::ROUNDS..1.0), log);
                    if reports.is_empty() || best.as_ref().is_none_or(|best| found.value < best.value) {
                        reports = rounds.into_iter().map(|round| report(round, graph, halving.lists_edges)).collect();
                    }
                    ("walk", found)
                }
                (TreeStep::Swaps, Some(start)) => {
                    log.reporter.enter(Phase::Polish);
                    let polish = || tree::polish(family, start.clone(), budget, goal, log.reporter);
                    ("polish", log.journal.remembered("polish", budget.seed, polish))
                }
                (TreeStep::Greedy | TreeStep::Swaps, _) => ("greedy", greedy(family, &[&all], budget, log)),
            };
            self.stages.record(name, found.value);
            best = Some(Tree::thinner(best, found));
        }
        (best.map_or_else(Vec::new, |tree| graph.in_input(&tree.edges)), reports)
    }
}

/// The thinnest of the greedy's trees in one or more subgraphs.
fn greedy(family: &GraphFamily, subgraphs: &[&[usize]], budget: Budget, log: Log) -> Tree {
    log.reporter.enter(Phase::Greedy);
    log.journal.remembered("greedy", budget.seed, || {
        let mut trees =
            budget.lanes(subgraphs.len(), |lane, budget| tree::greedy(family, subgraphs[lane], budget, log.reporter));
        trees.sort_by(|a, b| a.value.total_cmp(&b.value));
        trees.swap_remove(0)
    })
}

fn report(round: Round, graph: &PreparedGraph, lists_edges: bool) -> HalvingRound {
    HalvingRound { edges: lists_edges.then(|| graph.in_input(&round.edges)), ..round.report }
}
