//! The plan for a split: the walk, applied recursively, and then polish.

use super::{Plan, Planner};
use crate::solver::budget::Budget;
use crate::solver::split::Improve;
use crate::solver::walk::{Walk, sweep_cost};

pub(crate) enum SplitStep<'a> {
    Bisect(Walk<'a>),
    Polish,
}

impl<'a> Planner<'a> {
    pub fn for_split<'b, F: Improve>(self, family: &F, budget: Budget<'b>) -> Plan<'b, SplitStep<'a>> {
        let work = self.work_for_signs(family.labels(), sweep_cost(family));
        self.plan(budget.with_work(work), |_, _| {
            let bisect = SplitStep::Bisect(self.walk());
            if self.options.polishes() {
                vec![(bisect, 0.0..F::WALK_SHARE), (SplitStep::Polish, F::WALK_SHARE..1.0)]
            } else {
                vec![(bisect, 0.0..1.0)]
            }
        })
    }
}
