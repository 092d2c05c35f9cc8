//! Sums that must each stay within a tolerance, with weights on those that resist.

use super::violations::Violations;
use crate::budget::costs::mending as costs;
use crate::random::Random;

/// Moves weighed in one step.
pub(crate) const CANDIDATES: usize = 48;
/// The weight that a constraint gains at a time.
const BURDEN: f64 = 0.5;

#[derive(Clone, Copy)]
struct Constraint {
    sum: f64,
    weight: f64,
}

pub(crate) struct Constraints {
    all: Vec<Constraint>,
    violated: Violations,
    added_weight: f64,
    /// The mean gain in weight at which all weights fade.
    memory: f64,
}

impl Constraints {
    /// None counts as violated until it is [relisted](Self::relist).
    pub fn new(sums: Vec<f64>, memory: f64) -> Self {
        let violated = Violations::new(sums.len());
        Self {
            all: sums.into_iter().map(|sum| Constraint { sum, weight: 1.0 }).collect(),
            violated,
            added_weight: 0.0,
            memory,
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    pub fn sum(&self, index: usize) -> f64 {
        self.all[index].sum
    }

    /// They must be relisted after this.
    pub fn set_sums(&mut self, sums: &[f64]) {
        for (constraint, &sum) in self.all.iter_mut().zip(sums) {
            constraint.sum = sum;
        }
    }

    #[inline]
    pub fn relist(&mut self, index: usize, tolerance: f64) {
        self.violated.set(index, self.all[index].sum.abs() > tolerance);
    }

    pub fn draw_violated(&self, random: &mut Random) -> Option<usize> {
        (!self.violated.is_empty()).then(|| self.violated.draw(random))
    }

    /// The change in the weighted excess if a sum were shifted.
    #[inline]
    pub fn change(&self, index: usize, shift: f64, tolerance: f64) -> f64 {
        let Constraint { sum, weight } = self.all[index];
        let capped = |sum: f64| if sum.abs() > tolerance { sum.abs() } else { tolerance };
        weight * (capped(sum + shift) - capped(sum))
    }

    #[inline]
    pub fn shift(&mut self, index: usize, shift: f64, tolerance: f64) {
        self.all[index].sum += shift;
        self.relist(index, tolerance);
    }

    /// Adds weight to one, and returns the work that it took. Old weight fades, so that the search remembers only its
    /// recent troubles.
    pub fn burden(&mut self, index: usize) -> f64 {
        self.all[index].weight += BURDEN;
        self.added_weight += BURDEN;
        if self.added_weight <= self.memory * self.len() as f64 {
            return 0.0;
        }
        for constraint in &mut self.all {
            constraint.weight = 0.5 + 0.5 * constraint.weight;
        }
        self.added_weight *= 0.5;
        costs::fading(self.len())
    }
}

/// What has just moved stays put for a few steps, so that no move is undone at once.
pub(crate) struct Rests {
    free_from: Vec<u64>,
    steps: u64,
}

impl Rests {
    pub fn new(things: usize) -> Self {
        Self { free_from: vec![0; things], steps: 0 }
    }

    pub fn next_step(&mut self) {
        self.steps += 1;
    }

    #[inline]
    pub fn is_free(&self, thing: usize) -> bool {
        self.free_from[thing] <= self.steps
    }

    pub fn begin(&mut self, thing: usize, random: &mut Random) {
        self.free_from[thing] = self.steps + 2 + random.below(3) as u64;
    }
}
