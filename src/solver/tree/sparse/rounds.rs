//! The two kinds of round, and all that one hands to the next.

use serde::{Deserialize, Serialize};

use super::layout::{Layout, NONE};
use super::patch::Patch;
use super::region::Region;
use super::stem::Stem;
use super::strain::Gauges;
use crate::solver::budget::between;
use crate::solver::budget::costs::probes as costs;
use crate::solver::random::{Random, Seed};

/// Pairs are a figure at the start and at the end.
const HANGING_TEMPERATURE: [f64; 2] = [0.1, 0.02];
const HANGINGS: usize = 4;
/// The noise that the probes get, and their steps, in a round of hanging.
const GLANCE: (f64, usize) = (0.3, 6);
/// How fast the tolls rise, and how fast they fade beside that.
const HANGING_GAIN: [f64; 2] = [0.05, 0.02];
const PATCHING_GAIN: f64 = 0.2;
const FADING: f64 = 0.5;
const MOST_STRAIN: f32 = 100.0;

/// A round has a patch for so many vertices, and this share of them is where the tree is most strained.
const VERTICES_PER_PATCH: [f64; 2] = [100.0, 400.0];
const STRAINED: [f64; 2] = [0.2, 0.9];
/// The vertices nearest to a patch's centre are not the centre of another in that round.
const NEAREST: usize = 40;
/// As shares of the level: how far above it the ceiling is, and how far above that the barrier's second ceiling.
const HEADROOM: [f64; 2] = [0.04, 0.015];
const FAR: f64 = 0.05;
/// The level moves by this share with each patch, so that about `TOO_THICK` of them need a higher ceiling.
const DRIFT: f64 = 0.004;
const TOO_THICK: f64 = 0.2;
/// As shares of what a typical edge adds to the barrier. Tolls speak for what is too wide for a region to see.
const PATCH_TEMPERATURE: [f64; 2] = [0.25, 0.04];
const FARE: f32 = 0.2;
const PASSES: usize = 5;

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    pub tree: Vec<u32>,
    tolls: Vec<f32>,
    gauges: Gauges,
    /// What most regions are thinner than.
    level: f64,
    pub spent: f64,
}

impl State {
    /// An edge with an infinite toll is never taken.
    pub fn new(layout: &Layout, tree: Vec<u32>, tolls: Vec<f32>, level: f64) -> Self {
        Self { tree, tolls, gauges: Gauges::new(layout.graph), level, spent: 0.0 }
    }

    /// About the tree's thinness, the closer the more `steps`.
    pub fn measure(&mut self, layout: &Layout, (noise, steps): (f64, usize), seed: Seed) -> f64 {
        self.spent += (steps + 1) as f64 * costs::ascent(layout.graph.step_cost());
        self.gauges.climb(layout.graph, &self.tree, noise, steps, seed)
    }

    fn raise_tolls(&mut self, layout: &Layout, gain: f64) -> Vec<f32> {
        let (strains, memory) = (self.gauges.strains(layout.graph, &self.tree), (1.0 - gain * FADING) as f32);
        for (toll, strain) in self.tolls.iter_mut().zip(&strains) {
            *toll = memory * *toll + gain as f32 * strain.min(MOST_STRAIN).sqrt();
        }
        self.spent += layout.graph.scatter() * costs::tolls(layout.weightings, strains.len());
        strains
    }

    /// Every vertex redraws its parent a few times, and the tolls follow.
    pub fn hang(&mut self, layout: &Layout, done: f64, seed: Seed) {
        let (mut random, mut loads) = (seed.random(), layout.loads(&self.tree));
        let place = loads.len() * 9 / 10;
        let unit = *loads.select_nth_unstable_by(place, f32::total_cmp).1;
        let temperature = between(HANGING_TEMPERATURE, done) as f32;
        for _ in 0..HANGINGS {
            self.tree = layout.rehung(&self.tree, &self.tolls, unit.max(1e-10), temperature, &mut random);
            self.spent +=
                costs::rehanging(layout.weightings, layout.vertices(), self.tolls.len(), layout.graph.scatter());
        }
        self.level = self.measure(layout, GLANCE, seed);
        self.raise_tolls(layout, between(HANGING_GAIN, done));
    }

    /// Anneals patches, some at random and the others where the probes strain the tree most.
    pub fn patch(&mut self, layout: &Layout, done: f64, seed: Seed, is_spent: impl Fn(f64) -> bool) {
        let (n, mut random) = (layout.vertices(), seed.random());
        let strains = self.raise_tolls(layout, PATCHING_GAIN);
        let mut by_strain = self.tree.clone();
        by_strain.sort_unstable_by(|&a, &b| strains[b as usize].total_cmp(&strains[a as usize]).then(a.cmp(&b)));
        let mut strained = by_strain.into_iter().map(|edge| layout.ends(edge)[0]);
        let (mut above, mut is_near) = (layout.hung(&self.tree, &mut random).1, vec![false; n]);
        let (mut region, mut stem) = (Region::new(n), Stem::new(n));
        for _ in 0..(n as f64 / between(VERTICES_PER_PATCH, done)).max(4.0) as usize {
            let centre =
                if random.unit() < between(STRAINED, done) { strained.find(|&end| !is_near[end]) } else { None };
            let centre = centre.unwrap_or_else(|| random.below(n));
            self.spent += costs::region(region.grow(layout, &above, centre as u32));
            region.core().iter().take(NEAREST).for_each(|&vertex| is_near[vertex as usize] = true);
            if let Some(inverses) = self.inverses(layout, &region, &above, between(HEADROOM, done)) {
                let detours = stem.trace(region.core(), &above);
                let mut patch = Patch::new(layout, &region, &above, &detours, inverses);
                self.anneal(&mut patch, done, &mut random);
                stem.rehang(layout, patch.edges(), &mut above);
                let steps = PASSES * patch.edges().len();
                self.spent += costs::patch(layout.weightings, steps, patch.offers, patch.swaps, stem.vertices.len());
            }
            if is_spent(self.spent) {
                break;
            }
        }
        self.tree = above.iter().map(|above| above[1]).filter(|&edge| edge != NONE).collect();
    }

    /// For each weighting, the two inverses at the lowest ceiling that the region fits under.
    fn inverses(
        &mut self,
        layout: &Layout,
        region: &Region,
        above: &[[u32; 2]],
        headroom: f64,
    ) -> Option<Vec<[Vec<f32>; 2]>> {
        let (mut inverses, mut is_too_thick) = (Vec::new(), false);
        for weighting in 0..layout.weightings {
            let laplacians = region.laplacians(layout, above, weighting);
            let mut inverse = |ceiling: f64| {
                self.spent += costs::REGION_INVERSE;
                region.inverse(&laplacians, ceiling as f32)
            };
            let mut ceilings = (0..12).map(|raises| (raises, self.level * (1.0 + headroom * 1.7f64.powi(raises))));
            let (raises, ceiling, near) =
                ceilings.find_map(|(raises, ceiling)| Some((raises, ceiling, inverse(ceiling)?)))?;
            inverses.push([near, inverse(ceiling * (1.0 + FAR))?]);
            is_too_thick |= raises > 0;
        }
        self.level *= 1.0 + DRIFT * (f64::from(is_too_thick) - TOO_THICK);
        Some(inverses)
    }

    fn anneal(&self, patch: &mut Patch, done: f64, random: &mut Random) {
        let relief = patch.typical_relief();
        patch.anneal(PASSES, relief * between(PATCH_TEMPERATURE, done) as f32, &self.tolls, relief * FARE, random);
    }
}
