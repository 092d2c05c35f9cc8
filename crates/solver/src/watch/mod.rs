//! A solve as its caller sees it.

mod checkpoint;
mod observer;
mod progress;

pub use checkpoint::Checkpoint;
pub(super) use checkpoint::{Entry, RunState};
pub use observer::Observer;
pub use progress::{Audit, EndReason, Epoch, Moves, Phase, Progress};
