//! The plan for a sparsifier: rounds of the walk choose what stays, and polish exchanges and weighs it.

use super::{Plan, Planner, effort};
use crate::budget::Budget;
use crate::probes::Probed;
use crate::random::Seed;

/// The shares of the work at which the walk ends, and the exchanges. Reweighting gets the rest.
const ENDS: [f64; 2] = [0.15, 0.72];
/// An adjustment's exchanges start this far along their schedule, and get this share of its work.
const ADJUSTING: [f64; 2] = [0.8, 0.4];

/// The trials for an error, in order: what each is, its work as a share of a search for one count, and how many there may
/// be. Together they take less than three times that search.
const TRIALS: &[(Trial, f64, usize)] = &[(Trial::Short, 0.1, 2), (Trial::Full, 0.9, 1), (Trial::Adjust, 0.2, 5)];
/// The same for a problem so small that the search for one count is repeated. One item then matters too much to predict.
const SMALL_TRIALS: &[(Trial, f64, usize)] = &[(Trial::Full, 0.25, 11)];
/// The fewest repeats for which that holds.
const SMALL_FROM_TRIES: usize = 4;

pub(crate) enum SparsifyStep {
    /// The walk, from which a search starts afresh.
    Select {
        is_shown: bool,
    },
    /// The items of the highest leverage, which no walk beats where the others weigh next to nothing.
    Heaviest,
    /// The exchanges, from this far along their schedule.
    Exchange(f64),
    Reweight,
}

/// One search at one count, where an error is asked for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Trial {
    Short,
    Full,
    /// It goes on from the last trial's answer.
    Adjust,
}

impl Planner<'_> {
    /// The work of one search, and how often it is tried.
    fn sparsifier_work(self, family: &impl Probed) -> (f64, usize) {
        let work = effort::for_sparsifier(family.squares().len(), family.sweep_cost(), self.options.effort);
        (work, effort::sparsifier_tries(work, self.options.effort))
    }

    pub fn for_sparsifier<'b>(self, family: &impl Probed, budget: Budget<'b>) -> Plan<'b, SparsifyStep> {
        let (work, tries) = self.sparsifier_work(family);
        self.searches(tries, budget.with_work(tries as f64 * work))
    }

    fn searches<'b>(self, tries: usize, budget: Budget<'b>) -> Plan<'b, SparsifyStep> {
        use SparsifyStep::{Exchange, Heaviest, Reweight, Select};
        let one = |index: usize| {
            let [start, walk, exchange, end] =
                [0.0, ENDS[0], ENDS[1], 1.0].map(|share| (index as f64 + share) / tries as f64);
            let select = Select { is_shown: index == 0 };
            match self.options.polishes() {
                true => {
                    vec![
                        (select, start..walk),
                        (Heaviest, walk..walk),
                        (Exchange(0.0), walk..exchange),
                        (Reweight, exchange..end),
                    ]
                }
                false => vec![(select, start..end)],
            }
        };
        self.plan(budget, |_, _| (0..tries).flat_map(one).collect())
    }

    /// The trials for an error, each with its plan, whose time starts when it is taken from here.
    pub fn for_error<'b>(
        self,
        family: &impl Probed,
        budget: Budget<'b>,
    ) -> impl Iterator<Item = (Trial, Seed, Plan<'b, SparsifyStep>)> {
        let (work, tries) = self.sparsifier_work(family);
        let listed = if tries >= SMALL_FROM_TRIES { SMALL_TRIALS } else { TRIALS };
        let trials = listed.iter().flat_map(|&(trial, share, count)| std::iter::repeat_n((trial, share), count));
        let total: f64 = trials.clone().map(|(_, share)| share).sum();
        let (budget, mut done) = (budget.with_work(total * tries as f64 * work), 0.0);
        trials.map(move |(trial, share)| {
            let budget = budget.share(done / total..(done + share) / total);
            done += share;
            let [from, exchange] = ADJUSTING;
            let plan = match trial {
                Trial::Adjust if self.options.polishes() => self.plan(budget, |_, _| {
                    vec![(SparsifyStep::Exchange(from), 0.0..exchange), (SparsifyStep::Reweight, exchange..1.0)]
                }),
                _ => self.searches(((share * tries as f64) as usize).max(1), budget),
            };
            (trial, budget.seed, plan)
        })
    }
}
