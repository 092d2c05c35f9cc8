//! How a caller follows a solve, and stops it.

use signwalk_certificate::Answer;

use super::checkpoint::Checkpoint;
use super::progress::{Epoch, Progress};

/// Watches a solve. Every method has a default, and `()` watches nothing.
///
/// Calls may come from any of the solver's threads and hold it up while they last.
pub trait Observer: Sync {
    /// Polled many times a second. Once it is true, the solver certifies and returns its best answer so far.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Called whenever the solve has advanced, which can be thousands of times a second.
    fn progress(&self, _progress: &Progress) {}

    /// Called when an epoch has closed. Epochs arrive in the order of their `index`, from 0.
    fn epoch(&self, _epoch: &Epoch) {}

    /// Whether to make checkpoints. They are for the service, and no part of the library's interface.
    #[doc(hidden)]
    fn keeps_checkpoints(&self) -> bool {
        false
    }

    /// Called after each epoch and each stage, and never after a cancel. A checkpoint replaces the ones before it.
    #[doc(hidden)]
    fn checkpoint(&self, _checkpoint: Checkpoint) {}

    /// Whether to call [`Self::best_answer`], which costs a copy of each answer.
    #[doc(hidden)]
    fn keeps_answers(&self) -> bool {
        false
    }

    /// Called with each complete answer that is the best so far, and the search's own estimate of its value.
    #[doc(hidden)]
    fn best_answer(&self, _answer: Answer, _value: f64) {}

    /// Asked once, at the start, for a checkpoint of this same job to go on from.
    #[doc(hidden)]
    fn resume(&self) -> Option<Checkpoint> {
        None
    }
}

impl Observer for () {}
