//! Splits into several parts: the walk from a biased start, applied recursively, then exchanges among all parts.
//!
//! Everything here works on *units*, the groups of items that stay together. A unit is one matrix of higher rank.

mod arrangement;
mod bands;
mod bisection;
mod even;
mod families;
mod pairs;
mod rows;
mod sizes;
mod table;

pub(crate) use arrangement::Arrangement;
pub(crate) use bands::{Demand, Fitted, Tally, cover};
pub(crate) use bisection::bisect;
pub(crate) use families::Leeway;
use serde::{Deserialize, Serialize};
use signwalk_model::{Sparse, Split};
pub(crate) use sizes::Sizes;
pub(crate) use table::TableSplit;

use crate::budget::{Budget, Goal};
use crate::family::{DenseFamily, DiagonalFamily, Family, Part};
use crate::run::Reporter;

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
    /// For an incidence matrix, a line for each unit: how many of its items have each number of entries.
    pub degrees: &'a Sparse,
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

/// What a family's split does after the walk.
pub(crate) trait Improve: Family {
    /// The share of a search's work that is better spent on the walk than on what follows.
    const WALK_SHARE: f64;

    /// Parts that keep the constraints, and score no worse.
    fn polish(units: &Units<Self>, start: &Parting, budget: Budget, goal: Goal, reporter: Reporter) -> Parting;

    fn even(units: &Units<Self>, parts: Vec<usize>, leeway: Leeway, budget: Budget) -> Vec<usize>;

    /// What is to be in every part.
    fn coverage(units: &Units<Self>) -> Demand {
        Demand::none(units.split.fixed.len(), units.split.parts())
    }

    /// Lower is better. It is the parting's value, unless rows are weighed.
    fn score(_: &Units<Self>, parting: &Parting) -> f64 {
        parting.value
    }
}

impl Improve for DenseFamily {
    const WALK_SHARE: f64 = 0.45;

    fn polish(units: &Units<Self>, start: &Parting, budget: Budget, goal: Goal, reporter: Reporter) -> Parting {
        pairs::search(units, start.clone(), budget, goal, reporter)
    }

    fn even(units: &Units<Self>, parts: Vec<usize>, leeway: Leeway, budget: Budget) -> Vec<usize> {
        families::even_matrices(units, parts, leeway, budget)
    }
}

impl Improve for DiagonalFamily {
    const WALK_SHARE: f64 = 0.2;

    fn polish(units: &Units<Self>, start: &Parting, budget: Budget, goal: Goal, reporter: Reporter) -> Parting {
        units.measured(rows::search(units, &start.parts, budget, goal, reporter))
    }

    fn even(units: &Units<Self>, parts: Vec<usize>, leeway: Leeway, budget: Budget) -> Vec<usize> {
        families::even_rows(units, parts, leeway, budget)
    }

    fn coverage(units: &Units<Self>) -> Demand {
        families::coverage(units)
    }

    fn score(units: &Units<Self>, parting: &Parting) -> f64 {
        if units.split.weigh_rows { rows::Scoring::new(units).of_parts(units, &parting.parts) } else { parting.value }
    }
}
