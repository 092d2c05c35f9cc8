//! Annealing by edge swaps on the barrier.
//!
//! A step removes one tree edge and redraws it from all the edges across the cut, each with the Boltzmann weight of
//! its exact effect on the barrier. Between *spells* of steps the barrier is rebuilt, with its ceiling just above the
//! tree's thinness.

use super::Tree;
use super::barrier::{Barrier, SPREAD_VERTICES, Spectra};
use crate::budget::costs::tree as costs;
use crate::budget::{Budget, Goal, between};
use crate::family::{Family, GraphFamily, Network};
use crate::random::Random;
use crate::run::Reporter;

/// At the start and at the end: how far above the thinness the ceiling lies, as a share of it; and the temperature,
/// as a share of what the typical tree edge adds to the barrier.
const HEADROOM: [f64; 2] = [0.04, 0.01];
const TEMPERATURE: [f64; 2] = [0.25, 0.05];
/// How many of its edges each vertex offers in one spell.
const SHORTLIST: usize = 20;

/// A tree that is no thicker than `start`.
pub(crate) fn polish(family: &GraphFamily, start: Tree, budget: Budget, goal: Goal, reporter: Reporter) -> Tree {
    if goal.is_met(start.value) || family.network.ends.len() == family.network.order() {
        return start;
    }
    // A large graph spreads each update over the threads instead.
    let lanes = match family.network.vertices {
        SPREAD_VERTICES.. => 1,
        200.. => 2,
        _ => 4,
    };
    let sizes = family.squares();
    let trees = budget.replicas(lanes, |_, budget| anneal(family, &start, &sizes, budget, goal, reporter));
    trees.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(start)
}

fn anneal(family: &GraphFamily, start: &Tree, sizes: &[f64], budget: Budget, goal: Goal, reporter: Reporter) -> Tree {
    let network = &family.network;
    let rebuild_cost = costs::rebuild(network.weightings.len(), network.vertices);
    let spell = (2.0 * rebuild_cost).max(budget.work / 100.0);
    let mut search = Search::new(network, start.edges.clone(), budget.seed.random());
    let mut best = start.clone();
    let mut level = start.value;
    loop {
        let spectra = Spectra::of(family, &search.edges);
        let value = spectra.thinness();
        best.offer(Tree { edges: search.edges.clone(), value }, goal);
        reporter.found(best.value);
        search.spent += rebuild_cost;
        let done = budget.advance(search.spent / budget.work);
        if done >= 1.0 || goal.is_met(best.value) || !value.is_finite() {
            return best;
        }

        let cooled = (done + 0.5 * spell / budget.work).min(1.0);
        let now = |schedule: [f64; 2]| between(schedule, cooled);
        level = value.min(0.5 * (level + value));
        search.shortlist(sizes);
        search.barriers = spectra.barriers(family, (level * (1.0 + now(HEADROOM))).max(value * (1.0 + HEADROOM[1])));
        let (temperature, end) = (now(TEMPERATURE) * search.typical_relief(), (search.spent + spell).min(budget.work));
        // Under a time limit the clock can end a spell before its work does.
        let end_of_time = (done + 2.0 * spell / budget.work).min(1.0);
        while search.spent < end && budget.advance(search.spent / budget.work) < end_of_time {
            (0..8).for_each(|_| search.step(temperature));
        }
    }
}

struct Search<'a> {
    network: &'a Network,
    edges: Vec<usize>,
    barriers: Vec<Barrier>,
    /// For each vertex, its neighbours and the edges to them: on the shortlist, and in the tree.
    links: Vec<Vec<(usize, usize)>>,
    branches: Vec<Vec<usize>>,
    /// The vertices on either side of the cut, each with the neighbour that it was reached from.
    sides: [Vec<(usize, usize)>; 2],
    inside: Vec<bool>,
    /// The edges across the cut as `(inner end, outer end, edge)`, and what each would add to the barrier.
    across: Vec<(usize, usize, usize)>,
    rises: Vec<f64>,
    random: Random,
    spent: f64,
}

impl<'a> Search<'a> {
    fn new(network: &'a Network, edges: Vec<usize>, random: Random) -> Self {
        let n = network.vertices;
        let (links, mut branches) = (vec![Vec::new(); n], vec![Vec::new(); n]);
        for [u, v] in edges.iter().map(|&edge| network.ends[edge]) {
            branches[u].push(v);
            branches[v].push(u);
        }
        let (barriers, sides, across, rises) = Default::default();
        Self {
            network,
            edges,
            barriers,
            links,
            branches,
            sides,
            inside: vec![false; n],
            across,
            rises,
            random,
            spent: 0.0,
        }
    }

    /// Offers the next spell the tree's own edges and each vertex's lightest few. The noise lets others have a turn.
    fn shortlist(&mut self, sizes: &[f64]) {
        let network = self.network;
        let scores: Vec<f64> = sizes.iter().map(|size| size * (1.0 + 1.5 * self.random.unit())).collect();
        let mut listed = vec![true; scores.len()];
        self.link(&listed);
        listed.fill(false);
        for links in &mut self.links {
            if links.len() > SHORTLIST {
                links.select_nth_unstable_by(SHORTLIST, |a, b| scores[a.1].total_cmp(&scores[b.1]));
            }
            links.iter().take(SHORTLIST).for_each(|&(_, edge)| listed[edge] = true);
        }
        self.edges.iter().for_each(|&edge| listed[edge] = true);
        self.link(&listed);
        self.spent += costs::shortlist(network.ends.len());
    }

