//! The value at which there is no more to gain.

/// A value within this share of the lower bound meets it.
const ROUNDING: f64 = 1e-8;
/// A value of at most this counts as zero.
const ZERO: f64 = 1e-15;

/// A lower bound on a search's own scale, with room for rounding.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    value: f64,
    /// A later answer that is worse than the best by less than this share still takes its place.
    tie: f64,
}

impl Goal {
    /// Only zero will do.
    pub const NONE: Self = Self { value: 0.0, tie: 0.0 };

    /// `bound` is on the input's scale, on which a value of 1 in the search is `scale`.
    pub fn new(bound: f64, scale: f64) -> Self {
        Self { value: bound / scale * (1.0 + ROUNDING), tie: 0.0 }
    }

    /// For a search whose value may be pinned in one place while annealing still improves the others.
    pub fn with_tie(self, tie: f64) -> Self {
        Self { tie, ..self }
    }

    /// Whether a later answer with this `value` takes the place of the `best`.
    pub fn prefers(self, value: f64, best: f64) -> bool {
        value < best * (1.0 + self.tie)
    }

    pub fn value(self) -> f64 {
        self.value
    }

    pub fn is_met(self, value: f64) -> bool {
        value <= self.value.max(ZERO)
    }
}
