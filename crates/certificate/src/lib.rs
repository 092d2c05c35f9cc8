//! Results, their certificates, and the verifier. `docs/certificates.md` gives the format and the mathematics.
//!
//! This crate reads the problem and the answer and nothing of the search, on which it does not depend. Its dense linear
//! algebra is nalgebra's where the search's is faer's. A certificate is issued by the same checks that verify it.
//!
//! It is a layer of signwalk. What `signwalk` does not export of it may change in any release.

mod answer;
mod balance;
mod ball;
mod best_answer;
mod branches;
mod bridges;
mod checker;
mod claims;
mod digest;
mod exact;
mod exhaustive;
mod explicit;
mod gram;
mod graph;
mod incidence;
mod issuing;
mod limits;
mod lower_bound;
mod matrices;
mod measure;
mod moments;
mod profile;
mod remarks;
mod row_space;
mod shares;
mod solution;
mod sparse;
mod sparsifier;
mod split;
mod sums;
mod theorem;
mod trees;
mod verify;
mod whitening;

pub use answer::{Answer, Reweighting};
pub use balance::{Balance, ColumnBalance, Counts, Reading};
pub use best_answer::BestAnswer;
pub use checker::Checker;
pub use claims::{Certificate, Proof, Theorem, Witness};
pub use digest::of_problem as problem_digest;
pub use exhaustive::Limit;
pub use gram::Gram;
pub use graph::GraphCheck;
pub use incidence::IncidenceCheck;
pub use lower_bound::LowerBound;
pub use matrices::MatrixCheck;
pub use moments::MomentCheck;
pub use profile::{Level, Pinned, Profile};
pub use remarks::uneven_column;
pub use shares::{check_shares, check_strata};
pub use solution::{HalvingRound, Solution, Stage, StoppedBy};
pub use sparse::{ColouringCheck, SparseCheck};
pub use split::check_constraints;
pub use verify::{Rejection, verify, verify_until};

/// The relative gap within which real bounds count as meeting, and an upper bound as sharp.
const TOLERANCE: f64 = 1e-6;
