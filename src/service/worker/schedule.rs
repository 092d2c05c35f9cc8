//! Decides which job a process may start next.
//!
//! There is an ordinary slot for each worker. Those take jobs strictly in turn, and stay empty while the job whose turn
//! it is waits for memory, so a large job does not starve. One extra slot lets a short job overtake while the running jobs
//! are all slow. It is offered last, so whenever it frees up, the job in turn has the first claim on its memory.

use std::time::{Duration, Instant};

use crate::service::config::Config;
use crate::service::store::{Claim, Order, Resources};

/// A job that was estimated to be short counts as slow once it has run this long. Raising it opens the extra slot
/// later.
const SLOW_AFTER: Duration = Duration::from_millis(500);

pub(super) struct Schedule {
    /// The job in each slot, and when it started. The last slot is the one for short jobs.
    running: Vec<Option<(Claim, Instant)>>,
    budget: i64,
    short_seconds: f64,
    max_attempts: i64,
}

impl Schedule {
    pub fn new(config: &Config) -> Self {
        Self {
            running: vec![None; usize::from(config.workers) + 1],
            budget: config.memory_budget_bytes() as i64,
            short_seconds: config.short_job_s.into(),
            max_attempts: config.max_attempts.get().into(),
        }
    }

    /// The slots to fill, in the order in which to try them.
    pub fn free_slots(&self, now: Instant) -> impl Iterator<Item = (usize, Order)> + use<> {
        let extra = self.running.len() - 1;
        let ordinary = self.running[..extra].iter().position(Option::is_none);
        let holds_up =
            |(claim, since): &(Claim, Instant)| claim.seconds > self.short_seconds || now - *since >= SLOW_AFTER;
        let held_up = self.jobs().next().is_some() && self.running.iter().flatten().all(holds_up);
        let overtake = held_up && self.short_seconds > 0.0 && self.running[extra].is_none();
        let short = overtake.then_some((extra, Order::Shortest { max_seconds: self.short_seconds }));
        ordinary.map(|slot| (slot, Order::Oldest)).into_iter().chain(short)
    }

    /// The resources that are left for another job. `lost_bytes` are held by abandoned computations and may never come
    /// back, so they are taken off the budget.
    pub fn resources(&self, lost_bytes: i64) -> Resources {
        // A job that kills its process costs its neighbours an attempt too. So that none of them fails for it, a job
        // on its last attempt never runs beside another that has lost one.
        let max_lost_attempts = match self.jobs().map(|claim| claim.lost_attempts).max() {
            None | Some(0) => i64::MAX,
            Some(lost) if lost + 1 >= self.max_attempts => 0,
            Some(_) => self.max_attempts - 2,
        };
        let taken: i64 = self.jobs().map(|claim| claim.bytes).sum();
        let total_bytes = self.budget - lost_bytes;
        Resources { total_bytes, free_bytes: total_bytes - taken, max_lost_attempts }
    }

    pub fn occupy(&mut self, slot: usize, claim: Claim) {
        self.running[slot] = Some((claim, Instant::now()));
    }

    pub fn release(&mut self, slot: usize) {
        self.running[slot] = None;
    }

    fn jobs(&self) -> impl Iterator<Item = &Claim> {
        self.running.iter().flatten().map(|(claim, _)| claim)
    }
}
