//! The factors under which the search for a thin tree makes it thin at every level of leverage.
//!
//! The paper bounds thinness by a multiple of the largest leverage. On most real graphs a few edges of high leverage
//! pin that maximum, and a search for thinness alone then has no aim anywhere else. So we ask the same at every level
//! `θ`: the tree's edges of leverage `ℓ ≤ θ` should have a thinness of a small multiple of `θ`. One search does that
//! for all levels, if it lowers the largest eigenvalue of `Σ (wₑ / ℓₑ^¾)·bₑbₑᵀ` over the tree, against the same `L`.
//!
//! Two things keep that from making heavy edges cheap. An edge's `ℓ` is capped by its *minimax leverage*, the least at
//! which edges of no more leverage join its ends, so an edge that a tree can do without stays dear. And where all but a
//! few edges have about one leverage, there is only one level to serve. Those edges then keep their weights, and the
//! few are scaled by `1/ℓ`, so that they no longer give the largest eigenvalue.

use signwalk_numerics::laplacian::bottleneck_weights;

use super::minimum_tree;
use crate::family::Network;

/// The constants of the scaling. The *minimum tree* is the minimum spanning tree under the leverages.
struct Tuning {
    /// The power of its leverage by which an edge is divided. A higher one thins the low levels at the cost of the high
    /// ones, and a lower one leaves hubs heavier.
    exponent: f32,
    /// Lower leverages count as this one, or as the minimum tree's median if that is lower still.
    least_leverage: f32,
    /// No leverage counts as less than this share of the bottleneck, which keeps the factors within single precision.
    least_share: f32,
    /// An edge's leverage is capped at this many times its minimax leverage. That leaves most edges of an unweighted
    /// graph their own.
    minimax_room: f32,
    /// Leverages are alike if the minimum tree's ninth decile is at most this many times its first.
    alike_ratio: f32,
    /// That decile must also be at most this.
    alike_leverage: f32,
    /// Where leverages are alike, edges up to this many times that decile keep their weights.
    unscaled: f32,
    /// A leverage is an outlier if it is over this many times the median.
    outlying: f32,
    /// A leverage over this is always an outlier.
    high_leverage: f32,
    /// A leverage up to this is never one, as it leaves every level thin.
    low_leverage: f32,
    /// The edges of a chain have a leverage of at least ⅔, and estimates of that are over this.
    chain_leverage: f32,
}

const TUNING: Tuning = Tuning {
    exponent: 0.75,
    least_leverage: 0.01,
    least_share: 1e-3,
    minimax_room: 2.0,
    alike_ratio: 3.0,
    alike_leverage: 0.4,
    unscaled: 1.3,
    outlying: 3.0,
    high_leverage: 0.55,
    low_leverage: 0.1,
    chain_leverage: 0.62,
};

pub(crate) struct Scaling {
    pub leverages: Vec<f32>,
    /// The minimum spanning tree under the leverages, in ascending order of leverage.
    pub minimum_tree: Vec<usize>,
}

impl Scaling {
    pub fn new(network: &Network, leverages: Vec<f32>) -> Self {
        let minimum_tree = minimum_tree(network.vertices, 0..leverages.len(), &leverages, &network.must_keep, |edge| {
            network.ends[edge]
        });
        Self { leverages, minimum_tree }
    }

    /// A decile of the minimum tree's leverages. The tenth is the *bottleneck*: every spanning tree has an edge with
    /// that or more.
    fn decile(&self, tenths: usize) -> f32 {
        self.leverages[self.minimum_tree[(self.minimum_tree.len() - 1) * tenths / 10]]
    }

    fn is_outlier(&self, leverage: f32) -> bool {
        leverage > (TUNING.outlying * self.decile(5)).clamp(TUNING.low_leverage, TUNING.high_leverage)
    }

    /// Whether a few edges are likely to decide the thinness, and to leave the rest of the tree free.
    pub fn has_outliers(&self) -> bool {
        self.is_outlier(self.decile(10))
    }

    /// The leverage up to which edges keep their weights, if there is only one level to serve. That is also so where
    /// nothing but a few chains stands out, since without them the graph would not be scaled at all.
    fn single_level(&self) -> Option<f32> {
        let descending = self.minimum_tree.iter().rev().map(|&edge| self.leverages[edge]);
        let highest = descending.take(self.minimum_tree.len() / 10).find(|&leverage| leverage < TUNING.chain_leverage);
        let is_alike = self.decile(9) <= (TUNING.alike_ratio * self.decile(1)).min(TUNING.alike_leverage);
        let usual = TUNING.unscaled * self.decile(9);
        highest
            .filter(|&highest| !self.is_outlier(highest))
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
            None => (TUNING.least_leverage.min(self.decile(5)), TUNING.exponent, TUNING.minimax_room),
        };
        let (least, most) = (least.max(TUNING.least_share * self.decile(10)), share * self.decile(10));
        let factor =
            |(&own, minimax): (&f32, f32)| (least / own.min(room * minimax).min(most).max(least)).powf(exponent);
        self.leverages.iter().zip(self.minimax_leverages(network)).map(factor).collect()
    }

    fn minimax_leverages(&self, network: &Network) -> Vec<f32> {
        let ends: Vec<[u32; 2]> = network.ends.iter().map(|ends| ends.map(|end| end as u32)).collect();
        let inverses: Vec<f64> =
            self.leverages.iter().map(|&leverage| f64::from(leverage.max(1e-30)).recip()).collect();
        let (levels, ranks) = bottleneck_weights(network.vertices, &ends, &inverses);
        // No tree can do without an edge that it must keep.
        let minimax = |(edge, rank): (usize, usize)| match network.must_keep[edge] {
            true => self.leverages[edge],
            false => levels[rank].recip() as f32,
        };
        ranks.into_iter().enumerate().map(minimax).collect()
    }
}
