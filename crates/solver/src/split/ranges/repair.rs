//! Min-conflicts repair of range constraints, with constraint weighting as in [`crate::polish::min_conflicts`].
//!
//! It lowers the violation of some *soft* constraints, and returns a state that meets the *hard* ones. Each step draws
//! a violated constraint, a hard one if there is any, and prices a few swaps and single moves that would help it. The
//! best is made unless it raises the weighted violation of all constraints, and the units that move become tabu. If it
//! does not lower that violation, the constraint gains weight. Hard constraints may so be violated on the way, but no
//! such state counts as the best.

use super::constraints::RangeConstraints;
use super::sums::{Exchange, RangeSums};
use crate::budget::Budget;
use crate::budget::costs::min_conflicts::cache_slowdown;
use crate::budget::costs::{POLL_INTERVAL, annealing as costs};
use crate::local_search::{BestMove, IndexedPartition, IndexedSet, TabuList};
use crate::random::Random;

/// The constants of the repair.
struct Tuning {
    /// The units that one step tries to move. More make each step better, and slower.
    units: usize,
    /// The partners that it tries for each of them.
    partners: usize,
    /// The search gives up after this share of its work with no gain.
    patience: f64,
    /// The factor on the weight of a constraint that a step could not help. A higher one leaves local minima sooner.
    weight_growth: f32,
    /// What is added to that weight besides.
    weight_increment: f32,
    /// The limit of a weight.
    most_weight: f32,
    /// The weights are smoothed after as many raises as there are constraints, and this many more.
    smoothing_delay: usize,
    /// Smoothing takes a weight `w` to `a + b·w`, which moves it towards 1. A higher `b` gives the search a longer
    /// memory.
    smoothing: [f32; 2],
}

const TUNING: Tuning = Tuning {
    units: 6,
    partners: 10,
    patience: 0.3,
    weight_growth: 1.1,
    weight_increment: 0.5,
    most_weight: 1e6,
    smoothing_delay: 30,
    smoothing: [0.3, 0.7],
};

/// The parts that are sampled for a unit that should leave its own.
const DESTINATIONS: usize = 3;
/// A change in the weighted violation of less than this counts as none.
const ROUNDING: f64 = 1e-9;
/// A state must lower the violation by more than this to be the best.
const LEAST_GAIN: f64 = 1e-6;

/// Changes `parts` so as to meet `soft`, and returns the violation that is left. The first of `hard` must be the sizes.
pub(crate) fn repair(
    hard: &[&RangeConstraints],
    soft: &RangeConstraints,
    parts: &mut [usize],
    fixed: &[Option<usize>],
    budget: Budget,
) -> f64 {
    if soft.bounds.is_empty() {
        return 0.0;
    }
    let sums = RangeSums::new(hard, Some(soft), parts);
    if sums.is_feasible() {
        return 0.0;
    }
    let budget = budget.with_work(budget.work / cache_slowdown(parts.len()));
    RangeRepair::new(sums, parts, fixed, budget.seed.random()).run(budget)
}

struct RangeRepair<'a> {
    sums: RangeSums,
    parts: &'a mut [usize],
    fixed: &'a [Option<usize>],
    /// The units of each part that are not fixed.
    movable: IndexedPartition,
    /// Each constraint's weight, and how often any has been raised.
    weights: Vec<f32>,
    raises: usize,
    violated_hard: IndexedSet,
    violated_soft: IndexedSet,
    tabu: TabuList,
    /// Each unit that has moved since the best state, with the part that it left.
    undo_log: Vec<(usize, usize)>,
    random: Random,
    spent: f64,
}

impl<'a> RangeRepair<'a> {
    fn new(sums: RangeSums, parts: &'a mut [usize], fixed: &'a [Option<usize>], random: Random) -> Self {
        let count = sums.constraints.len();
        let mut violated_soft = IndexedSet::new(count);
        for index in sums.first_soft..count {
            violated_soft.set(index, sums.constraints[index].violation(0.0) > 0.0);
        }
        let part_if_movable = |unit: usize| fixed[unit].is_none().then_some(parts[unit]);
        Self {
            movable: IndexedPartition::new(sums.parts, (0..parts.len()).map(part_if_movable)),
            weights: vec![1.0; count],
            raises: 0,
            violated_hard: IndexedSet::new(sums.first_soft),
            violated_soft,
            tabu: TabuList::new(parts.len()),
            undo_log: Vec::new(),
            sums,
            parts,
            fixed,
            random,
            spent: 0.0,
        }
    }

