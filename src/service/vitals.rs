//! How the parts of a process are doing, for `/readyz` and `/metrics`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::overrun::Abandoned;

/// Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Vitals {
    pub abandoned: Abandoned,
    /// When the dispatcher last finished a round; never, in a process with no workers.
    last_round: Arc<Mutex<Option<Instant>>>,
}

impl Vitals {
    pub(super) fn note_round(&self) {
        *self.last_round.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    }

    pub(super) fn since_last_round(&self) -> Duration {
        self.last_round.lock().unwrap_or_else(PoisonError::into_inner).map_or(Duration::ZERO, |round| round.elapsed())
    }
}
