//! The plan for a sparsifier: rounds of the walk choose what stays, and polish weighs it.

use super::{Plan, Planner, effort};
use crate::budget::Budget;
use crate::probes::Probed;

/// The share of the work that goes to one walk. Reweighting gets the rest.
const WALK: f64 = 0.7;

pub(crate) enum SparsifyStep {
    /// The best of so many walks.
    Select(usize),
    /// The items of the highest leverage, which no walk beats where the others weigh next to nothing.
    Heaviest,
    Reweight,
}

impl Planner<'_> {
    pub fn for_sparsifier<'b>(self, family: &impl Probed, budget: Budget<'b>) -> Plan<'b, SparsifyStep> {
        use SparsifyStep::{Heaviest, Reweight, Select};
        let work = effort::for_sparsifier(family.squares().len(), family.sweep_cost(), self.options.effort);
        let tries = effort::sparsifier_tries(work, self.options.effort);
        let (walk, reweight) = (WALK * tries as f64 * work, (1.0 - WALK) * work);
        let share = walk / (walk + reweight);
        self.plan(budget.with_work(walk + reweight), |_, _| match self.options.polishes() {
            true => vec![(Select(tries), 0.0..share), (Heaviest, share..share), (Reweight, share..1.0)],
            false => vec![(Select(tries), 0.0..1.0)],
        })
    }
}
