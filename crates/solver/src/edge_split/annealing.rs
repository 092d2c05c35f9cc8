//! Simulated annealing of a split of edges, from the walk's, and the repair that ends it.
//!
//! A sweep draws each edge's part by the heat-bath rule. Its cost is the change in the [counts](super::counts), and a
//! charge for departing from the walk's answer, which keeps what the walk has balanced beyond single vertices. No edge
//! may become [misplaced](super::forests), and one that is leaves for a part where it is not.
//!
//! Among folds, a misplaced edge may have no such part. The repair then moves it to another at random, where the next
//! forests may blame another edge. That is a random walk along the augmenting paths of matroid partitioning.

use std::collections::HashSet;

use signwalk_certificate::check_connected;

use super::Edges;
use super::counts::Counts;
use super::forests::Forests;
use crate::budget::costs::annealing as costs;
use crate::budget::{Budget, geometric};
use crate::local_search::boltzmann::GumbelTable;
use crate::random::Random;

/// The constants of the annealing.
struct Tuning {
    /// The temperature at the start and at the end. A hotter start evens out the vertices better, and forgets more of
    /// the walk's answer.
    temperature: [f64; 2],
    /// The charge for an edge that is not in the part that the walk gave it. More keeps that answer, against the counts.
    departure: f64,
    /// The fewest sweeps, whatever the budget, and the most.
    sweeps: [f64; 2],
    /// The sweeps between two draws of the forests.
    sweeps_per_draw: usize,
    /// A sweep takes runs of this many edges, in random order. In the order of a sorted file, a stratum's excess would
    /// drift one way for long. Longer runs suit the caches better.
    run: usize,
    /// Of more parts than this, an edge is offered so many in a sweep.
    offered_parts: usize,
    /// The most rounds of the repair, and the work after which no more start once there have been the fewest.
    repair_rounds: [usize; 2],
    repair_work: f64,
}

const TUNING: Tuning = Tuning {
    temperature: [0.5, 0.05],
    departure: 0.3,
    sweeps: [12.0, 2000.0],
    sweeps_per_draw: 4,
    run: 64,
    offered_parts: 6,
    repair_rounds: [50, 20_000],
    repair_work: 1e10,
};

struct Annealer<'a> {
    edges: &'a Edges<'a>,
    /// The walk's part for each edge.
    start: &'a [usize],
    parts: Vec<usize>,
    /// How far each part's size is over what it must be.
    surpluses: Vec<isize>,
    counts: Counts,
    forests: Forests,
    gumbel: GumbelTable,
    random: Random,
}

/// Returns a part for each edge. The sizes of `start` must be exact, and so are the outcome's.
pub(crate) fn anneal(edges: &Edges, start: &[usize], budget: Budget) -> Vec<usize> {
    let mut annealer = Annealer {
        edges,
        start,
        parts: start.to_vec(),
        surpluses: vec![0; edges.parts()],
        counts: Counts::new(edges, start),
        forests: Forests::new(edges),
        gumbel: GumbelTable::new(),
        random: budget.seed.random(),
    };
    let draw_cost = costs::forests(annealer.forests.count(edges), edges.len());
    let sweep_cost = costs::edge_sweep(annealer.counts.terms(), edges.parts().min(TUNING.offered_parts));
    let [least, most] = TUNING.sweeps;
    let sweeps = (budget.work / (sweep_cost + draw_cost / TUNING.sweeps_per_draw as f64)).clamp(least, most);
    let (mut sweep, mut done) = (0, 0.0);
    while done < 1.0 {
        if sweep % TUNING.sweeps_per_draw == 0 {
            annealer.draw_forests();
        }
        annealer.sweep(geometric(TUNING.temperature, done));
        sweep += 1;
        done = budget.advance(sweep as f64 / sweeps);
    }

    // A valid answer needs the repair, so no cancel or time limit ends it.
    let [fewest, most] = TUNING.repair_rounds;
    for _ in 0..((TUNING.repair_work / (sweep_cost + 2.0 * draw_cost)) as usize).clamp(fewest, most) {
        annealer.draw_forests();
        annealer.sweep(0.0);
        if annealer.fit_sizes(false)
            && check_connected(edges.graph, edges.request, &edges.assignment(&annealer.parts)).is_ok()
        {
            return annealer.parts;
        }
        annealer.scatter_misplaced();
    }
    annealer.fit_sizes(false);
    annealer.fit_sizes(true);
    annealer.parts
}

