//! A *patch*: edge swaps within a region's core, at one temperature and on the region's exact barrier.
//!
//! The barrier is `ln det(u′·L − L_T) − ln det(u·L − L_T)`, with `u′` a little above the ceiling `u`. Like the dense
//! search's `Tr (u − L_T)⁻¹` it sees mostly the top of the spectrum, and it needs only two inverses, which
//! Sherman–Morrison updates keep current. A step removes a random tree edge, and draws its replacement from the edges
//! across the cut by the heat-bath rule. By the matrix determinant lemma an edge multiplies each determinant by
//! `1 − w·bᵀGb`, where `G` is that matrix's inverse. Its cost is the ratio of the two factors less 1, plus its weighted
//! penalty.

use signwalk_numerics::laplacian::vectorised;

use super::adjacency::{Adjacency, Parent};
use super::region::{CORE, Region, subtract};
use crate::local_search::boltzmann::GumbelTable;
use crate::random::Random;

/// An edge fits under the ceiling if it leaves more than this share of the determinant there.
const LEAST_ROOM: f32 = 1e-3;

/// An edge with both ends in the core.
#[derive(Clone, Copy)]
struct CoreEdge {
    ends: [usize; 2],
    edge: u32,
}

pub(super) struct Patch<'a> {
    adjacency: &'a Adjacency<'a>,
    /// For each weighting, the inverses at `u` and at `u′`.
    inverses: Vec<[Vec<f32>; 2]>,
    /// The core's edges at each of its vertices.
    incident: Vec<Vec<CoreEdge>>,
    tree_edges: Vec<CoreEdge>,
    /// Each vertex's neighbours in the tree, as a mask. A detour outside the core counts as an edge.
    neighbours: [u128; CORE],
    /// How many candidates the steps have priced, and how many steps have changed the tree.
    pub priced: usize,
    pub swaps: usize,
}

impl<'a> Patch<'a> {
    /// `detours` pairs the core's vertices that the tree joins from outside.
    pub fn new(
        adjacency: &'a Adjacency<'a>,
        region: &Region,
        parents: &[Parent],
        detours: &[[usize; 2]],
        inverses: Vec<[Vec<f32>; 2]>,
    ) -> Self {
        let core = region.core();
        let core_edge = |u: usize, head: u32, edge: u32| {
            let v = *region.places.get(head as usize)? as usize;
            (v < core.len()).then_some(CoreEdge { ends: [u, v], edge })
        };
        let incident_to = |(u, &vertex): (usize, &u32)| {
            adjacency.arcs(vertex as usize).iter().filter_map(|&[head, edge]| core_edge(u, head, edge)).collect()
        };
        let to_parent = |(u, &vertex): (usize, &u32)| {
            let parent = parents[vertex as usize];
            core_edge(u, parent.vertex, parent.edge)
        };
        let tree_edges: Vec<CoreEdge> = core.iter().enumerate().filter_map(to_parent).collect();
        let incident = core.iter().enumerate().map(incident_to).collect();
        let mut patch = Self { adjacency, inverses, incident, tree_edges, neighbours: [0; CORE], priced: 0, swaps: 0 };
        for ends in
            patch.tree_edges.iter().map(|tree_edge| tree_edge.ends).chain(detours.iter().copied()).collect::<Vec<_>>()
        {
            patch.toggle(ends);
        }
        patch
    }

    /// Adds an edge to the masks of neighbours, or removes it.
    fn toggle(&mut self, [u, v]: [usize; 2]) {
        self.neighbours[u] ^= 1 << v;
        self.neighbours[v] ^= 1 << u;
    }

    pub fn edges(&self) -> impl ExactSizeIterator<Item = u32> {
        self.tree_edges.iter().map(|tree_edge| tree_edge.edge)
    }

    #[inline(always)]
    fn weight(&self, core_edge: CoreEdge, weighting: usize) -> f32 {
        self.adjacency.weights[core_edge.edge as usize * self.adjacency.weightings + weighting]
    }

    /// The median of what the tree's edges add to the barrier.
    pub fn typical_contribution(&self) -> f32 {
        let contribution = |&core_edge: &CoreEdge| {
            let of_weighting = |(j, inverses): (usize, &[Vec<f32>; 2])| {
                let [near, far] =
                    inverses.each_ref().map(|inverse| 1.0 + self.weight(core_edge, j) * resistance(inverse, core_edge));
                near / far - 1.0
            };
            self.inverses.iter().enumerate().map(of_weighting).sum()
        };
        let mut contributions: Vec<f32> = self.tree_edges.iter().map(contribution).collect();
        if contributions.is_empty() {
            0.0
        } else {
            *contributions.select_nth_unstable_by(self.tree_edges.len() / 2, f32::total_cmp).1
        }
    }

