//! The search for a sparsifier.

use serde::{Deserialize, Serialize};
use signwalk_certificate::{Answer, Checker, MatrixCheck, Reweighting};
use signwalk_model::{Graph, Size};
use signwalk_numerics::Components;

use super::Driver;
use crate::budget::Budget;
use crate::plan::{Plan, SparsifyStep};
use crate::probes::{GraphProbes, Probed, VectorProbes};
use crate::sparsify::{self, Items, MEASURING_STEPS};
use crate::tree::Block;
use crate::walk::Log;
use crate::watch::Phase;

/// The solves, of sixteen probes each, from which the leverages are estimated. They set every edge's chance to stay.
const LEVERAGE_SOLVES: usize = 4;

/// The exchanges' answer goes on to be reweighted unless its error is over this many times the one that they started from.
/// It gains more from that than the walk's does.
const UNWEIGHTED_EXCESS: f64 = 1.15;

/// Picks, from all items in the order of preference, some that span all. It is told how many may be kept.
type Spanning<'a> = &'a (dyn Fn(Vec<usize>, usize) -> Vec<usize> + Sync);

/// A multiplier for each item, and an estimate of their error. The default has no multipliers, and stands for none.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Weighted {
    pub multipliers: Vec<f32>,
    pub error: f64,
}

impl Weighted {
    fn or_better(self, other: Self) -> Self {
        if other.error < self.error || self.multipliers.is_empty() { other } else { self }
    }
}

/// A family that is ready for the search, at any count.
pub(super) struct SparsifierSearch<'a, F> {
    pub items: Items<'a, F>,
    spanning: Spanning<'a>,
    /// The same, for when no item will be reweighted.
    backbone: Spanning<'a>,
    /// The input's index for each item.
    input_items: &'a [usize],
}

impl Driver<'_> {
    /// Returns answers in the order of preference. Where an error is asked for, the first that can be proved to have it
    /// is to be taken, and the last is the whole. There are none if the checker is not a sparsifier's.
    pub fn sparsifiers(&mut self, checker: &Checker, budget: Budget) -> Vec<Answer> {
        let Checker::Sparsifier(family, size) = checker else { return Vec::new() };
        match &**family {
            Checker::Matrices(check) => self.sparsify_matrices(check, *size, budget),
            other => other.graph().map(|graph| self.sparsify_graph(graph, *size, budget)).unwrap_or_default(),
        }
    }

    fn sparsify_graph(&mut self, graph: &Graph, size: Size, budget: Budget) -> Vec<Answer> {
        let Block { network, input_edges, .. } = Block::whole(graph);
        // The edges that are needed already, and those of `order` that complete a forest of the graph or a weighting.
        let completed = |mut needed: Vec<usize>, order: &[usize], weights: Option<&Vec<f64>>| {
            let present = needed.iter().chain(order).filter(|&&edge| weights.is_none_or(|weights| weights[edge] > 0.0));
            needed.extend(Components::new(network.vertices).forest(present.copied(), |edge| network.ends[edge]));
            needed.sort_unstable();
            needed.dedup();
            needed
        };
        // A weighting that falls apart has an error of 1, so each keeps a forest of its own if there is room.
        let spanning = |order: Vec<usize>, keep: usize| {
            let least = completed(network.kept_edges().collect(), &order, None);
            let partial = network.weightings.iter().filter(|weights| weights.contains(&0.0));
            let needed = partial.fold(least.clone(), |needed, weights| completed(needed, &order, Some(weights)));
            if needed.len() <= keep { needed } else { least }
        };
        // The heaviest tree stretches the other edges least.
        let backbone = |mut order: Vec<usize>, keep: usize| {
            let logarithm = |weights: &Vec<f64>, edge: usize| weights[edge].max(f64::MIN_POSITIVE).ln();
            let product = |edge: usize| network.weightings.iter().map(|weights| logarithm(weights, edge)).sum::<f64>();
            let products: Vec<f64> = (0..order.len()).map(product).collect();
            order.sort_by(|&a, &b| products[b].total_cmp(&products[a]));
            spanning(order, keep)
        };
        let given = graph.weightings.iter().map(|all| input_edges.iter().map(|&edge| all[edge]).collect());
        let family = GraphProbes::new(&network, LEVERAGE_SOLVES).with_hidden_leverages(given).with_closer_solves();
        let items = Items::new(&family, network.kept_edges());
        let search = SparsifierSearch { items, spanning: &spanning, backbone: &backbone, input_items: &input_edges };
        self.sparsify(&search, size, budget)
    }

    fn sparsify_matrices(&mut self, check: &MatrixCheck, size: Size, budget: Budget) -> Vec<Answer> {
        let matrices = check.input;
        let spanning = |order: Vec<usize>, keep: usize| {
            let preferred = matrices.spanning(order.into_iter());
            if preferred.len() <= keep { preferred } else { matrices.fewest_spanning() }
        };
        let (family, input_items) = (VectorProbes::new(matrices, check), &Vec::from_iter(0..matrices.items()));
        let items = Items::new(&family, []);
        self.sparsify(&SparsifierSearch { items, spanning: &spanning, backbone: &spanning, input_items }, size, budget)
    }

    fn sparsify(&mut self, search: &SparsifierSearch<impl Probed>, size: Size, budget: Budget) -> Vec<Answer> {
        match size {
            Size::Error(error) => self.fewest(search, error, budget),
            Size::Keep(keep) if keep >= search.items.len() => {
                self.stages.record("walk", 0.0);
                vec![search.whole()]
            }
            Size::Keep(keep) => {
                let (log, stages) = (self.log, &mut self.stages);
                let record = |name: &str, found: &Weighted| {
                    log.reporter.found(found.error, || search.answer(found));
                    stages.record(name, found.error);
                };
                let plan = self.planner.for_sparsifier(search.items.family, budget);
                let best = search.follow(plan, keep, Weighted::default(), log, record);
                vec![search.answer(&best)]
            }
        }
    }
}

