//! [Min-conflicts search](crate::polish::min_conflicts) on a split of an incidence matrix, which lowers the largest
//! deviation.
//!
//! There is a constraint for each row's deviation in each part, and a move takes a unit to another part. The sizes are
//! one more row, whose tolerance never changes. A move that upsets them is therefore soon answered by another, and the
//! two make a swap.

use signwalk_certificate::Answer;
use signwalk_model::Sparse;

use super::Units;
use crate::budget::costs::min_conflicts as costs;
use crate::budget::{Budget, Goal};
use crate::family::{DiagonalFamily, Family};
use crate::linalg::max_abs;
use crate::local_search::{BestMove, TabuList};
use crate::polish::min_conflicts::{CANDIDATES, Constraints, Repair, Tightening, minimise};
use crate::random::Random;
use crate::run::Reporter;

/// The constants of the search.
struct Tuning {
    /// How far under the best score the target lies.
    tightening: Tightening,
    /// The mean added weight at which the weights are smoothed. A higher one gives the search a longer memory.
    smoothing_threshold: f64,
    /// The most parts that are tried for a unit that should leave its own. More leave a step fewer units to try.
    destinations: usize,
}

const TUNING: Tuning = Tuning {
    tightening: Tightening {
        first_gap: 0.1,
        widest_gap: 0.3,
        quick: 0.02,
        after_slow: 0.6,
        patience: 0.2,
        after_failure: 0.3,
    },
    smoothing_threshold: 1.0,
    destinations: 8,
};

/// A weighed row's floor, as a share of its largest entry.
const FLOOR: f64 = 1.0 - 1e-6;
/// Room for rounding in the sums of the sizes.
const SIZE_ROUNDING: f64 = 5e-8;

/// How a split is scored: by its worst row. A row's score is its deviation divided by its scale, or zero if the
/// deviation is at most its floor.
pub(super) struct Scoring {
    scales: Vec<f64>,
    floors: Vec<f64>,
}

impl Scoring {
    pub fn new(units: &Units<DiagonalFamily>) -> Self {
        let rows = units.family.rows();
        if !units.split.weigh_rows {
            return Self { scales: vec![1.0; rows.lines()], floors: vec![0.0; rows.lines()] };
        }
        let lines = || (0..rows.lines()).map(|row| rows.line(row).1);
        Self {
            scales: lines().map(|values| values.iter().map(|value| value.abs()).sum::<f64>().max(1e-300)).collect(),
            // No row can be asked to come nearer than its rounding, or the rarest would hide all the others.
            floors: lines().map(|values| FLOOR * max_abs(values)).collect(),
        }
    }

    /// The largest deviation with which a row scores no more than `score`.
    pub fn tolerance(&self, row: usize, score: f64) -> f64 {
        (score * self.scales[row]).max(self.floors[row])
    }

    fn of_row(&self, row: usize, deviation: f64) -> f64 {
        if deviation > self.floors[row] { deviation / self.scales[row] } else { 0.0 }
    }

    pub fn of_parts(&self, units: &Units<DiagonalFamily>, parts: &[usize]) -> f64 {
        let (rows, shares) = (units.family.rows(), &units.split.shares);
        let of_row = |row: usize| {
            let total: f64 = rows.line(row).1.iter().sum();
            let mut deviations: Vec<f64> = shares.iter().map(|share| -share * total).collect();
            for (unit, value) in rows.entries(row) {
                deviations[parts[unit]] += value;
            }
            self.of_row(row, max_abs(&deviations))
        };
        (0..rows.lines()).map(of_row).fold(0.0, f64::max)
    }
}

struct SplitRepair<'a> {
    units: &'a Units<'a, DiagonalFamily>,
    /// The matrix with the sizes as its last row, by rows and by columns.
    rows: Sparse,
    columns: Sparse,
    scoring: Scoring,
    tolerances: Vec<f64>,
    /// No target is set below this.
    goal: Goal,
    parts: Vec<usize>,
    best: Vec<usize>,
    part_count: usize,
    /// Row after row, a constraint for each part.
    constraints: Constraints,
    tabu: TabuList,
    random: Random,
    spent: f64,
}

