//! Annealing by swaps within a region's core, on the exact barrier of the region.
//!
//! The barrier is `ln det(u′·L − L_T) − ln det(u·L − L_T)`, with `u′` a little above the ceiling `u`. Like the dense
//! search's `Tr (u − L_T)⁻¹` it sees mostly the top of the spectrum, and it needs only two inverses. A step removes one
//! of the tree's edges, and redraws it from those across the cut.

use signwalk_numerics::laplacian::vectorised;

use super::layout::Layout;
use super::region::{CORE, Region, subtract};
use crate::random::Random;

/// An edge with both ends in the core.
#[derive(Clone, Copy)]
struct Link {
    ends: [usize; 2],
    edge: u32,
}

pub(super) struct Patch<'a> {
    layout: &'a Layout<'a>,
    /// For each weighting, the inverses at the ceiling and above it.
    inverses: Vec<[Vec<f32>; 2]>,
    /// The links from each vertex, and those of the tree.
    links: Vec<Vec<Link>>,
    branches: Vec<Link>,
    /// Each vertex's neighbours in the tree. A path that leaves the core counts as an edge.
    neighbours: [u128; CORE],
    /// What the steps have looked at, and how many have changed the tree.
    pub offers: usize,
    pub swaps: usize,
}

impl<'a> Patch<'a> {
    /// `detours` pairs the core's vertices that the tree joins from outside.
    pub fn new(
        layout: &'a Layout<'a>,
        region: &Region,
        above: &[[u32; 2]],
        detours: &[[usize; 2]],
        inverses: Vec<[Vec<f32>; 2]>,
    ) -> Self {
        let core = region.core();
        let link = |u: usize, [head, edge]: [u32; 2]| {
            let v = *region.places.get(head as usize)? as usize;
            (v < core.len()).then_some(Link { ends: [u, v], edge })
        };
        let links_of =
            |(u, &vertex): (usize, &u32)| layout.arcs(vertex as usize).iter().filter_map(|&arc| link(u, arc)).collect();
        let branches: Vec<Link> =
            core.iter().enumerate().filter_map(|(u, &vertex)| link(u, above[vertex as usize])).collect();
        let links = core.iter().enumerate().map(links_of).collect();
        let mut patch = Self { layout, inverses, links, branches, neighbours: [0; CORE], offers: 0, swaps: 0 };
        for ends in patch.branches.iter().map(|branch| branch.ends).chain(detours.iter().copied()).collect::<Vec<_>>() {
            patch.toggle(ends);
        }
        patch
    }

    fn toggle(&mut self, [u, v]: [usize; 2]) {
        self.neighbours[u] ^= 1 << v;
        self.neighbours[v] ^= 1 << u;
    }

    pub fn edges(&self) -> impl ExactSizeIterator<Item = u32> {
        self.branches.iter().map(|branch| branch.edge)
    }

    #[inline(always)]
    fn weight(&self, link: Link, weighting: usize) -> f32 {
        self.layout.weights[link.edge as usize * self.layout.weightings + weighting]
    }

    /// The median of what the tree's edges add to the barrier.
    pub fn typical_relief(&self) -> f32 {
        let relief = |&link: &Link| {
            let of_weighting = |(j, inverses): (usize, &[Vec<f32>; 2])| {
                let [near, far] = inverses.each_ref().map(|inverse| 1.0 + self.weight(link, j) * across(inverse, link));
                near / far - 1.0
            };
            self.inverses.iter().enumerate().map(of_weighting).sum()
        };
        let mut reliefs: Vec<f32> = self.branches.iter().map(relief).collect();
        if reliefs.is_empty() {
            0.0
        } else {
            *reliefs.select_nth_unstable_by(self.branches.len() / 2, f32::total_cmp).1
        }
    }

