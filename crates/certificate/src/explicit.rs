//! A small family with every item written out, and the way back from bounds on it to bounds on the input.

use signwalk_numerics::{Spectrum, power_of_two};

use crate::ball::{Ball, Matrix, norm_bound};
use crate::exact::{SMALLEST, gamma};

/// More than underflow can take from a sum of items that are scaled to a total norm near 1.
pub(super) const UNDERFLOW: f64 = 1e-200;

/// A family in which every item is a dense matrix, for the exhaustive search and the Gram bound.
pub(super) struct Explicit {
    /// For each item, its diagonal blocks, divided by `scale.unit`. Their norms add up to less than 2.
    pub terms: Vec<Vec<Matrix>>,
    pub scale: Scale,
}

/// How the stored items relate to the input's.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The power of two by which the items were divided.
    pub unit: f64,
    /// A bound on the error of any signed sum of stored items, in the stored units.
    pub radius: f64,
    /// A bound on `‖PᵀWP − I‖` for the change of coordinates `P` that was applied.
    pub distortion: f64,
}

impl Scale {
    /// Turns a lower bound on the stored items' signed sums into one on the input's.
    pub fn lower_bound(self, stored: f64) -> f64 {
        if self.radius == 0.0 && self.distortion == 0.0 && self.unit == 1.0 {
            return stored;
        }
        ((stored - self.radius) / (1.0 + self.distortion) * (1.0 - gamma(4)) * self.unit - SMALLEST).max(0.0)
    }

    /// Returns a stored bound that is enough for [`Self::lower_bound`] to give `bound`.
    pub fn needed_for(self, bound: f64) -> f64 {
        if self.lower_bound(bound) == bound {
            return bound;
        }
        (((bound + 2.0 * SMALLEST) / self.unit) * (1.0 + self.distortion) * (1.0 + gamma(12)) + self.radius)
            * (1.0 + gamma(0))
    }
}

impl Explicit {
    /// The most entries that a family's items may have when each is written out.
    pub const MAX_FOR_MATRICES: usize = 30_000_000;
    /// The most entries that a graph's edges may have when each is written out in every weighting.
    pub const MAX_FOR_GRAPHS: usize = 100_000_000;

    /// Scales and stores the items, each of which is given as its diagonal blocks.
    pub fn new(items: Vec<Vec<Ball>>, distortion: f64) -> Self {
        let total = |size: fn(&Ball) -> f64| items.iter().flatten().map(size).sum::<f64>() * (1.0 + gamma(items.len()));
        let unit = power_of_two(total(|ball| norm_bound(&ball.mid)));
        let scale = Scale { unit, radius: total(|ball| ball.radius) / unit + UNDERFLOW, distortion };
        let terms = items.into_iter().map(|blocks| blocks.into_iter().map(|ball| ball.mid / unit).collect()).collect();
        Self { terms, scale }
    }

    /// Returns a proved `ν` such that every partial sum of the stored items is at least `−ν·I`.
    pub fn indefiniteness(&self) -> f64 {
        let of_block = |block: &Matrix| {
            let ball = Ball::around(block.clone(), 0.0);
            let lowest = Spectrum::of(block).map_or(0.0, |spectrum| spectrum.least().min(0.0));
            let shift = 4.0 * ball.error_bound(norm_bound(block)) - lowest;
            if ball.is_positive_with(1.0, &vec![shift; ball.order()]) { shift } else { norm_bound(block) }
        };
        self.terms.iter().flatten().map(of_block).sum::<f64>() * (1.0 + gamma(self.terms.len()))
    }
}
