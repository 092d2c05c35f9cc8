//! The profile of a tree or of a split of edges, and the place that pins a tree's thinness if there is one.
//!
//! For each of a few *levels* of leverage, the profile gives the thinness of the tree's edges whose leverage is at most
//! that level, or the deviation of the split of such edges.
//!
//! Leverages and eigenvalues are exact for a small graph, and estimated on probes for a large one.

use rayon::prelude::*;
use signwalk_certificate::{DeviationLevel, DeviationProfile, Level, LowerBound, Pinned, Profile, Witness};
use signwalk_model::{Graph, listed};

use crate::family::GraphFamily;
use crate::probes::GraphProbes;
use crate::tree::{Block, Prepared};

/// The profile's levels. All are under ½, since edges that force a thinness of 1 have a mean leverage over that.
pub(crate) const LEVELS: [f64; 5] = [0.025, 0.05, 0.1, 0.2, 0.4];
/// A leverage that is a level but for rounding counts as that level.
const ROUNDING: f64 = 1e-6;
/// The edges that all the solves for the leverages may read together. More give steadier estimates, and take longer.
const LEVERAGE_EDGES: usize = 1_000_000;
/// A few edges pin a tree if they force this share of its thinness on every tree. Raising it reports fewer places.
const PINNING_SHARE: f64 = 0.8;
/// They must also force this thinness. A tree under it is thin at every level, and is merely near the best.
const LEAST_PINNED: f64 = 0.25;
/// The edges, once for each weighting and part, that one level of a split may measure. Further parts are left out.
const MEASURED_EDGES: usize = 4_000_000;
/// How many edges a note names.
const MAX_NAMED_EDGES: usize = 3;

/// A whole graph with its leverages.
pub(crate) struct Profiler {
    pub block: Block,
    pub prepared: Prepared,
    pub leverages: Vec<f32>,
}

impl Profiler {
    pub fn new(graph: &Graph) -> Self {
        let block = Block::whole(graph);
        let prepared = if graph.is_large() {
            Prepared::Sparse(GraphProbes::with_leverage_budget(&block.network, LEVERAGE_EDGES))
        } else {
            Prepared::Dense(GraphFamily::new(block.network.clone()))
        };
        Self { leverages: prepared.leverages(), block, prepared }
    }

    /// Returns the profile of a tree, given as ascending indices into the input's edges.
    pub fn profile(&self, tree: &[usize]) -> Profile {
        profile_of(&self.prepared, &self.leverages, self.block.of_input(tree))
    }

    /// Estimates the deviation of a split in its edges of leverage up to `level`. `parts` has one for each of the
    /// block's edges.
    pub fn deviation(&self, shares: &[f64], parts: &[usize], level: f64) -> f64 {
        let of_part = |part: usize| {
            let coefficient = |(&own, &leverage): (&usize, &f32)| {
                if f64::from(leverage) <= level + ROUNDING { f64::from(own == part) - shares[part] } else { 0.0 }
            };
            let coefficients: Vec<f64> = parts.iter().zip(&self.leverages).map(coefficient).collect();
            let [least, greatest] = self.prepared.spectrum_ends(&coefficients);
            greatest.max(-least)
        };
        let size = match &self.prepared {
            Prepared::Dense(_) => self.block.network.vertices.pow(2),
            Prepared::Sparse(_) => parts.len(),
        };
        let affordable = (MEASURED_EDGES / (size * self.block.network.weightings.len())).max(1);
        // The second of two parts deviates by as much as the first.
        let measured = if shares.len() == 2 { 1 } else { shares.len().min(affordable) };
        (0..measured).into_par_iter().map(of_part).reduce(|| 0.0, f64::max)
    }

    /// Returns the profile of a split, given as for [`Self::deviation`].
    pub fn deviation_profile(&self, shares: &[f64], parts: &[usize]) -> DeviationProfile {
        let mut levels: Vec<DeviationLevel> = Vec::new();
        for leverage in LEVELS {
            let mut sizes = vec![0; shares.len()];
            for (&part, _) in
                parts.iter().zip(&self.leverages).filter(|(_, own)| f64::from(**own) <= leverage + ROUNDING)
            {
                sizes[part] += 1;
            }
            let deviation = match levels.last() {
                _ if sizes.iter().all(|&size| size == 0) => 0.0,
                Some(lower) if lower.sizes == sizes => lower.deviation,
                _ => (1e6 * self.deviation(shares, parts, leverage)).round() / 1e6,
            };
            levels.push(DeviationLevel { leverage, sizes, deviation });
        }
        DeviationProfile { certified: false, levels }
    }
}

/// Returns the profile of some of a block's edges. A level that holds them all is left at a thinness of 1, for
/// [`Profile::at_most`] to lower.
pub(crate) fn profile_of(prepared: &Prepared, leverages: &[f32], mut edges: Vec<usize>) -> Profile {
    edges.sort_by(|&a, &b| leverages[a].total_cmp(&leverages[b]));
    let count = |level: f64| edges.partition_point(|&edge| f64::from(leverages[edge]) <= level + ROUNDING);
    let mut counts = LEVELS.map(count).to_vec();
    counts.dedup();
    let thinness = |&count: &usize| match count {
        0 => 0.0,
        _ if count == edges.len() => 1.0,
        _ => prepared.thinness(&edges[..count]),
    };
    let values: Vec<f64> = counts.iter().map(thinness).collect();
    let level = |leverage: f64| {
        // More edges are never thinner, whatever the estimates say.
        let within = counts.iter().zip(&values).filter(|&(&other, _)| other <= count(leverage));
        let thinness = within.map(|(_, &value)| value).fold(0.0, f64::max).min(1.0);
        Level { leverage, edges: count(leverage), thinness: (1e6 * thinness).round() / 1e6 }
    };
    Profile { certified: false, levels: LEVELS.map(level).to_vec() }
}

/// Returns the place that the lower bound's witness names, if that accounts for most of the `thinness`.
pub(crate) fn pinned(graph: &Graph, lower: &LowerBound, thinness: f64) -> Option<Pinned> {
    let edges = lower.witness.place()?.to_vec();
    let reason = match lower.witness {
        Witness::Bridge { .. } => "is a bridge, so every spanning tree holds it",
        Witness::Partition { .. } => {
            "are too few for two spanning trees to share, so every tree holds a whole cut of them"
        }
        Witness::Bottleneck { .. } => {
            "has a high leverage, and every spanning tree holds it or an edge with a higher one"
        }
        _ => "are a cut of high leverage, and every spanning tree holds one of them",
    };
    let place = listed(&edges, MAX_NAMED_EDGES, |edge| graph.describe(edge));
    let least =
        if lower.value < 1.0 { format!("{} or more", (1e3 * lower.value).floor() / 1e3) } else { "1".to_owned() };
    let note = format!("the thinness is pinned at {least}: {place} {reason}");
    (lower.value >= LEAST_PINNED.max(PINNING_SHARE * thinness)).then_some(Pinned { edges, note })
}
