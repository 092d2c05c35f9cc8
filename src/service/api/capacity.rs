//! What requests may use at once, and what one job may need.
//!
//! Small and large requests have separate limiters, so that a large one never holds up a small one.

use signwalk_model::{Code, InputError, Problem};
use signwalk_solver::Estimate;

use super::limiter::Limiter;
use crate::service::config::Config;
use crate::service::overrun::Abandoned;

/// How many small bodies may be parsed at once. Raising it uses more cores and memory under load.
const SMALL_PARSES: usize = 4;
/// How many small results may be verified or rendered at once. Raising it uses more cores and memory under load.
const SMALL_VERIFICATIONS: usize = 2;

/// The limiters that the handlers share.
pub(super) struct Capacity {
    /// The memory for large request bodies, with a permit for each MiB.
    pub large_bodies: Limiter,
    pub small_parses: Limiter,
    pub large_parses: Limiter,
    pub small_verifications: Limiter,
    /// One at a time, because each may take the whole memory budget.
    pub large_verifications: Limiter,
    pub sizes: SizeLimits,
}

impl Capacity {
    pub fn new(config: &Config, abandoned: &Abandoned) -> Self {
        let limiter = |permits: usize, work| Limiter::new(permits, work, config, abandoned);
        Self {
            large_bodies: limiter(config.upload_memory_mb() as usize, "receiving other large bodies"),
            small_parses: limiter(SMALL_PARSES, "reading other jobs"),
            large_parses: limiter(config.max_large_parses.get().into(), "reading other large jobs"),
            small_verifications: limiter(SMALL_VERIFICATIONS, "verifying other results"),
            large_verifications: limiter(1, "verifying other large results"),
            sizes: SizeLimits {
                order: config.max_order.get().min(Problem::MAX_ORDER),
                items: config.max_labels.get(),
                bytes: config.memory_budget_bytes(),
            },
        }
    }
}

/// The largest problem that the service takes on.
#[derive(Clone, Copy)]
pub(super) struct SizeLimits {
    order: usize,
    items: usize,
    bytes: u64,
}

impl SizeLimits {
    /// Refuses a problem that exceeds a limit, and names the setting.
    pub fn admit(self, problem: &Problem, estimate: Estimate) -> Result<(), InputError> {
        let (order, items, bytes) = (problem.order(), problem.items(), estimate.bytes);
        let cause = if order > self.order {
            format!("needs dense matrices of order {order}, over the limit of {} (the setting max_order)", self.order)
        } else if items > self.items {
            format!("has {items} items, over the limit of {} (the setting max_labels)", self.items)
        } else if bytes > self.bytes {
            let (needed, budget) = (bytes.div_ceil(1 << 20), self.bytes >> 20);
            format!(
                "needs about {needed} MiB of memory, over the budget of {budget} MiB (the setting memory_budget_mb)"
            )
        } else {
            return Ok(());
        };
        Err(InputError::new(Code::TooLarge, cause).at("problem"))
    }
}
