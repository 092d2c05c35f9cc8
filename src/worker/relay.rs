//! Carries news from the solver's threads to the worker's task, and a stop the other way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::store::Report;
use crate::{Epoch, Observer, Progress};

/// Keeps the latest progress and every epoch until they are collected, so the solver never waits for the database.
#[derive(Default)]
pub(super) struct Relay {
    stopped: AtomicBool,
    news: Mutex<Report>,
}

impl Relay {
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Adds what has happened since the last call to `report`.
    pub fn collect(&self, report: &mut Report) {
        let mut news = self.news();
        report.progress = news.progress;
        report.epochs.append(&mut news.epochs);
    }

    fn news(&self) -> MutexGuard<'_, Report> {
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
}
