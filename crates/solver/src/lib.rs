//! From a problem to its certified answer: `solve` makes a `plan`, and `search` runs it.

// The job, from the top down.
mod job;
mod plan;
mod remarks;
mod search;
mod solve;

// The searches.
mod bounds;
mod polish;
mod sparsify;
mod split;
mod tree;
mod walk;

// Their mathematics.
mod family;
mod linalg;
mod local_search;
mod potential;
mod probes;
mod profile;
mod random;
mod sdp;

// What limits them, and what watches them.
mod benchmark;
mod budget;
mod picture;
mod run;
mod watch;

pub use job::Job;
pub use signwalk_certificate::{Certificate, HalvingRound, Rejection, Solution, Stage, StoppedBy, verify};
pub use signwalk_model::{ChosenConstants, Constants, Effort, InputError, Kind, Method, Options, Problem};
pub use solve::{SolveError, solve};
pub use watch::{Audit, EndReason, Epoch, Moves, Observer, Phase, Progress};
// For the layers above and for the benchmarks. These may change in any release.
#[doc(hidden)]
pub use {
    benchmark::time_probes,
    job::Submission,
    picture::{Chance, Picture},
    plan::{Estimate, check_size},
    random::Random,
    sdp::PotentialBenchmark,
    watch::Checkpoint,
};
