//! Results, their certificates, and the verifier. `docs/certificates.md` gives the format and the mathematics.
//!
//! This module reads the problem and the answer and nothing of the search: it imports no search module, and its
//! dense linear algebra is nalgebra's where the search's is faer's. A certificate is issued by the same checks that verify it.

mod balance;
mod ball;
mod branches;
mod bridges;
mod claims;
mod digest;
mod exact;
mod examiner;
mod exhaustive;
mod explicit;
mod gram;
mod graph;
mod incidence;
mod issuing;
mod limits;
mod matrices;
mod measure;
mod moments;
mod profile;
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

pub(crate) use balance::{Balance, ColumnBalance, Counts, Reading};
pub use claims::Certificate;
pub(crate) use claims::{Proof, Theorem, Witness};
pub(crate) use digest::of_problem as problem_digest;
pub(crate) use examiner::Examiner;
pub(crate) use exhaustive::Limit;
pub(crate) use gram::Gram;
pub(crate) use graph::GraphCheck;
pub(crate) use incidence::IncidenceCheck;
pub(crate) use matrices::MatrixCheck;
pub(crate) use moments::MomentCheck;
pub(crate) use profile::{Level, Pinned, Profile};
pub(crate) use shares::{check_shares, check_strata};
pub use solution::{HalvingRound, Solution, Stage, StoppedBy};
pub(crate) use sparse::{ColouringCheck, SparseCheck};
pub(crate) use split::check_constraints;
pub(crate) use verify::verify_until;
pub use verify::{Rejection, verify};

/// The relative gap within which real bounds count as meeting, and an upper bound as sharp.
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Answer {
    Signs(Vec<i8>),
    /// Ascending indices into the input's edges.
    Tree(Vec<usize>),
    /// A part for each label.
    Parts(Vec<usize>),
    /// A sparsifier's ascending labels, and their multipliers.
    Kept(Vec<usize>, Vec<f64>),
}

/// A proved bound on every answer.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct LowerBound {
    pub value: f64,
    pub witness: Witness,
}
