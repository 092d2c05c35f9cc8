//! The steps of the search for a tree of one block: the greedy, halving and swaps, on whichever objective it is given.

use signwalk_certificate::HalvingRound;

use crate::budget::{Budget, Goal};
use crate::family::GraphFamily;
use crate::plan::{Halving, Plan, Planner, TreeStep};
use crate::tree::sparse::{self, SparseSearch};
use crate::tree::{self, Block, HalvedGraph, Prepared, Tree};
use crate::walk::Log;
use crate::watch::Phase;

pub(super) struct BlockSearch<'a> {
    pub planner: Planner<'a>,
    pub block: &'a Block,
    pub goal: Goal,
    pub log: Log<'a>,
    /// The whole tree is no thinner than this.
    pub floor: f64,
    pub rounds: Vec<HalvingRound>,
}

/// What a search lowers: the thinness, or the same with each edge scaled by a factor.
pub(super) struct Objective<'a> {
    pub prepared: &'a Prepared,
    pub factors: Option<&'a [f32]>,
    /// The minimum spanning tree under the leverages of `prepared`, if it has been found already.
    pub minimum_tree: Option<&'a [usize]>,
    pub goal: Goal,
    pub log: Log<'a>,
}

impl BlockSearch<'_> {
    /// The best tree of a plan's steps. Halving is of the graph itself, whatever the objective.
    pub(super) fn follow(
        &mut self,
        plan: Plan<TreeStep>,
        prepared: &Prepared,
        objective: &Objective,
        mut best: Option<Tree>,
        mut record: impl FnMut(&str, f64),
    ) -> Tree {
        let (network, log) = (&self.block.network, self.log);
        let all: Vec<usize> = (0..network.ends.len()).collect();
        for (step, budget) in plan.stages() {
            let (name, found) = match (step, &best) {
                (TreeStep::Halve(halving), _) => {
                    log.reporter.enter(Phase::Walk);
                    let walking = budget.share(0.0..Halving::ROUNDS);
                    let rounds = tree::halve(network, prepared, halving.rounds, halving.signer, walking, log);
                    let with_kept = |round: &HalvedGraph| {
                        let mut edges: Vec<usize> = round.edges.iter().copied().chain(network.kept_edges()).collect();
                        edges.sort_unstable();
                        edges.dedup();
                        edges
                    };
                    let subgraphs = match &rounds[..] {
                        [] if best.is_some() => continue,
                        [] => vec![all.clone()],
                        [only] => vec![with_kept(only)],
                        [first, .., last] => vec![with_kept(first), with_kept(last)],
                    };
                    let subgraphs: Vec<&[usize]> = subgraphs.iter().map(Vec::as_slice).collect();
                    let found = objective.greedy(&subgraphs, budget.share(Halving::ROUNDS..1.0));
                    if self.rounds.is_empty() || best.as_ref().is_none_or(|best| found.value < best.value) {
                        self.rounds = rounds.into_iter().map(|round| self.report(round, halving.lists_edges)).collect();
                    }
                    ("walk", found)
                }
                (TreeStep::Swaps, Some(start)) => ("polish", self.polish(objective, start.clone(), budget)),
                (TreeStep::Greedy | TreeStep::Swaps, _) => ("greedy", objective.greedy(&[&all], budget)),
            };
            record(name, found.value.max(self.floor));
            match &mut best {
                Some(best) => best.offer(found, objective.goal),
                None => best = Some(found),
            }
        }
        best.unwrap_or_else(|| Tree {
            edges: tree::minimum_tree(
                network.vertices,
                all.into_iter(),
                &prepared.leverages(),
                &network.must_keep,
                |edge| network.ends[edge],
            ),
            value: f64::INFINITY,
        })
    }

    /// Anneals a tree by dense swaps or on probes. A search on probes may end with dense swaps too.
    fn polish(&self, objective: &Objective, start: Tree, budget: Budget) -> Tree {
        let &Objective { goal, log, .. } = objective;
        log.reporter.enter(Phase::Polish);
        let graph = match objective.prepared {
            Prepared::Sparse(_) if budget.clock().has_stopped() => return start,
            Prepared::Sparse(graph) => graph,
            Prepared::Dense(family) => {
                let polish = || tree::polish(family, start, budget, goal, log.reporter);
                return log.journal.remembered("polish", budget.seed, polish);
            }
        };
        let search = SparseSearch::new(graph);
        let dense_share = self.planner.dense_share(&self.block.network, search.has_patches, budget);
        let on_probes =
            |budget: Budget| log.journal.remembered("polish", budget.seed, || search.polish(start, budget, goal, log));
        let Some(dense) = dense_share else { return on_probes(budget) };
        let start = on_probes(budget.share(0.0..1.0 - dense));
        let budget = budget.share(1.0 - dense..1.0);
        log.journal.remembered("dense swaps", budget.seed, || {
            if budget.clock().has_stopped() {
                return start;
            }
            let plain = GraphFamily::new(self.block.network.clone());
            let family = objective.factors.map(|factors| plain.scaled(factors)).unwrap_or(plain);
            tree::polish(&family, Tree::measured(&family, start.edges), budget, goal, log.reporter)
        })
    }

    fn report(&self, round: HalvedGraph, lists_edges: bool) -> HalvingRound {
        let mut report = round.report;
        report.edges = lists_edges.then(|| self.block.in_input(&round.edges));
        report
    }
}

impl Objective<'_> {
    /// The best of the greedy's trees in one or more subgraphs.
    fn greedy(&self, subgraphs: &[&[usize]], budget: Budget) -> Tree {
        let log = self.log;
        log.reporter.enter(Phase::Greedy);
        let pick = |replica: usize, budget: Budget| match self.prepared {
            Prepared::Dense(family) => tree::greedy(family, subgraphs[replica], budget, log.reporter),
            Prepared::Sparse(graph) => {
                let allowed = subgraphs[replica];
                let known = self.minimum_tree.filter(|_| allowed.len() == graph.topology.ends.len());
                sparse::first_tree(graph, allowed, known, budget, self.goal, log.hidden())
            }
        };
        log.journal.remembered("greedy", budget.seed, || {
            let mut trees = budget.replicas(subgraphs.len(), pick);
            trees.sort_by(|a, b| a.value.total_cmp(&b.value));
            trees.swap_remove(0)
        })
    }
}
