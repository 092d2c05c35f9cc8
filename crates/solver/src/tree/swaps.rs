//! Simulated annealing of a spanning tree by edge swaps, on the sum of its weightings' [barriers](super::barrier).
//!
//! A step removes one tree edge, and draws its replacement from the edges across the cut by the heat-bath rule, with
//! each edge's exact effect on the barrier as its cost. The steps come in *plateaus* of constant temperature. Before
//! each, the tree's thinness is measured, and the barrier is rebuilt with its ceiling just above that. The temperature
//! and the ceiling's headroom both fall geometrically.

use super::Tree;
use super::barrier::{Barrier, PARALLEL_VERTICES, Spectra};
use crate::budget::costs::tree as costs;
use crate::budget::{Budget, Goal, geometric};
use crate::family::{Family, GraphFamily, Network};
use crate::local_search::boltzmann;
use crate::random::Random;
use crate::run::Reporter;

/// The constants of the annealing. A pair is a value at the start and at the end.
struct Tuning {
    /// How far the ceiling lies above the thinness, as a share of it. Less makes the barrier see only the very top of
    /// the spectrum, and lets fewer swaps fit.
    headroom: [f64; 2],
    /// The temperature, relative to what the median tree edge adds to the barrier.
    temperature: [f64; 2],
    /// The most plateaus in a search. More follow the thinness more closely, and spend more on rebuilding.
    most_plateaus: f64,
    /// A plateau takes at least this many times the work of a rebuild.
    least_plateau: f64,
    /// How many of each vertex's edges are candidates during one plateau. More make each step better, and slower.
    shortlist: usize,
    /// Edges are ranked for that by their squared norms, each raised by a random share of up to this, so that heavier
    /// ones have a turn.
    shortlist_noise: f64,
    /// The steps between two polls of the budget.
    steps_per_poll: usize,
    /// An edge fits if it uses less than this share of the room under the ceiling.
    most_leverage: f64,
    /// A graph with fewer vertices than this is searched in four replicas, and a larger one in two.
    small_graph: usize,
}

const TUNING: Tuning = Tuning {
    headroom: [0.04, 0.01],
    temperature: [0.25, 0.05],
    most_plateaus: 100.0,
    least_plateau: 2.0,
    shortlist: 20,
    shortlist_noise: 1.5,
    steps_per_poll: 8,
    most_leverage: 0.999,
    small_graph: 200,
};

/// A tree that is no thicker than `start`.
pub(crate) fn polish(family: &GraphFamily, start: Tree, budget: Budget, goal: Goal, reporter: Reporter) -> Tree {
    if goal.is_met(start.value) || family.network.ends.len() == family.network.order() {
        return start;
    }
    // A large graph spreads each update over the threads instead.
    let replicas = match family.network.vertices {
        PARALLEL_VERTICES.. => 1,
        vertices if vertices >= TUNING.small_graph => 2,
        _ => 4,
    };
    let squares = family.squares();
    let trees = budget.replicas(replicas, |_, budget| anneal(family, &start, &squares, budget, goal, reporter));
    trees.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).unwrap_or(start)
}

fn anneal(family: &GraphFamily, start: &Tree, squares: &[f64], budget: Budget, goal: Goal, reporter: Reporter) -> Tree {
    let network = &family.network;
    let rebuild_cost = costs::rebuild(network.weightings.len(), network.vertices);
    let plateau = (TUNING.least_plateau * rebuild_cost).max(budget.work / TUNING.most_plateaus);
    let mut search = SwapSearch::new(network, start.edges.clone(), budget.seed.random());
    let mut best = start.clone();
    let mut level = start.value;
    loop {
        let spectra = Spectra::of(family, &search.edges);
        let value = spectra.thinness();
        best.offer(Tree { edges: search.edges.clone(), value }, goal);
        reporter.found(best.value, || best.answer());
        search.spent += rebuild_cost;
        let done = budget.advance(search.spent / budget.work);
        if done >= 1.0 || goal.is_met(best.value) || !value.is_finite() {
            return best;
        }

        // The schedules are read at the middle of the plateau.
        let cooled = (done + 0.5 * plateau / budget.work).min(1.0);
        // The level follows the thinness down at once, but only half of the way up.
        level = value.min(0.5 * (level + value));
        let ceiling = (level * (1.0 + geometric(TUNING.headroom, cooled))).max(value * (1.0 + TUNING.headroom[1]));
        search.shortlist(squares);
        search.barriers = spectra.barriers(family, ceiling);
        let temperature = geometric(TUNING.temperature, cooled) * search.typical_contribution();
        let end_of_work = (search.spent + plateau).min(budget.work);
        // Under a time limit the clock can end a plateau before its work does.
        let end_of_time = (done + 2.0 * plateau / budget.work).min(1.0);
        while search.spent < end_of_work && budget.advance(search.spent / budget.work) < end_of_time {
            for _ in 0..TUNING.steps_per_poll {
                search.step(temperature);
            }
        }
    }
}

struct SwapSearch<'a> {
    network: &'a Network,
    edges: Vec<usize>,
    barriers: Vec<Barrier>,
    /// For each vertex, its edges on the shortlist, each as `(neighbour, edge)`.
    arcs: Vec<Vec<(usize, usize)>>,
    tree_neighbours: Vec<Vec<usize>>,
    /// The vertices on either side of the cut, each with the neighbour that it was reached from.
    sides: [Vec<(usize, usize)>; 2],
    inside: Vec<bool>,
    /// The edges across the cut as `(inner end, outer end, edge)`, and what each would add to the barrier.
    across: Vec<(usize, usize, usize)>,
    deltas: Vec<f64>,
    random: Random,
    spent: f64,
}

