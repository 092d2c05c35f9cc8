//! The tasks that take jobs from the queue and solve them.

mod attempt;
mod relay;
mod solving;

use std::sync::Arc;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::task::JoinSet;
use tracing::{Instrument, error, info_span, warn};

use crate::config::Config;
use crate::shutdown::Shutdown;
use crate::store::{RECHECK, Store, StoreError};

/// Starts the workers, and the task that clears up after dead processes. All of them end at `shutdown`.
pub(crate) fn spawn(store: &Store, config: &Config, shutdown: &Shutdown) -> Result<JoinSet<()>, ThreadPoolBuildError> {
    let mut tasks = JoinSet::new();
    for worker in 0..config.workers {
        // A pool each: in a shared one, a thread that waits for a piece of its job could start on a whole other job.
        let threads = ThreadPoolBuilder::new()
            .num_threads(config.threads_per_job.into())
            .thread_name(move |thread| format!("solver-{worker}-{thread}"))
            .build()?;
        let worker = Worker { store: store.clone(), threads: Arc::new(threads), shutdown: shutdown.clone() };
        tasks.spawn(worker.run(config.lease()));
    }
    tasks.spawn(reclaim(store.clone(), config.max_attempts.get(), shutdown.clone()));
    Ok(tasks)
}

/// Runs one job at a time.
struct Worker {
    store: Store,
    threads: Arc<ThreadPool>,
    shutdown: Shutdown,
}

impl Worker {
    async fn run(self, lease: Duration) {
        while !self.shutdown.has_begun() {
            let mut changes = self.store.changes();
            match self.store.claim(lease).await {
                Ok(Some(claim)) => {
                    let span = info_span!("job", id = %claim.id, attempt = claim.attempt);
                    attempt::run(&self, claim).instrument(span).await;
                    continue;
                }
                Ok(None) => {}
                Err(error) => error!(%error, "cannot read the queue"),
            }
            tokio::select! {
                () = changes.queued(RECHECK) => {}
                () = self.shutdown.begun() => {}
            }
        }
    }
}

async fn reclaim(store: Store, max_attempts: u32, shutdown: Shutdown) {
    loop {
        // The clock is read before the pause. After a stall of the whole machine or database every lease has run
        // out, and the pause lets the live workers renew theirs.
        let cutoff = store.now().await;
        if tokio::time::timeout(RECHECK, shutdown.begun()).await.is_ok() {
            return;
        }
        if let Err(error) = async { tidy(&store, cutoff?, max_attempts).await }.await {
            error!(%error, "cannot check the leases");
        }
    }
}

async fn tidy(store: &Store, cutoff: i64, max_attempts: u32) -> Result<(), StoreError> {
    for id in store.reclaim_expired(cutoff, max_attempts).await? {
        warn!(%id, "took back a job whose worker fell silent");
    }
    store.delete_expired_inputs(cutoff).await
}
