//! Closing the gap between an answer and its lower bound.

use super::Stages;
use crate::bounds;
use crate::certificate::{Answer, Examiner, Limit, LowerBound};
use crate::options::{Effort, Options};
use crate::task::Task;

/// Up to this many labels, the exhaustive search gets all the work that it is likely to need.
const ALWAYS_SEARCHED: usize = 24;

/// Raises `lower` as far as the budget allows. A better answer that turns up on the way replaces `answer`, unless the
/// walk's own was asked for.
pub(super) fn complete(
    examiner: &Examiner,
    answer: &mut Answer,
    lower: &mut LowerBound,
    options: &Options,
    task: &Task,
    stages: &mut Stages,
) {
    let is_open =
        |lower: &LowerBound, value: f64| value - lower.value > 0.5 * examiner.tolerance(value) + 1e-12 * value;
    if let Some(labels) = examiner.branching_order().map(|order| order.len()).filter(|_| !task.stopped()) {
        let value = examiner.value_of(answer);
        let work = match options.effort {
            _ if labels > ALWAYS_SEARCHED => task.work,
            Effort::Fast => 0.1 * Limit::MOST_WORK,
            _ => Limit::MOST_WORK,
        };
        if is_open(lower, value) {
            let (found, optimum) = examiner.exhaust(value, &Limit { work, stop: &|| task.stopped() });
            lower.keep_better(optimum);
            if options.polishes() {
                if let Some(found) = found.filter(|found| examiner.value_of(found) < value) {
                    *answer = found;
                }
                stages.record("exhaustive", examiner.value_of(answer));
            }
        }
    }
    if is_open(lower, stages.best()) {
        bounds::sharpen(lower, examiner, task);
    }
}
