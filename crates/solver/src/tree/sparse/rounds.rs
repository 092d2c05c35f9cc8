//! The two kinds of round, and the edge penalties that link them to the spectrum.
//!
//! Both kinds of move are local, and cannot see an eigenvector that spans the whole graph. So every edge has a penalty,
//! which both add to its cost, and which follows the edge's [energy](super::energy) as a moving average: each round
//! sets `penalty ← (1 − gain·decay)·penalty + gain·√energy`. As in guided local search, what keeps the tree thick comes
//! to cost more, until it is swapped out.

use serde::{Deserialize, Serialize};

use super::adjacency::Adjacency;
use super::energy::{Refresh, TopProbes};
use super::parents::Resampling;
use super::patching::PatchRound;
use crate::budget::costs::probes as costs;
use crate::budget::geometric;
use crate::random::Seed;

/// The constants of the rounds. A pair is a value at the start and at the end of the resampling.
struct Tuning {
    /// The temperature of the resampling, relative to the cost of the reference load.
    temperature: [f64; 2],
    /// The decile of the vertices' loads that is the reference. A higher one makes the loads count less against the
    /// penalties.
    reference_decile: usize,
    /// How often every vertex draws its parent in a round. More leave less work for the probes.
    resamplings: usize,
    /// How the probes catch up with the tree after that.
    refresh: Refresh,
    /// The gain of the penalties in a round of resampling. A higher one reacts sooner to a thick place, and is noisier.
    resampling_gain: [f64; 2],
    /// The same in a round of patches.
    patching_gain: f64,
    /// The share of a penalty that is forgotten in a round, relative to the gain. More keeps the penalties lower.
    decay: f64,
    /// The limit on an edge's relative energy in that update.
    most_energy: f32,
}

const TUNING: Tuning = Tuning {
    temperature: [0.1, 0.02],
    reference_decile: 9,
    resamplings: 4,
    refresh: Refresh { noise: 0.3, steps: 6 },
    resampling_gain: [0.05, 0.02],
    patching_gain: 0.2,
    decay: 0.5,
    most_energy: 100.0,
};

/// All that one round hands to the next, and so what a checkpoint holds.
#[derive(Serialize, Deserialize)]
pub(super) struct Rounds {
    tree: Vec<u32>,
    /// A penalty for each of the graph's edges. An edge with an infinite one never enters the tree.
    penalties: Vec<f32>,
    probes: TopProbes,
    /// A thinness that most regions are under, from which patches set their ceilings.
    level: f64,
    pub spent: f64,
}

impl Rounds {
    pub fn new(adjacency: &Adjacency, tree: &[usize], penalties: Vec<f32>, level: f64) -> Self {
        let tree = tree.iter().map(|&edge| edge as u32).collect();
        Self { tree, penalties, probes: TopProbes::new(adjacency.graph), level, spent: 0.0 }
    }

    pub fn edges(&self) -> Vec<usize> {
        self.tree.iter().map(|&edge| edge as usize).collect()
    }

    /// Resamples the parents, measures the new tree roughly, and updates the penalties. `done` is the share of all
    /// resampling that is done.
    pub fn resampling_round(&mut self, adjacency: &Adjacency, done: f64, seed: Seed) {
        self.resample_parents(adjacency, done, seed);
        self.level = self.measure(adjacency, TUNING.refresh, seed);
        self.update_penalties(adjacency, geometric(TUNING.resampling_gain, done));
    }

    /// Updates the penalties, and anneals patches until the round is over or its work `is_spent`. `done` is the share
    /// of all patching that is done.
    pub fn patching_round(&mut self, adjacency: &Adjacency, done: f64, seed: Seed, is_spent: impl Fn(f64) -> bool) {
        let energies = self.update_penalties(adjacency, TUNING.patching_gain);
        let mut round = PatchRound::new(adjacency, &self.tree, &self.penalties, self.level, done, seed);
        round.run(&self.tree, &energies, |spent| is_spent(self.spent + spent));
        self.tree = round.tree();
        self.level = round.level;
        self.spent += round.spent;
    }

    pub fn resample_parents(&mut self, adjacency: &Adjacency, done: f64, seed: Seed) {
        let resampling = Resampling {
            reference_load: reference_load(adjacency.loads(&self.tree)),
            penalties: &self.penalties,
            temperature: geometric(TUNING.temperature, done) as f32,
        };
        let (vertices, edges) = (adjacency.vertices(), self.penalties.len());
        let mut random = seed.random();
        for _ in 0..TUNING.resamplings {
            self.tree = adjacency.resample_parents(&self.tree, resampling, &mut random);
            self.spent += costs::resampling_parents(adjacency.weightings, vertices, edges, adjacency.graph.scatter());
        }
    }

    /// Refreshes the probes, and returns their estimate of the tree's thinness.
    pub fn measure(&mut self, adjacency: &Adjacency, refresh: Refresh, seed: Seed) -> f64 {
        self.spent += (refresh.steps + 1) as f64 * costs::ascent(adjacency.graph.step_cost());
        self.probes.refresh(adjacency.graph, &self.tree, refresh, seed)
    }

    /// Returns the edges' energies, from which the penalties were updated.
    fn update_penalties(&mut self, adjacency: &Adjacency, gain: f64) -> Vec<f32> {
        let energies = self.probes.energies(adjacency.graph, &self.tree);
        let retained = (1.0 - gain * TUNING.decay) as f32;
        for (penalty, energy) in self.penalties.iter_mut().zip(&energies) {
            *penalty = retained * *penalty + gain as f32 * energy.min(TUNING.most_energy).sqrt();
        }
        self.spent += adjacency.graph.scatter() * costs::penalties(adjacency.weightings, energies.len());
        energies
    }
}

fn reference_load(mut loads: Vec<f32>) -> f32 {
    // A vertex that a weighting lacks has no load in it.
    loads.retain(|&load| load > 0.0);
    if loads.is_empty() {
        return 1.0;
    }
    let rank = loads.len() * TUNING.reference_decile / 10;
    loads.select_nth_unstable_by(rank, f32::total_cmp).1.max(1e-9)
}
