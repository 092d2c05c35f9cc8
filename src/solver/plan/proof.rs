//! The plan for the lower bound.

use super::{Planner, effort};
use crate::certificate::Limit;
use crate::model::Effort;

/// Up to this many labels, the exhaustive search gets all the work that it is likely to need.
const ALWAYS_SEARCHED: usize = 24;

pub(crate) struct ProofPlan {
    /// For each search for a witness.
    pub work: f64,
    ample_work: f64,
    /// Whether a better answer that turns up on the way replaces the search's.
    pub may_improve: bool,
}

impl ProofPlan {
    /// The work of an exhaustive search that branches on this many labels.
    pub fn exhaustive_work(&self, labels: usize) -> f64 {
        if labels <= ALWAYS_SEARCHED { self.ample_work } else { self.work }
    }
}

impl Planner<'_> {
    pub fn for_proof(self, labels: usize) -> ProofPlan {
        let effort = self.options.effort;
        ProofPlan {
            work: effort::for_bounds(labels, effort),
            ample_work: if effort == Effort::Fast { 0.1 * Limit::MOST_WORK } else { Limit::MOST_WORK },
            may_improve: self.options.polishes(),
        }
    }
}
