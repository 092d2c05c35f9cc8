//! One attempt at a job: keep its lease and pass on its news while the solver runs, then store how it ended.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::task::JoinHandle;
use tracing::{Instrument, error, info, warn};

use super::relay::Relay;
use super::{Worker, solving};
use crate::service::store::{Claim, Failure, Outcome, RECHECK, Report, Standing, Status};

/// How often progress, closed epochs and the latest checkpoint are written, however fast the solver makes them.
const HEARTBEAT: Duration = Duration::from_millis(250);

/// After a checkpoint of several parts, the next waits this many times as long as that one took to store.
const CHECKPOINT_REST: u32 = 9;

/// How long a shutdown waits for the last checkpoint to be stored, or for a cancelled job's answer.
const LAST_CALL: Duration = Duration::from_secs(2);

pub(super) async fn run(worker: &Worker, claim: Claim) {
    let relay = Arc::<Relay>::default();
    // A task of its own, so that it never sits on a connection while a heartbeat is awaited.
    let solve = solving::solve(worker.store.clone(), claim, worker.threads, relay.clone());
    info!("started");
    attend(worker, claim, relay, tokio::spawn(solve.in_current_span())).await;
}

async fn attend(worker: &Worker, claim: Claim, relay: Arc<Relay>, solver: JoinHandle<Outcome>) {
    let started = Instant::now();
    let mut attempt = Attempt { worker, claim, relay, unsaved: Report::default(), next_checkpoint: started };
    let Some(outcome) = attempt.supervise(solver).await else { return attempt.hand_back().await };
    let seconds = started.elapsed().as_secs_f64();
    match (attempt.finish(&outcome).await, outcome) {
        (Standing::Lost, _) => info!("dropped: the job was deleted or taken over"),
        (_, Outcome::Answered { status, value, .. }) => info!(?status, value, seconds, "finished"),
        (_, Outcome::Failed(failure)) => error!(code = failure.code, seconds, "failed: {}", failure.detail),
    }
}

struct Attempt<'a> {
    worker: &'a Worker,
    claim: Claim,
    relay: Arc<Relay>,
    unsaved: Report,
    next_checkpoint: Instant,
}

impl Attempt<'_> {
    /// Waits until the solver ends or is given up, or returns `None` if the service shuts down first.
    async fn supervise(&mut self, mut solver: JoinHandle<Outcome>) -> Option<Outcome> {
        let Worker { store, overrun, abandoned, shutdown, .. } = self.worker;
        let mut changes = store.changes();
        let mut standing = Standing::Held;
        let ended =
            |joined: Result<_, _>| joined.unwrap_or_else(|error| Outcome::Failed(solving::panic_failure(error)));
        loop {
            // The parts of a checkpoint follow one another with no pause.
            let pause = if self.unsaved.checkpoint.is_some() { Duration::ZERO } else { HEARTBEAT };
            tokio::select! {
                biased;
                joined = &mut solver => return Some(ended(joined)),
                () = shutdown.begun() => break,
                () = changes.ending(self.claim.id, pause) => {}
            }
            standing = self.heartbeat().await.unwrap_or(standing);
            if self.relay.is_overdue(*overrun, standing != Standing::Lost) && !solver.is_finished() {
                self.relay.stop();
                abandoned.adopt(solver, self.claim.bytes as u64);
                let detail = "it went on long after its cancel or time limit, and was given up (the setting overrun_s)";
                return Some(Outcome::Failed(Failure::new("overrun", detail)));
            }
        }

        let deadline = Instant::now() + LAST_CALL;
        self.next_checkpoint = Instant::now();
        standing = self.heartbeat().await.unwrap_or(standing);
        while self.unsaved.checkpoint.is_some() && Instant::now() < deadline {
            standing = self.heartbeat().await.unwrap_or(standing);
        }
        if standing != Standing::CancelRequested {
            return None;
        }
        tokio::time::timeout_at(deadline.into(), solver).await.ok().map(ended)
    }

    async fn heartbeat(&mut self) -> Option<Standing> {
        let (began, in_parts) = (Instant::now(), self.unsaved.checkpoint.is_some());
        self.relay.collect(&mut self.unsaved, began >= self.next_checkpoint);
        let written = self.worker.store.heartbeat(self.claim, &mut self.unsaved).await;
        let standing = written.inspect_err(|error| warn!(%error, "cannot store progress")).ok()?;
        if in_parts {
            self.next_checkpoint = self.next_checkpoint.max(began) + began.elapsed() * (1 + CHECKPOINT_REST);
        }
        if standing != Standing::Held {
            self.relay.stop();
        }
        Some(standing)
    }

    /// An answer may have taken hours, so this tries until the database takes it.
    async fn finish(&mut self, outcome: &Outcome) -> Standing {
        self.relay.collect(&mut self.unsaved, false);
        if let (Outcome::Answered { status, value, .. }, Some(progress)) = (outcome, &mut self.unsaved.progress) {
            progress.best_value = Some(*value);
            if *status == Status::Succeeded {
                progress.fraction = 1.0;
            }
        }
        loop {
            match self.worker.store.finish(self.claim, &self.unsaved, outcome).await {
                Ok(standing) => return standing,
                Err(error) => warn!(%error, "cannot store the outcome; trying again"),
            }
            tokio::time::sleep(RECHECK).await;
        }
    }

    async fn hand_back(&self) {
        self.relay.stop();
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
    use crate::service::store::{NewJob, Order, QueueLimits, Room, Store};

    #[tokio::test]
    async fn a_solver_that_never_stops_is_given_up_after_its_time_limit_a_cancel_or_a_delete() {
        let (home, minute) = (tempfile::tempdir().unwrap(), Duration::from_secs(60));
        let store = Store::open(home.path().join("jobs.db").to_str().unwrap(), minute).await.unwrap();
        let (abandoned, shutdown) = Default::default();
        let worker = Worker { store: store.clone(), threads: 1, overrun: Duration::ZERO, abandoned, shutdown };
        let input = br#"{"problem": {"kind": "matrices", "vectors": [[1]]}}"#;
        let room = Room { total_bytes: i64::MAX, free_bytes: i64::MAX, most_lost_attempts: 0 };
        for cause in ["time limit", "cancel", "delete"] {
            let job = NewJob::describe(&Job::from_json(input).unwrap(), input);
            store.submit(job, input, QueueLimits { in_all: 1, per_owner: 1 }).await.unwrap();
            let (claim, relay) = (store.claim(minute, Order::Oldest, room).await.unwrap().unwrap(), Relay::default());
            relay.start((cause == "time limit").then_some(0.01), 0.0);
            match cause {
                "cancel" => drop(store.cancel(claim.id).await.unwrap()),
                "delete" => assert!(store.delete(claim.id).await.unwrap()),
                _ => {}
            }
            attend(&worker, claim, Arc::new(relay), tokio::spawn(std::future::pending())).await;
            let code = store.job(claim.id).await.unwrap().map(|job| job.error.unwrap().code);
            assert_eq!(code.as_deref(), (cause != "delete").then_some("overrun"));
        }
        assert!(worker.abandoned.count() == 3 && worker.abandoned.bytes() > 0);
    }
}
