//! Closing the gap between an answer and its lower bound.

use signwalk_certificate::{Answer, Checker, Limit, LowerBound};

use super::Driver;
use crate::plan::ProofPlan;
use crate::run::Clock;

impl Driver<'_> {
    /// Raises `lower` by an exhaustive search, if the problem is small and a gap remains.
    pub fn exhaust(
        &mut self,
        checker: &Checker,
        answer: &mut Answer,
        lower: &mut LowerBound,
        plan: &ProofPlan,
        clock: &Clock,
    ) {
        if let Some(order) = checker.branching_order().filter(|_| !clock.has_stopped())
            && let value = checker.value_of(answer)
            && checker.is_open(lower, value)
        {
            let limit = Limit { work: plan.exhaustive_work(order.len()), stop: &|| clock.has_stopped() };
            let (found, optimum) = checker.exhaust(value, &limit);
            lower.keep_better(optimum);
            if plan.may_improve {
                if let Some(found) = found.filter(|found| checker.value_of(found) < value) {
                    *answer = found;
                }
                self.stages.record("exhaustive", checker.value_of(answer));
            }
        }
    }
}
