//! Signs with small matrix discrepancy, spectrally thin spanning trees, sparsifiers and balanced splits, each with a
//! certificate that anyone can check.
//!
//! The solver is the discrepancy walk of Tarun Kathuria's *A Walk From Free Probability to Matrix Discrepancy III: Higher
//! Rank Kadison–Singer and Spectrally Thin Trees*, with our own constants and local search. This crate also holds the
//! `signwalk` command and its HTTP service. A program that only solves and verifies can depend on `signwalk-solver`
//! instead, which exports the same items and builds without them.
//!
//! Make a [`Problem`], or read a [`Job`] from JSON. [`solve`] returns a [`Solution`] with its [`Certificate`], and
//! [`verify`] recomputes every claim in that from the problem alone. An [`Observer`] can follow a solve and stop it.
//!
//! # Signs
//!
//! Colour the vertices of a pentagon in two colours, so that each side is as balanced as it can be. Some side has to
//! have both ends alike, and the certificate proves that.
//!
//! ```
//! use signwalk::{Job, solve, verify};
//!
//! let job = Job::from_json(
//!     br#"{"problem": {"kind": "incidence", "elements": 5, "sets": [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]}}"#,
//! )?;
//! let mut solution = solve(&job.problem, &job.options, &())?;
//! assert_eq!(solution.discrepancy, Some(2.0));
//! assert!(solution.certificate.optimal);
//! verify(&job.problem, &solution)?;
//!
//! // A false claim does not pass.
//! solution.discrepancy = Some(0.0);
//! assert_eq!(verify(&job.problem, &solution).unwrap_err().code(), "wrong_value");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A thin tree
//!
//! A tree's thinness is the least `u` with `L_T ⪯ u·L`, for the Laplacians of the tree and of the graph. In the complete
//! graph on four vertices the best tree is a path, with a thinness of `(2 + √2) / 4`.
//!
//! ```
//! use signwalk::{Effort, Options, Problem, solve};
//!
//! let problem = Problem::from_edges(&[[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]], &[vec![1.0; 6]])?;
//! let mut options = Options::default();
//! options.effort = Effort::Fast;
//! let solution = solve(&problem, &options, &())?;
//! assert!((solution.value() - (2.0 + 2f64.sqrt()) / 4.0).abs() < 1e-9);
//! assert_eq!(solution.tree.map(|edges| edges.len()), Some(3));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
