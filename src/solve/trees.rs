//! The search for a thin spanning tree: the greedy after halving, the greedy on the whole graph, and edge swaps on
//! whichever tree is thinner.

use super::{Stages, budget, walk_by};
use crate::family::{Family, GraphFamily};
use crate::observer::Phase;
use crate::options::{Method, Options};
use crate::problem::Graph;
use crate::solution::HalvingRound;
use crate::task::Task;
use crate::tree::{self, Tree};

/// The share of the work that halving gets when swaps follow. It seldom makes the better tree, so it is small.
const HALVING: f64 = 0.2;

pub(super) fn search(
    graph: &Graph,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> (Vec<usize>, Vec<HalvingRound>) {
    let (network, input_edges) = tree::network_of(graph);
    let family = GraphFamily::new(network);
    let work = budget::for_tree(family.labels(), graph.vertices, tree::swap_cost(&family.network), options.effort);
    let task = task.with_work(work);
    let in_input = |edges: &[usize]| {
        let mut edges: Vec<usize> = edges.iter().map(|&edge| input_edges[edge]).collect();
        edges.sort_unstable();
        edges
    };

    let mut best = None;
    let mut rounds = Vec::new();
    for task in budget::passes(&task, options.effort) {
        let (halving, rest) = if options.polishes() { (0.1..0.1 + HALVING, 0.1 + HALVING) } else { (0.0..1.0, 1.0) };
        let first = best.is_none();
        if first && options.polishes() {
            task.run.enter(Phase::Greedy);
            let all: Vec<usize> = (0..family.labels()).collect();
            let direct = task.remembered("greedy", || tree::greedy(&family, &all, &task.part(0.0, halving.start)));
            stages.record("greedy", direct.value);
            best = Some(direct);
        }
        if (first && !options.skips_walk) || !options.polishes() {
            let (found, kept) = by_halving(&family, options, &task.part(halving.start, halving.end));
            if let Some(found) = found {
                stages.record("walk", found.value);
                if first || best.as_ref().is_none_or(|best| found.value < best.value) {
                    let report = |(round, edges): (HalvingRound, Vec<usize>)| HalvingRound {
                        edges: options.halving_edges.then(|| in_input(&edges)),
                        ..round
                    };
                    rounds = kept.into_iter().map(report).collect();
                }
                best = Some(Tree::thinner(best, found));
            }
        }
        if let Some(start) = best.take_if(|_| options.polishes()) {
            task.run.enter(Phase::Polish);
            let polished = task
                .remembered("polish", || tree::polish(&family, start, &task.part(if first { rest } else { 0.0 }, 1.0)));
            stages.record("polish", polished.value);
            best = Some(polished);
        }
    }
    (best.map_or_else(Vec::new, |tree| in_input(&tree.edges)), rounds)
}

/// The halving rounds, and the better of the greedy's trees in the first and the last of their subgraphs. Unless the
/// user wants the rounds, they stop where their budget does.
fn by_halving(family: &GraphFamily, options: &Options, task: &Task) -> (Option<Tree>, Vec<(HalvingRound, Vec<usize>)>) {
    task.run.enter(Phase::Walk);
    let wanted = options.halving_edges || options.method != Method::Auto || !options.polishes();
    let rounds = tree::halve(family, wanted, &task.part(0.0, 0.8), |family, task| walk_by(options, family, task));
    task.run.enter(Phase::Greedy);
    let all: Vec<usize> = (0..family.labels()).collect();
    let subgraphs = match &rounds[..] {
        [] if options.polishes() => vec![],
        [] => vec![&all],
        [only] => vec![&only.1],
        [first, .., last] => vec![&first.1, &last.1],
    };
    let trees = task.remembered("greedy", || {
        task.part(0.8, 1.0).lanes(subgraphs.len(), |lane, task| tree::greedy(family, subgraphs[lane], task))
    });
    (trees.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)), rounds)
}
