//! Computations that may have to be given up.
//!
//! A thread cannot be killed. So work that does not stop when it is told to is left behind with its threads, and its
//! place goes to other work on new ones.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::task::JoinHandle;
use tracing::{info, warn};

/// How much slower than its estimate a busy machine may be.
const SLOWEST: f64 = 10.0;
/// A year, which any clock can add.
const LONGEST_SECONDS: f64 = 3e7;

/// How long to wait for work that is estimated at `seconds`. `overrun` is the setting.
pub(super) fn patience(overrun: Duration, seconds: f64) -> Duration {
    overrun + bounded(SLOWEST * seconds)
}

pub(super) fn bounded(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(LONGEST_SECONDS)).unwrap_or_default()
}

/// Threads for one computation. In a shared pool, a thread that waits for a piece of its own could start on a whole
/// other one, and be stuck with it. With a `count` of 0 there is one for each core.
pub(super) fn threads(name: &'static str, count: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(count).thread_name(move |thread| format!("{name}-{thread}")).build()
}

/// What has been given up and is still running. Clones share it.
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
