//! The job's progress, which the observer sees at every change.

use std::sync::Mutex;

use signwalk_certificate::Answer;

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

    /// Records a complete answer and its value, unless an earlier one was better.
    pub(super) fn found(&self, value: f64, answer: impl FnOnce() -> Option<Answer>) {
        self.update(|progress| {
            if progress.best_value.is_none_or(|best| value <= best) {
                progress.best_value = Some(value);
                self.hand_over(value, answer);
            }
        });
    }

    /// Gives the observer an answer, if it wants them.
    pub(super) fn hand_over(&self, value: f64, answer: impl FnOnce() -> Option<Answer>) {
        if let Some(answer) = self.observer.keeps_answers().then(answer).flatten() {
            self.observer.best_answer(answer, value);
        }
    }

    /// Numbers an epoch and hands it to the observer.
    pub(super) fn close_epoch(&self, epoch: Epoch) {
        self.observer.epoch(&Epoch { index: self.progress().epoch, ..epoch });
        self.update(|progress| progress.epoch += 1);
    }
}
