//! The exhaustive search's costs, in the nominal nanoseconds of the solver's budgets. The verifier counts them too, so
//! raising one could make a released result fail.

/// The work between two checks of the limit.
pub(super) const BETWEEN_CHECKS: f64 = 1e6;

/// The cost of adding an item with this many entries to a class of an incidence matrix.
pub(super) fn row_update(entries: usize) -> f64 {
    15.0 + 2.0 * entries as f64
}

/// The cost of a test of definiteness that takes this many multiplications.
pub(super) fn block_update(operations: usize) -> f64 {
    15.0 + 0.6 * operations as f64
}
