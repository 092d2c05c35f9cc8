//! The search for a table's split: a start, the constraints, and then the sum of squares.

mod categories;
mod cells;
mod evening;
mod moments;
mod scores;
mod shape;
mod start;

use signwalk_certificate::check_strata;
use signwalk_model::{Split, Table, Values};

use self::categories::Categories;
use self::scores::Scores;
use super::bands::{Demand, Fitted, cover, repair};
use super::{Arrangement, Sizes};
use crate::budget::Budget;
use crate::random::{Seed, mixed};

/// A table, in the forms that its search needs. Rows are numbered as in [`Arrangement::items`].
pub(crate) struct TableSplit<'a> {
    arrangement: &'a Arrangement,
    split: &'a Split,
    sizes: Sizes<'a>,
    scores: Scores,
    categories: Categories,
    strata: Demand,
    coverage: Demand,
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
    pub fn constrain(&self, mut parts: Vec<usize>, budget: Budget) -> Fitted {
        let (split, first, second) = (self.split, budget.share(0.0..0.5), budget.share(0.5..1.0));
        // Whole groups seldom let strata be exact, and chasing them would leave no freedom to cover a category.
        if split.has_groups() {
            let none = Demand::none(parts.len(), split.parts());
            let mut fitted = cover(split, &self.sizes, &none, &self.coverage, parts, first);
            repair(&[&self.size_demand(), &self.coverage], &self.strata, &mut fitted.parts, &split.fixed, second);
            self.require_strata(&mut fitted.parts, second);
            return fitted;
        }
        repair(&[&self.size_demand()], &self.strata, &mut parts, &split.fixed, first);
        self.require_strata(&mut parts, first);
        cover(split, &self.sizes, &self.strata, &self.coverage, parts, second)
    }

    /// Strata that the verifier would reject are repaired again, before the categories and whatever the time limit.
    fn require_strata(&self, parts: &mut [usize], budget: Budget) {
        if check_strata(self.split, &self.arrangement.assignment(parts)).is_err() {
            repair(&[&self.size_demand()], &self.strata, parts, &self.split.fixed, budget.required());
        }
    }

    fn size_demand(&self) -> Demand {
        Demand::sizes(&self.sizes, self.split.size_tolerance.granted())
    }
}
