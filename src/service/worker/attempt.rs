//! One attempt at a job: renew its lease and store its progress while the solver runs, then store how it ended.
//!
//! The solver runs in a task of its own and leaves its updates in a [`Mailbox`]. Each heartbeat writes those to the
//! database, and learns whether the job was cancelled, deleted or taken over, in which case the solver is told to stop.
//! At a shutdown the latest checkpoint is stored, and the job goes back to the queue.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::task::JoinHandle;
use tracing::{Instrument, error, info, warn};

use super::mailbox::Mailbox;
use super::{Worker, solving};
use crate::service::store::{Claim, Failure, LeaseState, Outcome, RECHECK, Report, Status};

/// How often the lease is renewed and the solver's updates are stored. Raising it means fewer writes and older
/// progress.
const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(250);

/// After a best answer, or a checkpoint of several parts, the next waits this many times as long as that one took to
/// store. Raising it spares the database, and loses more work in a crash.
const PAUSE_FACTOR: u32 = 9;

/// The least time between two best answers that are stored.
const ANSWER_INTERVAL: Duration = Duration::from_secs(1);

/// How long a shutdown waits for the last checkpoint to be stored, or for a cancelled job's answer. It must stay below
/// the process's own grace period.
const SHUTDOWN_WAIT: Duration = Duration::from_secs(2);

pub(super) async fn run(worker: &Worker, claim: Claim) {
    let mailbox = Arc::<Mailbox>::default();
    // A task of its own, so that it never sits on a connection while a heartbeat is awaited.
    let solve = solving::solve(worker.store.clone(), claim, worker.threads, mailbox.clone());
    info!("started");
    see_through(worker, claim, mailbox, tokio::spawn(solve.in_current_span())).await;
}

/// Supervises the solver to its end, and then stores its outcome or hands the job back.
async fn see_through(worker: &Worker, claim: Claim, mailbox: Arc<Mailbox>, solver: JoinHandle<Outcome>) {
    let started = Instant::now();
    let mut attempt =
        Attempt { worker, claim, mailbox, unsaved: Report::default(), next_checkpoint: started, next_answer: started };
    let Some(outcome) = attempt.supervise(solver).await else { return attempt.hand_back().await };
    let seconds = started.elapsed().as_secs_f64();
    match (attempt.finish(&outcome).await, outcome) {
        (LeaseState::Lost, _) => info!("dropped: the job was deleted or taken over"),
        (_, Outcome::Answered { status, value, .. }) => info!(?status, value, seconds, "finished"),
        (_, Outcome::Failed(failure)) => error!(code = failure.code, seconds, "failed: {}", failure.detail),
    }
}

struct Attempt<'a> {
    worker: &'a Worker,
    claim: Claim,
    mailbox: Arc<Mailbox>,
    unsaved: Report,
    next_checkpoint: Instant,
    next_answer: Instant,
}

