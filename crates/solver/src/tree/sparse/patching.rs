//! A round of patches: compact regions, each annealed on its exact barrier.
//!
//! Regions that do not meet are annealed side by side, all from the same tree, and their new edges are then put into it
//! one region after another. Two sets of swaps can close a cycle together that neither closes alone, so a patch whose
//! edges no longer fit is dropped. The batches depend on the graph alone, and never on the number of threads.

use std::collections::VecDeque;

use rayon::prelude::*;
use signwalk_numerics::Components;

use super::layout::{Layout, NONE};
use super::patch::Patch;
use super::region::Region;
use super::stem::Stem;
use crate::budget::between;
use crate::budget::costs::probes as costs;
use crate::random::{Random, Seed};

/// A round has a patch for so many vertices, and this share of them is where the tree is most strained. Pairs are a
/// figure at the start of the search and at its end.
const VERTICES_PER_PATCH: [f64; 2] = [100.0, 400.0];
const STRAINED: [f64; 2] = [0.2, 0.9];
/// The vertices nearest to a patch's centre are not the centre of another in that round.
const NEAREST: usize = 40;
/// A batch has a region for so many vertices, and at most so many regions.
const VERTICES_PER_SITE: usize = 400;
const MOST_SITES: usize = 16;
/// As shares of the level: how far above it the ceiling is, and how far above that the barrier's second ceiling.
const HEADROOM: [f64; 2] = [0.04, 0.015];
const FAR: f64 = 0.05;
/// The level moves by this share with each patch, so that about `TOO_THICK` of them need a higher ceiling.
const DRIFT: f64 = 0.004;
const TOO_THICK: f64 = 0.2;
/// As shares of what a typical edge adds to the barrier. Tolls speak for what is too wide for a region to see.
const TEMPERATURE: [f64; 2] = [0.25, 0.04];
const FARE: f32 = 0.2;
const PASSES: usize = 5;

pub(super) struct Round<'a> {
    layout: &'a Layout<'a>,
    /// Each vertex's parent in the tree, and the edge to it.
    above: Vec<[u32; 2]>,
    tolls: &'a [f32],
    /// What most regions are thinner than.
    pub level: f64,
    pub spent: f64,
    /// The share of the search that is done.
    done: f64,
    random: Random,
}

/// A region with the room to work on it.
struct Site {
    region: Region,
    stem: Stem,
}

/// What annealing one region came to.
struct Outcome {
    /// The tree's new edges within the core, if the region fitted under some ceiling.
    edges: Option<Vec<u32>>,
    is_too_thick: bool,
    spent: f64,
}

impl<'a> Round<'a> {
    pub fn new(layout: &'a Layout<'a>, tree: &[u32], tolls: &'a [f32], level: f64, done: f64, seed: Seed) -> Self {
        let mut random = seed.random();
        Self { layout, above: layout.hung(tree, &mut random).1, tolls, level, spent: 0.0, done, random }
    }

    pub fn tree(&self) -> Vec<u32> {
        self.above.iter().map(|above| above[1]).filter(|&edge| edge != NONE).collect()
    }

    /// `strains` has a figure for each of the graph's edges.
    pub fn run(&mut self, tree: &[u32], strains: &[f32], is_spent: impl Fn(f64) -> bool) {
        let (layout, n) = (self.layout, self.layout.vertices());
        let mut centres = self.centres(tree, strains).into_iter();
        let site = |_| Site { region: Region::new(n), stem: Stem::new(n) };
        let mut free: Vec<Site> = (0..(n / VERTICES_PER_SITE).clamp(1, MOST_SITES)).map(site).collect();
        let mut waiting: Vec<Site> = Vec::new();
        while (centres.len() > 0 || !waiting.is_empty()) && !is_spent(self.spent) {
            let mut fresh: Vec<(Site, u32)> = free.drain(..centres.len().min(free.len())).zip(&mut centres).collect();
            let grow = |(site, centre): &mut (Site, u32)| site.region.grow(layout, &self.above, *centre);
            self.spent += costs::region(fresh.par_iter_mut().map(grow).sum());
            waiting.extend(fresh.into_iter().map(|(site, _)| site));

            let mut batch: Vec<(Site, u64)> = Vec::new();
            for site in std::mem::take(&mut waiting) {
                if batch.iter().any(|(other, _)| other.region.meets(&site.region)) {
                    waiting.push(site);
                } else {
                    batch.push((site, self.random.bits()));
                }
            }
            let anneal = |(site, seed): &mut (Site, u64)| self.anneal(site, &mut Random::new(*seed));
            let outcomes: Vec<Outcome> = batch.par_iter_mut().with_max_len(1).map(anneal).collect();
            for ((mut site, _), outcome) in batch.into_iter().zip(outcomes) {
                self.take(&mut site, outcome);
                free.push(site);
            }
        }
    }

