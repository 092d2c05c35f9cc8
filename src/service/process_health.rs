//! How the parts of a process are doing, for `/readyz` and `/metrics`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::overrun::Abandoned;

/// What the workers report about themselves to the API. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct ProcessHealth {
    pub abandoned: Abandoned,
    /// When the dispatcher last read the queue; `None` in a process with no workers.
    last_queue_read: Arc<Mutex<Option<Instant>>>,
}

impl ProcessHealth {
    pub(super) fn record_queue_read(&self) {
        *self.last_queue_read.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
    }

    pub(super) fn since_queue_read(&self) -> Duration {
        self.last_queue_read
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .map_or(Duration::ZERO, |round| round.elapsed())
    }
}
