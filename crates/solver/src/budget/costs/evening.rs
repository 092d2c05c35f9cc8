//! Evening out a split, and repairing its constraints.

/// The work between two looks at the budget.
pub const BETWEEN_LOOKS: f64 = 2e5;

/// Offering a unit every partner in a block. The largest blocks outgrow the caches.
pub fn step(units: usize, parts: usize) -> f64 {
    60.0 + units as f64 * (0.9 + units as f64 / 4000.0) + 2.0 * parts as f64
}

/// An offer that is not ruled out at a glance.
pub const CLOSER_LOOK: f64 = 25.0;

/// One count of a part's ranks, in setting up a block.
pub const RANK_COUNT: f64 = 4.0;

/// Holding an exchange of units with this many entries against the bands.
pub fn band_check(entries: usize) -> f64 {
    12.0 + 5.0 * entries as f64
}

/// Moving one unit in a block.
pub fn shift(units: usize) -> f64 {
    40.0 + 0.6 * units as f64
}

/// A part's deviation after an exchange, in this many features.
pub fn trial_sum(length: usize) -> f64 {
    50.0 + 2.0 * length as f64
}

/// A block's inner products and fields, for dense features.
pub fn block(units: usize, features: usize, parts: usize) -> f64 {
    let (units, features) = (units as f64, features as f64);
    units * (units * (0.8 + 0.03 * features) + features * (4.0 + 0.1 * parts as f64))
}

/// The distance between two rows, added to a sum.
pub fn distance(coordinates: usize) -> f64 {
    0.5 + 0.1 * coordinates as f64
}

/// Constraints are worth this much whatever the effort.
pub fn least_repair(units: usize) -> f64 {
    2e8 + 1e4 * units as f64
}

/// Seeing whether a unit could help a violated band.
pub const GLANCE: f64 = 4.0;

/// A walk of useful length at each division of the parts, on this many rows in this many dimensions.
pub fn bisection(rows: usize, order: usize, parts: usize) -> f64 {
    let passes = 5.0 * f64::from(parts.next_power_of_two().ilog2()) * super::walk::dense_pass(rows, order, 0.0);
    60.0 * super::walk::sweep(passes, (parts - 1) as f64 * super::walk::block_density(1, order), rows)
}