    /// Some at random, and the others where the probes strain the tree most.
    fn centres(&mut self, tree: &[u32], strains: &[f32]) -> Vec<u32> {
        let (layout, n) = (self.layout, self.layout.vertices());
        let mut by_strain = tree.to_vec();
        by_strain.par_sort_unstable_by(|&a, &b| strains[b as usize].total_cmp(&strains[a as usize]).then(a.cmp(&b)));
        let mut strained = by_strain.into_iter().map(|edge| layout.ends(edge)[0]);
        let (mut is_near, mut centres) = (vec![false; n], Vec::new());
        for _ in 0..(n as f64 / between(VERTICES_PER_PATCH, self.done)).max(4.0) as usize {
            let is_strained = self.random.unit() < between(STRAINED, self.done);
            let centre = if is_strained { strained.find(|&end| !is_near[end]) } else { None };
            let centre = centre.unwrap_or_else(|| self.random.below(n));
            for vertex in nearest(layout, centre) {
                is_near[vertex] = true;
            }
            centres.push(centre as u32);
        }
        centres
    }

    fn anneal(&self, Site { region, stem }: &mut Site, random: &mut Random) -> Outcome {
        let mut outcome = Outcome { edges: None, is_too_thick: false, spent: 0.0 };
        let Some(inverses) = self.inverses(region, &mut outcome) else { return outcome };
        let detours = stem.trace(region.core(), &self.above);
        let mut patch = Patch::new(self.layout, region, &self.above, &detours, inverses);
        let relief = patch.typical_relief();
        patch.anneal(PASSES, relief * between(TEMPERATURE, self.done) as f32, self.tolls, relief * FARE, random);
        let steps = PASSES * patch.edges().len();
        outcome.spent += costs::patch(self.layout.weightings, steps, patch.offers, patch.swaps, stem.vertices.len());
        Outcome { edges: Some(patch.edges().collect()), ..outcome }
    }

    /// For each weighting, the two inverses at the lowest ceiling that the region fits under.
    fn inverses(&self, region: &Region, outcome: &mut Outcome) -> Option<Vec<[Vec<f32>; 2]>> {
        let headroom = between(HEADROOM, self.done);
        let mut inverses = Vec::new();
        for weighting in 0..self.layout.weightings {
            let laplacians = region.laplacians(self.layout, &self.above, weighting);
            let mut inverse = |ceiling: f64| {
                outcome.spent += costs::REGION_INVERSE;
                region.inverse(&laplacians, ceiling as f32)
            };
            let mut ceilings = (0..12).map(|raises| (raises, self.level * (1.0 + headroom * 1.7f64.powi(raises))));
            let (raises, ceiling, near) =
                ceilings.find_map(|(raises, ceiling)| Some((raises, ceiling, inverse(ceiling)?)))?;
            inverses.push([near, inverse(ceiling * (1.0 + FAR))?]);
            outcome.is_too_thick |= raises > 0;
        }
        Some(inverses)
    }

    /// Puts a patch's edges into the tree, unless they close a cycle with what others have put there.
    fn take(&mut self, Site { region, stem }: &mut Site, outcome: Outcome) {
        self.spent += outcome.spent;
        let Some(edges) = outcome.edges else { return };
        self.level *= 1.0 + DRIFT * (f64::from(outcome.is_too_thick) - TOO_THICK);
        let detours = stem.trace(region.core(), &self.above);
        let places = edges.iter().map(|&edge| self.layout.ends(edge).map(|end| region.places[end] as usize));
        let mut components = Components::new(region.core().len());
        if places.chain(detours).all(|[u, v]| components.join(u, v)) {
            stem.rehang(self.layout, edges.into_iter(), &mut self.above);
        }
    }
}

/// The first [`NEAREST`] vertices that a breadth-first search meets.
fn nearest(layout: &Layout, centre: usize) -> Vec<usize> {
    let (mut met, mut pending) = (vec![centre], VecDeque::from([centre]));
    while let Some(vertex) = pending.pop_front() {
        for head in layout.arcs(vertex).iter().map(|arc| arc[0] as usize) {
            if met.len() == NEAREST {
                return met;
            }
            if !met.contains(&head) {
                met.push(head);
                pending.push_back(head);
            }
        }
    }
    met
}
