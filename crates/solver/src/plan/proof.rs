//! The plan for the lower bound.

use signwalk_certificate::Limit;
use signwalk_model::Effort;

use super::{Planner, effort};

/// The share of an exhaustive search's work that fast effort allows.
const FAST_EXHAUSTIVE: f64 = 0.1;

pub(crate) struct ProofPlan {
    /// For each search for a witness.
    pub work: f64,
    /// The share of the most that an exhaustive search on few items may do.
    exhaustive_share: f64,
    /// Whether a better answer that turns up on the way replaces the search's.
    pub may_improve: bool,
}

impl ProofPlan {
    /// The work of an exhaustive search that branches on this many items.
    pub fn exhaustive_work(&self, items: usize) -> f64 {
        let most = Limit::most_work(items);
        if items <= Limit::FEW_ITEMS { self.exhaustive_share * most } else { self.work.min(most) }
    }
}

impl Planner<'_> {
    pub fn for_proof(self, items: usize) -> ProofPlan {
        let effort = self.options.effort;
        ProofPlan {
            work: effort::for_bounds(items, effort),
            exhaustive_share: if effort == Effort::Fast { FAST_EXHAUSTIVE } else { 1.0 },
            may_improve: self.options.polishes(),
        }
    }
}
