//! Carries news from the solver's threads to the worker's task, and a stop the other way.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use signwalk_solver::{Checkpoint, Epoch, Observer, Progress};

use crate::service::overrun::{bounded, patience};
use crate::service::store::{Draft, Report};

/// Keeps the latest progress, the latest checkpoint and every epoch until they are collected, so the solver never waits for the database.
#[derive(Default)]
pub(super) struct Relay {
    /// When the solver was told to stop.
    stopped: OnceLock<Instant>,
    terms: OnceLock<Terms>,
    news: Mutex<News>,
}

/// What is known once the job has been read.
struct Terms {
    time_is_up: Option<Instant>,
    seconds_to_stop: f64,
}

#[derive(Default)]
struct News {
    progress: Option<Progress>,
    epochs: Vec<Epoch>,
    checkpoint: Option<Checkpoint>,
    /// How many checkpoints there have been.
    serial: u32,
    /// This one goes to the solver.
    resume_from: Option<Checkpoint>,
}

impl Relay {
    pub fn stop(&self) {
        self.stopped.get_or_init(Instant::now);
    }

    /// The solver is starting, with this time limit and this estimate of how long stopping takes.
    pub fn start(&self, time_limit_s: Option<f64>, seconds_to_stop: f64) {
        let time_is_up = time_limit_s.map(|limit| Instant::now() + bounded(limit));
        self.terms.get_or_init(|| Terms { time_is_up, seconds_to_stop });
    }

    /// Whether the solver should have ended long ago. It gets the time to finish its answer only if that is `wanted`.
    pub fn is_overdue(&self, overrun: Duration, wanted: bool) -> bool {
        let terms = self.terms.get();
        let due = self.stopped.get().copied().into_iter().chain(terms.and_then(|terms| terms.time_is_up)).min();
        let needed = terms.filter(|_| wanted).map_or(0.0, |terms| terms.seconds_to_stop);
        due.is_some_and(|due| due.elapsed() > patience(overrun, needed))
    }

    pub fn resume_from(&self, checkpoint: Option<Checkpoint>) {
        self.news().resume_from = checkpoint;
    }

    /// Adds what has happened since the last call to `report`. A checkpoint that is half stored is not replaced.
    pub fn collect(&self, report: &mut Report, with_checkpoint: bool) {
        let mut news = self.news();
        report.progress = news.progress;
        report.epochs.append(&mut news.epochs);
        if with_checkpoint && report.checkpoint.is_none() {
            report.checkpoint = news.checkpoint.take().map(|latest| Draft::new(news.serial, latest.into_bytes()));
        }
    }

    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Relay {
    fn is_cancelled(&self) -> bool {
        self.stopped.get().is_some()
    }

    fn progress(&self, progress: &Progress) {
        self.news().progress = Some(*progress);
    }

    fn epoch(&self, epoch: &Epoch) {
        self.news().epochs.push(epoch.clone());
    }

    fn keeps_checkpoints(&self) -> bool {
        true
    }

    fn checkpoint(&self, checkpoint: Checkpoint) {
        let mut news = self.news();
        news.checkpoint = Some(checkpoint);
        news.serial = news.serial.wrapping_add(1);
    }

    fn resume(&self) -> Option<Checkpoint> {
        self.news().resume_from.take()
    }
}
