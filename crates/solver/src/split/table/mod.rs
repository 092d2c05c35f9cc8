//! The search for a table's split: a [`start`], the repair of the range constraints, and then [`rounds`] of exchange
//! annealing.
//!
//! The annealing's sum of squares has three kinds of term: the [`moments`] of the numbers, the [`shape`] of their
//! distribution, and the counts of the [`categories`].

mod categories;
mod moments;
mod neighbours;
mod rounds;
mod scores;
mod shape;
mod start;

use signwalk_certificate::check_strata;
use signwalk_model::{Split, Table, Values};

use self::categories::Categories;
use self::scores::Scores;
use super::ranges::{Covered, RangeConstraints, cover, repair};
use super::{Arrangement, Sizes};
use crate::budget::Budget;
use crate::random::{Seed, mixed};

/// The share of the constraints' work that goes to whichever of strata and coverage is repaired first.
const FIRST_REPAIR: f64 = 0.5;

/// A table, in the forms that its search needs. Rows are numbered as in [`Arrangement::items`].
pub(crate) struct TableSplit<'a> {
    arrangement: &'a Arrangement,
    split: &'a Split,
    sizes: Sizes<'a>,
    scores: Scores,
    categories: Categories,
    strata: RangeConstraints,
    coverage: RangeConstraints,
}

impl<'a> TableSplit<'a> {
    pub fn arrange(table: &Table, split: &Split, seed: Seed) -> Arrangement {
        let fingerprint = |row: usize| {
            table.columns.iter().fold(0, |hash, column| match &column.values {
                Values::Numbers(numbers) => mixed(hash, (numbers[row] + 0.0).to_bits()),
                Values::Categories(marks) | Values::Tags(marks) => {
                    marks.of(row).fold(mixed(hash, u64::MAX), |hash, mark| mixed(hash, mark as u64))
                }
            })
        };
        Arrangement::new(split, fingerprint, seed)
    }

    pub fn new(table: &Table, arrangement: &'a Arrangement) -> Self {
        let split = &arrangement.split;
        let categories = Categories::new(table, arrangement);
        Self {
            arrangement,
            split,
            sizes: Sizes::new(split),
            scores: Scores::new(table, arrangement.items()),
            strata: categories.strata(split),
            coverage: categories.coverage(split),
            categories,
        }
    }

    /// Meets the strata and brings every category to every part, as far as the sizes allow.
    pub fn constrain(&self, mut parts: Vec<usize>, budget: Budget) -> Covered {
        let split = self.split;
        let (first, second) = (budget.share(0.0..FIRST_REPAIR), budget.share(FIRST_REPAIR..1.0));
        // Whole groups seldom let strata be exact, and chasing them would leave no freedom to cover a category.
        if split.has_groups() {
            let none = RangeConstraints::none(parts.len(), split.parts());
            let mut covered = cover(split, &self.sizes, &none, &self.coverage, parts, first);
            repair(&[&self.size_constraints(), &self.coverage], &self.strata, &mut covered.parts, &split.fixed, second);
            self.require_strata(&mut covered.parts, second);
            return covered;
        }
        repair(&[&self.size_constraints()], &self.strata, &mut parts, &split.fixed, first);
        self.require_strata(&mut parts, first);
        cover(split, &self.sizes, &self.strata, &self.coverage, parts, second)
    }

    /// Strata that the checker would reject are repaired again, before the categories and whatever the time limit.
    fn require_strata(&self, parts: &mut [usize], budget: Budget) {
        if check_strata(self.split, &self.arrangement.assignment(parts)).is_err() {
            repair(&[&self.size_constraints()], &self.strata, parts, &self.split.fixed, budget.required());
        }
    }

    fn size_constraints(&self) -> RangeConstraints {
        RangeConstraints::sizes(&self.sizes, self.split.size_tolerance.granted())
    }
}
