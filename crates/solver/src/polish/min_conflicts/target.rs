//! The outer loop of min-conflicts search, which sets the target. The *gap* is the share by which the target lies under
//! the best score. It widens while targets are met quickly, and narrows when they are not.

use signwalk_certificate::Answer;

use crate::budget::costs::POLL_INTERVAL;
use crate::budget::{Budget, Goal};
use crate::run::Reporter;

/// A search that repairs constraints until they all meet a target.
pub(crate) trait Repair {
    /// The target becomes `score`, less the share `gap` of it.
    fn set_target(&mut self, score: f64, gap: f64);

    /// Works on one violated constraint; false if there is none.
    fn step(&mut self) -> bool;

    /// The value that is being minimised, in the current state.
    fn score(&mut self) -> f64;

    /// Records the current state as the best so far.
    fn save_best(&mut self);

    /// The state that was last saved.
    fn best(&self) -> Answer;

    /// Called when a target is given up. A search may then go back to its best state.
    fn restore_best(&mut self) {}

    fn spent(&self) -> f64;
}

/// How the gap changes. Times are shares of the budget.
#[derive(Clone, Copy)]
pub(crate) struct Tightening {
    /// The gap of the first target.
    pub first_gap: f64,
    /// The most to which the gap may grow.
    pub widest_gap: f64,
    /// A target that is met within this time widens the gap.
    pub quick: f64,
    /// The factor on the gap after a target that took longer.
    pub after_slow: f64,
    /// A target that is not met within this time is given up.
    pub patience: f64,
    /// The factor on the gap after that.
    pub after_failure: f64,
}

/// The factor on the gap after a target that was met quickly.
const AFTER_QUICK: f64 = 1.5;

/// Lowers the score from `best` for as long as the budget lasts, and returns the lowest.
pub(crate) fn minimise(
    search: &mut impl Repair,
    mut best: f64,
    tightening: Tightening,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> f64 {
    let mut gap = tightening.first_gap;
    let (mut last_success, mut next_poll) = (0.0, 0.0);
    search.set_target(best, gap);
    loop {
        if search.spent() >= next_poll {
            next_poll = search.spent() + POLL_INTERVAL;
            if goal.is_met(best) || budget.is_spent(search.spent()) {
                return best;
            }
            if search.spent() > last_success + tightening.patience * budget.work {
                gap *= tightening.after_failure;
                last_success = search.spent();
                search.restore_best();
                search.set_target(best, gap);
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
        search.save_best();
        reporter.found(best, || search.best());
        let was_quick = search.spent() < last_success + tightening.quick * budget.work;
        gap = if was_quick { (AFTER_QUICK * gap).min(tightening.widest_gap) } else { tightening.after_slow * gap };
        search.set_target(best, gap);
        last_success = search.spent();
        next_poll = last_success;
    }
}
