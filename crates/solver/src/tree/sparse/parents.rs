//! Resampling of parents: one heat-bath update of every vertex of a spanning tree, in linear time.
//!
//! A vertex's *load* is the share of its weighted degree that is in the tree. Every load is a lower bound on the
//! thinness, and the largest is often most of it. The objective is the sum of `(load / reference)⁴` over the vertices,
//! plus the penalties of the tree's edges.
//!
//! The tree is rooted at random, and its vertices are ranked depth first. A vertex may then take any neighbour of a
//! lower rank for its parent, and the whole stays a tree, so a swap needs no search for its cycle. Each vertex in turn
//! draws its parent from those neighbours by their Boltzmann weights.

use super::adjacency::{Adjacency, NONE};
use crate::local_search::boltzmann::GumbelTable;
use crate::random::Random;

/// The objective of the resampling, and its temperature.
#[derive(Clone, Copy)]
pub(super) struct Resampling<'a> {
    /// The load that costs 1.
    pub reference_load: f32,
    pub penalties: &'a [f32],
    pub temperature: f32,
}

impl Adjacency<'_> {
    /// Vertex after vertex, its load in each weighting.
    pub fn loads(&self, tree: &[u32]) -> Vec<f32> {
        let mut loads = vec![0.0; self.inverse_degrees.len()];
        for &edge in tree {
            self.add_load(self.weightings, &mut loads, self.ends(edge), edge, 1.0);
        }
        loads
    }

    /// Adds an edge to its ends' loads, or with a `sign` of −1 takes it off.
    #[inline(always)]
    fn add_load(&self, weightings: usize, loads: &mut [f32], ends: [usize; 2], edge: u32, sign: f32) {
        for end in ends {
            for j in 0..weightings {
                let at_end = end * weightings + j;
                loads[at_end] += sign * self.weights[edge as usize * weightings + j] * self.inverse_degrees[at_end];
            }
        }
    }

    /// The tree after every vertex has drawn its parent once.
    pub fn resample_parents(&self, tree: &[u32], resampling: Resampling, random: &mut Random) -> Vec<u32> {
        // The usual numbers of weightings each get a copy of the loop, in which that number is a constant.
        match self.weightings {
            1 => self.resample(1, tree, resampling, random),
            2 => self.resample(2, tree, resampling, random),
            weightings => self.resample(weightings, tree, resampling, random),
        }
    }

    #[inline(always)]
    fn resample(&self, weightings: usize, tree: &[u32], resampling: Resampling, random: &mut Random) -> Vec<u32> {
        let Resampling { reference_load, penalties, temperature } = resampling;
        let load_weight = reference_load.powi(-4);
        let fourth_power = |load: f32| (load * load) * (load * load);
        let (ranks, parents) = self.rooted(tree, random);
        let mut loads = self.loads(tree);
        let mut candidates = Vec::new();
        let mut resampled = Vec::with_capacity(tree.len());
        for (u, parent) in parents.iter().enumerate().filter(|(_, parent)| parent.vertex != NONE) {
            if self.graph.must_keep[parent.edge as usize] {
                resampled.push(parent.edge);
                continue;
            }
            self.add_load(weightings, &mut loads, [u, parent.vertex as usize], parent.edge, -1.0);

            // Every arc is written and only those to a lower rank are counted, which spares an unpredictable branch.
            let arcs = self.arcs(u);
            let mut count = 0;
            candidates.resize(candidates.len().max(arcs.len()), [0; 2]);
            for &arc in arcs {
                candidates[count] = arc;
                count += usize::from(ranks[arc[0] as usize] < ranks[u]);
            }

            let offset = GumbelTable::offset(random);
            let mut least = f32::INFINITY;
            let mut best = [parent.vertex, parent.edge];
            for (index, &[v, edge]) in candidates[..count].iter().enumerate() {
                // The child's cost without any edge is the same for all candidates, so it is not taken off.
                let mut delta = 0.0;
                for j in 0..weightings {
                    let (at_u, at_v) = (u * weightings + j, v as usize * weightings + j);
                    let weight = self.weights[edge as usize * weightings + j];
                    delta += fourth_power(loads[at_u] + weight * self.inverse_degrees[at_u]);
                    delta +=
                        fourth_power(loads[at_v] + weight * self.inverse_degrees[at_v]) - fourth_power(loads[at_v]);
                }
                let score =
                    load_weight * delta + penalties[edge as usize] - temperature * self.gumbel.at(offset + index);
                (least, best) = std::hint::select_unpredictable(score < least, (score, [v, edge]), (least, best));
            }
            let [new_parent, new_edge] = best;
            self.add_load(weightings, &mut loads, [u, new_parent as usize], new_edge, 1.0);
            resampled.push(new_edge);
        }
        resampled
    }
}
