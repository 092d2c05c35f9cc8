//! The factors under which the search for a thin tree makes it thin at every level of leverage.
//!
//! The paper bounds thinness by a multiple of the largest leverage. On most real graphs a few edges of high leverage pin
//! that maximum, and a search for thinness alone then has no aim anywhere else. So we ask the same at every level `θ`:
//! the tree's edges of leverage `ℓ ≤ θ` should have a thinness of a small multiple of `θ`. One search does that for all
//! levels, if it lowers the largest eigenvalue of `Σ (wₑ / ℓₑ^¾)·bₑbₑᵀ` over the tree, against the same `L`.
//!
//! Two things keep that from making heavy edges cheap. An edge's `ℓ` is capped by its *minimax leverage*, the least at
//! which edges of no more leverage join its ends, so an edge that a tree can do without stays dear. And where all but a
//! few edges have about one leverage, there is only one level to serve. Those edges then keep their weights, and the few
//! are scaled by `1/ℓ`, so that they no longer give the largest eigenvalue.

use signwalk_numerics::laplacian::levels;

use super::lightest_tree;
use crate::family::Network;

/// A higher exponent thins the low levels at the cost of the high ones, and a lower one leaves hubs heavier.
const EXPONENT: f32 = 0.75;
/// Lower leverages count as this one, or as the lightest tree's median if that is lower still.
const LEAST_LEVERAGE: f32 = 0.01;
/// Nor is any under this share of the bottleneck, which keeps the factors within single precision.
const LEAST_SHARE: f32 = 1e-3;
/// The cap is this many times the minimax leverage. It leaves most edges of an unweighted graph their own.
const MINIMAX_ROOM: f32 = 2.0;
/// Leverages are alike if the lightest tree's ninth decile is at most this many times its first, and at most this.
const ALIKE_RATIO: f32 = 3.0;
const ALIKE_LEVERAGE: f32 = 0.4;
/// Edges up to this many times that decile then keep their weights.
const UNSCALED: f32 = 1.3;
/// A leverage stands out if it is this many times the median, or is high; but a low one leaves every level thin.
const OUTLYING: f32 = 3.0;
const HIGH_LEVERAGE: f32 = 0.55;
const LOW_LEVERAGE: f32 = 0.1;
/// The edges of a chain have at least ⅔, and estimates of that are over this.
const CHAIN_LEVERAGE: f32 = 0.62;

pub(crate) struct Scaling {
    pub leverages: Vec<f32>,
    /// The minimum spanning tree under the leverages, its lightest edge first.
    pub lightest: Vec<usize>,
}

impl Scaling {
    pub fn new(network: &Network, leverages: Vec<f32>) -> Self {
        let lightest = lightest_tree(network.vertices, 0..leverages.len(), &leverages, |edge| network.ends[edge]);
        Self { leverages, lightest }
    }

    /// Of the lightest tree's leverages. The tenth is the *bottleneck*: every spanning tree has an edge with that or more.
    fn decile(&self, tenths: usize) -> f32 {
        self.leverages[self.lightest[(self.lightest.len() - 1) * tenths / 10]]
    }

    fn stands_out(&self, leverage: f32) -> bool {
        leverage > (OUTLYING * self.decile(5)).clamp(LOW_LEVERAGE, HIGH_LEVERAGE)
    }

    /// Whether a few edges are likely to decide the thinness, and to leave the rest of the tree free.
    pub fn has_outliers(&self) -> bool {
        self.stands_out(self.decile(10))
    }

    /// The leverage up to which edges keep their weights, if there is only one level to serve. That is also so where
    /// nothing but a few chains stands out, since without them the graph would not be scaled at all.
    fn single_level(&self) -> Option<f32> {
        let descending = self.lightest.iter().rev().map(|&edge| self.leverages[edge]);
        let highest = descending.take(self.lightest.len() / 10).find(|&leverage| leverage < CHAIN_LEVERAGE);
        let is_alike = self.decile(9) <= (ALIKE_RATIO * self.decile(1)).min(ALIKE_LEVERAGE);
        let usual = UNSCALED * self.decile(9);
        highest
            .filter(|&highest| !self.stands_out(highest))
            .map(|highest| highest.max(usual))
            .or(is_alike.then_some(usual))
    }

    pub fn has_several_levels(&self) -> bool {
        self.single_level().is_none()
    }

    /// Each edge's factor, at most 1. Leverages over `share` of the bottleneck count as that, so among such edges the
    /// search is one for thinness.
    pub fn factors(&self, network: &Network, share: f32) -> Vec<f32> {
        let (least, exponent, room) = match self.single_level() {
            Some(level) => (level, 1.0, 1.0),
            None => (LEAST_LEVERAGE.min(self.decile(5)), EXPONENT, MINIMAX_ROOM),
        };
        let (least, most) = (least.max(LEAST_SHARE * self.decile(10)), share * self.decile(10));
        let factor =
            |(&own, minimax): (&f32, f32)| (least / own.min(room * minimax).min(most).max(least)).powf(exponent);
        self.leverages.iter().zip(self.minimax_leverages(network)).map(factor).collect()
    }

    fn minimax_leverages(&self, network: &Network) -> Vec<f32> {
        let ends: Vec<[u32; 2]> = network.ends.iter().map(|ends| ends.map(|end| end as u32)).collect();
        let inverses: Vec<f64> =
            self.leverages.iter().map(|&leverage| f64::from(leverage.max(1e-30)).recip()).collect();
        let (levels, ranks) = levels(network.vertices, &ends, &inverses);
        ranks.into_iter().map(|rank| levels[rank].recip() as f32).collect()
    }
}
