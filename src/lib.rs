//! Signs with small matrix discrepancy, and spectrally thin spanning trees.

mod api;
mod bounds;
mod certificate;
mod cli;
mod config;
mod family;
mod formats;
mod job;
mod linalg;
mod logging;
mod machine;
mod observer;
mod options;
mod picture;
mod polish;
mod potential;
mod problem;
mod random;
mod sdp;
mod shutdown;
mod solution;
mod solve;
mod split;
mod store;
mod task;
mod tree;
mod walk;
mod worker;

pub use certificate::{Certificate, Rejection, verify};
#[doc(hidden)]
pub use cli::run_command_line;
#[doc(hidden)]
pub use formats::fuzz_readers;
pub use job::Job;
pub use observer::{Audit, EndReason, Epoch, Moves, Observer, Phase, Progress};
pub use options::{ChosenConstants, Constants, Effort, Method, Options};
pub use problem::{InputError, Problem};
#[doc(hidden)]
pub use sdp::PotentialBenchmark;
pub use solution::{HalvingRound, Kind, Solution, Stage, StoppedBy};
pub use solve::{SolveError, solve};
#[doc(hidden)]
pub use task::Checkpoint;
