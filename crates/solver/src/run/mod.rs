//! What all the stages of one solve share: a clock, its progress and a journal.

mod clock;
mod journal;
mod reporter;
mod tracker;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use clock::Clock;
pub(crate) use journal::Journal;
pub(crate) use reporter::Reporter;
pub(crate) use tracker::ProgressTracker;

use self::journal::JournalStore;
use crate::watch::{Observer, Phase, Progress, RunState};

/// The state of one solve, from which its stages borrow.
pub(crate) struct Run<'a> {
    pub clock: Clock<'a>,
    pub tracker: ProgressTracker<'a>,
    journal_store: JournalStore<'a>,
}

impl<'a> Run<'a> {
    /// Goes on from the observer's checkpoint, if it has one. The search must be over after `allowance` seconds.
    pub fn new(observer: &'a dyn Observer, allowance: Option<f64>) -> Self {
        let progress = Progress { phase: Phase::Preparing, epoch: 0, fraction: 0.0, best_value: None };
        let saved = observer.resume().and_then(|checkpoint| checkpoint.contents());
        let (state, entries) = saved.unwrap_or((RunState { progress, stopped_by: None }, Vec::new()));
        Self {
            clock: Clock::new(observer, allowance, state.stopped_by),
            tracker: ProgressTracker::new(observer, state.progress),
            journal_store: JournalStore::new(observer, entries),
        }
    }

    pub fn reporter(&self) -> Reporter<'_> {
        Reporter::new(&self.tracker)
    }

    pub fn journal(&self) -> Journal<'_> {
        Journal::new(&self.journal_store, &self.clock, &self.tracker)
    }
}

/// Locks a mutex even if it is poisoned. An observer that panics ends the solve, so what it leaves behind does no harm.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
