//! Setting the target: further under the best value while successes come quickly, and nearer when they don't.

use crate::budget::costs::mending as costs;
use crate::budget::{Budget, Goal};
use crate::run::Reporter;

/// A search that mends constraints until they all meet a target.
pub(crate) trait Mender {
    /// The target becomes `score`, less the share `reach` of it.
    fn aim_under(&mut self, score: f64, reach: f64);

    /// Works on one violated constraint; false if there is none.
    fn step(&mut self) -> bool;

    fn score(&mut self) -> f64;

    /// The present state is the best so far.
    fn keep(&mut self);

    /// The target was out of reach, and is about to come nearer.
    fn retreat(&mut self) {}

    fn spent(&self) -> f64;
}

/// How the reach changes. Times are shares of the budget.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    pub first_reach: f64,
    pub longest_reach: f64,
    /// A success within this time lengthens the reach, and a slower one multiplies it by `after_slow`.
    pub quick: f64,
    pub after_slow: f64,
    /// After this time with no success, the reach is multiplied by `after_failure`.
    pub patience: f64,
    pub after_failure: f64,
}

const AFTER_QUICK: f64 = 1.5;

/// Lowers the score from `best` for as long as the budget lasts, and returns the lowest.
pub(crate) fn descend(
    search: &mut impl Mender,
    mut best: f64,
    pace: Pace,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> f64 {
    let mut reach = pace.first_reach;
    let (mut last_success, mut next_look) = (0.0, 0.0);
    search.aim_under(best, reach);
    loop {
        if search.spent() >= next_look {
            next_look = search.spent() + costs::BETWEEN_LOOKS;
            if goal.is_met(best) || budget.is_spent(search.spent()) {
                return best;
            }
            if search.spent() > last_success + pace.patience * budget.work {
                reach *= pace.after_failure;
                last_success = search.spent();
                search.retreat();
                search.aim_under(best, reach);
            }
        }
        if search.step() {
            continue;
        }
        let score = search.score();
        if score >= best {
            return best;
        }
        best = score;
        search.keep();
        reporter.found(best);
        let was_quick = search.spent() < last_success + pace.quick * budget.work;
        reach = if was_quick { (AFTER_QUICK * reach).min(pace.longest_reach) } else { pace.after_slow * reach };
        search.aim_under(best, reach);
        last_success = search.spent();
        next_look = last_success;
    }
}