impl<'a> SwapSearch<'a> {
    fn new(network: &'a Network, edges: Vec<usize>, random: Random) -> Self {
        let n = network.vertices;
        let mut tree_neighbours = vec![Vec::new(); n];
        for [u, v] in edges.iter().map(|&edge| network.ends[edge]) {
            tree_neighbours[u].push(v);
            tree_neighbours[v].push(u);
        }
        Self {
            network,
            edges,
            barriers: Vec::new(),
            arcs: vec![Vec::new(); n],
            tree_neighbours,
            sides: Default::default(),
            inside: vec![false; n],
            across: Vec::new(),
            deltas: Vec::new(),
            random,
            spent: 0.0,
        }
    }

    /// Chooses the next plateau's candidates: the tree's own edges, and each vertex's lightest few.
    fn shortlist(&mut self, squares: &[f64]) {
        let network = self.network;
        let scores: Vec<f64> =
            squares.iter().map(|square| square * (1.0 + TUNING.shortlist_noise * self.random.uniform())).collect();
        let mut listed = vec![true; scores.len()];
        self.list_arcs(&listed);
        listed.fill(false);
        for arcs in &mut self.arcs {
            if arcs.len() > TUNING.shortlist {
                arcs.select_nth_unstable_by(TUNING.shortlist, |a, b| scores[a.1].total_cmp(&scores[b.1]));
            }
            for &(_, edge) in arcs.iter().take(TUNING.shortlist) {
                listed[edge] = true;
            }
        }
        for &edge in &self.edges {
            listed[edge] = true;
        }
        self.list_arcs(&listed);
        self.spent += costs::shortlist(network.ends.len());
    }

    fn list_arcs(&mut self, listed: &[bool]) {
        for arcs in &mut self.arcs {
            arcs.clear();
        }
        for (edge, &[u, v]) in self.network.ends.iter().enumerate().filter(|&(edge, _)| listed[edge]) {
            self.arcs[u].push((v, edge));
            self.arcs[v].push((u, edge));
        }
    }

    /// How much the barrier falls if a tree edge is removed.
    fn contribution(&self, edge: usize) -> f64 {
        let [u, v] = self.network.ends[edge];
        let terms = self
            .barriers
            .iter()
            .zip(&self.network.weightings)
            .map(|(barrier, weights)| barrier.edge_terms(u, v, weights[edge]));
        terms.map(|[leverage, slope]| slope / (1.0 + leverage)).sum()
    }

    fn typical_contribution(&self) -> f64 {
        let mut contributions: Vec<f64> = self.edges.iter().map(|&edge| self.contribution(edge)).collect();
        *contributions.select_nth_unstable_by(self.edges.len() / 2, f64::total_cmp).1
    }

    /// Of two random tree edges, removes the one that adds more to the barrier, and draws its replacement.
    fn step(&mut self, temperature: f64) {
        let network = self.network;
        let one = self.random.below(self.edges.len());
        let other = self.random.below(self.edges.len());
        let gain = |edge: usize| if network.must_keep[edge] { 0.0 } else { self.contribution(edge) };
        let slot = if gain(self.edges[other]) > gain(self.edges[one]) { other } else { one };
        let old = self.edges[slot];
        if network.must_keep[old] {
            self.spent += costs::pricing(self.barriers.len(), 0, network.vertices);
            return;
        }
        self.cut(network.ends[old]);

        self.deltas.clear();
        self.deltas.resize(self.across.len(), 0.0);
        for (barrier, weights) in self.barriers.iter_mut().zip(&network.weightings) {
            barrier.stage(network.ends[old][0], network.ends[old][1], -weights[old]);
            for (delta, &(u, v, edge)) in self.deltas.iter_mut().zip(&self.across) {
                let [leverage, slope] = barrier.edge_terms(u, v, weights[edge]);
                *delta += if leverage < TUNING.most_leverage { slope / (1.0 - leverage) } else { f64::INFINITY };
            }
        }
        self.spent += costs::pricing(self.barriers.len(), self.across.len(), network.vertices);

        let drawn =
            boltzmann::draw(&self.deltas, temperature, &mut self.random, || self.spent += costs::BOLTZMANN_WEIGHT);
        let Some((u, v, new)) = drawn.map(|index| self.across[index]).filter(|&(_, _, new)| new != old) else {
            for barrier in &mut self.barriers {
                barrier.discard();
            }
            return;
        };
        for (barrier, weights) in self.barriers.iter_mut().zip(&network.weightings) {
            barrier.stage(u, v, weights[new]);
            barrier.commit();
        }
        let [a, b] = network.ends[old];
        self.tree_neighbours[a].retain(|&other| other != b);
        self.tree_neighbours[b].retain(|&other| other != a);
        self.tree_neighbours[u].push(v);
        self.tree_neighbours[v].push(u);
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
            self.sides[turn % 2].extend(
                self.tree_neighbours[vertex].iter().filter(|&&next| next != parent).map(|&next| (next, vertex)),
            );
            turn += 1;
        }
        let side = &self.sides[turn % 2];
        for &(vertex, _) in side {
            self.inside[vertex] = true;
        }
        // Every arc is written and only those that cross are counted, which spares a branch that can't be predicted.
        let most = side.iter().map(|&(vertex, _)| self.arcs[vertex].len()).sum();
        let mut count = 0;
        self.across.resize(most, (0, 0, 0));
        for &(vertex, _) in side {
            for &(other, edge) in &self.arcs[vertex] {
                self.across[count] = (vertex, other, edge);
                count += usize::from(!self.inside[other]);
            }
        }
        self.across.truncate(count);
        for &(vertex, _) in side {
            self.inside[vertex] = false;
        }
        self.spent += costs::cut(turn, most);
    }
}
