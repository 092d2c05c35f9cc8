//! The best lower bound that has been proved so far.

use serde::{Deserialize, Serialize};

use crate::{Checker, Witness};

/// A proved bound on every answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LowerBound {
    /// No answer has a lower value.
    pub value: f64,
    /// What proves that.
    pub witness: Witness,
}

impl LowerBound {
    /// Takes `other` if it is higher.
    pub fn keep_better(&mut self, other: Option<Self>) {
        if let Some(other) = other.filter(|other| other.value > self.value) {
            *self = other;
        }
    }

    /// Checks each witness, and takes any that proves more.
    pub fn try_all(&mut self, checker: &Checker, witnesses: impl IntoIterator<Item = Witness>) {
        for witness in witnesses {
            self.keep_better(checker.accept(witness));
        }
    }
}
