//! The search for a thin spanning tree.

use super::{Stages, walk_by};
use crate::family::GraphFamily;
use crate::observer::Phase;
use crate::options::Options;
use crate::problem::Graph;
use crate::solution::HalvingRound;
use crate::task::Task;
use crate::tree;

pub(super) fn search(
    graph: &Graph,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) -> (Vec<usize>, Vec<HalvingRound>) {
    let (network, input_edges) = tree::network_of(graph);
    let family = GraphFamily::new(network);
    task.run.enter(Phase::Walk);
    let halving = tree::halve(&family, &task.part(0.0, 0.9), |family, task| walk_by(options, family, task));
    task.run.enter(Phase::Greedy);
    let found = tree::greedy(&family, &halving.kept, &task.part(0.9, 1.0));
    stages.record("walk", found.value);
    let mut edges: Vec<usize> = found.edges.iter().map(|&edge| input_edges[edge]).collect();
    edges.sort_unstable();
    (edges, halving.rounds)
}