impl Attempt<'_> {
    /// Waits until the solver ends or is given up, or returns `None` if the service shuts down first.
    async fn supervise(&mut self, mut solver: JoinHandle<Outcome>) -> Option<Outcome> {
        let Worker { store, overrun, abandoned, shutdown, .. } = self.worker;
        let mut changes = store.changes();
        let mut lease_state = LeaseState::Held;
        let ended =
            |joined: Result<_, _>| joined.unwrap_or_else(|error| Outcome::Failed(solving::panic_failure(error)));
        loop {
            // The parts of a checkpoint follow one another with no pause.
            let pause = if self.unsaved.checkpoint.is_some() { Duration::ZERO } else { HEARTBEAT_INTERVAL };
            tokio::select! {
                biased;
                joined = &mut solver => return Some(ended(joined)),
                () = shutdown.begun() => break,
                () = changes.ending(self.claim.id, pause) => {}
            }
            lease_state = self.heartbeat().await.unwrap_or(lease_state);
            if lease_state == LeaseState::Held {
                self.store_best_answer().await;
            }
            if self.mailbox.is_overdue(*overrun, lease_state != LeaseState::Lost) && !solver.is_finished() {
                self.mailbox.stop();
                abandoned.adopt(solver, self.claim.bytes as u64);
                let detail = "it went on long after its cancel or time limit, and was given up (the setting overrun_s)";
                return Some(Outcome::Failed(Failure::new("overrun", detail)));
            }
        }

        let deadline = Instant::now() + SHUTDOWN_WAIT;
        self.next_checkpoint = Instant::now();
        lease_state = self.heartbeat().await.unwrap_or(lease_state);
        while self.unsaved.checkpoint.is_some() && Instant::now() < deadline {
            lease_state = self.heartbeat().await.unwrap_or(lease_state);
        }
        if lease_state != LeaseState::CancelRequested {
            return None;
        }
        tokio::time::timeout_at(deadline.into(), solver).await.ok().map(ended)
    }

    /// Stores the solver's updates, and stops it unless the job is still wanted. Returns `None` if the write failed.
    async fn heartbeat(&mut self) -> Option<LeaseState> {
        let (began, in_parts) = (Instant::now(), self.unsaved.checkpoint.is_some());
        self.mailbox.collect(&mut self.unsaved, began >= self.next_checkpoint);
        let written = self.worker.store.heartbeat(self.claim, &mut self.unsaved).await;
        let lease_state = written.inspect_err(|error| warn!(%error, "cannot store progress")).ok()?;
        if in_parts {
            self.next_checkpoint = self.next_checkpoint.max(began) + began.elapsed() * (1 + PAUSE_FACTOR);
        }
        if lease_state != LeaseState::Held {
            self.mailbox.stop();
        }
        Some(lease_state)
    }

    /// Stores the solver's best answer, if there is a new one and it is due. One that the database refuses is dropped.
    async fn store_best_answer(&mut self) {
        let began = Instant::now();
        let Some(answer) = (began >= self.next_answer).then(|| self.mailbox.take_best_answer()).flatten() else {
            return;
        };
        if let Ok(Ok(json)) = tokio::task::spawn_blocking(move || serde_json::to_string(&answer)).await
            && let Err(error) = self.worker.store.store_best_answer(self.claim, json).await
        {
            warn!(%error, "cannot store the best answer so far");
        }
        self.next_answer = began + ANSWER_INTERVAL.max(began.elapsed() * (1 + PAUSE_FACTOR));
    }

    /// Stores the outcome. An answer may have taken hours, so this retries until the database takes it.
    async fn finish(&mut self, outcome: &Outcome) -> LeaseState {
        self.mailbox.collect(&mut self.unsaved, false);
        if let (Outcome::Answered { status, value, .. }, Some(progress)) = (outcome, &mut self.unsaved.progress) {
            progress.best_value = Some(*value);
            if *status == Status::Succeeded {
                progress.fraction = 1.0;
            }
        }
        loop {
            match self.worker.store.finish(self.claim, &self.unsaved, outcome).await {
                Ok(lease_state) => return lease_state,
                Err(error) => warn!(%error, "cannot store the outcome; trying again"),
            }
            tokio::time::sleep(RECHECK).await;
        }
    }

    async fn hand_back(&self) {
        self.mailbox.stop();
        match self.worker.store.hand_back(self.claim).await {
            Ok(()) => info!("handed back to the queue"),
            Err(error) => warn!(%error, "cannot hand the job back; it is queued again when its lease runs out"),
        }
    }
}

#[cfg(test)]
mod tests {
    use signwalk_solver::Job;

    use super::*;
    use crate::service::store::{NewJob, Order, QueueLimits, Resources, Store};

    #[tokio::test]
    async fn a_solver_that_never_stops_is_given_up_after_its_time_limit_a_cancel_or_a_delete() {
        let (home, minute) = (tempfile::tempdir().unwrap(), Duration::from_secs(60));
        let store = Store::open(home.path().join("jobs.db").to_str().unwrap(), minute).await.unwrap();
        let (abandoned, shutdown) = Default::default();
        let worker = Worker { store: store.clone(), threads: 1, overrun: Duration::ZERO, abandoned, shutdown };
        let input = br#"{"problem": {"kind": "matrices", "vectors": [[1]]}}"#;
        let resources = Resources { total_bytes: i64::MAX, free_bytes: i64::MAX, max_lost_attempts: 0 };
        for cause in ["time limit", "cancel", "delete"] {
            let job = NewJob::describe(&Job::from_json(input).unwrap(), input);
            store.submit(job, input, QueueLimits { in_all: 1, per_owner: 1 }).await.unwrap();
            let (claim, mailbox) =
                (store.claim(minute, Order::Oldest, resources).await.unwrap().unwrap().0, Mailbox::default());
            mailbox.start((cause == "time limit").then_some(0.01), 0.0);
            match cause {
                "cancel" => drop(store.cancel(claim.id).await.unwrap()),
                "delete" => assert!(store.delete(claim.id).await.unwrap()),
                _ => {}
            }
            see_through(&worker, claim, Arc::new(mailbox), tokio::spawn(std::future::pending())).await;
            let code = store.job(claim.id).await.unwrap().map(|job| job.error.unwrap().code);
            assert_eq!(code.as_deref(), (cause != "delete").then_some("overrun"));
        }
        assert!(worker.abandoned.count() == 3 && worker.abandoned.bytes() > 0);
    }
}
