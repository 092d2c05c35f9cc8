//! Min-conflicts search on the signs of an incidence matrix: each row is a constraint, and a move flips one item.

use signwalk_certificate::Answer;

use super::constraints::{CANDIDATES, Constraints};
use super::target::{Repair, Tightening, minimise};
use crate::budget::costs::min_conflicts as costs;
use crate::budget::{Budget, Goal};
use crate::family::{DiagonalFamily, Family, Part};
use crate::linalg::max_abs;
use crate::local_search::{BestMove, TabuList};
use crate::random::Random;
use crate::run::Reporter;
use crate::walk::Signing;

/// The constants of the search.
struct Tuning {
    /// How far under the best value the target lies.
    tightening: Tightening,
    /// The mean added weight at which the rows' weights are smoothed. A higher one gives the search a longer memory.
    smoothing_threshold: f64,
}

const TUNING: Tuning = Tuning {
    tightening: Tightening {
        first_gap: 0.02,
        widest_gap: 0.2,
        quick: 0.01,
        after_slow: 0.7,
        patience: 0.15,
        after_failure: 0.4,
    },
    smoothing_threshold: 0.7,
};

/// Where all sums lie on a grid, the target is at least this share of a step under the best value. It is a little under
/// 1, so that rounding does not make a sum on the next grid point look violated.
const GRID_STEP: f64 = 0.999;

struct SignRepair<'a> {
    family: &'a DiagonalFamily,
    signs: Vec<f64>,
    best: Vec<f64>,
    rows: Constraints,
    /// A row whose absolute sum is above this is violated.
    target: f64,
    tabu: TabuList,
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
    let budget = budget.with_work(budget.work / costs::cache_slowdown(family.rows().lines() + family.items()));
    let mut search = SignRepair {
        family,
        rows: Constraints::new(family.summed(Part::Signed, &start.signs), TUNING.smoothing_threshold),
        signs: start.signs.clone(),
        best: start.signs,
        target: 0.0,
        tabu: TabuList::new(family.items()),
        random: budget.seed.random(),
        spent: costs::row_sums(family.cost()),
    };
    // On a grid there is no nearer target than the next point down.
    let tightening = if family.step() > 0.0 {
        Tightening { patience: f64::INFINITY, ..TUNING.tightening }
    } else {
        TUNING.tightening
    };
    let value = minimise(&mut search, start.value, tightening, budget, goal, reporter);
    Signing { signs: search.best, value }
}

impl Repair for SignRepair<'_> {
    fn set_target(&mut self, value: f64, gap: f64) {
        self.target = (value - (GRID_STEP * self.family.step()).max(gap * value)).max(0.0);
        for row in 0..self.rows.len() {
            self.rows.recheck(row, self.target);
        }
    }

    fn step(&mut self) -> bool {
        let Some(row) = self.rows.draw_violated(&mut self.random) else { return false };
        self.tabu.next_step();
        let best = self.best_flip(row);
        if let Some(item) = self.rows.accept(row, best, self.target, &mut self.spent) {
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

    fn best(&self) -> Answer {
        Answer::of_signs(self.best.iter().copied())
    }

    fn save_best(&mut self) {
        self.best.copy_from_slice(&self.signs);
    }

    fn restore_best(&mut self) {
        self.signs.copy_from_slice(&self.best);
        self.score();
    }

    fn spent(&self) -> f64 {
        self.spent
    }
}

impl SignRepair<'_> {
    /// Of some items that would reduce a row's violation, the one whose flip changes the weighted violation least.
    fn best_flip(&mut self, row: usize) -> BestMove<usize> {
        let (items, values) = self.family.rows().line(row);
        let side = self.rows.sum(row).signum();
        let mut best = BestMove::NONE;
        let mut tried = 0;
        let mut spent = costs::SIGN_STEP;
        for k in self.random.cyclic_order(items.len()) {
            let item = items[k] as usize;
            spent += costs::SIGN_SCREENING;
            if side * self.signs[item] * values[k] > 0.0 && self.tabu.allows(item) {
                best.consider(self.change(item), item);
                spent += costs::sign_trial(self.family.columns().line(item).0.len());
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
        self.tabu.forbid(item, &mut self.random);
        for (row, value) in self.family.columns().entries(item) {
            self.rows.shift(row, 2.0 * self.signs[item] * value, self.target);
        }
        self.spent += costs::flip(self.family.columns().line(item).0.len());
    }
}
