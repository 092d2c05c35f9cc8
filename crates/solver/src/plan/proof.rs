//! The plan for the lower bound.

use signwalk_certificate::Limit;
use signwalk_model::Effort;

use super::{Planner, effort};

pub(crate) struct ProofPlan {
    /// For each search for a witness.
    pub work: f64,
    /// The share of the most that an exhaustive search on few labels may do.
    exhaustive_share: f64,
    /// Whether a better answer that turns up on the way replaces the search's.
    pub may_improve: bool,
}

impl ProofPlan {
    /// The work of an exhaustive search that branches on this many labels.
    pub fn exhaustive_work(&self, labels: usize) -> f64 {
        let most = Limit::most_work(labels);
        if labels <= Limit::FEW_LABELS { self.exhaustive_share * most } else { self.work.min(most) }
    }
}

impl Planner<'_> {
    pub fn for_proof(self, labels: usize) -> ProofPlan {
        let effort = self.options.effort;
        ProofPlan {
            work: effort::for_bounds(labels, effort),
            exhaustive_share: if effort == Effort::Fast { 0.1 } else { 1.0 },
            may_improve: self.options.polishes(),
        }
    }
}