    /// Leaves the parts in the best state that meets the hard constraints, and returns its violation.
    fn run(mut self, budget: Budget) -> f64 {
        let mut best = self.sums.violation();
        let mut last_gain = 0.0;
        let mut next_poll = 0.0;
        while !self.sums.is_feasible() && self.spent < last_gain + TUNING.patience * budget.work {
            if self.spent >= next_poll {
                next_poll = self.spent + POLL_INTERVAL;
                if budget.is_spent(self.spent) {
                    break;
                }
            }
            self.step();
            let is_better = self.sums.is_feasible() || self.sums.violation() < best - LEAST_GAIN;
            if is_better && self.violated_hard.is_empty() {
                best = self.sums.violation();
                last_gain = self.spent;
                self.undo_log.clear();
            }
        }
        for (unit, part) in self.undo_log.into_iter().rev() {
            self.parts[unit] = part;
        }
        best
    }

    fn step(&mut self) {
        self.tabu.next_step();
        let violated = if self.violated_hard.is_empty() { &self.violated_soft } else { &self.violated_hard };
        let constraint = violated.draw(&mut self.random);
        let best = self.best_exchange(constraint);
        if best.change > -ROUNDING {
            self.raise_weight(constraint);
        }
        if let Some(exchange) = best.chosen
            && best.change < ROUNDING
        {
            for (unit, from, to) in exchange.moves() {
                self.transfer(unit, from, to);
            }
        }
    }

    /// The best of some exchanges that take a unit of the constraint's row out of its part, if its sum is too high, or
    /// into its part, if its sum is too low.
    fn best_exchange(&mut self, constraint: usize) -> BestMove<Exchange> {
        let (row, part) = (constraint / self.sums.parts, constraint % self.sums.parts);
        let is_too_high = self.sums.constraints[constraint].sum > self.sums.constraints[constraint].high;
        let units = self.sums.rows.line(row).0;
        let mut best = BestMove::NONE;
        let mut tried = 0;
        for entry in self.random.cyclic_order(units.len()) {
            let unit = units[entry] as usize;
            let from = self.parts[unit];
            self.spent += costs::SCREENING;
            let would_help = (from == part) == is_too_high;
            if !would_help || self.fixed[unit].is_some() || !self.tabu.allows(unit) {
                continue;
            }
            let to = if is_too_high { destination(&self.sums, row, from, &mut self.random) } else { part };
            let others = self.movable.members(to);
            let sampled = self.random.cyclic_order(others.len()).take(TUNING.partners).map(|index| others[index]);
            let partners = sampled.filter(|&other| self.tabu.allows(other));
            for partner in partners.map(Some).chain([None]) {
                let exchange = Exchange { unit, partner, from, to };
                best.consider(self.weighted_change(&exchange), exchange);
                self.spent += costs::range_check(self.sums.entries_in(&exchange));
            }
            tried += 1;
            if tried == TUNING.units {
                break;
            }
        }
        best
    }

    /// What an exchange would add to the weighted violation.
    #[inline]
    fn weighted_change(&self, exchange: &Exchange) -> f64 {
        let mut change = 0.0;
        self.sums.for_each_shift(exchange, |index, shift| {
            change += f64::from(self.weights[index]) * self.sums.constraints[index].change(shift);
        });
        change
    }

    fn transfer(&mut self, unit: usize, from: usize, to: usize) {
        let first_soft = self.sums.first_soft;
        self.sums.transfer(unit, from, to, |index, is_violated| {
            let violated = if index < first_soft { &mut self.violated_hard } else { &mut self.violated_soft };
            violated.set(index, is_violated);
        });
        self.parts[unit] = to;
        self.movable.transfer(unit, from, to);
        self.tabu.forbid(unit, &mut self.random);
        self.undo_log.push((unit, from));
    }

    fn raise_weight(&mut self, constraint: usize) {
        let weight = &mut self.weights[constraint];
        *weight = (TUNING.weight_growth * *weight + TUNING.weight_increment).min(TUNING.most_weight);
        self.raises += 1;
        if self.raises.is_multiple_of(self.weights.len() + TUNING.smoothing_delay) {
            let [base, retained] = TUNING.smoothing;
            for weight in &mut self.weights {
                *weight = base + retained * *weight;
            }
        }
    }
}

/// Of a few random parts other than `from`, the one with the most room in this row.
fn destination(sums: &RangeSums, row: usize, from: usize, random: &mut Random) -> usize {
    let sampled: [usize; DESTINATIONS] = std::array::from_fn(|_| random.other_than(from, sums.parts));
    let change = |part: usize| sums.constraints[row * sums.parts + part].change(1.0);
    sampled.into_iter().min_by(|&a, &b| change(a).total_cmp(&change(b))).unwrap_or(from)
}
