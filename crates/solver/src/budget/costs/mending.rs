//! Focused polish, of signs and of splits.

/// The work between two looks at the budget.
pub const BETWEEN_LOOKS: f64 = 2e5;

/// How much slower a search runs when it reads at random among this many things, once they outgrow the caches.
pub fn cache_toll(things: usize) -> f64 {
    (1.0 + things as f64 / 1e5).min(16.0)
}

/// Letting every weight fade.
pub fn fading(constraints: usize) -> f64 {
    constraints as f64
}

/// A step on signs, apart from the items that it looks at.
pub const SIGN_STEP: f64 = 30.0;

/// Seeing whether an item could help.
pub const SIGN_GLANCE: f64 = 4.0;

/// Weighing the flip of an item with this many entries.
pub fn sign_trial(entries: usize) -> f64 {
    10.0 + 1.5 * entries as f64
}

pub fn flip(entries: usize) -> f64 {
    4.0 * entries as f64
}

pub fn row_sums(pass: f64) -> f64 {
    2.0 * pass
}

/// A step on a split, apart from the units that it looks at.
pub const PART_STEP: f64 = 40.0;

/// Seeing whether a unit could help.
pub const PART_GLANCE: f64 = 5.0;

/// Weighing that a unit with this many entries joins a part, or leaves it.
pub fn part_trial(entries: usize) -> f64 {
    12.0 + 2.5 * entries as f64
}

pub fn shift(entries: usize) -> f64 {
    10.0 * entries as f64
}

pub fn cell_sums(pass: f64) -> f64 {
    4.0 * pass
}

/// Holding every cell of a split against a new target.
pub fn aiming(cells: usize, units: usize) -> f64 {
    6.0 * cells as f64 + units as f64
}
