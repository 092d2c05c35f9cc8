//! The source's exponent `β = 1/q` of (2.2). As `q` is a power of two, `x^β` is a few repeated square roots.

/// Keeps quotients finite where a carrier has nearly vanished.
pub(super) const TINY: f64 = 1e-150;
/// A carrier's eigenvalues are raised to this share of its trace, because the derivative of `M^(1−β)` is infinite at 0.
pub(super) const CARRIER_FLOOR: f64 = 1e-15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Power {
    /// `log₂ q`.
    pub roots: u32,
}

impl Power {
    /// The paper's choice (2.2): `q` is the least power of two that is at least `max(2, log₂ 2r)`.
    pub fn for_rank(rank: usize) -> Self {
        let needed = (2 * rank.max(1)).next_power_of_two().ilog2();
        Self { roots: needed.max(2).next_power_of_two().ilog2() }
    }

    pub fn q(self) -> f64 {
        f64::from(1u32 << self.roots)
    }

    pub fn beta(self) -> f64 {
        self.q().recip()
    }

    /// `x^β`.
    #[inline(always)]
    pub fn of(self, x: f64) -> f64 {
        (0..self.roots).fold(x, |x, _| x.sqrt())
    }

    /// Raises every entry to the power `β`.
    #[inline(always)]
    pub fn apply(self, values: &mut [f64]) {
        for _ in 0..self.roots {
            for value in values.iter_mut() {
                *value = value.sqrt();
            }
        }
    }
}
