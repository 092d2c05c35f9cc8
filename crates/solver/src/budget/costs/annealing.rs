//! Exchange annealing of a split, and the repair of its range constraints.

/// Pricing one unit's swap with each of a batch's `units`, and its move to each part. The quadratic term is for the
/// largest batches, which outgrow the caches.
pub fn step(units: usize, parts: usize) -> f64 {
    60.0 + units as f64 * (0.9 + units as f64 / 4000.0) + 2.0 * parts as f64
}

/// Looking again at a swap that the vectorised screening has not ruled out.
pub const SECOND_SCREENING: f64 = 25.0;

/// One bin of a part's histogram of ranks, in setting up a batch.
pub const RANK_COUNT: f64 = 4.0;

/// The change in the range constraints' violation under an exchange of units with this many entries.
pub fn range_check(entries: usize) -> f64 {
    12.0 + 5.0 * entries as f64
}

/// Moving one unit, which updates an inner product for each of the batch's `units`.
pub fn transfer(units: usize) -> f64 {
    40.0 + 0.6 * units as f64
}

/// A part's deviation after an exchange, in this many features.
pub fn trial_sum(length: usize) -> f64 {
    50.0 + 2.0 * length as f64
}

/// Setting up a batch with dense features: the Gram matrix, the features, and their products with each part's
/// deviation.
pub fn batch(units: usize, features: usize, parts: usize) -> f64 {
    let (units, features) = (units as f64, features as f64);
    units * (units * (0.8 + 0.03 * features) + features * (4.0 + 0.1 * parts as f64))
}

/// The distance between two rows, added to a sum.
pub fn distance(coordinates: usize) -> f64 {
    0.5 + 0.1 * coordinates as f64
}

/// The least work that the repair of range constraints gets, whatever the effort.
pub fn least_repair(units: usize) -> f64 {
    2e8 + 1e4 * units as f64
}

/// Testing whether a unit could help a violated constraint.
pub const SCREENING: f64 = 4.0;

/// A walk of useful length, 60 sweeps of five passes, at each level of the recursive bisection of this many rows in
/// `order` dimensions.
pub fn bisection(rows: usize, order: usize, parts: usize) -> f64 {
    let passes = 5.0 * f64::from(parts.next_power_of_two().ilog2()) * super::walk::dense_pass(rows, order, 0.0);
    60.0 * super::walk::sweep(passes, (parts - 1) as f64 * super::walk::block_density(1, order), rows)
}

/// A sweep over a graph's edges, which have this many terms in all, and are each offered so many parts.
pub fn edge_sweep(terms: usize, parts: usize) -> f64 {
    200.0 + terms as f64 * (4.0 + 2.0 * parts as f64) * super::min_conflicts::cache_slowdown(terms / 20).min(2.5)
}

/// Drawing some spanning forests of a graph at random.
pub fn forests(count: usize, edges: usize) -> f64 {
    if count == 0 { 0.0 } else { 500.0 + edges as f64 * (20.0 + 15.0 * count as f64) }
}
