//! Tells the observer what a search finds, in the input's units.

use signwalk_certificate::Answer;

use super::tracker::ProgressTracker;
use crate::watch::{Epoch, Phase};

/// Turns a search's answer, in its own numbering and perhaps for only some of the items, into one for the input. It
/// returns `None` if that would not be valid.
type Translation<'a> = &'a (dyn Fn(Answer) -> Option<Answer> + Sync);

/// A search's handle for its reports, which knows how its answers and values relate to the whole problem's.
#[derive(Clone, Copy)]
pub(crate) struct Reporter<'a> {
    tracker: &'a ProgressTracker<'a>,
    /// The factor from the search's values to the input's units.
    unit: f64,
    /// No answer is reported as better than this. It is `None` if the values are those of a piece of the problem.
    floor: Option<f64>,
    translation: Translation<'a>,
    halving_round: Option<u32>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(tracker: &'a ProgressTracker<'a>) -> Self {
        Self { tracker, unit: 1.0, floor: Some(0.0), translation: &Some, halving_round: None }
    }

    /// Returns a reporter whose values are multiplied by `unit`.
    pub fn with_scale(self, unit: f64) -> Self {
        Self { unit, ..self }
    }

    /// Returns a reporter that knows the whole answer to be no better than `floor`, in the input's units, whatever this
    /// search finds.
    pub fn with_floor(self, floor: f64) -> Self {
        Self { floor: self.floor.map(|own| own.max(floor)), ..self }
    }

    /// Returns a reporter whose answers go through `translation`.
    pub fn with_translation(self, translation: Translation<'a>) -> Self {
        Self { translation, ..self }
    }

    /// Returns a reporter for a search whose values say nothing of the whole answer's. It reports no answer.
    pub fn for_piece(self) -> Self {
        Self { floor: None, ..self }
    }

    /// Returns a reporter that marks its epochs with a halving round, and reports no answer.
    pub fn in_halving_round(self, round: u32) -> Self {
        Self { halving_round: Some(round), ..self.for_piece() }
    }

    pub fn enter(&self, phase: Phase) {
        self.tracker.enter(phase);
    }

    /// Reports a complete answer and its value, in the search's units. The answer is made only if it is wanted.
    pub fn found(&self, value: f64, answer: impl FnOnce() -> Answer) {
        if let Some(value) = self.whole_value(value) {
            self.tracker.found(value, || (self.translation)(answer()));
        }
    }

    /// Reports an answer that is better than those before it in some other way than by its value.
    pub fn prefer(&self, value: f64, answer: impl FnOnce() -> Answer) {
        if let Some(value) = self.whole_value(value) {
            self.tracker.hand_over(value, || (self.translation)(answer()));
        }
    }

    fn whole_value(&self, value: f64) -> Option<f64> {
        self.floor.map(|floor| floor.max(value * self.unit)).filter(|value| value.is_finite())
    }

    /// Converts an epoch's figures to the input's units, and reports it.
    pub fn close_epoch(&self, mut epoch: Epoch) {
        let mut figures = vec![
            &mut epoch.potential_start,
            &mut epoch.potential_end,
            &mut epoch.unfinished_mass,
            &mut epoch.best_value,
        ];
        figures.extend(&mut epoch.potential_gap);
        if let Some(audit) = &mut epoch.audit {
            figures.extend([&mut audit.fixed_point, &mut audit.fixed_point_gap, &mut audit.clarabel]);
        }
        for figure in figures {
            // JSON has no NaN or infinity.
            *figure = (*figure * self.unit).min(f64::MAX);
        }
        self.tracker.close_epoch(Epoch { halving_round: self.halving_round, ..epoch });
    }
}
