//! The state that the solver's threads share with the worker's task: updates go one way, and a stop request the other.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use signwalk_certificate::{Answer, BestAnswer};
use signwalk_solver::{Checkpoint, Epoch, Observer, Progress};

use crate::service::overrun::{bounded, time_allowed};
use crate::service::store::{PendingCheckpoint, Report};

/// Keeps the latest progress, checkpoint and best answer, and every epoch, until they are collected, so that the solver
/// never waits for the database.
#[derive(Default)]
pub(super) struct Mailbox {
    /// When the solver was told to stop.
    stopped: OnceLock<Instant>,
    limits: OnceLock<Limits>,
    updates: Mutex<Updates>,
}

/// When the solver must stop, and how long stopping should take. Both are known once the job has been read.
struct Limits {
    deadline: Option<Instant>,
    seconds_to_stop: f64,
}

#[derive(Default)]
struct Updates {
    progress: Option<Progress>,
    epochs: Vec<Epoch>,
    checkpoint: Option<Checkpoint>,
    best_answer: Option<BestAnswer>,
    /// How many checkpoints there have been.
    serial: u32,
    /// The checkpoint of an earlier attempt, which the solver takes when it starts.
    resume_from: Option<Checkpoint>,
}

impl Mailbox {
    pub fn stop(&self) {
        self.stopped.get_or_init(Instant::now);
    }

    /// The solver is starting, with this time limit and this estimate of how long stopping takes.
    pub fn start(&self, time_limit_s: Option<f64>, seconds_to_stop: f64) {
        let deadline = time_limit_s.map(|limit| Instant::now() + bounded(limit));
        self.limits.get_or_init(|| Limits { deadline, seconds_to_stop });
    }

    /// Whether the solver has run so far past its stop or time limit that it should be abandoned. It is allowed the
    /// time to finish its answer only if that is still `wanted`.
    pub fn is_overdue(&self, overrun: Duration, wanted: bool) -> bool {
        let limits = self.limits.get();
        let due = self.stopped.get().copied().into_iter().chain(limits.and_then(|limits| limits.deadline)).min();
        let needed = limits.filter(|_| wanted).map_or(0.0, |limits| limits.seconds_to_stop);
        due.is_some_and(|due| due.elapsed() > time_allowed(overrun, needed))
    }

    pub fn resume_from(&self, checkpoint: Option<Checkpoint>) {
        self.updates().resume_from = checkpoint;
    }

    /// Adds what has happened since the last call to `report`. A checkpoint that is half stored is not replaced.
    pub fn collect(&self, report: &mut Report, with_checkpoint: bool) {
        let mut updates = self.updates();
        report.progress = updates.progress;
        report.epochs.append(&mut updates.epochs);
        if with_checkpoint && report.checkpoint.is_none() {
            report.checkpoint =
                updates.checkpoint.take().map(|latest| PendingCheckpoint::new(updates.serial, latest.into_bytes()));
        }
    }

    /// The best answer, if one has come since the last call.
    pub fn take_best_answer(&self) -> Option<BestAnswer> {
        self.updates().best_answer.take()
    }

    fn updates(&self) -> MutexGuard<'_, Updates> {
        self.updates.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Mailbox {
    fn is_cancelled(&self) -> bool {
        self.stopped.get().is_some()
    }

    fn progress(&self, progress: &Progress) {
        self.updates().progress = Some(*progress);
    }

    fn epoch(&self, epoch: &Epoch) {
        self.updates().epochs.push(epoch.clone());
    }

    fn keeps_checkpoints(&self) -> bool {
        true
    }

    fn checkpoint(&self, checkpoint: Checkpoint) {
        let mut updates = self.updates();
        updates.checkpoint = Some(checkpoint);
        updates.serial = updates.serial.wrapping_add(1);
    }

    fn keeps_answers(&self) -> bool {
        true
    }

    fn best_answer(&self, answer: Answer, value: f64) {
        self.updates().best_answer = Some(BestAnswer::new(answer, value));
    }

    fn resume(&self) -> Option<Checkpoint> {
        self.updates().resume_from.take()
    }
}
