//! signwalk's solver and verifier, without its service, its command and its file readers.
//!
//! The items that are documented here are those of the crate `signwalk`, and they keep working in later releases.
//!
//! ```
//! use signwalk_solver::{Options, Problem, solve, verify};
//!
//! // Two colours for four elements, so that both sets are balanced.
//! let problem = Problem::from_sets(4, &[vec![0, 1], vec![0, 1, 2, 3]])?;
//! let solution = solve(&problem, &Options::default(), &())?;
//! assert_eq!(solution.discrepancy, Some(0.0));
//! verify(&problem, &solution)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Inside, `solve` asks `plan` which steps to take and how much work each gets, `search` takes them in order, and the
//! crate `signwalk-certificate` proves the bounds on what they found.

// The job, from the top down.
mod job;
mod plan;
mod remarks;
mod search;
mod solve;

// The searches.
mod bounds;
mod edge_split;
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
pub use signwalk_model::{
    ChosenConstants, Constants, Effort, InputError, Kind, Method, Options, Problem, Remark, RemarkLevel, Subject,
};
pub use solve::{SolveError, solve};
pub use watch::{Audit, EndReason, Epoch, Moves, Observer, Phase, Progress};
// For the layers above and for the benchmarks. These may change in any release.
#[doc(hidden)]
pub use {
    benchmark::time_probes,
    job::{Handling, Submission},
    picture::{Chance, Picture},
    plan::{Estimate, check_size},
    random::Random,
    sdp::PotentialBenchmark,
    watch::Checkpoint,
};
