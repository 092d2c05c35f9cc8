//! Results, their certificates, and the verifier. `docs/certificates.md` gives the format and the mathematics.
//!
//! This crate reads the problem and the answer and nothing of the search, on which it does not depend. Its dense linear
//! algebra is nalgebra's where the search's is faer's. A certificate is issued by the same checks that verify it.
//!
//! It is a layer of signwalk. What `signwalk` does not export of it may change in any release.

mod answer;
mod assignment;
mod balance;
mod ball;
mod best_answer;
mod branches;
mod bridges;
mod checker;
mod claims;
mod connectivity;
mod digest;
mod edge_split;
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
mod stages;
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
pub use connectivity::{check_connected, components_by_part, components_without_part};
pub use digest::of_problem as problem_digest;
pub use edge_split::degree_deviation;
pub use exhaustive::Limit;
pub use gram::Gram;
pub use graph::GraphCheck;
pub use incidence::IncidenceCheck;
pub use issuing::Findings;
pub use lower_bound::LowerBound;
pub use matrices::MatrixCheck;
pub use moments::MomentCheck;
pub use profile::{DeviationLevel, DeviationProfile, Level, Pinned, Profile};
pub use remarks::uneven_column;
pub use shares::{check_shares, check_strata};
pub use solution::Solution;
pub use sparse::{ColouringCheck, SparseCheck};
pub use split::check_constraints;
pub use stages::{HalvingRound, Stage, StoppedBy};
pub use verify::{Rejection, verify, verify_answer, verify_until};

/// The relative gap within which real bounds count as meeting, and an upper bound as sharp.
const TOLERANCE: f64 = 1e-6;
