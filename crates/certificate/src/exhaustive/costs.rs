//! The exhaustive search's costs, in the nominal nanoseconds of the solver's budgets. The verifier counts them too, so
//! raising one could make a released result fail.

/// The work between two looks at the limit.
pub(super) const BETWEEN_LOOKS: f64 = 1e6;

/// Adding an item with this many entries to a class of an incidence matrix.
pub(super) fn row_update(entries: usize) -> f64 {
    15.0 + 2.0 * entries as f64
}

/// A test of definiteness that takes this many multiplications.
pub(super) fn block_update(operations: usize) -> f64 {
    15.0 + 0.6 * operations as f64
}
