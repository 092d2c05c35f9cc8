//! Signs with small matrix discrepancy, and spectrally thin spanning trees.

mod cli;
mod service;

#[doc(hidden)]
pub use cli::run_command_line;
#[doc(hidden)]
pub use signwalk_formats::fuzz_readers;
pub use signwalk_solver::{
    Audit, Certificate, ChosenConstants, Constants, Effort, EndReason, Epoch, HalvingRound, InputError, Job, Kind,
    Method, Moves, Observer, Options, Phase, Problem, Progress, Rejection, Remark, RemarkLevel, Solution, SolveError,
    Stage, StoppedBy, Subject, solve, verify,
};
#[doc(hidden)]
pub use signwalk_solver::{Checkpoint, PotentialBenchmark, time_probes};
