//! Focused search on signs: a constraint is a row, and a move flips an item.

use super::aiming::{Mender, Pace, descend};
use super::constraints::{CANDIDATES, Constraints, Rests};
use crate::budget::costs::mending as costs;
use crate::budget::{Budget, Goal};
use crate::family::{DiagonalFamily, Family, Part};
use crate::linalg::max_abs;
use crate::random::Random;
use crate::run::Reporter;
use crate::walk::Signing;

const PACE: Pace =
    Pace { first_reach: 0.02, longest_reach: 0.2, quick: 0.01, after_slow: 0.7, patience: 0.15, after_failure: 0.4 };
const MEMORY: f64 = 0.7;

struct Search<'a> {
    family: &'a DiagonalFamily,
    signs: Vec<f64>,
    best: Vec<f64>,
    rows: Constraints,
    /// Rows are violated above this.
    target: f64,
    rests: Rests,
    random: Random,
    spent: f64,
}

pub(crate) fn search(
    family: &DiagonalFamily,
    start: Signing,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> Signing {
    let budget = budget.with_work(budget.work / costs::cache_toll(family.rows().lines() + family.items()));
    let mut search = Search {
        family,
        rows: Constraints::new(family.summed(Part::Signed, &start.signs), MEMORY),
        signs: start.signs.clone(),
        best: start.signs,
        target: 0.0,
        rests: Rests::new(family.items()),
        random: budget.seed.random(),
        spent: costs::row_sums(family.cost()),
    };
    // On a grid there is no nearer target than the next point down.
    let pace = if family.step() > 0.0 { Pace { patience: f64::INFINITY, ..PACE } } else { PACE };
    let value = descend(&mut search, start.value, pace, budget, goal, reporter);
    Signing { signs: search.best, value }
}

impl Mender for Search<'_> {
    fn aim_under(&mut self, value: f64, reach: f64) {
        // The hair above a grid point keeps rounding from making it look violated.
        self.target = (value - (0.999 * self.family.step()).max(reach * value)).max(0.0);
        for row in 0..self.rows.len() {
            self.rows.relist(row, self.target);
        }
    }

    fn step(&mut self) -> bool {
        let Some(row) = self.rows.draw_violated(&mut self.random) else { return false };
        self.rests.next_step();
        let (change, item) = self.best_flip(row);
        let slack = 1e-9 * self.target;
        if change >= -slack {
            self.spent += self.rows.burden(row);
        }
        if let Some(item) = item.filter(|_| change <= slack) {
            self.flip(item);
        }
        true
    }

    /// This also clears the rounding that has crept into the sums.
    fn score(&mut self) -> f64 {
        let sums = self.family.summed(Part::Signed, &self.signs);
        self.rows.set_sums(&sums);
        self.spent += costs::row_sums(self.family.cost());
        max_abs(&sums)
    }

    fn keep(&mut self) {
        self.best.copy_from_slice(&self.signs);
    }

    fn retreat(&mut self) {
        self.signs.copy_from_slice(&self.best);
        self.score();
    }

    fn spent(&self) -> f64 {
        self.spent
    }
}

impl Search<'_> {
    /// Of some items that would pull a row back, the one whose flip changes the weighted excess least.
    fn best_flip(&mut self, row: usize) -> (f64, Option<usize>) {
        let (items, values) = self.family.rows().line(row);
        let side = self.rows.sum(row).signum();
        let first = self.random.below(items.len());
        let (mut best, mut tried) = ((f64::INFINITY, None), 0);
        let mut spent = costs::SIGN_STEP;
        for k in (first..items.len()).chain(0..first) {
            let item = items[k] as usize;
            spent += costs::SIGN_GLANCE;
            if side * self.signs[item] * values[k] > 0.0 && self.rests.is_free(item) {
                let change = self.change(item);
                spent += costs::sign_trial(self.family.columns().line(item).0.len());
                best = if change < best.0 { (change, Some(item)) } else { best };
                tried += 1;
                if tried == CANDIDATES {
                    break;
                }
            }
        }
        self.spent += spent;
        best
    }

    fn change(&self, item: usize) -> f64 {
        let shift = -2.0 * self.signs[item];
        self.family.columns().entries(item).map(|(row, value)| self.rows.change(row, shift * value, self.target)).sum()
    }

    fn flip(&mut self, item: usize) {
        self.signs[item] = -self.signs[item];
        self.rests.begin(item, &mut self.random);
        for (row, value) in self.family.columns().entries(item) {
            self.rows.shift(row, 2.0 * self.signs[item] * value, self.target);
        }
        self.spent += costs::flip(self.family.columns().line(item).0.len());
    }
}
