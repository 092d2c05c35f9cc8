//! The paper's semidefinite program for the potential (Section 8), solved by Clarabel's interior-point method.
//!
//! It is the routine `VALUE` of the reference walk, and the independent value against which an audit checks the fixed
//! point. `program` states it, `conic` puts it in Clarabel's form, and `solver` runs Clarabel. The paper assumes a
//! solver with a guaranteed additive error (Computational model 1.2). Clarabel works in floating point to a relative
//! tolerance, and guarantees no such thing.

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
