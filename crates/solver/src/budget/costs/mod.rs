//! The cost model: what each step of a search costs, from its sizes, in nominal nanoseconds of one core.
//!
//! Each cost is a polynomial in the sizes. Its constant term is the overhead of a call, and every other coefficient is
//! the time for one of the things that its term counts. Coefficients of 0.03 to 0.15 are multiply-adds in a blocked
//! matrix product, those near 1 are entries read in order, and larger ones involve scattered reads or branches.
//!
//! The numbers are fitted to timings. They decide how many steps a budget buys, so changing one changes answers.

pub(crate) mod annealing;
pub(crate) mod min_conflicts;
pub(crate) mod probes;
pub(crate) mod proof;
pub(crate) mod quadratic;
pub(crate) mod tree;
pub(crate) mod walk;

/// The work that a search with very short steps does between two polls of its budget, each of which reads the clock.
pub(crate) const POLL_INTERVAL: f64 = 2e5;