impl Annealer<'_> {
    fn draw_forests(&mut self) {
        self.forests.draw(self.edges, &self.parts, &mut self.random);
    }

    fn transfer(&mut self, edge: usize, to: usize) {
        let from = std::mem::replace(&mut self.parts[edge], to);
        self.counts.transfer(edge, from, to);
        self.surpluses[from] -= 1;
        self.surpluses[to] += 1;
    }

    /// What it costs to move an edge to another part.
    fn cost(&self, edge: usize, to: usize) -> f64 {
        let from = self.parts[edge];
        let departures = f64::from(to != self.start[edge]) - f64::from(from != self.start[edge]);
        self.counts.change(edge, from, to) + TUNING.departure * departures
    }

    fn sweep(&mut self, temperature: f64) {
        let count = self.edges.parts();
        let edges = self.edges.len();
        let mut runs: Vec<usize> = (0..edges).step_by(TUNING.run).collect();
        self.random.shuffle(&mut runs);
        for edge in runs.into_iter().flat_map(|first| first..edges.min(first + TUNING.run)) {
            let (from, offset) = (self.parts[edge], GumbelTable::offset(&mut self.random));
            let is_misplaced = self.forests.misplaces(edge, from);
            let noise = |index: usize| temperature * f64::from(self.gumbel.at(offset + index));
            let mut best = (is_misplaced, -noise(count), from);
            let (first, offered) = match count > TUNING.offered_parts && !is_misplaced {
                true => (self.random.below(count), TUNING.offered_parts),
                false => (0, count),
            };
            for index in 0..offered {
                let to = if first + index < count { first + index } else { first + index - count };
                let misplaces = self.forests.misplaces(edge, to);
                if to != from && misplaces <= best.0 {
                    let score = (misplaces, self.cost(edge, to) - noise(index), to);
                    best = if score < best { score } else { best };
                }
            }
            if best.2 != from {
                self.transfer(edge, best.2);
            }
        }
    }

    /// Makes the sizes exact by the cheapest moves, and returns whether it could. Unless it `may_misplace`, it cuts off
    /// no further piece.
    fn fit_sizes(&mut self, may_misplace: bool) -> bool {
        while let Some(to) = self.surpluses.iter().position(|&surplus| surplus < 0) {
            let may_move = |edge: &usize| {
                let from = self.parts[*edge];
                self.surpluses[from] > 0
                    && (may_misplace || self.forests.misplaces(*edge, to) <= self.forests.misplaces(*edge, from))
            };
            let mut moves: Vec<(f64, usize)> =
                (0..self.edges.len()).filter(may_move).map(|edge| (self.cost(edge, to), edge)).collect();
            if moves.is_empty() {
                return false;
            }
            // A move changes what its neighbours cost, so each pass makes only half of the moves that are missing.
            let count = self.surpluses[to].unsigned_abs().div_ceil(2).min(moves.len());
            moves.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let mut touched = HashSet::new();
            for &(_, edge) in &moves[..count] {
                if self.surpluses[self.parts[edge]] > 0 && self.edges.ends(edge).iter().all(|&end| touched.insert(end))
                {
                    self.transfer(edge, to);
                }
            }
        }
        true
    }

    fn scatter_misplaced(&mut self) {
        for edge in 0..self.edges.len() {
            if self.forests.misplaces(edge, self.parts[edge]) && !self.edges.is_bridge[edge] {
                let to = self.random.other_than(self.parts[edge], self.edges.parts());
                self.transfer(edge, to);
            }
        }
    }
}
