//! Deadlines for computations, and the count of those that were abandoned.
//!
//! A thread cannot be killed. So work that does not stop when it is told to is left running on its threads, and other
//! work takes over its permit or slot on new ones.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::task::JoinHandle;
use tracing::{info, warn};

/// How many times its estimate a computation may take, to allow for a busy machine. Raising it abandons stuck work
/// later.
const MAX_SLOWDOWN: f64 = 10.0;
/// The cap on a wait: about a year, which can be added to any `Instant` without overflow.
const MAX_WAIT_SECONDS: f64 = 3e7;

/// How long to wait for work that is estimated at `seconds` before abandoning it. `overrun` is the setting `overrun_s`.
pub(super) fn time_allowed(overrun: Duration, seconds: f64) -> Duration {
    overrun + bounded(MAX_SLOWDOWN * seconds)
}

/// Converts seconds to a duration that is safe to add to an `Instant`.
pub(super) fn bounded(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(MAX_WAIT_SECONDS)).unwrap_or_default()
}

/// A thread pool for one computation, with a thread for each core if `count` is 0. In a shared pool, work stealing
/// could leave one computation's thread stuck inside another.
pub(super) fn threads(name: &'static str, count: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(count).thread_name(move |thread| format!("{name}-{thread}")).build()
}

/// The computations that were abandoned and are still running. Clones share the count.
#[derive(Clone, Default)]
pub(crate) struct Abandoned(Arc<Tally>);

#[derive(Default)]
struct Tally {
    count: AtomicU64,
    bytes: AtomicU64,
}

impl Abandoned {
    /// Counts the task, and the memory that it may hold, until it ends.
    pub(super) fn adopt<T: Send + 'static>(&self, task: JoinHandle<T>, bytes: u64) {
        warn!("gave up on a computation that does not stop; only a restart frees its threads and memory for certain");
        let tally = self.0.clone();
        tally.count.fetch_add(1, Ordering::Relaxed);
        tally.bytes.fetch_add(bytes, Ordering::Relaxed);
        tokio::spawn(async move {
            let _ = task.await;
            info!("a computation that was given up has ended");
            tally.count.fetch_sub(1, Ordering::Relaxed);
            tally.bytes.fetch_sub(bytes, Ordering::Relaxed);
        });
    }

    pub(super) fn count(&self) -> u64 {
        self.0.count.load(Ordering::Relaxed)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.0.bytes.load(Ordering::Relaxed)
    }
}
