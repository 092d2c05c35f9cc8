//! The value at which there is no more to gain.

/// In a search's units, with room for rounding.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    value: f64,
    /// A later answer that is worse than the best by less than this share still takes its place.
    tie: f64,
}

impl Goal {
    /// Only zero will do.
    pub const NONE: Self = Self { value: 0.0, tie: 0.0 };

    /// `bound` is in the input's units, and `unit` is one of the search's in those.
    pub fn new(bound: f64, unit: f64) -> Self {
        Self { value: bound / unit * (1.0 + 1e-8), tie: 0.0 }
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
        value <= self.value.max(1e-15)
    }
}
