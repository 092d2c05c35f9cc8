//! The plan for signs: walks, then polish, first briefly and then at length.

use signwalk_model::Matrices;

use super::{Plan, Planner, Stages, effort};
use crate::budget::{Budget, Goal, costs};
use crate::polish::Polish;
use crate::probes::{Probed, VectorProbes};
use crate::walk::{Walk, sweep_cost};

/// The share of the work that goes to a first, brief round. It often meets the lower bound, and it gives a cancel
/// something good to return.
const SCOUT: f64 = 0.04;
const SCOUT_WALK: f64 = 0.4 * SCOUT;
/// Its shortest walk would take too much of a budget of fewer sweeps than this.
const SWEEPS_FOR_SCOUT: f64 = 500.0;
/// The share of a walk that takes as long as it takes.
const PAPER_WALK: f64 = 0.8;

/// From this order on, probes do better than so few dense sweeps.
const PROBED_ORDER: usize = 200;
const FEWEST_DENSE_SWEEPS: f64 = 130.0;
const LEAST_EFFECTIVE_RANK: f64 = 5.0;

pub(crate) enum SignStep<'a> {
    RandomSigns,
    /// A short walk by sweeps, on what is left once identical items have cancelled.
    Scout,
    /// One long walk by sweeps, or the best of several.
    Sweeps,
    OneWalk(Walk<'a>),
    Polish,
}

impl<'a> Planner<'a> {
    /// The work for a search for signs or parts.
    pub fn work_for_signs(self, items: usize, sweep_cost: f64) -> f64 {
        effort::for_signs(items, sweep_cost, self.options.effort)
    }

    /// Whether a family is walked on probes, because its budget buys too few dense sweeps.
    pub fn probes(self, matrices: &Matrices) -> bool {
        let sweep = costs::walk::rough_dense_sweep(matrices.entries() as f64, matrices.order());
        let is_starved = self.work_for_signs(matrices.items(), sweep) < FEWEST_DENSE_SWEEPS * sweep;
        matrices.order() >= PROBED_ORDER && is_starved && !self.needs_dense() && !self.options.skips_walk
    }

    /// Probes lose to the dense walk where one direction holds most of the sum, as a large common mean does.
    pub fn keeps_to_probes(self, family: &VectorProbes) -> bool {
        family.effective_rank() >= LEAST_EFFECTIVE_RANK
    }

    pub fn for_probed_signs<'b>(self, family: &impl Probed, budget: Budget<'b>) -> Plan<'b, ()> {
        let work = effort::for_probed_signs(family.sweep_cost(), self.options.effort);
        self.plan(budget.with_work(work), |_, _| vec![((), 0.0..1.0)])
    }

    pub fn for_signs<'b>(self, family: &impl Polish, budget: Budget<'b>, goal: Goal) -> Plan<'b, SignStep<'a>> {
        self.plan(budget, |is_first, budget| {
            if self.options.polishes() {
                self.with_polish(family, is_first, budget, goal)
            } else {
                self.without_polish(is_first)
            }
        })
    }

    fn without_polish(self, is_first: bool) -> Stages<SignStep<'a>> {
        match self.walk() {
            _ if self.options.skips_walk => vec![(SignStep::RandomSigns, 0.0..1.0)],
            Walk::Sweeps => vec![(SignStep::Sweeps, 0.0..1.0)],
            walk if is_first => vec![(SignStep::OneWalk(walk), 0.0..PAPER_WALK)],
            _ => Vec::new(),
        }
    }

    fn with_polish(self, family: &impl Polish, is_first: bool, budget: Budget, goal: Goal) -> Stages<SignStep<'a>> {
        use SignStep::{OneWalk, Polish, RandomSigns, Scout, Sweeps};
        let sweeps = budget.affordable() / sweep_cost(family);
        let walk_share = 1.0 - family.polish_share();
        // In very little time polish does more than a walk can, above all on the problems that suit it.
        let least_sweeps = if walk_share < 0.5 { 150.0 } else { 20.0 };
        let is_hurried = budget.affordable() < budget.work && sweeps < least_sweeps && !self.follows_paper();
        // A bound that is easily met may end the search, which is worth a scout in any budget.
        let scouts = is_first && (sweeps > SWEEPS_FOR_SCOUT || goal.value() > 0.0);
        match self.walk() {
            _ if self.options.skips_walk || is_hurried => vec![(RandomSigns, 0.0..0.0), (Polish, 0.0..1.0)],
            Walk::Sweeps if scouts => vec![
                (Scout, 0.0..SCOUT_WALK),
                (Polish, SCOUT_WALK..SCOUT),
                (Sweeps, SCOUT..walk_share),
                (Polish, walk_share..1.0),
            ],
            Walk::Sweeps => vec![(Sweeps, 0.0..walk_share), (Polish, walk_share..1.0)],
            walk if is_first => vec![(OneWalk(walk), 0.0..PAPER_WALK), (Polish, PAPER_WALK..1.0)],
            _ => vec![(Polish, PAPER_WALK..1.0)],
        }
    }
}
