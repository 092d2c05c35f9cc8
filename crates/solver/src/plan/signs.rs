//! The plan for signs: walks, then polish, first briefly and then at length.

use signwalk_model::Matrices;

use super::{Plan, Planner, Steps, effort};
use crate::budget::{Budget, Goal, costs};
use crate::polish::Polish;
use crate::probes::{Probed, VectorProbes};
use crate::walk::{Walk, sweep_cost};

/// The share of the work that goes to a pilot run, a brief walk and polish. It often meets the lower bound, and it
/// gives a cancel something good to return.
const PILOT: f64 = 0.04;
/// The share at which the pilot's walk ends.
const PILOT_WALK: f64 = 0.4 * PILOT;
/// The pilot's shortest walk would take too much of a budget of fewer sweeps than this.
const SWEEPS_FOR_PILOT: f64 = 500.0;
/// The share of the progress that stands for a stepwise or reference walk, whose length no budget sets.
const PAPER_WALK: f64 = 0.8;
/// If a time limit leaves fewer sweeps than this, polish runs alone: for a family on which polish has the larger share,
/// and for any other.
const FEWEST_HURRIED_SWEEPS: [f64; 2] = [150.0, 20.0];

/// The least order at which matrices are walked on probes.
const PROBED_ORDER: usize = 200;
/// They are walked on probes if the budget buys fewer dense sweeps than this.
const FEWEST_DENSE_SWEEPS: f64 = 130.0;
/// Their sum must also have at least this effective rank.
const LEAST_EFFECTIVE_RANK: f64 = 5.0;

pub(crate) enum SignStep<'a> {
    RandomSigns,
    /// A short walk by sweeps, on what is left once identical items have cancelled.
    PilotWalk,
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

    fn without_polish(self, is_first: bool) -> Steps<SignStep<'a>> {
        match self.walk() {
            _ if self.options.skips_walk => vec![(SignStep::RandomSigns, 0.0..1.0)],
            Walk::Sweeps => vec![(SignStep::Sweeps, 0.0..1.0)],
            walk if is_first => vec![(SignStep::OneWalk(walk), 0.0..PAPER_WALK)],
            _ => Vec::new(),
        }
    }

    fn with_polish(self, family: &impl Polish, is_first: bool, budget: Budget, goal: Goal) -> Steps<SignStep<'a>> {
        use SignStep::{OneWalk, PilotWalk, Polish, RandomSigns, Sweeps};
        let sweeps = budget.affordable() / sweep_cost(family);
        let walk_share = 1.0 - family.polish_share();
        // In very little time polish does more than a walk can, above all on the problems that suit it.
        let least_sweeps = FEWEST_HURRIED_SWEEPS[if walk_share < 0.5 { 0 } else { 1 }];
        let is_hurried = budget.affordable() < budget.work && sweeps < least_sweeps && !self.follows_paper();
        // A bound that is easily met may end the search, which is worth a pilot in any budget.
        let has_pilot = is_first && (sweeps > SWEEPS_FOR_PILOT || goal.value() > 0.0);
        match self.walk() {
            _ if self.options.skips_walk || is_hurried => vec![(RandomSigns, 0.0..0.0), (Polish, 0.0..1.0)],
            Walk::Sweeps if has_pilot => vec![
                (PilotWalk, 0.0..PILOT_WALK),
                (Polish, PILOT_WALK..PILOT),
                (Sweeps, PILOT..walk_share),
                (Polish, walk_share..1.0),
            ],
            Walk::Sweeps => vec![(Sweeps, 0.0..walk_share), (Polish, walk_share..1.0)],
            walk if is_first => vec![(OneWalk(walk), 0.0..PAPER_WALK), (Polish, PAPER_WALK..1.0)],
            _ => vec![(Polish, PAPER_WALK..1.0)],
        }
    }
}
