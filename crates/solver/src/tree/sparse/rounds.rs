//! The two kinds of round, and all that one hands to the next.

use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::patching::Round;
use super::strain::Gauges;
use crate::budget::between;
use crate::budget::costs::probes as costs;
use crate::random::Seed;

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

#[derive(Serialize, Deserialize)]
pub(super) struct State {
    tree: Vec<u32>,
    tolls: Vec<f32>,
    gauges: Gauges,
    /// What most regions are thinner than.
    level: f64,
    pub spent: f64,
}

impl State {
    /// An edge with an infinite toll is never taken.
    pub fn new(layout: &Layout, tree: &[usize], tolls: Vec<f32>, level: f64) -> Self {
        let tree = tree.iter().map(|&edge| edge as u32).collect();
        Self { tree, tolls, gauges: Gauges::new(layout.graph), level, spent: 0.0 }
    }

    pub fn edges(&self) -> Vec<usize> {
        self.tree.iter().map(|&edge| edge as usize).collect()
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
        self.redraw_parents(layout, done, seed);
        self.level = self.measure(layout, GLANCE, seed);
        self.raise_tolls(layout, between(HANGING_GAIN, done));
    }

    pub fn redraw_parents(&mut self, layout: &Layout, done: f64, seed: Seed) {
        let (mut random, mut loads) = (seed.random(), layout.loads(&self.tree));
        // A vertex that a weighting lacks has no load in it.
        loads.retain(|&load| load > 0.0);
        let place = loads.len() * 9 / 10;
        let unit = if loads.is_empty() { 1.0 } else { *loads.select_nth_unstable_by(place, f32::total_cmp).1 };
        let temperature = between(HANGING_TEMPERATURE, done) as f32;
        for _ in 0..HANGINGS {
            self.tree = layout.rehung(&self.tree, &self.tolls, unit.max(1e-9), temperature, &mut random);
            self.spent +=
                costs::rehanging(layout.weightings, layout.vertices(), self.tolls.len(), layout.graph.scatter());
        }
    }

    /// Anneals patches, some at random and the others where the probes strain the tree most.
    pub fn patch(&mut self, layout: &Layout, done: f64, seed: Seed, is_spent: impl Fn(f64) -> bool) {
        let strains = self.raise_tolls(layout, PATCHING_GAIN);
        let mut round = Round::new(layout, &self.tree, &self.tolls, self.level, done, seed);
        round.run(&self.tree, &strains, |spent| is_spent(self.spent + spent));
        (self.tree, self.level, self.spent) = (round.tree(), round.level, self.spent + round.spent);
    }
}
