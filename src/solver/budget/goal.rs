//! The value at which there is no more to gain.

/// In a search's units, with room for rounding.
#[derive(Clone, Copy)]
pub(crate) struct Goal(f64);

impl Goal {
    /// Only zero will do.
    pub const NONE: Self = Self(0.0);

    /// `bound` is in the input's units, and `unit` is one of the search's in those.
    pub fn new(bound: f64, unit: f64) -> Self {
        Self(bound / unit * (1.0 + 1e-8))
    }

    pub fn value(self) -> f64 {
        self.0
    }

    pub fn is_met(self, value: f64) -> bool {
        value <= self.0.max(1e-15)
    }
}
