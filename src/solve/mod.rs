//! From a problem to its certified answer.

use crate::{Observer, Options, Problem, Solution};

/// Why a valid problem got no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Floating point could not cope with the input.
    #[error("{0}")]
    Numerical(String),
}

/// Solves `problem` on the current rayon pool. The answer does not depend on the pool's size.
pub fn solve(_problem: &Problem, _options: &Options, _observer: &dyn Observer) -> Result<Solution, SolveError> {
    Err(SolveError::Numerical("the solver is not built in".into()))
}
