//! The tasks that take jobs from the queue and solve them.

mod attempt;
mod relay;
mod schedule;
mod solving;
mod upkeep;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::task::JoinSet;
use tracing::{Instrument, error, info_span};

use self::schedule::Schedule;
use crate::service::config::Config;
use crate::service::shutdown::Shutdown;
use crate::service::store::{RECHECK, Store, StoreError};

/// Starts the workers, and the task that clears up after dead processes. All of them end at `shutdown`.
pub(crate) fn spawn(store: &Store, config: &Config, shutdown: &Shutdown) -> Result<JoinSet<()>, ThreadPoolBuildError> {
    let mut tasks = JoinSet::new();
    if config.workers > 0 {
        let schedule = Schedule::new(config);
        let workers = (0..schedule.slots()).map(|slot| Worker::new(slot, store, config, shutdown));
        let workers = workers.collect::<Result<_, _>>()?;
        let dispatcher = Dispatcher { schedule, workers, attempts: JoinSet::new(), lease: config.lease() };
        tasks.spawn(dispatcher.run(store.clone(), shutdown.clone()));
    }
    tasks.spawn(upkeep::run(store.clone(), config.clone(), shutdown.clone()));
    Ok(tasks)
}

/// Runs one job at a time.
#[derive(Clone)]
struct Worker {
    store: Store,
    threads: Arc<ThreadPool>,
    shutdown: Shutdown,
}

impl Worker {
    fn new(slot: usize, store: &Store, config: &Config, shutdown: &Shutdown) -> Result<Self, ThreadPoolBuildError> {
        // A pool each: in a shared one, a thread that waits for a piece of its job could start on a whole other job.
        let threads = ThreadPoolBuilder::new()
            .num_threads(config.threads_per_job.into())
            .thread_name(move |thread| format!("solver-{slot}-{thread}"))
            .build()?;
        Ok(Self { store: store.clone(), threads: Arc::new(threads), shutdown: shutdown.clone() })
    }
}

/// Claims what the schedule has room for, and gives it to the workers.
struct Dispatcher {
    schedule: Schedule,
    workers: Vec<Worker>,
    /// Each returns its slot.
    attempts: JoinSet<usize>,
    lease: Duration,
}

impl Dispatcher {
    async fn run(mut self, store: Store, shutdown: Shutdown) {
        while !shutdown.has_begun() {
            let mut changes = store.changes();
            match self.start_one(&store).await {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => error!(%error, "cannot read the queue"),
            }
            tokio::select! {
                Some(ended) = self.attempts.join_next() => match ended {
                    Ok(slot) => self.schedule.release(slot),
                    // The solver's panics never come this far, so this is the service's own, and ends the process.
                    Err(error) => return error!(%error, "a worker stopped on a bug"),
                },
                () = changes.queued(RECHECK) => {}
                () = shutdown.begun() => {}
            }
        }
        while self.attempts.join_next().await.is_some() {}
    }

    async fn start_one(&mut self, store: &Store) -> Result<bool, StoreError> {
        for (slot, order) in self.schedule.openings(Instant::now()) {
            let Some(claim) = store.claim(self.lease, order, self.schedule.room()).await? else { continue };
            self.schedule.occupy(slot, claim);
            let worker = self.workers[slot].clone();
            let span = info_span!("job", id = %claim.id, attempt = claim.attempt);
            self.attempts.spawn(async move {
                attempt::run(&worker, claim).instrument(span).await;
                slot
            });
            return Ok(true);
        }
        Ok(false)
    }
}
