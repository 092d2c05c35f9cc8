//! What each stage of a search has reached, and how long it has run.

use signwalk_certificate::Stage;

use crate::run::Clock;

pub(crate) struct Stages<'a> {
    clock: &'a Clock<'a>,
    pub done: Vec<Stage>,
    since: f64,
}

impl<'a> Stages<'a> {
    pub fn new(clock: &'a Clock<'a>) -> Self {
        Self { clock, done: Vec::new(), since: clock.seconds() }
    }

    pub fn best(&self) -> f64 {
        self.done.iter().map(|stage| stage.value).fold(f64::INFINITY, f64::min)
    }

    /// Counts the time since the last record towards a stage. One that runs again keeps its best value.
    pub fn record(&mut self, name: &str, value: f64) {
        self.close(name, value, f64::min);
    }

    /// The same for a stage whose last value is the one that counts.
    pub fn replace(&mut self, name: &str, value: f64) {
        self.close(name, value, |_, last| last);
    }

    fn close(&mut self, name: &str, value: f64, pick: fn(f64, f64) -> f64) {
        let now = self.clock.seconds();
        self.merge(Stage::new(name, value.min(f64::MAX), now - self.since), pick);
        self.since = now;
    }

    /// A stage that was stopped before it could measure its answer is given the `value` that the certificate found.
    pub fn fill_in(&mut self, value: f64) {
        for stage in self.done.iter_mut().filter(|stage| stage.value == f64::MAX) {
            stage.value = value;
        }
    }

    /// Stages for one independent subproblem.
    pub fn fork(&self) -> Self {
        Self::new(self.clock)
    }

    /// Takes in a subproblem's stages. The problem's value is that of its worst subproblem.
    pub fn join(&mut self, subproblem: Self) {
        for stage in subproblem.done {
            self.merge(stage, f64::max);
        }
        self.since = subproblem.since;
    }

    fn merge(&mut self, stage: Stage, pick: fn(f64, f64) -> f64) {
        match self.done.iter_mut().find(|earlier| earlier.name == stage.name) {
            Some(earlier) => {
                earlier.value = pick(earlier.value, stage.value);
                earlier.seconds += stage.seconds;
            }
            None => self.done.push(stage),
        }
    }
}
