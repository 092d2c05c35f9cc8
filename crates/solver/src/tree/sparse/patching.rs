//! A round of [patches](super::patch): where they go, their ceilings, and how their outcomes enter the tree.
//!
//! Regions that do not overlap are annealed side by side, all from the same tree, and their new edges are then put into
//! it one region after another. Two sets of swaps can close a cycle together that neither closes alone, so a patch
//! whose edges no longer fit is dropped. The batches depend on the graph alone, and never on the number of threads.

use std::collections::VecDeque;

use rayon::prelude::*;
use signwalk_numerics::Components;

use super::adjacency::{Adjacency, NONE, Parent};
use super::patch::Patch;
use super::region::Region;
use super::root_paths::RootPaths;
use crate::budget::costs::probes as costs;
use crate::budget::geometric;
use crate::random::{Random, Seed};

/// The constants of the patches. A pair is a value at the start and at the end of the patching.
struct Tuning {
    /// A round has one patch for this many vertices. More makes the rounds shorter, so that the probes are refreshed
    /// more often.
    vertices_per_patch: [f64; 2],
    /// The fewest patches in a round.
    fewest_patches: f64,
    /// The share of the patches that are centred on the tree edges of the highest energy. The others are placed at
    /// random.
    targeted: [f64; 2],
    /// This many vertices nearest to a patch's centre are not the centre of a targeted one later in the round.
    spacing: usize,
    /// A batch has one region for this many vertices. Fewer give more parallel work, and more overlaps.
    vertices_per_workspace: usize,
    /// The most regions in a batch.
    most_workspaces: usize,
    /// How far the ceiling lies above the level, as a share of it. Less makes the barrier see only the very top of the
    /// spectrum, and lets fewer swaps fit.
    headroom: [f64; 2],
    /// The factor on the headroom each time that a region does not fit under its ceiling.
    headroom_growth: f64,
    /// The ceilings that are tried before a region is given up.
    most_ceilings: i32,
    /// How far the barrier's `u′` lies above its `u`, as a share of it. More lets the barrier see further down the
    /// spectrum.
    second_ceiling: f64,
    /// The level is steered so that this share of the regions do not fit under their first ceiling. A higher share
    /// lowers the level.
    too_thick: f64,
    /// The most by which one patch moves the level, as a share of it.
    level_feedback: f64,
    /// The temperature, relative to what a typical edge adds to the barrier.
    temperature: [f64; 2],
    /// The weight of an edge's penalty in a patch's objective, relative to what a typical edge adds to the barrier. A
    /// patch sees only its own vertices, so the penalties are how eigenvectors that span the whole graph reach it.
    penalty_weight: f32,
    /// A patch's steps for each tree edge in its core. More make better use of its inverses, and leave work for fewer
    /// patches.
    passes: usize,
}

const TUNING: Tuning = Tuning {
    vertices_per_patch: [100.0, 400.0],
    fewest_patches: 4.0,
    targeted: [0.2, 0.9],
    spacing: 40,
    vertices_per_workspace: 400,
    most_workspaces: 16,
    headroom: [0.04, 0.015],
    headroom_growth: 1.7,
    most_ceilings: 12,
    second_ceiling: 0.05,
    too_thick: 0.2,
    level_feedback: 0.004,
    temperature: [0.25, 0.04],
    penalty_weight: 0.2,
    passes: 5,
};

pub(super) struct PatchRound<'a> {
    adjacency: &'a Adjacency<'a>,
    parents: Vec<Parent>,
    penalties: &'a [f32],
    /// A thinness that most regions are under.
    pub level: f64,
    pub spent: f64,
    /// The share of the search that is done.
    done: f64,
    random: Random,
}

/// The buffers for one patch. They are as long as the graph, and so are used again.
struct Workspace {
    region: Region,
    paths: RootPaths,
}

/// The outcome of one patch.
struct Outcome {
    /// The tree's new edges within the core, if the region fitted under some ceiling.
    edges: Option<Vec<u32>>,
    /// Whether its first ceiling was too low.
    is_too_thick: bool,
    spent: f64,
}

impl<'a> PatchRound<'a> {
    pub fn new(
        adjacency: &'a Adjacency<'a>,
        tree: &[u32],
        penalties: &'a [f32],
        level: f64,
        done: f64,
        seed: Seed,
    ) -> Self {
        let mut random = seed.random();
        Self { adjacency, parents: adjacency.rooted(tree, &mut random).1, penalties, level, spent: 0.0, done, random }
    }

    pub fn tree(&self) -> Vec<u32> {
        self.parents.iter().map(|parent| parent.edge).filter(|&edge| edge != NONE).collect()
    }

