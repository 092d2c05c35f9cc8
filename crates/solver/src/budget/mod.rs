//! How long a search goes on: the work that it may do, what its steps cost, and the value at which it can stop.

pub(crate) mod costs;
mod goal;
mod window;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use goal::Goal;
use rayon::prelude::*;

use self::window::Window;
use crate::random::Seed;
use crate::run::{Clock, Run};

/// A search's share of a job: of its work, of its random numbers and of its time.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    /// Nominal nanoseconds of one core. They are counted from sizes, never measured, so that runs repeat.
    pub work: f64,
    pub seed: Seed,
    window: Window<'a>,
    /// Whether the work is to be done even after the time limit, or a cancel.
    is_required: bool,
}

impl<'a> Budget<'a> {
    /// The whole job, with no work yet.
    pub fn of(run: &'a Run<'a>, seed: Seed) -> Self {
        Self { work: 0.0, seed, window: Window::whole(run), is_required: false }
    }

    /// The part between two fractions of this budget, starting now, with a seed of its own.
    pub fn share(self, share: Range<f64>) -> Self {
        Self {
            work: self.work * (share.end - share.start),
            seed: self.seed.derive(share.start.to_bits() ^ share.end.to_bits().rotate_left(32)),
            window: self.window.share(share),
            ..self
        }
    }

    /// One of `count` equal shares, which follow one another.
    pub fn turn(self, index: usize, count: usize) -> Self {
        self.share(index as f64 / count as f64..(index + 1) as f64 / count as f64)
    }

    pub fn with_work(self, work: f64) -> Self {
        Self { work, ..self }
    }

    pub fn with_seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    /// For work without which the answer would not be valid: [`Self::advance`] then pays no heed to the clock.
    pub fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub fn at_most(self, work: f64) -> Self {
        self.with_work(self.work.min(work))
    }

    /// The work that the time limit leaves room for.
    pub fn affordable(&self) -> f64 {
        let cores = rayon::current_num_threads() as f64;
        self.window.seconds().map_or(self.work, |seconds| self.work.min((seconds * 1e9 * cores).max(1.0)))
    }

    /// Cuts the work to what the time limit leaves room for.
    pub fn within_time(self) -> Self {
        if self.affordable() < self.work {
            self.clock().note_hurry();
        }
        self.with_work(self.affordable())
    }

    /// Runs `count` searches side by side, each with its share of the work and a seed of its own.
    pub fn replicas<T: Send>(self, count: usize, search: impl Fn(usize, Self) -> T + Sync) -> Vec<T> {
        // With fewer threads than replicas they run in waves, which share the time. Nothing else depends on that.
        let (threads, started) = (rayon::current_num_threads(), AtomicUsize::new(0));
        let replica = |replica: usize| {
            let wave = self.turn(started.fetch_add(1, Ordering::Relaxed) / threads, count.div_ceil(threads));
            search(replica, wave.with_work(self.work / count as f64).with_seed(self.seed.derive(replica as u64)))
        };
        (0..count).into_par_iter().with_max_len(1).map(replica).collect()
    }

    pub fn clock(&self) -> &'a Clock<'a> {
        self.window.clock
    }

    /// Reports the share of the work that is done, and returns how far along the search must be, from 0 to 1. Under a
    /// time limit the clock can run ahead of the work, and a schedule that follows this then fits the time.
    pub fn advance(&self, done: f64) -> f64 {
        if self.is_required {
            return done.min(1.0);
        }
        let done = self.window.hurried(done.min(1.0));
        self.show(done);
        if self.clock().has_stopped() { 1.0 } else { done }
    }

    /// Whether there is no more to spend, once this much work is done.
    pub fn is_spent(&self, spent: f64) -> bool {
        self.advance(spent / self.work) >= 1.0
    }

    /// Reports the share that is done, of work that no clock can hurry.
    pub fn show(&self, done: f64) {
        self.window.show(done);
    }
}

/// The geometric schedule: a value that goes from `first` to `last` as the share of the work that is `done` goes from 0
/// to 1.
pub(crate) fn geometric([first, last]: [f64; 2], done: f64) -> f64 {
    first * (last / first).powf(done)
}
