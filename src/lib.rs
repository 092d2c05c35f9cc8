//! Signs with small matrix discrepancy, and spectrally thin spanning trees.

mod job;
mod observer;
mod options;
mod problem;
mod solution;
mod solve;

pub use job::Job;
pub use observer::{Epoch, Observer, Phase, Progress};
pub use options::{Effort, Method, Options};
pub use problem::{InputError, Problem};
pub use solution::{Kind, Solution};
pub use solve::{SolveError, solve};
