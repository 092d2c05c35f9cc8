//! Polish for many rows: aim just under the best value, and mend the rows that exceed it one at a time.
//!
//! Each step takes a violated row and, of the labels that would pull it back, flips the one that lowers the weighted
//! excess of all rows most. A row that cannot be mended gains weight until it can.

use super::{Violations, cache_toll};
use crate::family::{DiagonalFamily, Family, Part};
use crate::linalg::max_abs;
use crate::random::Random;
use crate::task::Task;
use crate::walk::Signing;

/// Labels weighed in one step.
const CANDIDATES: usize = 48;
/// The weight that a row gains at a time, and the mean gain at which all weights fade.
const BURDEN: f64 = 0.5;
const MOST_MEAN_BURDEN: f64 = 0.7;

#[derive(Clone, Copy)]
struct Row {
    sum: f64,
    weight: f64,
}

struct Search<'a> {
    family: &'a DiagonalFamily,
    signs: Vec<f64>,
    rows: Vec<Row>,
    /// Rows are violated above this.
    target: f64,
    violated: Violations,
    /// The step from which each label may be flipped again.
    free_from: Vec<u64>,
    steps: u64,
    added_weight: f64,
    random: Random,
    spent: f64,
}

pub(super) fn search(family: &DiagonalFamily, start: Signing, task: &Task) -> Signing {
    let rows = family.rows().lines();
    let task = &task.with_work(task.work / cache_toll(rows + family.labels()));
    let mut search = Search {
        family,
        signs: start.signs.clone(),
        rows: vec![Row { sum: 0.0, weight: 1.0 }; rows],
        target: 0.0,
        violated: Violations::new(rows),
        free_from: vec![0; family.labels()],
        steps: 0,
        added_weight: 0.0,
        random: task.random(),
        spent: 0.0,
    };
    let mut best = start;
    let mut reach = 0.02;
    let (mut last_success, mut next_look) = (0.0, 0.0);
    search.aim_under(best.value, reach);
    loop {
        if search.spent >= next_look {
            next_look = search.spent + 2e5;
            if task.is_met(best.value) || task.advance(search.spent / task.work) >= 1.0 {
                return best;
            }
            // Off a grid, a target that stays out of reach is brought nearer.
            if family.step() == 0.0 && search.spent > last_success + 0.15 * task.work {
                (reach, last_success) = (0.4 * reach, search.spent);
                search.signs.copy_from_slice(&best.signs);
                search.aim_under(best.value, reach);
            }
        }
        if search.violated.is_empty() {
            let value = search.recompute();
            if value >= best.value {
                return best;
            }
            best = Signing { signs: search.signs.clone(), value };
            task.found(value);
            reach = if search.spent < last_success + 0.01 * task.work { (1.5 * reach).min(0.2) } else { 0.7 * reach };
            last_success = search.spent;
            search.aim_under(value, reach);
            next_look = search.spent;
        } else {
            search.step();
        }
    }
}

impl Search<'_> {
    /// Clears the rounding that has crept into the sums, and returns the largest.
    fn recompute(&mut self) -> f64 {
        let sums = self.family.summed(Part::Signed, &self.signs);
        self.rows.iter_mut().zip(&sums).for_each(|(row, &sum)| row.sum = sum);
        self.spent += 2.0 * self.family.cost();
        max_abs(&sums)
    }

    fn aim_under(&mut self, value: f64, reach: f64) {
        self.recompute();
        // The hair above a grid point keeps rounding from making it look violated.
        self.target = (value - (0.999 * self.family.step()).max(reach * value)).max(0.0);
        (0..self.rows.len()).for_each(|row| self.relist(row));
    }

    fn relist(&mut self, row: usize) {
        self.violated.set(row, self.rows[row].sum.abs() > self.target);
    }

    /// The change in the weighted excess if `label` were flipped.
    fn change(&self, label: usize) -> f64 {
        let (shift, target) = (-2.0 * self.signs[label], self.target);
        let capped = |sum: f64| if sum.abs() > target { sum.abs() } else { target };
        let of_row = |(row, value): (usize, f64)| {
            let Row { sum, weight } = self.rows[row];
            weight * (capped(sum + shift * value) - capped(sum))
        };
        self.family.columns().entries(label).map(of_row).sum()
    }

    fn step(&mut self) {
        self.steps += 1;
        let row = self.violated.draw(&mut self.random);
        let ((labels, values), side) = (self.family.rows().line(row), self.rows[row].sum.signum());
        let first = self.random.below(labels.len());
        let (mut best, mut tried) = ((f64::INFINITY, None), 0);
        for k in (first..labels.len()).chain(0..first) {
            let label = labels[k] as usize;
            self.spent += 4.0;
            if side * self.signs[label] * values[k] > 0.0 && self.free_from[label] <= self.steps {
                let change = self.change(label);
                self.spent += 10.0 + 1.5 * self.family.columns().line(label).0.len() as f64;
                best = if change < best.0 { (change, Some(label)) } else { best };
                tried += 1;
                if tried == CANDIDATES {
                    break;
                }
            }
        }
        self.spent += 30.0;
        let slack = 1e-9 * self.target;
        if best.0 >= -slack {
            self.burden(row);
        }
        if let Some(label) = best.1.filter(|_| best.0 <= slack) {
            self.flip(label);
        }
    }

    fn flip(&mut self, label: usize) {
        self.signs[label] = -self.signs[label];
        self.free_from[label] = self.steps + 2 + self.random.below(3) as u64;
        for (row, value) in self.family.columns().entries(label) {
            self.rows[row].sum += 2.0 * self.signs[label] * value;
            self.relist(row);
            self.spent += 4.0;
        }
    }

    /// Adds weight to a row. Old weight fades, so that the search remembers only its recent troubles.
    fn burden(&mut self, row: usize) {
        self.rows[row].weight += BURDEN;
        self.added_weight += BURDEN;
        if self.added_weight > MOST_MEAN_BURDEN * self.rows.len() as f64 {
            self.rows.iter_mut().for_each(|row| row.weight = 0.5 + 0.5 * row.weight);
            self.added_weight *= 0.5;
            self.spent += self.rows.len() as f64;
        }
    }
}
