//! The search for a sparsifier.

use serde::{Deserialize, Serialize};
use signwalk_certificate::{Answer, Checker, MatrixCheck, Reweighting};
use signwalk_model::Graph;
use signwalk_numerics::Components;

use super::Driver;
use crate::budget::Budget;
use crate::plan::SparsifyStep;
use crate::probes::{GraphProbes, Probed, VectorProbes};
use crate::sparsify::{self, MEASURING_STEPS};
use crate::tree::Block;
use crate::watch::Phase;

/// The solves, of sixteen probes each, from which the leverages are estimated. They set every edge's chance to stay.
const LEVERAGE_SOLVES: usize = 4;

/// A multiplier for each item, and an estimate of their error. The default has no multipliers, and stands for none.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Weighted {
    multipliers: Vec<f32>,
    error: f64,
}

impl Weighted {
    fn or_better(self, other: Self) -> Self {
        if other.error < self.error || self.multipliers.is_empty() { other } else { self }
    }
}

impl Driver<'_> {
    /// `None` if the checker is not a sparsifier's.
    pub fn sparsifier(&mut self, checker: &Checker, budget: Budget) -> Option<Answer> {
        let Checker::Sparsifier(family, keep) = checker else { return None };
        Some(match &**family {
            Checker::Matrices(check) => self.sparsify_matrices(check, *keep, budget),
            other => self.sparsify_graph(other.graph()?, *keep, budget),
        })
    }

    fn sparsify_graph(&mut self, graph: &Graph, keep: usize, budget: Budget) -> Answer {
        let Block { network, input_edges, .. } = Block::whole(graph);
        let forest = |order: &[usize], weights: Option<&Vec<f64>>| {
            let present = order.iter().copied().filter(|&edge| weights.is_none_or(|weights| weights[edge] > 0.0));
            Components::new(network.vertices).forest(present, |edge| network.ends[edge])
        };
        // A weighting that falls apart has an error of 1, so each keeps a forest of its own if there is room.
        let spanning = |order: Vec<usize>| {
            let mut needed = forest(&order, None);
            for weights in network.weightings.iter().filter(|weights| weights.contains(&0.0)) {
                needed.extend(forest(&[&needed[..], &order].concat(), Some(weights)));
                needed.sort_unstable();
                needed.dedup();
            }
            if needed.len() <= keep { needed } else { forest(&order, None) }
        };
        // The heaviest tree stretches the other edges least.
        let backbone = |mut order: Vec<usize>| {
            let logarithm = |weights: &Vec<f64>, edge: usize| weights[edge].max(f64::MIN_POSITIVE).ln();
            let product = |edge: usize| network.weightings.iter().map(|weights| logarithm(weights, edge)).sum::<f64>();
            let products: Vec<f64> = (0..order.len()).map(product).collect();
            order.sort_by(|&a, &b| products[b].total_cmp(&products[a]));
            spanning(order)
        };
        let given = graph.weightings.iter().map(|all| input_edges.iter().map(|&edge| all[edge]).collect());
        self.sparsify(
            &GraphProbes::new(&network, LEVERAGE_SOLVES).with_hidden_leverages(given),
            keep,
            spanning,
            backbone,
            &input_edges,
            budget,
        )
    }

    fn sparsify_matrices(&mut self, check: &MatrixCheck, keep: usize, budget: Budget) -> Answer {
        let matrices = check.input;
        let spanning = |order: Vec<usize>| {
            let preferred = matrices.spanning(order.into_iter());
            if preferred.len() <= keep {
                preferred
            } else {
                matrices.fewest_spanning().into_iter().take(keep).collect()
            }
        };
        let items: Vec<usize> = (0..matrices.items()).collect();
        self.sparsify(&VectorProbes::new(matrices, check), keep, spanning, spanning, &items, budget)
    }

    /// `input_items` has the input's index for each item. `spanning` picks, from items in the order of preference, some that span all;
    /// `backbone` picks such items where none will be reweighted.
    fn sparsify(
        &mut self,
        family: &impl Probed,
        keep: usize,
        spanning: impl Fn(Vec<usize>) -> Vec<usize> + Sync,
        backbone: impl Fn(Vec<usize>) -> Vec<usize>,
        input_items: &[usize],
        budget: Budget,
    ) -> Answer {
        let answer_of = |multipliers: &[f32]| answer(input_items.iter().copied().zip(multipliers.iter().copied()));
        let log = self.log;
        let items = family.squares().len();
        if keep >= items {
            self.stages.record("walk", 0.0);
            return answer_of(&vec![1.0; items]);
        }
        let centred = |mut found: Vec<f32>| {
            let value = sparsify::centre(family, &mut found, MEASURING_STEPS);
            Weighted { multipliers: found, error: value }
        };
        let walk = |replica: usize, budget: Budget| {
            let mut found = sparsify::select(family, keep, budget, if replica == 0 { log } else { log.hidden() });
            let needed = spanning(sparsify::by_weight(family, &found));
            sparsify::keep_spanning(family, &mut found, &needed, keep);
            centred(found)
        };
        let (mut current, mut best): (Weighted, Weighted) = Default::default();
        for (step, budget) in self.planner.for_sparsifier(family, budget).stages() {
            if budget.clock().has_stopped() && !best.multipliers.is_empty() {
                break;
            }
            let (name, phase) = match step {
                SparsifyStep::Select(_) => ("walk", Phase::Walk),
                SparsifyStep::Heaviest => ("greedy", Phase::Greedy),
                SparsifyStep::Reweight => ("polish", Phase::Polish),
            };
            log.reporter.enter(phase);
            let found = log.journal.remembered("stage", budget.seed, || match *step {
                SparsifyStep::Select(tries) => {
                    budget.replicas(tries, walk).into_iter().fold(Weighted::default(), Weighted::or_better)
                }
                SparsifyStep::Heaviest => centred(sparsify::heaviest(family, keep, &backbone)),
                SparsifyStep::Reweight => centred(sparsify::reweight(family, current.multipliers.clone(), budget, log)),
            });
            log.reporter.found(found.error, || answer_of(&found.multipliers));
            self.stages.record(name, found.error);
            // Each pass starts afresh with its walk.
            current = if let SparsifyStep::Select(_) = step { found } else { current.or_better(found) };
            best = best.or_better(current.clone());
        }
        answer_of(&best.multipliers)
    }
}

fn answer(multipliers: impl Iterator<Item = (usize, f32)>) -> Answer {
    let mut kept: Vec<(usize, f32)> = multipliers.filter(|(_, multiplier)| *multiplier > 0.0).collect();
    kept.sort_unstable_by_key(|&(item, _)| item);
    let (kept, multipliers) = kept.into_iter().map(|(item, multiplier)| (item, f64::from(multiplier))).unzip();
    Answer::Sparsifier(Reweighting { kept, multipliers })
}
