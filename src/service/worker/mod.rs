//! The tasks that take jobs from the queue and solve them.

mod attempt;
mod relay;
mod schedule;
mod solving;
mod upkeep;

use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use tracing::{Instrument, error, info_span};

use self::schedule::Schedule;
use crate::service::config::Config;
use crate::service::overrun::Abandoned;
use crate::service::shutdown::Shutdown;
use crate::service::store::{RECHECK, Store, StoreError};
use crate::service::vitals::Vitals;

/// Starts the workers, and the task that clears up after dead processes. All of them end at `shutdown`.
pub(crate) fn spawn(store: &Store, config: &Config, shutdown: &Shutdown, vitals: &Vitals) -> JoinSet<()> {
    let mut tasks = JoinSet::new();
    if config.workers > 0 {
        let worker = Worker {
            store: store.clone(),
            threads: config.threads_per_job.into(),
            overrun: config.overrun(),
            abandoned: vitals.abandoned.clone(),
            shutdown: shutdown.clone(),
        };
        let schedule = Schedule::new(config);
        vitals.note_round();
        let dispatcher = Dispatcher { schedule, worker, attempts: JoinSet::new(), lease: config.lease() };
        tasks.spawn(dispatcher.run(vitals.clone()));
    }
    tasks.spawn(upkeep::run(store.clone(), config.clone(), shutdown.clone()));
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

/// Claims what the schedule has room for, and gives it to the workers.
struct Dispatcher {
    schedule: Schedule,
    worker: Worker,
    /// Each returns its slot.
    attempts: JoinSet<usize>,
    lease: Duration,
}

impl Dispatcher {
    async fn run(mut self, vitals: Vitals) {
        let Worker { store, shutdown, .. } = self.worker.clone();
        while !shutdown.has_begun() {
            let mut changes = store.changes();
            match self.start_one(&store).await.inspect(|_| vitals.note_round()) {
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
        let room = self.schedule.room(self.worker.abandoned.bytes() as i64);
        for (slot, order) in self.schedule.openings(Instant::now()) {
            let Some(claim) = store.claim(self.lease, order, room).await? else { continue };
            self.schedule.occupy(slot, claim);
            let worker = self.worker.clone();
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
