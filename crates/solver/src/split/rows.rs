//! Focused search on a split of an incidence matrix.
//!
//! A constraint is a *cell*, one row's deviation in one part, and a move takes a unit to another part. The sizes are
//! one more row, whose tolerance never changes; so a move that upsets them is soon answered by another, and the two
//! make a swap.

use signwalk_model::Sparse;

use super::Units;
use crate::budget::costs::mending as costs;
use crate::budget::{Budget, Goal};
use crate::family::{DiagonalFamily, Family};
use crate::linalg::max_abs;
use crate::polish::focused::{CANDIDATES, Constraints, Mender, Pace, Rests, descend};
use crate::random::Random;
use crate::run::Reporter;

const PACE: Pace =
    Pace { first_reach: 0.1, longest_reach: 0.3, quick: 0.02, after_slow: 0.6, patience: 0.2, after_failure: 0.3 };
const MEMORY: f64 = 1.0;
/// The most parts that are tried for a unit that should leave its own.
const DESTINATIONS: usize = 8;

/// A row scores its deviation over its scale, or nothing up to its floor.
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
            floors: lines().map(|values| (1.0 - 1e-6) * max_abs(values)).collect(),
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

struct Search<'a> {
    units: &'a Units<'a, DiagonalFamily>,
    /// The matrix with the row of sizes last, both ways round.
    rows: Sparse,
    columns: Sparse,
    scoring: Scoring,
    tolerances: Vec<f64>,
    /// As low as there is any use in aiming.
    goal: Goal,
    parts: Vec<usize>,
    best: Vec<usize>,
    count: usize,
    /// Row after row, a cell for each part.
    cells: Constraints,
    rests: Rests,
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
    let mut search = Search::new(units, start, goal, budget.seed.random());
    let budget = budget.with_work(budget.work / costs::cache_toll(search.cells.len() + start.len()));
    let first = search.score();
    descend(&mut search, first, PACE, budget, goal, reporter);
    search.best
}

impl Mender for Search<'_> {
    fn aim_under(&mut self, score: f64, reach: f64) {
        let target = (score * (1.0 - reach)).max(self.goal.value());
        for row in 0..self.scoring.scales.len() {
            self.tolerances[row] = self.scoring.tolerance(row, target);
        }
        for cell in 0..self.cells.len() {
            self.cells.relist(cell, self.tolerances[cell / self.count]);
        }
        self.spent += costs::aiming(self.cells.len(), self.parts.len());
    }

    fn step(&mut self) -> bool {
        let Some(cell) = self.cells.draw_violated(&mut self.random) else { return false };
        self.rests.next_step();
        let (change, best) = self.best_move(cell);
        let slack = 1e-9 * self.cells.sum(cell).abs();
        if change >= -slack {
            self.spent += self.cells.burden(cell);
        }
        if let Some((unit, to)) = best.filter(|_| change <= slack) {
            self.shift(unit, to);
        }
        true
    }

    fn score(&mut self) -> f64 {
        let of_row = |row: usize| {
            let deviation =
                (0..self.count).map(|part| self.cells.sum(row * self.count + part).abs()).fold(0.0, f64::max);
            self.scoring.of_row(row, deviation)
        };
        (0..self.scoring.scales.len()).map(of_row).fold(0.0, f64::max)
    }

    fn keep(&mut self) {
        self.best.copy_from_slice(&self.parts);
    }

    fn spent(&self) -> f64 {
        self.spent
    }
}

impl<'a> Search<'a> {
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
            tolerances: vec![per_item * (units.sizes.tolerance + 5e-8); rows.lines()],
            rows,
            columns,
            scoring: Scoring::new(units),
            goal,
            parts: start.to_vec(),
            best: start.to_vec(),
            count,
            cells: Constraints::new(deviations, MEMORY),
            rests: Rests::new(start.len()),
            random,
            spent: costs::cell_sums(units.family.cost()),
        }
    }

    /// The change in the weighted excess if a unit joined a part, or with `way` −1 left it.
    fn change(&mut self, unit: usize, part: usize, way: f64) -> f64 {
        self.spent += costs::part_trial(self.columns.line(unit).0.len());
        let of_row =
            |(row, value): (usize, f64)| self.cells.change(row * self.count + part, way * value, self.tolerances[row]);
        self.columns.entries(unit).map(of_row).sum()
    }

    /// Of some moves that would pull a cell back, the one that changes the weighted excess least.
    fn best_move(&mut self, cell: usize) -> (f64, Option<(usize, usize)>) {
        let (row, part, count) = (cell / self.count, cell % self.count, self.count);
        let side = self.cells.sum(cell).signum();
        let span = self.rows.starts[row]..self.rows.starts[row + 1];
        let first = span.start + self.random.below(span.len());
        let (mut best, mut tried) = ((f64::INFINITY, None), 0);
        self.spent += costs::PART_STEP;
        for entry in (first..span.end).chain(span.start..first) {
            let unit = self.rows.indices[entry] as usize;
            let (own, should_leave) = (self.parts[unit], side * self.rows.values[entry] > 0.0);
            self.spent += costs::PART_GLANCE;
            if should_leave != (own == part) || !self.rests.is_free(unit) || self.units.split.fixed[unit].is_some() {
                continue;
            }
            let leaving = self.change(unit, own, -1.0);
            let (start, choices) =
                if should_leave { (self.random.below(count), count.min(DESTINATIONS)) } else { (part, 1) };
            for to in (start..start + choices).map(|to| to % count).filter(|&to| to != own) {
                let change = leaving + self.change(unit, to, 1.0);
                best = if change < best.0 { (change, Some((unit, to))) } else { best };
                tried += 1;
            }
            if tried >= CANDIDATES {
                break;
            }
        }
        best
    }

    fn shift(&mut self, unit: usize, to: usize) {
        let from = std::mem::replace(&mut self.parts[unit], to);
        self.rests.begin(unit, &mut self.random);
        for (row, value) in self.columns.entries(unit) {
            self.cells.shift(row * self.count + from, -value, self.tolerances[row]);
            self.cells.shift(row * self.count + to, value, self.tolerances[row]);
        }
        self.spent += costs::shift(self.columns.line(unit).0.len());
    }
}
