//! Carries news from the solver's threads to the worker's task, and a stop the other way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::service::store::{Draft, Report};
use crate::solver::Checkpoint;
use crate::solver::Epoch;
use crate::solver::Observer;
use crate::solver::Progress;

/// Keeps the latest progress, the latest checkpoint and every epoch until they are collected, so the solver never waits for the database.
#[derive(Default)]
pub(super) struct Relay {
    stopped: AtomicBool,
    news: Mutex<News>,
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
        self.stopped.store(true, Ordering::Relaxed);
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
        self.stopped.load(Ordering::Relaxed)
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
