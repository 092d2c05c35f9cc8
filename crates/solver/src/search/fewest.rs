//! The search for the fewest items that have a given error.
//!
//! Short searches find about the right count, and one full search runs there. Its answer is then adjusted, by exchanges
//! to a count a little above or below, until the error is just under what is allowed.

use signwalk_certificate::Answer;

use super::Driver;
use super::sparsifiers::{SparsifierSearch, Weighted};
use crate::budget::Budget;
use crate::plan::Trial;
use crate::probes::Probed;
use crate::sparsify::{CountSearch, count_kept};

/// How near the trials aim at the error that is allowed.
struct Tuning {
    /// An estimate must be this share under that error, to leave room for the proof.
    margin: f64,
    /// The steps of the estimate that decides so. Fewer fall further short of the true error.
    measuring_steps: usize,
    /// A short search's error over that of a full one.
    short_excess: f64,
    /// An adjustment aims this share under the error, and a full search or an adjustment that comes within twice that
    /// ends the search. More makes it succeed more often, with more items.
    aim: f64,
    /// The factor on that share after each adjustment that fails.
    retreat: f64,
}

const TUNING: Tuning = Tuning { margin: 0.003, measuring_steps: 120, short_excess: 1.05, aim: 0.003, retreat: 2.0 };

impl Driver<'_> {
    /// Returns the answers that are estimated to have at most the error `allowed`, the smallest first, and then the whole.
    pub(super) fn fewest(
        &mut self,
        search: &SparsifierSearch<impl Probed>,
        allowed: f64,
        budget: Budget,
    ) -> Vec<Answer> {
        let (items, log, least) = (&search.items, self.log, search.least());
        let (target, mut aim) = (allowed * (1.0 - TUNING.margin), TUNING.aim);
        let mut counts = CountSearch::new(items);
        let mut answers = vec![search.whole()];
        let (mut fewest, mut its_error) = (items.len(), 0.0);
        // The counts up to this one have been given up.
        let mut failed = least.saturating_sub(1);
        let (mut last, mut has_shown) = (Weighted::default(), false);
        for (trial, seed, plan) in self.planner.for_error(items.family, budget) {
            if fewest <= failed + 1 || allowed == 0.0 || budget.clock().has_stopped() {
                break;
            }
            let wanted = match (trial, has_shown) {
                (Trial::Adjust, _) | (Trial::Full, true) => target * (1.0 - aim),
                // What has been learnt so far is from short searches.
                _ => target * TUNING.short_excess,
            };
            let keep = match counts.count_for(wanted) {
                keep if failed < keep && keep < fewest => keep,
                keep if keep == fewest || keep == failed => keep.clamp(failed + 1, fewest - 1),
                _ => failed.midpoint(fewest),
            };
            let own_log = if trial == Trial::Full && !has_shown { log } else { log.hidden() };
            has_shown |= trial == Trial::Full;
            let (found, reached) = log.journal.remembered("trial", seed, || {
                let mut reached = Vec::new();
                let record = |name: &str, found: &Weighted| reached.push((name.to_owned(), found.error));
                let mut found = search.follow(plan, keep, last.clone(), own_log, record);
                found.error = items.centre(&mut found.multipliers, TUNING.measuring_steps);
                (found, reached)
            });
            for (name, value) in reached.iter().filter(|_| trial != Trial::Short) {
                self.stages.replace(name, *value);
            }
            counts.record(items, keep, found.error, trial == Trial::Short);
            if found.error <= target {
                (fewest, its_error) = (count_kept(&found.multipliers), found.error);
                answers.push(search.answer(&found));
                log.reporter.prefer(found.error, || search.answer(&found));
                if trial != Trial::Short && found.error >= target * (1.0 - 2.0 * aim) {
                    break;
                }
            } else if trial != Trial::Short {
                failed = keep;
                aim *= if trial == Trial::Adjust { TUNING.retreat } else { 1.0 };
            }
            last = found;
        }
        answers.reverse();
        log.reporter.found(its_error, || answers[0].clone());
        self.stages.replace(if self.planner.polishes() { "polish" } else { "walk" }, its_error);
        answers
    }
}
