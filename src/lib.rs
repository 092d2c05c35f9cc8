//! Signs with small matrix discrepancy, and spectrally thin spanning trees.

// Each folder imports only from those after it in this order: cli, service, formats, solver, certificate, model.
mod certificate;
mod cli;
mod formats;
mod model;
mod service;
mod solver;

pub use certificate::{Certificate, HalvingRound, Rejection, Solution, Stage, StoppedBy, verify};
#[doc(hidden)]
pub use cli::run_command_line;
pub use formats::Job;
#[doc(hidden)]
pub use formats::fuzz_readers;
pub use model::{ChosenConstants, Constants, Effort, InputError, Kind, Method, Options, Problem};
pub use solver::{Audit, EndReason, Epoch, Moves, Observer, Phase, Progress, SolveError, solve};
#[doc(hidden)]
pub use solver::{Checkpoint, PotentialBenchmark, time_probes};
