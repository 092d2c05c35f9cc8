//! The tasks that take jobs from the queue and solve them.
//!
//! One dispatcher asks the `schedule` which slots are free, claims a job for each from the store, and spawns an
//! `attempt` at it. Beside it, `maintenance` requeues the jobs of workers that have died.

mod attempt;
mod mailbox;
mod maintenance;
mod schedule;
mod solving;

use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use tracing::{Instrument, error, info_span};

use self::schedule::Schedule;
use crate::service::config::{Config, name_of_owner};
use crate::service::overrun::Abandoned;
use crate::service::process_health::ProcessHealth;
use crate::service::shutdown::Shutdown;
use crate::service::store::{RECHECK, Store, StoreError};

/// Starts the workers, and the task that clears up after dead processes. All of them end at `shutdown`.
pub(crate) fn spawn(
    store: &Store,
    config: &Config,
    shutdown: &Shutdown,
    process_health: &ProcessHealth,
) -> JoinSet<()> {
    let mut tasks = JoinSet::new();
    if config.workers > 0 {
        let worker = Worker {
            store: store.clone(),
            threads: config.threads_per_job.into(),
            overrun: config.overrun(),
            abandoned: process_health.abandoned.clone(),
            shutdown: shutdown.clone(),
        };
        let schedule = Schedule::new(config);
        process_health.record_queue_read();
        let dispatcher = Dispatcher { schedule, worker, attempts: JoinSet::new(), lease: config.lease() };
        tasks.spawn(dispatcher.run(process_health.clone()));
    }
    tasks.spawn(maintenance::run(store.clone(), config.clone(), shutdown.clone()));
    tasks
}

/// What an attempt at a job needs.
#[derive(Clone)]
struct Worker {
    store: Store,
    threads: usize,
    overrun: Duration,
    abandoned: Abandoned,
    shutdown: Shutdown,
}

/// Claims jobs for the schedule's free slots, and spawns an attempt at each.
struct Dispatcher {
    schedule: Schedule,
    worker: Worker,
    /// The running attempts, each of which returns the index of its slot.
    attempts: JoinSet<usize>,
    lease: Duration,
}

impl Dispatcher {
    async fn run(mut self, process_health: ProcessHealth) {
        let Worker { store, shutdown, .. } = self.worker.clone();
        while !shutdown.has_begun() {
            let mut changes = store.changes();
            match self.start_one(&store).await.inspect(|_| process_health.record_queue_read()) {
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

    /// Claims and starts one job, and returns whether there was one to start.
    async fn start_one(&mut self, store: &Store) -> Result<bool, StoreError> {
        let resources = self.schedule.resources(self.worker.abandoned.bytes() as i64);
        for (slot, order) in self.schedule.free_slots(Instant::now()) {
            let Some((claim, owner)) = store.claim(self.lease, order, resources).await? else { continue };
            self.schedule.occupy(slot, claim);
            let worker = self.worker.clone();
            let span = info_span!("job", id = %claim.id, attempt = claim.attempt, owner = name_of_owner(&owner));
            self.attempts.spawn(async move {
                attempt::run(&worker, claim).instrument(span).await;
                slot
            });
            return Ok(true);
        }
        Ok(false)
    }
}
