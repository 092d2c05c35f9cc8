//! What a walk leaves behind: epochs, their audits, and checkpoints.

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

    /// For a walk beside the one that is shown. Only the values that it finds are reported.
    pub fn hidden(self) -> Self {
        Self { journal: self.journal.closed(), epochs: Epochs::Hidden, ..self }
    }

    pub(super) fn audit(&self, audit: impl FnOnce() -> Option<Audit>) -> Option<Audit> {
        if self.epochs == Epochs::Audited { audit() } else { None }
    }

    pub(super) fn close_epoch(&self, epoch: Epoch) {
        self.reporter.found(epoch.best_value);
        if self.epochs != Epochs::Hidden {
            self.reporter.close_epoch(epoch);
        }
    }
}
