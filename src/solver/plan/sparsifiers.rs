//! The plan for a sparsifier: rounds of the walk choose what stays, and polish weighs it.

use super::{Plan, Planner, effort};
use crate::solver::budget::Budget;
use crate::solver::probes::Probed;

const WALK: f64 = 0.7;

pub(crate) enum SparsifyStep {
    ThinOut,
    Reweigh,
}

impl Planner<'_> {
    pub fn for_sparsifier<'b>(self, family: &impl Probed, budget: Budget<'b>) -> Plan<'b, SparsifyStep> {
        let work = effort::for_sparsifier(family.squares().len(), family.sweep_cost(), self.options.effort);
        self.plan(budget.with_work(work), |_, _| match self.options.polishes() {
            true => vec![(SparsifyStep::ThinOut, 0.0..WALK), (SparsifyStep::Reweigh, WALK..1.0)],
            false => vec![(SparsifyStep::ThinOut, 0.0..1.0)],
        })
    }
}
