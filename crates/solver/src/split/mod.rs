//! Splits into several parts. The paper's walk, from a biased start and applied recursively, gives a first split
//! ([`bisection`]). The rest is ours: exchange [`annealing`] lowers a sum of squares, [`min_conflicts`] search or work
//! on [`pairs`] of parts lowers the largest deviation, and [`ranges`] keeps the sizes, strata and categories.
//!
//! Everything here works on *units*, the groups of items that stay together. A unit is one matrix of higher rank.

mod annealing;
mod arrangement;
mod bisection;
mod families;
mod min_conflicts;
mod pairs;
mod ranges;
mod sizes;
mod table;

pub(crate) use arrangement::Arrangement;
pub(crate) use bisection::bisect;
pub(crate) use families::AnnealingMode;
pub(crate) use ranges::{Covered, RangeConstraints, RangeSums, cover};
use serde::{Deserialize, Serialize};
use signwalk_model::{Sparse, Split};
pub(crate) use sizes::Sizes;
pub(crate) use table::TableSplit;

use crate::budget::{Budget, Goal};
use crate::family::{DenseFamily, DiagonalFamily, Family, Part};
use crate::run::Reporter;

/// A part for each unit, and the largest deviation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Partition {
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
    /// A part's deviation, `Σ_{i in part} Aᵢ − share·ΣAᵢ`.
    fn deviation(&self, parts: &[usize], part: usize) -> Vec<f64> {
        let share = self.split.shares[part];
        self.family.summed(Part::Signed, &parts.iter().map(|&own| f64::from(own == part) - share).collect::<Vec<_>>())
    }

    fn norms(&self, parts: &[usize]) -> Vec<f64> {
        (0..self.split.parts()).map(|part| self.family.shape().norm(&self.deviation(parts, part))).collect()
    }

    /// Gives each empty part a unit. An empty part can have the lowest deviation, but it is of no use to anyone.
    pub fn without_empty_parts(&self, partition: Partition) -> Partition {
        self.sizes.filled(&partition.parts).map_or(partition, |parts| self.measured(parts))
    }

    pub fn measured(&self, parts: Vec<usize>) -> Partition {
        Partition { value: self.norms(&parts).into_iter().fold(0.0, f64::max), parts }
    }
}

/// What a family's split does after the walk.
pub(crate) trait SplitPolish: Family {
    /// The share of a search's work that is better spent on the walk than on what follows.
    const WALK_SHARE: f64;

    /// Parts that keep the constraints, and score no worse.
    fn polish(units: &Units<Self>, start: &Partition, budget: Budget, goal: Goal, reporter: Reporter) -> Partition;

    /// Lowers the sum of the parts' squared deviations by exchange annealing.
    fn anneal(units: &Units<Self>, parts: Vec<usize>, mode: AnnealingMode, budget: Budget) -> Vec<usize>;

    /// The constraints that bring every row to every part, where that is asked for.
    fn coverage(units: &Units<Self>) -> RangeConstraints {
        RangeConstraints::none(units.split.fixed.len(), units.split.parts())
    }

    /// Lower is better. It is the partition's value, unless rows are weighed.
    fn score(_: &Units<Self>, partition: &Partition) -> f64 {
        partition.value
    }
}

impl SplitPolish for DenseFamily {
    const WALK_SHARE: f64 = 0.45;

    fn polish(units: &Units<Self>, start: &Partition, budget: Budget, goal: Goal, reporter: Reporter) -> Partition {
        pairs::search(units, start.clone(), budget, goal, reporter)
    }

    fn anneal(units: &Units<Self>, parts: Vec<usize>, mode: AnnealingMode, budget: Budget) -> Vec<usize> {
        families::anneal_matrices(units, parts, mode, budget)
    }
}

impl SplitPolish for DiagonalFamily {
    const WALK_SHARE: f64 = 0.2;

    fn polish(units: &Units<Self>, start: &Partition, budget: Budget, goal: Goal, reporter: Reporter) -> Partition {
        units.measured(min_conflicts::search(units, &start.parts, budget, goal, reporter))
    }

    fn anneal(units: &Units<Self>, parts: Vec<usize>, mode: AnnealingMode, budget: Budget) -> Vec<usize> {
        families::anneal_incidence(units, parts, mode, budget)
    }

    fn coverage(units: &Units<Self>) -> RangeConstraints {
        families::coverage(units)
    }

    fn score(units: &Units<Self>, partition: &Partition) -> f64 {
        if units.split.weigh_rows {
            min_conflicts::Scoring::new(units).of_parts(units, &partition.parts)
        } else {
            partition.value
        }
    }
}
