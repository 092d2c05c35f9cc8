//! Polish for a split of an incidence matrix: aim just under the best value, and mend one violated cell at a time.
//!
//! A *cell* is one row's deviation in one part. Each step moves the unit that lowers the weighted excess of all cells
//! most, and a cell that cannot be mended gains weight. The sizes are one more row, whose tolerance never changes; so a
//! move that upsets them is soon answered by another, and the two make a swap.

use super::Units;
use crate::family::{DiagonalFamily, Family};
use crate::linalg::max_abs;
use crate::polish::{Violations, cache_toll};
use crate::problem::Sparse;
use crate::random::Random;
use crate::task::Task;

/// Moves weighed in one step.
const CANDIDATES: usize = 48;
const BURDEN: f64 = 0.5;

#[derive(Clone, Copy)]
struct Cell {
    deviation: f64,
    weight: f64,
}

struct Search<'a> {
    units: &'a Units<'a, DiagonalFamily>,
    /// The matrix with the row of sizes last, both ways round.
    rows: Sparse,
    columns: Sparse,
    /// A row scores its deviation over its scale, or nothing up to its floor.
    scales: Vec<f64>,
    floors: Vec<f64>,
    tolerances: Vec<f64>,
    parts: Vec<usize>,
    count: usize,
    /// Row after row, a cell for each part.
    cells: Vec<Cell>,
    violated: Violations,
    free_from: Vec<u64>,
    steps: u64,
    added_weight: f64,
    random: Random,
    spent: f64,
}

/// The best parts found, and their score: the largest deviation, weighed by the row's size if that was asked for.
pub(super) fn search(units: &Units<DiagonalFamily>, start: &[usize], task: &Task) -> (Vec<usize>, f64) {
    let mut search = Search::new(units, start, task);
    let task = &task.with_work(task.work / cache_toll(search.cells.len() + start.len()));
    let mut best = (start.to_vec(), search.score());
    let (mut reach, mut last_success, mut next_look) = (0.1, 0.0, 0.0);
    search.aim_at(best.1 * (1.0 - reach));
    loop {
        if search.spent >= next_look {
            next_look = search.spent + 2e5;
            let is_met = if units.split.weigh_rows { best.1 == 0.0 } else { task.is_met(best.1) };
            if is_met || task.advance(search.spent / task.work) >= 1.0 {
                return best;
            }
            // A target that stays out of reach is brought nearer.
            if search.spent > last_success + 0.2 * task.work {
                (reach, last_success) = (0.3 * reach, search.spent);
                search.aim_at(best.1 * (1.0 - reach));
            }
        }
        if !search.violated.is_empty() {
            search.step();
            continue;
        }
        let score = search.score();
        if score >= best.1 {
            return best;
        }
        best = (search.parts.clone(), score);
        if !units.split.weigh_rows {
            task.found(score);
        }
        reach = if search.spent < last_success + 0.02 * task.work { (1.5 * reach).min(0.3) } else { 0.6 * reach };
        // The lower bound itself is as low as there is any use in aiming.
        let goal = if units.split.weigh_rows { 0.0 } else { task.goal() };
        search.aim_at((score * (1.0 - reach)).max(goal));
        (last_success, next_look) = (search.spent, search.spent);
    }
}

impl<'a> Search<'a> {
    fn new(units: &'a Units<'a, DiagonalFamily>, start: &[usize], task: &Task) -> Self {
        let (matrix, count) = (units.family.columns(), units.split.parts());
        // One label too many weighs as much as a typical entry.
        let per_label = matrix.values.iter().map(|value| value.abs()).sum::<f64>() / matrix.values.len().max(1) as f64;
        let per_label = if per_label > 0.0 { per_label } else { 1.0 };
        let size_entry =
            |unit: usize| units.split.exact_sizes.then(|| (matrix.width, per_label * units.sizes.of_unit[unit] as f64));
        let columns = Sparse::from_lines(
            matrix.width + 1,
            (0..start.len()).map(|unit| matrix.entries(unit).chain(size_entry(unit))),
        );
        let rows = columns.transposed();

        let mut cells = Vec::with_capacity(rows.lines() * count);
        for row in 0..rows.lines() {
            let total: f64 = rows.line(row).1.iter().sum();
            cells.extend(units.split.shares.iter().map(|share| Cell { deviation: -share * total, weight: 1.0 }));
            rows.entries(row).for_each(|(unit, value)| cells[row * count + start[unit]].deviation += value);
        }
        let of_rows = |figure: &dyn Fn(&[f64]) -> f64| {
            (0..matrix.width).map(|row| figure(rows.line(row).1)).collect::<Vec<f64>>()
        };
        let weighs = units.split.weigh_rows;
        let scales = of_rows(&|values| {
            if weighs { values.iter().map(|value| value.abs()).sum::<f64>().max(1e-300) } else { 1.0 }
        });
        // No row can be asked to come nearer than its rounding, or the rarest would hide all the others.
        let floors = of_rows(&|values| if weighs { (1.0 - 1e-6) * max_abs(values) } else { 0.0 });
        let tolerances = vec![per_label * (units.sizes.tolerance + 5e-8); rows.lines()];
        let (violated, free_from) = (Violations::new(cells.len()), vec![0; start.len()]);
        let (parts, random, spent) = (start.to_vec(), task.random(), 4.0 * units.family.cost());
        Self {
            units,
            rows,
            columns,
            scales,
            floors,
            tolerances,
            parts,
            count,
            cells,
            violated,
            free_from,
            steps: 0,
            added_weight: 0.0,
            random,
            spent,
        }
    }

