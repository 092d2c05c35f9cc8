//! Where a walk sends its epochs, their audits and its checkpoints.

use signwalk_certificate::Answer;

use crate::run::{Journal, Reporter};
use crate::watch::{Audit, Epoch};

#[derive(Clone, Copy)]
pub(crate) struct Log<'a> {
    pub reporter: Reporter<'a>,
    pub journal: Journal<'a>,
    epochs: Epochs,
}

#[derive(Clone, Copy, PartialEq)]
enum Epochs {
    Hidden,
    Shown,
    Audited,
}

impl<'a> Log<'a> {
    pub fn new(reporter: Reporter<'a>, journal: Journal<'a>, audits: bool) -> Self {
        Self { reporter, journal, epochs: if audits { Epochs::Audited } else { Epochs::Shown } }
    }

    pub fn with_reporter(self, reporter: Reporter<'a>) -> Self {
        Self { reporter, ..self }
    }

    /// The log for a replica beside the one that is shown. It reports the values found, and no epoch or checkpoint.
    pub fn hidden(self) -> Self {
        Self { journal: self.journal.closed(), epochs: Epochs::Hidden, ..self }
    }

    /// Runs `audit` if the job asks for audits and this walk is shown.
    pub(super) fn audit(&self, audit: impl FnOnce() -> Option<Audit>) -> Option<Audit> {
        if self.epochs == Epochs::Audited { audit() } else { None }
    }

    /// `best` makes the signs that have the epoch's `best_value`.
    pub(super) fn close_epoch(&self, epoch: Epoch, best: impl FnOnce() -> Answer) {
        self.reporter.found(epoch.best_value, best);
        if self.epochs != Epochs::Hidden {
            self.reporter.close_epoch(epoch);
        }
    }
}
