//! The plan for a tree: the greedy on the whole graph, the greedy after halving, and edge swaps on the thinner tree.

use super::{Plan, Planner, effort};
use crate::solver::budget::Budget;
use crate::solver::family::{Family, GraphFamily};
use crate::solver::tree::{affordable_rounds, possible_rounds};
use crate::solver::walk::Walk;

/// Shares of the work when swaps follow. Halving seldom makes the better tree, so its share is small.
const GREEDY: f64 = 0.1;
const HALVING: f64 = 0.2;

pub(crate) enum TreeStep<'a> {
    Greedy,
    Halve(Halving<'a>),
    Swaps,
}

/// Halving rounds, and then the greedy in the first and the last of their subgraphs.
pub(crate) struct Halving<'a> {
    pub walk: Walk<'a>,
    pub rounds: usize,
    /// Whether the result lists the edges that each round kept.
    pub lists_edges: bool,
}

impl Halving<'_> {
    /// The rounds' share of its work.
    pub const ROUNDS: f64 = 0.8;
}

impl<'a> Planner<'a> {
    pub fn for_tree<'b>(self, family: &GraphFamily, budget: Budget<'b>) -> Plan<'b, TreeStep<'a>> {
        use TreeStep::{Greedy, Halve, Swaps};
        let (options, network) = (self.options, &family.network);
        let work = effort::for_tree(family.labels(), network.vertices, network.weightings.len(), options.effort);
        let halve = |most: usize| {
            let rounds = possible_rounds(family).min(most);
            Halve(Halving { walk: self.walk(), rounds, lists_edges: options.halving_edges })
        };
        self.plan(budget.with_work(work), |is_first, budget| {
            // Unless the user wants the rounds, they stop where their budget does.
            let most_rounds = if options.halving_edges || self.follows_paper() {
                usize::MAX
            } else {
                affordable_rounds(family, budget.affordable() * HALVING * Halving::ROUNDS)
            };
            match is_first {
                _ if !options.polishes() => vec![(halve(usize::MAX), 0.0..1.0)],
                false => vec![(Swaps, 0.0..1.0)],
                true if options.skips_walk => vec![(Greedy, 0.0..GREEDY), (Swaps, GREEDY + HALVING..1.0)],
                true => vec![
                    (Greedy, 0.0..GREEDY),
                    (halve(most_rounds), GREEDY..GREEDY + HALVING),
                    (Swaps, GREEDY + HALVING..1.0),
                ],
            }
        })
    }
}
