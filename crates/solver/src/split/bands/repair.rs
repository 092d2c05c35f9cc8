//! Brings the sums of one demand into their bands while those of earlier ones hold.
//!
//! It is a focused search with swaps: each step takes a violated cell and makes the exchange that lowers the weighted
//! excess most, and a cell that resists gains weight.

use super::demand::Demand;
use super::members::Members;
use super::tally::{Exchange, Tally};
use crate::budget::Budget;
use crate::budget::costs::evening as costs;
use crate::budget::costs::mending::cache_toll;
use crate::polish::focused::{Rests, Violations};
use crate::random::Random;

/// The units that one step tries, and the partners that it offers each.
const UNITS: usize = 6;
const PARTNERS: usize = 10;
/// The search gives up after this share of its work with no gain.
const PATIENCE: f64 = 0.3;

struct Search<'a> {
    tally: Tally,
    parts: &'a mut [usize],
    fixed: &'a [Option<usize>],
    members: Members,
    weights: Vec<f32>,
    burdens: usize,
    /// The violated cells of the firm demands, which come first, and of the wanted one.
    broken: Violations,
    unmet: Violations,
    rests: Rests,
    /// Each unit that has moved since the best state, with the part that it left.
    since_best: Vec<(usize, usize)>,
    random: Random,
    spent: f64,
}

/// Changes `parts`, and returns the excess that is left in `wanted`. The first of `firm` is the sizes.
pub(crate) fn repair(
    firm: &[&Demand],
    wanted: &Demand,
    parts: &mut [usize],
    fixed: &[Option<usize>],
    budget: Budget,
) -> f64 {
    if wanted.bands.is_empty() {
        return 0.0;
    }
    let tally = Tally::new(firm, Some(wanted), parts);
    let mut best = tally.excess();
    if tally.holds() {
        return best;
    }
    let budget = budget.with_work(budget.work / cache_toll(parts.len()));
    let mut search = Search::new(tally, parts, fixed, budget.seed.random());
    let (mut last_gain, mut next_look) = (0.0, 0.0);
    while !search.tally.holds() && search.spent < last_gain + PATIENCE * budget.work {
        if search.spent >= next_look {
            next_look = search.spent + costs::BETWEEN_LOOKS;
            if budget.is_spent(search.spent) {
                break;
            }
        }
        search.step();
        if search.broken.is_empty() && (search.tally.holds() || search.tally.excess() < best - 1e-6) {
            best = search.tally.excess();
            last_gain = search.spent;
            search.since_best.clear();
        }
    }
    for (unit, part) in search.since_best.into_iter().rev() {
        parts[unit] = part;
    }
    best
}

impl<'a> Search<'a> {
    fn new(tally: Tally, parts: &'a mut [usize], fixed: &'a [Option<usize>], random: Random) -> Self {
        let cells = tally.cells.len();
        let mut unmet = Violations::new(cells);
        for cell in tally.first_wanted..cells {
            unmet.set(cell, tally.cells[cell].excess(0.0) > 0.0);
        }
        Self {
            members: Members::new(
                tally.parts,
                (0..parts.len()).map(|unit| fixed[unit].is_none().then_some(parts[unit])),
            ),
            weights: vec![1.0; cells],
            burdens: 0,
            broken: Violations::new(tally.first_wanted),
            unmet,
            rests: Rests::new(parts.len()),
            since_best: Vec::new(),
            tally,
            parts,
            fixed,
            random,
            spent: 0.0,
        }
    }

    fn step(&mut self) {
        self.rests.next_step();
        let cell = if self.broken.is_empty() { &self.unmet } else { &self.broken }.draw(&mut self.random);
        let (change, exchange) = self.best_exchange(cell);
        if change > -1e-9 {
            self.burden(cell);
        }
        if let Some(exchange) = exchange.filter(|_| change < 1e-9) {
            for (unit, from, to) in exchange.moves() {
                self.shift(unit, from, to);
            }
        }
    }

    fn best_exchange(&mut self, cell: usize) -> (f64, Option<Exchange>) {
        let (row, part) = (cell / self.tally.parts, cell % self.tally.parts);
        let is_over = self.tally.cells[cell].sum > self.tally.cells[cell].high;
        let units = self.tally.rows.line(row).0;
        let first = self.random.below(units.len());
        let (mut best, mut tried) = ((f64::INFINITY, None), 0);
        for unit in units[first..].iter().chain(&units[..first]).map(|&unit| unit as usize) {
            let from = self.parts[unit];
            self.spent += costs::GLANCE;
            if (from == part) != is_over || self.fixed[unit].is_some() || !self.rests.is_free(unit) {
                continue;
            }
            let to = if is_over { destination(&self.tally, row, from, &mut self.random) } else { part };
            let others = self.members.of(to);
            let start = self.random.below(others.len());
            let partners = others[start..]
                .iter()
                .chain(&others[..start])
                .take(PARTNERS)
                .filter(|&&other| self.rests.is_free(other));
            for partner in partners.map(|&other| Some(other)).chain([None]) {
                let exchange = Exchange { unit, partner, from, to };
                let mut change = 0.0;
                self.tally.shifts(&exchange, |cell, shift| {
                    change += f64::from(self.weights[cell]) * self.tally.cells[cell].change(shift)
                });
                self.spent += costs::band_check(self.tally.entries_in(&exchange));
                if change < best.0 {
                    best = (change, Some(exchange));
                }
            }
            tried += 1;
            if tried == UNITS {
                break;
            }
        }
        best
    }

    fn shift(&mut self, unit: usize, from: usize, to: usize) {
        let first_wanted = self.tally.first_wanted;
        self.tally.shift(unit, from, to, |cell, is_violated| {
            if cell < first_wanted { &mut self.broken } else { &mut self.unmet }.set(cell, is_violated);
        });
        self.parts[unit] = to;
        self.members.shift(unit, from, to);
        self.rests.begin(unit, &mut self.random);
        self.since_best.push((unit, from));
    }

    /// Old weight fades, so that the search remembers only its recent troubles.
    fn burden(&mut self, cell: usize) {
        self.weights[cell] = (1.1 * self.weights[cell] + 0.5).min(1e6);
        self.burdens += 1;
        if self.burdens.is_multiple_of(self.weights.len() + 30) {
            for weight in &mut self.weights {
                *weight = 0.3 + 0.7 * *weight;
            }
        }
    }
}

/// Of a few other parts, the one with the most room in this row.
fn destination(tally: &Tally, row: usize, from: usize, random: &mut Random) -> usize {
    let count = tally.parts;
    let others = [(); 3].map(|()| (from + 1 + random.below(count - 1)) % count);
    let excess = |part: usize| tally.cells[row * count + part].change(1.0);
    others.into_iter().min_by(|&a, &b| excess(a).total_cmp(&excess(b))).unwrap_or(from)
}
