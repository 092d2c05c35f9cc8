//! The job's progress, which the observer sees at every change.

use std::sync::Mutex;

use super::locked;
use crate::watch::{Epoch, Observer, Phase, Progress};

/// Holds the job's [`Progress`], and tells the observer of each change.
pub(crate) struct ProgressTracker<'a> {
    observer: &'a dyn Observer,
    progress: Mutex<Progress>,
}

impl<'a> ProgressTracker<'a> {
    pub(super) fn new(observer: &'a dyn Observer, progress: Progress) -> Self {
        observer.progress(&progress);
        Self { observer, progress: Mutex::new(progress) }
    }

    pub(super) fn progress(&self) -> Progress {
        *locked(&self.progress)
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = locked(&self.progress);
        change(&mut progress);
        self.observer.progress(&progress);
    }

    pub(super) fn enter(&self, phase: Phase) {
        self.update(|progress| progress.phase = phase);
    }

    /// Records that this share of the job is done. The share never falls.
    pub fn reach(&self, fraction: f64) {
        self.update(|progress| progress.fraction = progress.fraction.max(fraction));
    }

    /// Records the value of a complete answer, if it is the best so far.
    pub(super) fn found(&self, value: f64) {
        self.update(|progress| progress.best_value = Some(progress.best_value.map_or(value, |best| best.min(value))));
    }

    /// Numbers an epoch and hands it to the observer.
    pub(super) fn close_epoch(&self, epoch: Epoch) {
        self.observer.epoch(&Epoch { index: self.progress().epoch, ..epoch });
        self.update(|progress| progress.epoch += 1);
    }
}