    /// Takes `passes` steps for each of the tree's edges in the core.
    pub fn anneal(
        &mut self,
        passes: usize,
        temperature: f32,
        penalties: &[f32],
        penalty_weight: f32,
        random: &mut Random,
    ) {
        let (mut candidates, mut scores) = (Vec::new(), Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..passes * self.tree_edges.len() {
                    let place = random.below(self.tree_edges.len());
                    let old = self.tree_edges[place];
                    if self.adjacency.graph.must_keep[old.edge as usize] {
                        continue;
                    }
                    self.toggle(old.ends);
                    self.cut(old, &mut candidates);
                    self.priced += candidates.len();

                    let offset = GumbelTable::offset(random);
                    let penalty_less_noise = |(index, candidate): (usize, &CoreEdge)| {
                        penalty_weight * penalties[candidate.edge as usize]
                            - temperature * self.adjacency.gumbel.at(offset + index)
                    };
                    scores.clear();
                    scores.extend(candidates.iter().enumerate().map(penalty_less_noise));
                    for weighting in 0..self.inverses.len() {
                        self.add_barrier_costs(weighting, old, &candidates, &mut scores);
                    }
                    let (mut least, mut new) = (f32::INFINITY, old);
                    for (&score, &candidate) in scores.iter().zip(&candidates) {
                        if score < least {
                            (least, new) = (score, candidate);
                        }
                    }

                    self.toggle(new.ends);
                    if new.edge != old.edge {
                        self.tree_edges[place] = new;
                        self.swaps += 1;
                        self.swap(old, new);
                    }
                }
            },
        );
    }

    /// Lists the edges across the cut that the removal of `old` has left. Both sides are explored in step, and the
    /// edges are taken from the one that is finished first.
    #[inline(always)]
    fn cut(&self, old: CoreEdge, candidates: &mut Vec<CoreEdge>) {
        let mut sides = old.ends.map(|end| 1u128 << end);
        let mut frontiers = sides;
        let mut turn = 0;
        while frontiers[turn] != 0 {
            let fresh = self.neighbours[frontiers[turn].trailing_zeros() as usize % CORE] & !sides[turn];
            frontiers[turn] = frontiers[turn] & (frontiers[turn] - 1) | fresh;
            sides[turn] |= fresh;
            turn ^= 1;
        }
        let mut is_outside = [1; CORE];
        let mut members = [0; CORE];
        let mut left = sides[turn];
        let size = left.count_ones() as usize;
        for member in &mut members[..size] {
            *member = left.trailing_zeros() as usize % CORE;
            is_outside[*member] = 0;
            left &= left - 1;
        }
        // Every edge is written and only those that cross are counted, which spares an unpredictable branch.
        let mut count = 0;
        candidates.resize(candidates.capacity(), old);
        for incident in members[..size].iter().map(|&member| &self.incident[member]) {
            if candidates.len() < count + incident.len() {
                candidates.resize(count + incident.len(), old);
            }
            for &core_edge in incident {
                candidates[count] = core_edge;
                count += is_outside[core_edge.ends[1] % CORE];
            }
        }
        candidates.truncate(count);
    }

    /// Adds to each candidate's cost its effect on the barrier of one weighting, with `old` removed.
    #[inline(always)]
    fn add_barrier_costs(&self, weighting: usize, old: CoreEdge, candidates: &[CoreEdge], costs: &mut [f32]) {
        let [near, far] = &self.inverses[weighting];
        let weight = self.weight(old, weighting);
        let [(near_image, near_factor), (far_image, far_factor)] = [image(near, old, weight), image(far, old, weight)];
        for (cost, &core_edge) in costs.iter_mut().zip(candidates) {
            let [u, v] = core_edge.ends.map(|end| end % CORE);
            let weight = self.weight(core_edge, weighting);
            let near =
                1.0 - weight * (resistance(near, core_edge) - near_factor * (near_image[u] - near_image[v]).powi(2));
            let far = 1.0 - weight * (resistance(far, core_edge) - far_factor * (far_image[u] - far_image[v]).powi(2));
            *cost += if near > LEAST_ROOM { far / near - 1.0 } else { f32::INFINITY };
        }
    }

    /// Updates every inverse for the removal of `old` and the addition of `new`, in one pass.
    #[inline(always)]
    fn swap(&mut self, old: CoreEdge, new: CoreEdge) {
        for weighting in 0..self.inverses.len() {
            let (old_weight, new_weight) = (self.weight(old, weighting), self.weight(new, weighting));
            for inverse in &mut self.inverses[weighting] {
                let (removed, removed_factor) = image(inverse, old, old_weight);
                let [u, v] = new.ends;
                let (mut added, _) = image(inverse, new, 0.0);
                subtract(&mut added, removed_factor * (removed[u] - removed[v]), &removed);
                let added_factor = new_weight / (1.0 - new_weight * (added[u] - added[v]));
                for (index, row) in inverse.as_chunks_mut::<CORE>().0.iter_mut().enumerate() {
                    let (down, up) = (removed_factor * removed[index], added_factor * added[index]);
                    for column in 0..CORE {
                        row[column] += up * added[column] - down * removed[column];
                    }
                }
            }
        }
    }
}

/// `bᵀGb`, the edge's effective resistance in the matrix that `G` inverts.
#[inline(always)]
fn resistance(inverse: &[f32], CoreEdge { ends: [u, v], .. }: CoreEdge) -> f32 {
    inverse[u * CORE + u] + inverse[v * CORE + v] - 2.0 * inverse[u * CORE + v]
}

/// `g = Gb`, and the `κ` for which removing the edge from the tree leaves `G − κ·ggᵀ`.
#[inline(always)]
fn image(inverse: &[f32], CoreEdge { ends: [u, v], .. }: CoreEdge, weight: f32) -> ([f32; CORE], f32) {
    let rows = inverse.as_chunks::<CORE>().0;
    let mut image = rows[u];
    subtract(&mut image, 1.0, &rows[v]);
    (image, weight / (1.0 + weight * (image[u] - image[v])))
}
