//! Splits into several parts: the walk from a biased start, applied recursively, then moves and swaps among all parts.
//!
//! Everything here works on *units*, the groups of labels that stay together. A unit is one matrix of higher rank.

mod bisection;
mod pairs;
mod rows;
mod sizes;

pub(crate) use bisection::bisect;
use serde::{Deserialize, Serialize};
pub(crate) use sizes::Sizes;

use crate::model::Split;
use crate::solver::budget::{Budget, Goal};
use crate::solver::family::{DenseFamily, DiagonalFamily, Family, Part};
use crate::solver::run::Reporter;

/// A part for each unit, and the largest deviation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parting {
    pub parts: Vec<usize>,
    pub value: f64,
}

/// A family of units, which here may be zero, with what is asked of them.
pub(crate) struct Units<'a, F> {
    pub family: &'a F,
    pub split: &'a Split,
    pub sizes: &'a Sizes<'a>,
}

impl<F: Family> Units<'_, F> {
    /// `Σ_{i in part} Aᵢ − share·ΣAᵢ`.
    fn deviation(&self, parts: &[usize], part: usize) -> Vec<f64> {
        let share = self.split.shares[part];
        self.family.summed(Part::Signed, &parts.iter().map(|&own| f64::from(own == part) - share).collect::<Vec<_>>())
    }

    fn norms(&self, parts: &[usize]) -> Vec<f64> {
        (0..self.split.parts()).map(|part| self.family.shape().norm(&self.deviation(parts, part))).collect()
    }

    /// An empty part can have the lowest deviation, but it is of no use to anyone.
    pub fn without_empty_parts(&self, parting: Parting) -> Parting {
        self.sizes.filled(&parting.parts).map_or(parting, |parts| self.measured(parts))
    }

    pub fn measured(&self, parts: Vec<usize>) -> Parting {
        Parting { value: self.norms(&parts).into_iter().fold(0.0, f64::max), parts }
    }
}

pub(crate) trait Improve: Family {
    /// The share of a search's work that is better spent on the walk than on polish.
    const WALK_SHARE: f64;

    /// A better parting that keeps the constraints, and its score: lower is better.
    fn improve(units: &Units<Self>, start: &Parting, budget: Budget, goal: Goal, reporter: Reporter) -> (Parting, f64);
}

impl Improve for DenseFamily {
    const WALK_SHARE: f64 = 0.55;

    fn improve(units: &Units<Self>, start: &Parting, budget: Budget, goal: Goal, reporter: Reporter) -> (Parting, f64) {
        let parting = pairs::search(units, start.clone(), budget, goal, reporter);
        let score = parting.value;
        (parting, score)
    }
}

impl Improve for DiagonalFamily {
    const WALK_SHARE: f64 = 0.25;

    fn improve(units: &Units<Self>, start: &Parting, budget: Budget, goal: Goal, reporter: Reporter) -> (Parting, f64) {
        let (parts, score) = rows::search(units, &start.parts, budget, goal, reporter);
        (units.measured(parts), score)
    }
}