    fn score(&self) -> f64 {
        let of_row = |(row, cells): (usize, &[Cell])| {
            let deviation = cells.iter().fold(0.0, |top, cell| cell.deviation.abs().max(top));
            if deviation > self.floors[row] { deviation / self.scales[row] } else { 0.0 }
        };
        self.cells.chunks_exact(self.count).take(self.scales.len()).enumerate().map(of_row).fold(0.0, f64::max)
    }

    fn aim_at(&mut self, score: f64) {
        (0..self.scales.len()).for_each(|row| self.tolerances[row] = (score * self.scales[row]).max(self.floors[row]));
        (0..self.cells.len()).for_each(|cell| {
            self.violated.set(cell, self.cells[cell].deviation.abs() > self.tolerances[cell / self.count])
        });
        self.spent += 6.0 * self.cells.len() as f64 + self.parts.len() as f64;
    }

    /// The change in the weighted excess if a unit joined a part, or with `way` −1 left it.
    fn change(&mut self, unit: usize, part: usize, way: f64) -> f64 {
        self.spent += 12.0 + 2.5 * self.columns.line(unit).0.len() as f64;
        let of_row = |(row, value): (usize, f64)| {
            let (Cell { deviation, weight }, tolerance) = (self.cells[row * self.count + part], self.tolerances[row]);
            weight * ((deviation + way * value).abs().max(tolerance) - deviation.abs().max(tolerance))
        };
        self.columns.entries(unit).map(of_row).sum()
    }

    fn step(&mut self) {
        self.steps += 1;
        let cell = self.violated.draw(&mut self.random);
        let (row, part, side) = (cell / self.count, cell % self.count, self.cells[cell].deviation.signum());
        let span = self.rows.starts[row]..self.rows.starts[row + 1];
        let first = span.start + self.random.below(span.len());
        let (mut best, mut tried) = ((f64::INFINITY, None), 0);
        for entry in (first..span.end).chain(span.start..first) {
            let unit = self.rows.indices[entry] as usize;
            let (own, should_leave) = (self.parts[unit], side * self.rows.values[entry] > 0.0);
            self.spent += 5.0;
            if should_leave != (own == part)
                || self.free_from[unit] > self.steps
                || self.units.split.fixed[unit].is_some()
            {
                continue;
            }
            let (leaving, count) = (self.change(unit, own, -1.0), self.count);
            let (start, choices) = if should_leave { (self.random.below(count), count.min(8)) } else { (part, 1) };
            for to in (start..start + choices).map(|to| to % count).filter(|&to| to != own) {
                let change = leaving + self.change(unit, to, 1.0);
                best = if change < best.0 { (change, Some((unit, to))) } else { best };
                tried += 1;
            }
            if tried >= CANDIDATES {
                break;
            }
        }
        self.spent += 40.0;
        let slack = 1e-9 * self.cells[cell].deviation.abs();
        if best.0 >= -slack {
            self.burden(cell);
        }
        if let Some((unit, to)) = best.1.filter(|_| best.0 <= slack) {
            self.shift(unit, to);
        }
    }

    fn shift(&mut self, unit: usize, to: usize) {
        let from = std::mem::replace(&mut self.parts[unit], to);
        self.free_from[unit] = self.steps + 2 + self.random.below(3) as u64;
        for (row, value) in self.columns.entries(unit) {
            for (cell, change) in [(row * self.count + from, -value), (row * self.count + to, value)] {
                self.cells[cell].deviation += change;
                self.violated.set(cell, self.cells[cell].deviation.abs() > self.tolerances[row]);
            }
            self.spent += 10.0;
        }
    }

    fn burden(&mut self, cell: usize) {
        self.cells[cell].weight += BURDEN;
        self.added_weight += BURDEN;
        if self.added_weight > self.cells.len() as f64 {
            self.cells.iter_mut().for_each(|cell| cell.weight = 0.5 + 0.5 * cell.weight);
            self.added_weight *= 0.5;
            self.spent += self.cells.len() as f64;
        }
    }
}
