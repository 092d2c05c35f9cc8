//! A stretch of a job's progress, and of the time that it is allowed.

use std::ops::Range;

use crate::run::{Clock, ProgressTracker, Run};

/// The share of its work by which a search may fall behind the clock before it is hurried.
const SLACK: f64 = 0.05;

#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub clock: &'a Clock<'a>,
    tracker: &'a ProgressTracker<'a>,
    /// Fractions of the whole job.
    from: f64,
    to: f64,
    /// The clock's reading when it opened.
    opened: f64,
}

impl<'a> Window<'a> {
    pub fn whole(run: &'a Run<'a>) -> Self {
        Self { clock: &run.clock, tracker: &run.tracker, from: 0.0, to: 1.0, opened: run.clock.seconds() }
    }

    fn at(&self, fraction: f64) -> f64 {
        self.from + fraction * (self.to - self.from)
    }

    pub fn share(self, share: Range<f64>) -> Self {
        Self { from: self.at(share.start), to: self.at(share.end), opened: self.clock.seconds(), ..self }
    }

    /// The window's length in seconds, if the job has a time limit.
    pub fn seconds(&self) -> Option<f64> {
        self.clock.allowance.map(|allowance| (self.to * allowance - self.opened).max(1e-9))
    }

    /// `done`, or the share of the time that has passed if that is well ahead of it.
    pub fn hurried(&self, done: f64) -> f64 {
        let Some(seconds) = self.seconds() else { return done };
        let passed = (self.clock.seconds() - self.opened) / seconds;
        let due = if passed >= 1.0 { 1.0 } else { passed - SLACK };
        if due > done {
            self.clock.note_hurry();
        }
        due.max(done)
    }

    pub fn show(&self, done: f64) {
        self.tracker.reach(self.at(done));
    }
}