    fn link(&mut self, listed: &[bool]) {
        self.links.iter_mut().for_each(Vec::clear);
        for (edge, &[u, v]) in self.network.ends.iter().enumerate().filter(|&(edge, _)| listed[edge]) {
            self.links[u].push((v, edge));
            self.links[v].push((u, edge));
        }
    }

    /// How much the barrier falls if a tree edge is removed.
    fn relief(&self, edge: usize) -> f64 {
        let [u, v] = self.network.ends[edge];
        let strains = self
            .barriers
            .iter()
            .zip(&self.network.weightings)
            .map(|(barrier, weights)| barrier.strain(u, v, weights[edge]));
        strains.map(|[load, stress]| stress / (1.0 + load)).sum()
    }

    fn typical_relief(&self) -> f64 {
        let mut reliefs: Vec<f64> = self.edges.iter().map(|&edge| self.relief(edge)).collect();
        *reliefs.select_nth_unstable_by(self.edges.len() / 2, f64::total_cmp).1
    }

    /// Redraws the costlier of two random tree edges.
    fn step(&mut self, temperature: f64) {
        let (network, [one, other]) = (self.network, [(); 2].map(|()| self.random.below(self.edges.len())));
        let slot = if self.relief(self.edges[other]) > self.relief(self.edges[one]) { other } else { one };
        let old = self.edges[slot];
        self.cut(network.ends[old]);

        self.rises.clear();
        self.rises.resize(self.across.len(), 0.0);
        for (barrier, weights) in self.barriers.iter_mut().zip(&network.weightings) {
            barrier.stage(network.ends[old][0], network.ends[old][1], -weights[old]);
            for (rise, &(u, v, edge)) in self.rises.iter_mut().zip(&self.across) {
                let [load, stress] = barrier.strain(u, v, weights[edge]);
                *rise += if load < 0.999 { stress / (1.0 - load) } else { f64::INFINITY };
            }
        }
        self.spent += costs::pricing(self.barriers.len(), self.across.len(), network.vertices);

        let Some((u, v, new)) = self.draw(temperature).filter(|&(_, _, new)| new != old) else {
            return self.barriers.iter_mut().for_each(Barrier::discard);
        };
        for (barrier, weights) in self.barriers.iter_mut().zip(&network.weightings) {
            barrier.stage(u, v, weights[new]);
            barrier.commit();
        }
        let [a, b] = network.ends[old];
        [(a, b), (b, a)].into_iter().for_each(|(from, to)| self.branches[from].retain(|&other| other != to));
        [(u, v), (v, u)].into_iter().for_each(|(from, to)| self.branches[from].push(to));
        self.edges[slot] = new;
        self.spent += costs::swap(self.barriers.len(), network.vertices);
    }

    /// Lists the edges across the cut that a tree edge makes. Both sides are explored in step, and only the smaller
    /// one to its end.
    fn cut(&mut self, [u, v]: [usize; 2]) {
        for (side, start) in self.sides.iter_mut().zip([(u, v), (v, u)]) {
            side.clear();
            side.push(start);
        }
        let mut turn = 0;
        while let Some(&(vertex, parent)) = self.sides[turn % 2].get(turn / 2) {
            self.sides[turn % 2]
                .extend(self.branches[vertex].iter().filter(|&&next| next != parent).map(|&next| (next, vertex)));
            turn += 1;
        }
        let side = &self.sides[turn % 2];
        side.iter().for_each(|&(vertex, _)| self.inside[vertex] = true);
        // Every link is written and only those that cross are counted, which spares a branch that can't be predicted.
        let (most, mut count) = (side.iter().map(|&(vertex, _)| self.links[vertex].len()).sum(), 0);
        self.across.resize(most, (0, 0, 0));
        for &(vertex, _) in side {
            for &(other, edge) in &self.links[vertex] {
                self.across[count] = (vertex, other, edge);
                count += usize::from(!self.inside[other]);
            }
        }
        self.across.truncate(count);
        side.iter().for_each(|&(vertex, _)| self.inside[vertex] = false);
        self.spent += costs::cut(turn, most);
    }

    /// One of the edges across, with probability proportional to `exp(−rise / temperature)`.
    fn draw(&mut self, temperature: f64) -> Option<(usize, usize, usize)> {
        let least = self.rises.iter().fold(f64::INFINITY, |least, &rise| if rise < least { rise } else { least });
        let (mut total, mut drawn) = (0.0, None);
        for (index, rise) in self.rises.iter().enumerate().filter(|&(_, &rise)| rise < least + 10.0 * temperature) {
            let weight = ((least - rise) / temperature).exp();
            total += weight;
            drawn = if self.random.unit() * total < weight { Some(self.across[index]) } else { drawn };
            self.spent += costs::BOLTZMANN_WEIGHT;
        }
        drawn
    }
}
