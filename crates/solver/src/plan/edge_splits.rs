//! The plan for a split of a graph's edges: the walk, and then annealing.

use super::{Plan, Planner, effort};
use crate::budget::Budget;

/// The walk's share of the work.
const WALK: f64 = 0.6;

pub(crate) enum EdgeSplitStep {
    Bisect,
    /// It runs even with no polish, since it makes the answer connected, but then with the least work.
    Anneal,
}

impl Planner<'_> {
    pub fn for_edge_split<'b>(self, sweep_cost: f64, edges: usize, budget: Budget<'b>) -> Plan<'b, EdgeSplitStep> {
        let work = effort::for_edge_split(edges, sweep_cost, self.options.effort);
        let walk = if self.options.polishes() { WALK } else { 1.0 };
        let steps = |_, _: Budget| vec![(EdgeSplitStep::Bisect, 0.0..walk), (EdgeSplitStep::Anneal, walk..1.0)];
        self.plan(budget.with_work(work), steps)
    }
}
