//! Signs with small matrix discrepancy, and spectrally thin spanning trees.

mod api;
mod cli;
mod config;
mod job;
mod observer;
mod options;
mod problem;
mod shutdown;
mod solution;
mod solve;
mod store;
mod worker;

#[doc(hidden)]
pub use cli::run_command_line;
pub use job::Job;
pub use observer::{Epoch, Observer, Phase, Progress};
pub use options::{Effort, Method, Options};
pub use problem::{InputError, Problem};
pub use solution::{Kind, Solution};
pub use solve::{SolveError, solve};