    /// Anneals the round's patches, batch by batch. `energies` has one for each of the graph's edges.
    pub fn run(&mut self, tree: &[u32], energies: &[f32], is_spent: impl Fn(f64) -> bool) {
        let (adjacency, n) = (self.adjacency, self.adjacency.vertices());
        let mut centres = self.centres(tree, energies).into_iter();
        let workspace = |_| Workspace { region: Region::new(n), paths: RootPaths::new(n) };
        let mut free: Vec<Workspace> =
            (0..(n / TUNING.vertices_per_workspace).clamp(1, TUNING.most_workspaces)).map(workspace).collect();
        // Regions that have grown, but overlap one in the batch.
        let mut waiting: Vec<Workspace> = Vec::new();
        while (centres.len() > 0 || !waiting.is_empty()) && !is_spent(self.spent) {
            let mut fresh: Vec<(Workspace, u32)> =
                free.drain(..centres.len().min(free.len())).zip(&mut centres).collect();
            let grow =
                |(workspace, centre): &mut (Workspace, u32)| workspace.region.grow(adjacency, &self.parents, *centre);
            self.spent += costs::region(fresh.par_iter_mut().map(grow).sum());
            waiting.extend(fresh.into_iter().map(|(workspace, _)| workspace));

            let mut batch: Vec<(Workspace, u64)> = Vec::new();
            for workspace in std::mem::take(&mut waiting) {
                if batch.iter().any(|(other, _)| other.region.overlaps(&workspace.region)) {
                    waiting.push(workspace);
                } else {
                    batch.push((workspace, self.random.bits()));
                }
            }
            let anneal = |(workspace, seed): &mut (Workspace, u64)| self.anneal(workspace, &mut Random::new(*seed));
            let outcomes: Vec<Outcome> = batch.par_iter_mut().with_max_len(1).map(anneal).collect();
            for ((mut workspace, _), outcome) in batch.into_iter().zip(outcomes) {
                self.merge(&mut workspace, outcome);
                free.push(workspace);
            }
        }
    }

    /// The centres of the round's patches.
    fn centres(&mut self, tree: &[u32], energies: &[f32]) -> Vec<u32> {
        let (adjacency, n) = (self.adjacency, self.adjacency.vertices());
        let mut by_energy = tree.to_vec();
        by_energy.par_sort_unstable_by(|&a, &b| energies[b as usize].total_cmp(&energies[a as usize]).then(a.cmp(&b)));
        let mut targets = by_energy.into_iter().map(|edge| adjacency.ends(edge)[0]);
        let (mut is_near, mut centres) = (vec![false; n], Vec::new());
        for _ in 0..(n as f64 / geometric(TUNING.vertices_per_patch, self.done)).max(TUNING.fewest_patches) as usize {
            let is_targeted = self.random.uniform() < geometric(TUNING.targeted, self.done);
            let centre = if is_targeted { targets.find(|&end| !is_near[end]) } else { None };
            let centre = centre.unwrap_or_else(|| self.random.below(n));
            for vertex in nearest(adjacency, centre) {
                is_near[vertex] = true;
            }
            centres.push(centre as u32);
        }
        centres
    }

    fn anneal(&self, Workspace { region, paths }: &mut Workspace, random: &mut Random) -> Outcome {
        let mut outcome = Outcome { edges: None, is_too_thick: false, spent: 0.0 };
        let Some(inverses) = self.inverses(region, &mut outcome) else { return outcome };
        let detours = paths.trace(region.core(), &self.parents);
        let mut patch = Patch::new(self.adjacency, region, &self.parents, &detours, inverses);
        let typical = patch.typical_contribution();
        patch.anneal(
            TUNING.passes,
            typical * geometric(TUNING.temperature, self.done) as f32,
            self.penalties,
            typical * TUNING.penalty_weight,
            random,
        );
        let steps = TUNING.passes * patch.edges().len();
        outcome.spent +=
            costs::patch(self.adjacency.weightings, steps, patch.priced, patch.swaps, paths.vertices.len());
        Outcome { edges: Some(patch.edges().collect()), ..outcome }
    }

    /// For each weighting, the two inverses at the lowest ceiling that the region fits under.
    fn inverses(&self, region: &Region, outcome: &mut Outcome) -> Option<Vec<[Vec<f32>; 2]>> {
        let headroom = geometric(TUNING.headroom, self.done);
        let mut inverses = Vec::new();
        for weighting in 0..self.adjacency.weightings {
            let laplacians = region.laplacians(self.adjacency, &self.parents, weighting);
            let mut inverse = |ceiling: f64| {
                outcome.spent += costs::REGION_INVERSE;
                region.inverse(&laplacians, ceiling as f32)
            };
            let mut ceilings = (0..TUNING.most_ceilings)
                .map(|raises| (raises, self.level * (1.0 + headroom * TUNING.headroom_growth.powi(raises))));
            let (raises, ceiling, near) =
                ceilings.find_map(|(raises, ceiling)| Some((raises, ceiling, inverse(ceiling)?)))?;
            inverses.push([near, inverse(ceiling * (1.0 + TUNING.second_ceiling))?]);
            outcome.is_too_thick |= raises > 0;
        }
        Some(inverses)
    }

    /// Puts a patch's edges into the tree, unless they close a cycle with what others have put there.
    fn merge(&mut self, Workspace { region, paths }: &mut Workspace, outcome: Outcome) {
        self.spent += outcome.spent;
        let Some(edges) = outcome.edges else { return };
        self.level *= 1.0 + TUNING.level_feedback * (f64::from(outcome.is_too_thick) - TUNING.too_thick);
        let detours = paths.trace(region.core(), &self.parents);
        let places = edges.iter().map(|&edge| self.adjacency.ends(edge).map(|end| region.places[end] as usize));
        let mut components = Components::new(region.core().len());
        if places.chain(detours).all(|[u, v]| components.join(u, v)) {
            paths.reroot(self.adjacency, edges.into_iter(), &mut self.parents);
        }
    }
}

/// The first few vertices that a breadth-first search from `centre` meets.
fn nearest(adjacency: &Adjacency, centre: usize) -> Vec<usize> {
    let (mut met, mut pending) = (vec![centre], VecDeque::from([centre]));
    while let Some(vertex) = pending.pop_front() {
        for head in adjacency.arcs(vertex).iter().map(|arc| arc[0] as usize) {
            if met.len() == TUNING.spacing {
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