    /// `passes` times over the tree's edges. Each edge also costs `fare` times its toll.
    pub fn anneal(&mut self, passes: usize, temperature: f32, tolls: &[f32], fare: f32, random: &mut Random) {
        let (mut offers, mut costs) = (Vec::new(), Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..passes * self.branches.len() {
                    let place = random.below(self.branches.len());
                    let old = self.branches[place];
                    self.toggle(old.ends);
                    self.cut(old, &mut offers);
                    let first = random.bits() as usize >> 1;
                    costs.clear();
                    let extra = |(index, link): (usize, &Link)| {
                        fare * tolls[link.edge as usize] + temperature * self.layout.variate(first + index)
                    };
                    costs.extend(offers.iter().enumerate().map(extra));
                    (0..self.inverses.len()).for_each(
                        #[inline(always)]
                        |j| self.add_rises(j, old, &offers, &mut costs),
                    );
                    let (mut least, mut new) = (f32::INFINITY, old);
                    for (&cost, &link) in costs.iter().zip(&offers) {
                        if cost < least {
                            (least, new) = (cost, link);
                        }
                    }
                    self.offers += offers.len();
                    self.toggle(new.ends);
                    if new.edge != old.edge {
                        (self.branches[place], self.swaps) = (new, self.swaps + 1);
                        self.swap(old, new);
                    }
                }
            },
        );
    }

    /// The links across the cut that `old` has left, from its smaller side.
    #[inline(always)]
    fn cut(&self, old: Link, offers: &mut Vec<Link>) {
        let mut sides = old.ends.map(|end| 1u128 << end);
        let (mut frontiers, mut turn) = (sides, 0);
        while frontiers[turn] != 0 {
            let fresh = self.neighbours[frontiers[turn].trailing_zeros() as usize % CORE] & !sides[turn];
            frontiers[turn] = frontiers[turn] & (frontiers[turn] - 1) | fresh;
            sides[turn] |= fresh;
            turn ^= 1;
        }
        let (mut is_outside, mut members, mut left) = ([1; CORE], [0; CORE], sides[turn]);
        let size = left.count_ones() as usize;
        for member in &mut members[..size] {
            *member = left.trailing_zeros() as usize % CORE;
            (is_outside[*member], left) = (0, left & (left - 1));
        }
        let mut count = 0;
        offers.resize(offers.capacity(), old);
        for links in members[..size].iter().map(|&member| &self.links[member]) {
            if offers.len() < count + links.len() {
                offers.resize(count + links.len(), old);
            }
            for &link in links {
                offers[count] = link;
                count += is_outside[link.ends[1] % CORE];
            }
        }
        offers.truncate(count);
    }

    /// What each offer would add to the barrier in one weighting, with `old` gone.
    #[inline(always)]
    fn add_rises(&self, weighting: usize, old: Link, offers: &[Link], costs: &mut [f32]) {
        let [near, far] = &self.inverses[weighting];
        let weight = self.weight(old, weighting);
        let [(near_image, near_factor), (far_image, far_factor)] = [image(near, old, weight), image(far, old, weight)];
        for (cost, &link) in costs.iter_mut().zip(offers) {
            let ([u, v], weight) = (link.ends.map(|end| end % CORE), self.weight(link, weighting));
            let near = 1.0 - weight * (across(near, link) - near_factor * (near_image[u] - near_image[v]).powi(2));
            let far = 1.0 - weight * (across(far, link) - far_factor * (far_image[u] - far_image[v]).powi(2));
            *cost += if near > 1e-3 { far / near - 1.0 } else { f32::INFINITY };
        }
    }

    #[inline(always)]
    fn swap(&mut self, old: Link, new: Link) {
        for weighting in 0..self.inverses.len() {
            let (old_weight, new_weight) = (self.weight(old, weighting), self.weight(new, weighting));
            for inverse in &mut self.inverses[weighting] {
                let (gone, gone_factor) = image(inverse, old, old_weight);
                let (mut come, [u, v]) = (image(inverse, new, 0.0).0, new.ends);
                subtract(&mut come, gone_factor * (gone[u] - gone[v]), &gone);
                let come_factor = new_weight / (1.0 - new_weight * (come[u] - come[v]));
                for (index, row) in inverse.as_chunks_mut::<CORE>().0.iter_mut().enumerate() {
                    let (down, up) = (gone_factor * gone[index], come_factor * come[index]);
                    for column in 0..CORE {
                        row[column] += up * come[column] - down * gone[column];
                    }
                }
            }
        }
    }
}

/// `bᵀGb`.
#[inline(always)]
fn across(inverse: &[f32], Link { ends: [u, v], .. }: Link) -> f32 {
    inverse[u * CORE + u] + inverse[v * CORE + v] - 2.0 * inverse[u * CORE + v]
}

/// `g = Gb`, and the `κ` for which removing the link from the tree leaves `G − κ·ggᵀ`.
#[inline(always)]
fn image(inverse: &[f32], Link { ends: [u, v], .. }: Link, weight: f32) -> ([f32; CORE], f32) {
    let rows = inverse.as_chunks::<CORE>().0;
    let mut image = rows[u];
    subtract(&mut image, 1.0, &rows[v]);
    (image, weight / (1.0 + weight * (image[u] - image[v])))
}
