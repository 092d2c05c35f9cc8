//! The time, and whatever ends a search early: the time limit, a cancel or a failure.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use signwalk_certificate::StoppedBy;

use super::locked;
use crate::watch::Observer;

/// The one place that says whether a solve must stop. Its time includes that of the runs that it resumes.
pub(crate) struct Clock<'a> {
    observer: &'a dyn Observer,
    started: Instant,
    /// The seconds after which the search must be over.
    pub allowance: Option<f64>,
    /// The seconds that earlier runs spent on the steps that this run has taken from a checkpoint.
    resumed_seconds: Mutex<f64>,
    stopped_by: Mutex<Option<StoppedBy>>,
    failure: OnceLock<String>,
}

impl<'a> Clock<'a> {
    pub(super) fn new(observer: &'a dyn Observer, allowance: Option<f64>, stopped_by: Option<StoppedBy>) -> Self {
        Self {
            observer,
            started: Instant::now(),
            allowance,
            resumed_seconds: Mutex::new(0.0),
            stopped_by: Mutex::new(stopped_by),
            failure: OnceLock::new(),
        }
    }

    /// The seconds since the solve began.
    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64() + *locked(&self.resumed_seconds)
    }

    /// Adds the time of a step that was taken from a checkpoint.
    pub(super) fn add_resumed_seconds(&self, seconds: f64) {
        *locked(&self.resumed_seconds) += seconds;
    }

    /// Whether the whole search has ended.
    pub fn has_stopped(&self) -> bool {
        if self.observer.is_cancelled() {
            *locked(&self.stopped_by) = Some(StoppedBy::Cancel);
        } else if self.allowance.is_some_and(|allowance| self.seconds() >= allowance) {
            self.note_hurry();
        } else {
            return self.failure().is_some();
        }
        true
    }

    /// Records that the time limit has changed what the search does.
    pub fn note_hurry(&self) {
        locked(&self.stopped_by).get_or_insert(StoppedBy::TimeLimit);
    }

    /// What has cut the search short, if anything has.
    pub fn stopped_by(&self) -> Option<StoppedBy> {
        *locked(&self.stopped_by)
    }

    /// Ends the search, and the job with this message in place of an answer.
    pub fn fail(&self, message: String) {
        self.failure.get_or_init(|| message);
    }

    pub fn failure(&self) -> Option<&String> {
        self.failure.get()
    }
}
