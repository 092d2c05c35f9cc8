//! A stage's share of a job: its budget of work, its seed, and its line to the observer.

mod journal;
mod run;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use journal::Checkpoint;
use rayon::prelude::*;
pub(crate) use run::Run;

use crate::observer::{Audit, Epoch};
use crate::random::Random;
use crate::solution::StoppedBy;

impl Run<'_> {
    /// The whole search, with `work` nominal nanoseconds of one core to spend.
    pub fn task(&self, work: f64, seed: u64, unit: f64) -> Task<'_> {
        Task {
            run: self,
            work,
            seed,
            unit,
            span: (0.0, 1.0),
            began: self.seconds(),
            round: None,
            goal: 0.0,
            partial: false,
            quiet: false,
            audit: false,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub run: &'a Run<'a>,
    /// Nominal nanoseconds of one core. They are counted from sizes, never measured, so that runs repeat.
    pub work: f64,
    pub seed: u64,
    /// One of the search's units, in the input's.
    pub unit: f64,
    /// The halving round that it serves.
    pub round: Option<u32>,
    /// Its part of the job's progress, and of the time allowed.
    span: (f64, f64),
    began: f64,
    /// A value, in the input's units, at which there is no more to gain.
    goal: f64,
    /// Whether its values are those of a part of the problem only.
    partial: bool,
    /// Whether its epochs go unreported, and its steps unsaved.
    quiet: bool,
    audit: bool,
}

impl Task<'_> {
    /// The part of this task between two fractions of it, starting now.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |fraction: f64| self.span.0 + fraction * (self.span.1 - self.span.0);
        let seed = Random::derive(self.seed, from.to_bits() ^ to.to_bits().rotate_left(32));
        Self { work: self.work * (to - from), seed, span: (at(from), at(to)), began: self.run.seconds(), ..*self }
    }

    pub fn with_work(self, work: f64) -> Self {
        Self { work, ..self }
    }

    /// Cuts the work to what the time limit leaves room for.
    pub fn within_time(self) -> Self {
        let room = (self.span.1 * self.run.allowance - self.began).max(0.0) * 1e9 * rayon::current_num_threads() as f64;
        if room >= self.work {
            return self;
        }
        self.run.note_stop(StoppedBy::TimeLimit);
        self.with_work(room.max(1.0))
    }

    /// Runs `count` searches side by side, each with its share of the work and a seed of its own. Only the first
    /// reports its epochs.
    pub fn lanes<T: Send>(&self, count: usize, search: impl Fn(usize, &Self) -> T + Sync) -> Vec<T> {
        // With fewer threads than lanes they run in waves, which share the time. Nothing else depends on that.
        let (threads, started) = (rayon::current_num_threads(), AtomicUsize::new(0));
        let waves = count.div_ceil(threads) as f64;
        let lane = |lane: usize| {
            let wave = (started.fetch_add(1, Ordering::Relaxed) / threads) as f64;
            let (work, seed) = (self.work / count as f64, Random::derive(self.seed, lane as u64));
            search(
                lane,
                &Self { work, seed, quiet: self.quiet || lane > 0, ..self.part(wave / waves, (wave + 1.0) / waves) },
            )
        };
        (0..count).into_par_iter().with_max_len(1).map(lane).collect()
    }

    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub fn unreported(self) -> Self {
        Self { quiet: true, ..self }
    }

    pub fn partial(self) -> Self {
        Self { partial: true, ..self }
    }

    pub fn content_with(self, goal: f64) -> Self {
        Self { goal: self.goal.max(goal), ..self }
    }

    pub fn without_goal(self) -> Self {
        Self { goal: 0.0, ..self }
    }

    /// The goal in the search's units, with room for rounding.
    pub fn goal(&self) -> f64 {
        self.goal / self.unit * (1.0 + 1e-8)
    }

    /// Whether a value, in the search's units, is as low as there is any use in going.
    pub fn is_met(&self, value: f64) -> bool {
        value <= self.goal().max(1e-15)
    }

    pub fn with_unit(self, unit: f64) -> Self {
        Self { unit, ..self }
    }

    pub fn with_audit(self, audit: bool) -> Self {
        Self { audit, ..self }
    }

    /// Whether its epochs are to be audited.
    pub fn audits(&self) -> bool {
        self.audit && !self.quiet
    }

    pub fn in_round(self, round: u32) -> Self {
        Self { round: Some(round), unit: 1.0, goal: 0.0, partial: true, ..self }
    }

    pub fn random(&self) -> Random {
        Random::new(self.seed)
    }

    /// Whether a cancel, the time limit or a failure has ended the whole search.
    pub fn stopped(&self) -> bool {
        let reason = if self.run.observer.is_cancelled() {
            StoppedBy::Cancel
        } else if self.run.allowance.is_finite() && self.run.seconds() >= self.run.allowance {
            StoppedBy::TimeLimit
        } else {
            return self.run.failure().is_some();
        };
        self.run.note_stop(reason);
        true
    }

    /// How far along this task must be, from 0 to 1, given the share of its work that is done. Under a time limit
    /// the clock can run ahead of the work, and a schedule that follows this then fits the time.
    pub fn advance(&self, done: f64) -> f64 {
        let mut done = done.min(1.0);
        if self.run.allowance.is_finite() {
            let window = (self.span.1 * self.run.allowance - self.began).max(1e-9);
            let timed = ((self.run.seconds() - self.began) / window).min(1.0);
            if timed > done + 0.05 || (timed >= 1.0 && done < 1.0) {
                self.run.note_stop(StoppedBy::TimeLimit);
                done = if timed >= 1.0 { 1.0 } else { timed - 0.05 };
            }
        }
        self.show(done);
        if self.stopped() { 1.0 } else { done }
    }

    /// Reports the share of this task that is done, for work that no clock can hurry.
    pub fn show(&self, done: f64) {
        let fraction = self.span.0 + done * (self.span.1 - self.span.0);
        self.run.report(|progress| progress.fraction = progress.fraction.max(fraction));
    }

    /// A complete answer has this value, in the search's units.
    pub fn found(&self, value: f64) {
        // No block is asked to do better than the goal, so that is all that is known of the others.
        let value = (value * self.unit).max(self.goal);
        if !self.partial && value.is_finite() {
            self.run.report(|progress| progress.best_value = Some(progress.best_value.map_or(value, |v| v.min(value))));
        }
    }

    /// Numbers an epoch, puts it in the input's units and hands it to the observer.
    pub fn close_epoch(&self, mut epoch: Epoch) {
        self.found(epoch.best_value);
        if self.quiet {
            return;
        }
        let Epoch { potential_start, potential_end, potential_gap, unfinished_mass, best_value, audit, .. } =
            &mut epoch;
        let audited = audit
            .iter_mut()
            .flat_map(|Audit { fixed_point, fixed_point_gap, clarabel }| [fixed_point, fixed_point_gap, clarabel]);
        for figure in [potential_start, potential_end, unfinished_mass, best_value]
            .into_iter()
            .chain(potential_gap)
            .chain(audited)
        {
            // JSON has no NaN or infinity.
            *figure = (*figure * self.unit).min(f64::MAX);
        }
        epoch.halving_round = self.round;
        epoch.index = self.run.tally(|tally| tally.progress.epoch);
        self.run.observer.epoch(&epoch);
        self.run.report(|progress| progress.epoch += 1);
    }
}
