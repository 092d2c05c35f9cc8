//! Min-conflicts search, on signs and on splits.

/// The factor by which a search slows when it reads at random among this many entries, as they outgrow the caches.
pub fn cache_slowdown(entries: usize) -> f64 {
    (1.0 + entries as f64 / 1e5).min(16.0)
}

/// Smoothing every constraint's weight.
pub fn smoothing(constraints: usize) -> f64 {
    constraints as f64
}

/// A step on signs, apart from the items that it looks at.
pub const SIGN_STEP: f64 = 30.0;

/// Testing whether an item could help a violated constraint.
pub const SIGN_SCREENING: f64 = 4.0;

/// Pricing the flip of an item with this many entries.
pub fn sign_trial(entries: usize) -> f64 {
    10.0 + 1.5 * entries as f64
}

/// Making that flip.
pub fn flip(entries: usize) -> f64 {
    4.0 * entries as f64
}

/// Working out every row's sum afresh, where `pass` is the cost of one pass over the family.
pub fn row_sums(pass: f64) -> f64 {
    2.0 * pass
}

/// A step on a split, apart from the units that it looks at.
pub const PART_STEP: f64 = 40.0;

/// Testing whether a unit could help a violated constraint.
pub const PART_SCREENING: f64 = 5.0;

/// Pricing the arrival in a part, or the departure, of a unit with this many entries.
pub fn part_trial(entries: usize) -> f64 {
    12.0 + 2.5 * entries as f64
}

/// Moving that unit, which updates two constraints for each entry.
pub fn transfer(entries: usize) -> f64 {
    10.0 * entries as f64
}

/// Working out every row's sum in every part.
pub fn part_sums(pass: f64) -> f64 {
    4.0 * pass
}

/// Testing every constraint of a split against a new target, and copying the best parts.
pub fn retargeting(constraints: usize, units: usize) -> f64 {
    6.0 * constraints as f64 + units as f64
}