/// The parts with the lowest score that is found.
pub(super) fn search(
    units: &Units<DiagonalFamily>,
    start: &[usize],
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> Vec<usize> {
    // A weighed score is not the deviation that the lower bound and the observer speak of.
    let (goal, reporter) = if units.split.weigh_rows { (Goal::NONE, reporter.for_piece()) } else { (goal, reporter) };
    let mut search = SplitRepair::new(units, start, goal, budget.seed.random());
    let budget = budget.with_work(budget.work / costs::cache_slowdown(search.constraints.len() + start.len()));
    let first = search.score();
    minimise(&mut search, first, TUNING.tightening, budget, goal, reporter);
    search.best
}

impl Repair for SplitRepair<'_> {
    fn set_target(&mut self, score: f64, gap: f64) {
        let target = (score * (1.0 - gap)).max(self.goal.value());
        for row in 0..self.scoring.scales.len() {
            self.tolerances[row] = self.scoring.tolerance(row, target);
        }
        for constraint in 0..self.constraints.len() {
            self.constraints.recheck(constraint, self.tolerances[constraint / self.part_count]);
        }
        self.spent += costs::retargeting(self.constraints.len(), self.parts.len());
    }

    fn step(&mut self) -> bool {
        let Some(constraint) = self.constraints.draw_violated(&mut self.random) else { return false };
        self.tabu.next_step();
        let best = self.best_move(constraint);
        let magnitude = self.constraints.sum(constraint).abs();
        if let Some((unit, to)) = self.constraints.accept(constraint, best, magnitude, &mut self.spent) {
            self.transfer(unit, to);
        }
        true
    }

    fn score(&mut self) -> f64 {
        let of_row = |row: usize| {
            let deviation = (0..self.part_count)
                .map(|part| self.constraints.sum(row * self.part_count + part).abs())
                .fold(0.0, f64::max);
            self.scoring.of_row(row, deviation)
        };
        (0..self.scoring.scales.len()).map(of_row).fold(0.0, f64::max)
    }

    fn best(&self) -> Answer {
        Answer::Split(self.best.clone())
    }

    fn save_best(&mut self) {
        self.best.copy_from_slice(&self.parts);
    }

    fn spent(&self) -> f64 {
        self.spent
    }
}

impl<'a> SplitRepair<'a> {
    fn new(units: &'a Units<'a, DiagonalFamily>, start: &[usize], goal: Goal, random: Random) -> Self {
        let (matrix, count) = (units.family.columns(), units.split.parts());
        // One item too many weighs as much as a typical entry.
        let per_item = matrix.values.iter().map(|value| value.abs()).sum::<f64>() / matrix.values.len().max(1) as f64;
        let per_item = if per_item > 0.0 { per_item } else { 1.0 };
        let size_entry =
            |unit: usize| units.split.exact_sizes.then(|| (matrix.width, per_item * units.sizes.of_unit[unit] as f64));
        let columns = Sparse::from_lines(
            matrix.width + 1,
            (0..start.len()).map(|unit| matrix.entries(unit).chain(size_entry(unit))),
        );
        let rows = columns.transposed();

        let mut deviations = Vec::with_capacity(rows.lines() * count);
        for row in 0..rows.lines() {
            let total: f64 = rows.line(row).1.iter().sum();
            deviations.extend(units.split.shares.iter().map(|share| -share * total));
            for (unit, value) in rows.entries(row) {
                deviations[row * count + start[unit]] += value;
            }
        }
        Self {
            units,
            tolerances: vec![per_item * (units.sizes.tolerance + SIZE_ROUNDING); rows.lines()],
            rows,
            columns,
            scoring: Scoring::new(units),
            goal,
            parts: start.to_vec(),
            best: start.to_vec(),
            part_count: count,
            constraints: Constraints::new(deviations, TUNING.smoothing_threshold),
            tabu: TabuList::new(start.len()),
            random,
            spent: costs::part_sums(units.family.cost()),
        }
    }

    /// The change in the weighted violation if a unit joined a part, or with `direction` −1 left it.
    fn change(&mut self, unit: usize, part: usize, direction: f64) -> f64 {
        self.spent += costs::part_trial(self.columns.line(unit).0.len());
        let of_row = |(row, value): (usize, f64)| {
            self.constraints.change(row * self.part_count + part, direction * value, self.tolerances[row])
        };
        self.columns.entries(unit).map(of_row).sum()
    }

    /// Of some moves that would help a constraint, the one that changes the weighted violation least, as a unit and its
    /// new part.
    fn best_move(&mut self, constraint: usize) -> BestMove<(usize, usize)> {
        let (row, part, count) = (constraint / self.part_count, constraint % self.part_count, self.part_count);
        let side = self.constraints.sum(constraint).signum();
        let span = self.rows.starts[row]..self.rows.starts[row + 1];
        let mut best = BestMove::NONE;
        let mut tried = 0;
        self.spent += costs::PART_STEP;
        for entry in self.random.cyclic_order(span.len()).map(|offset| span.start + offset) {
            let unit = self.rows.indices[entry] as usize;
            let (own, should_leave) = (self.parts[unit], side * self.rows.values[entry] > 0.0);
            self.spent += costs::PART_SCREENING;
            if should_leave != (own == part) || !self.tabu.allows(unit) || self.units.split.fixed[unit].is_some() {
                continue;
            }
            let leaving = self.change(unit, own, -1.0);
            let (start, choices) =
                if should_leave { (self.random.below(count), count.min(TUNING.destinations)) } else { (part, 1) };
            for to in (start..start + choices).map(|to| to % count).filter(|&to| to != own) {
                best.consider(leaving + self.change(unit, to, 1.0), (unit, to));
                tried += 1;
            }
            if tried >= CANDIDATES {
                break;
            }
        }
        best
    }

    fn transfer(&mut self, unit: usize, to: usize) {
        let from = std::mem::replace(&mut self.parts[unit], to);
        self.tabu.forbid(unit, &mut self.random);
        for (row, value) in self.columns.entries(unit) {
            self.constraints.shift(row * self.part_count + from, -value, self.tolerances[row]);
            self.constraints.shift(row * self.part_count + to, value, self.tolerances[row]);
        }
        self.spent += costs::transfer(self.columns.line(unit).0.len());
    }
}
