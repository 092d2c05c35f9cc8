//! Signs with small matrix discrepancy, and spectrally thin spanning trees.

mod observer;
mod options;
mod problem;
mod solution;
mod solve;

pub use observer::{Epoch, Observer, Phase, Progress};
pub use options::{Effort, Method, Options};
pub use problem::Problem;
pub use solution::Solution;
pub use solve::{SolveError, solve};
