//! Constraints `|sum| ≤ tolerance`, their weights, and the rule by which a step accepts a move or raises a weight.

use crate::budget::costs::min_conflicts as costs;
use crate::local_search::{BestMove, IndexedSet};
use crate::random::Random;

/// The most moves that one step prices. More make each step better, and slower.
pub(crate) const CANDIDATES: usize = 48;
/// The weight that a constraint gains at a time, on top of the 1 that it starts with.
const WEIGHT_INCREMENT: f64 = 0.5;
/// The share of its added weight that a constraint keeps when the weights are smoothed.
const RETAINED: f64 = 0.5;
/// A change of less than this share of the sums' magnitude counts as none.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
struct Constraint {
    sum: f64,
    weight: f64,
}

pub(crate) struct Constraints {
    all: Vec<Constraint>,
    violated: IndexedSet,
    added_weight: f64,
    /// The mean added weight at which all weights are smoothed. A higher one gives the search a longer memory.
    smoothing_threshold: f64,
}

impl Constraints {
    /// None counts as violated until it is [rechecked](Self::recheck).
    pub fn new(sums: Vec<f64>, smoothing_threshold: f64) -> Self {
        let violated = IndexedSet::new(sums.len());
        Self {
            all: sums.into_iter().map(|sum| Constraint { sum, weight: 1.0 }).collect(),
            violated,
            added_weight: 0.0,
            smoothing_threshold,
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    pub fn sum(&self, index: usize) -> f64 {
        self.all[index].sum
    }

    /// Every constraint must be rechecked after this.
    pub fn set_sums(&mut self, sums: &[f64]) {
        for (constraint, &sum) in self.all.iter_mut().zip(sums) {
            constraint.sum = sum;
        }
    }

    /// Notes whether a constraint is violated.
    #[inline]
    pub fn recheck(&mut self, index: usize, tolerance: f64) {
        self.violated.set(index, self.all[index].sum.abs() > tolerance);
    }

    pub fn draw_violated(&self, random: &mut Random) -> Option<usize> {
        (!self.violated.is_empty()).then(|| self.violated.draw(random))
    }

    /// The change in the weighted violation if a sum were shifted.
    #[inline]
    pub fn change(&self, index: usize, shift: f64, tolerance: f64) -> f64 {
        let Constraint { sum, weight } = self.all[index];
        let capped = |sum: f64| if sum.abs() > tolerance { sum.abs() } else { tolerance };
        weight * (capped(sum + shift) - capped(sum))
    }

    #[inline]
    pub fn shift(&mut self, index: usize, shift: f64, tolerance: f64) {
        self.all[index].sum += shift;
        self.recheck(index, tolerance);
    }

    /// Ends a step on a `violated` constraint whose sum is of about this `magnitude`. Returns the best move unless it
    /// goes uphill, and raises the constraint's weight unless it goes downhill. The work is added to `spent`.
    #[inline]
    pub fn accept<M>(&mut self, violated: usize, best: BestMove<M>, magnitude: f64, spent: &mut f64) -> Option<M> {
        let rounding = ROUNDING * magnitude;
        if best.change >= -rounding {
            *spent += self.raise_weight(violated);
        }
        best.chosen.filter(|_| best.change <= rounding)
    }

    /// Returns the work that it took. From time to time all weights are smoothed towards 1, so that old ones fade.
    fn raise_weight(&mut self, index: usize) -> f64 {
        self.all[index].weight += WEIGHT_INCREMENT;
        self.added_weight += WEIGHT_INCREMENT;
        if self.added_weight <= self.smoothing_threshold * self.len() as f64 {
            return 0.0;
        }
        for constraint in &mut self.all {
            constraint.weight = (1.0 - RETAINED) + RETAINED * constraint.weight;
        }
        self.added_weight *= RETAINED;
        costs::smoothing(self.len())
    }
}
