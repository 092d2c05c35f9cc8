//! The paper's semidefinite program for the potential, solved by Clarabel.
//!
//! It is the value routine of the reference walk, and an audit's second opinion on the fixed point.

#[cfg(feature = "bundled-lapack")]
mod adapters;
mod audit;
mod benchmark;
mod conic;
mod program;
mod solver;
#[cfg(test)]
mod tests;

pub(crate) use audit::{audit, audit_norm};
pub use benchmark::PotentialBenchmark;
pub(crate) use program::ValueProgram;
pub(crate) use solver::Interrupted;