impl<F: Probed> SparsifierSearch<'_, F> {
    /// The fewest items that span all.
    pub fn least(&self) -> usize {
        (self.spanning)((0..self.items.len()).collect(), 0).len()
    }

    pub fn whole(&self) -> Answer {
        self.answer(&Weighted { multipliers: vec![1.0; self.items.len()], error: 0.0 })
    }

    pub fn answer(&self, found: &Weighted) -> Answer {
        let items = self.input_items.iter().zip(&found.multipliers).filter(|(_, multiplier)| **multiplier > 0.0);
        let mut kept: Vec<(usize, f64)> = items.map(|(&item, &multiplier)| (item, f64::from(multiplier))).collect();
        kept.sort_unstable_by_key(|&(item, _)| item);
        let (kept, multipliers) = kept.into_iter().unzip();
        Answer::Sparsifier(Reweighting { kept, multipliers })
    }

    /// The best outcome of a plan's steps, with at most `keep` items. A plan with no walk goes on from `current`, which
    /// may have any number.
    pub fn follow(
        &self,
        plan: Plan<SparsifyStep>,
        keep: usize,
        mut current: Weighted,
        log: Log,
        mut record: impl FnMut(&str, &Weighted),
    ) -> Weighted {
        let items = &self.items;
        let centred = |mut multipliers: Vec<f32>| Weighted {
            error: items.centre(&mut multipliers, MEASURING_STEPS),
            multipliers,
        };
        let spanned = |mut multipliers: Vec<f32>| {
            items.keep_spanning(&mut multipliers, keep, |order| (self.spanning)(order, keep));
            centred(multipliers)
        };
        let mut best = Weighted::default();
        for (step, budget) in plan.stages() {
            if budget.clock().has_stopped() && !best.multipliers.is_empty() {
                break;
            }
            let (name, phase) = match step {
                SparsifyStep::Select { .. } => ("walk", Phase::Walk),
                SparsifyStep::Heaviest => ("greedy", Phase::Greedy),
                SparsifyStep::Exchange(_) | SparsifyStep::Reweight => ("polish", Phase::Polish),
            };
            log.reporter.enter(phase);
            let start = || current.multipliers.clone();
            let found = log.journal.remembered("stage", budget.seed, || match *step {
                SparsifyStep::Select { is_shown } => {
                    spanned(sparsify::select(items, keep, budget, if is_shown { log } else { log.hidden() }))
                }
                SparsifyStep::Heaviest => centred(items.heaviest(keep, |order| (self.backbone)(order, keep))),
                SparsifyStep::Exchange(from) => spanned(sparsify::exchange(items, start(), keep, from, budget, log)),
                SparsifyStep::Reweight => centred(sparsify::reweight(items, start(), budget, log)),
            });
            record(name, &found);
            let takes_over = match step {
                SparsifyStep::Select { .. } => true,
                SparsifyStep::Exchange(_) => {
                    best.multipliers.is_empty() || found.error <= UNWEIGHTED_EXCESS * current.error
                }
                SparsifyStep::Heaviest | SparsifyStep::Reweight => false,
            };
            current = if takes_over { found } else { current.or_better(found) };
            best = best.or_better(current.clone());
        }
        best
    }
}
