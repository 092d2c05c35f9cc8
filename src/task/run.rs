//! What all the stages of one solve share: the observer, the clock and the journal.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use super::journal::Journal;
use crate::observer::{Observer, Phase, Progress};
use crate::solution::StoppedBy;

pub(crate) struct Run<'a> {
    pub(super) observer: &'a dyn Observer,
    started: Instant,
    /// The seconds after which the search must be over.
    pub(super) allowance: f64,
    tally: Mutex<Tally>,
    failure: OnceLock<String>,
    pub(super) journal: Journal,
}

pub(super) struct Tally {
    pub(super) progress: Progress,
    stopped_by: Option<StoppedBy>,
}

impl<'a> Run<'a> {
    pub fn new(observer: &'a dyn Observer, allowance: Option<f64>) -> Self {
        let fresh = Progress { phase: Phase::Preparing, epoch: 0, fraction: 0.0, best_value: None };
        let (journal, (progress, stopped_by)) = Journal::open(observer.resume(), (fresh, None));
        observer.progress(&progress);
        let tally = Mutex::new(Tally { progress, stopped_by });
        Self {
            observer,
            started: Instant::now(),
            allowance: allowance.unwrap_or(f64::INFINITY),
            tally,
            failure: OnceLock::new(),
            journal,
        }
    }

    pub(super) fn tally<R>(&self, change: impl FnOnce(&mut Tally) -> R) -> R {
        change(&mut self.tally.lock().unwrap_or_else(|poisoned| poisoned.into_inner()))
    }

    pub(super) fn report(&self, change: impl FnOnce(&mut Progress)) {
        self.tally(|tally| {
            change(&mut tally.progress);
            self.observer.progress(&tally.progress);
        });
    }

    /// Counts the time of the steps that a checkpoint has spared this run.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64() + self.journal.replayed_seconds()
    }

    pub fn enter(&self, phase: Phase) {
        self.report(|progress| progress.phase = phase);
    }

    /// What has cut the search short, if anything has.
    pub fn stopped_by(&self) -> Option<StoppedBy> {
        self.tally(|tally| tally.stopped_by)
    }

    /// Ends the search, and the job with this message in place of an answer.
    pub fn fail(&self, message: String) {
        self.failure.get_or_init(|| message);
    }

    pub fn failure(&self) -> Option<&String> {
        self.failure.get()
    }

    pub(super) fn note_stop(&self, reason: StoppedBy) {
        self.tally(|tally| tally.stopped_by = tally.stopped_by.filter(|&by| by == StoppedBy::Cancel).or(Some(reason)));
    }
}
