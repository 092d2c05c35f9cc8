//! Local search on a complete signing. None of it is in the paper.
//!
//! There are two searches. Tabu search on a [`quadratic`] model of the norm suits matrices, and incidence matrices with
//! few rows. [`min_conflicts`] search suits the other incidence matrices, which are problems of many sparse
//! constraints.

mod expansion;
pub(crate) mod min_conflicts;
mod moves;
mod quadratic;
mod tabu;

pub(crate) use quadratic::{SplitTerms, search as by_quadratic_model};

use crate::budget::{Budget, Goal};
use crate::family::{DenseFamily, DiagonalFamily, Family};
use crate::run::Reporter;
use crate::walk::Signing;

/// Which search polishes a family, and what share of the work it takes from the walk.
struct Tuning {
    /// With at most this many rows, an incidence matrix is a problem in few dimensions rather than one of many
    /// constraints.
    few_rows: usize,
    /// One with more rows may still suit the quadratic model, if it has at least this many items for each row.
    wide_items_per_row: usize,
    /// It must then also have a nonzero entry in at least one cell of this many.
    wide_cells_per_entry: usize,
    /// An incidence matrix is sparse if its items have at most this many entries on average.
    sparse_entries_per_item: usize,
    /// Polish's share for an incidence matrix that is sparse or has few rows, and for any other.
    incidence_shares: [f64; 2],
    /// A family of matrices is small if it has at most this many items.
    few_matrices: usize,
    /// It is also small if its order is at most this.
    low_order: usize,
    /// Polish's share for a small family of matrices, and for any other.
    matrix_shares: [f64; 2],
}

const TUNING: Tuning = Tuning {
    few_rows: 48,
    wide_items_per_row: 4,
    wide_cells_per_entry: 8,
    sparse_entries_per_item: 16,
    incidence_shares: [0.6, 0.25],
    few_matrices: 300,
    low_order: 10,
    matrix_shares: [0.7, 0.2],
};

pub(crate) trait Polish: Family {
    /// A signing that is no worse than `start`. `replica` tells apart searches that run side by side.
    fn polish(&self, start: Signing, replica: usize, budget: Budget, goal: Goal, reporter: Reporter) -> Signing;

    /// The share of a search's work that is better spent on polish than on the walk.
    fn polish_share(&self) -> f64;
}

impl Polish for DenseFamily {
    fn polish(&self, start: Signing, _: usize, budget: Budget, goal: Goal, reporter: Reporter) -> Signing {
        by_quadratic_model(self, SplitTerms::default(), start, budget, goal, reporter)
    }

    fn polish_share(&self) -> f64 {
        let [for_small, for_others] = TUNING.matrix_shares;
        if self.items() <= TUNING.few_matrices || self.factors.order <= TUNING.low_order {
            for_small
        } else {
            for_others
        }
    }
}

impl Polish for DiagonalFamily {
    fn polish(&self, start: Signing, replica: usize, budget: Budget, goal: Goal, reporter: Reporter) -> Signing {
        let (rows, entries) = (self.rows().lines(), self.rows().values.len());
        let has_few_rows = rows <= TUNING.few_rows;
        let is_wide = TUNING.wide_items_per_row * rows <= self.items()
            && TUNING.wide_cells_per_entry * entries >= rows * self.items();
        let suits_model = has_few_rows && self.step() == 0.0;
        // Where it is not clear which search suits, every other replica takes the model.
        if suits_model || ((has_few_rows || is_wide) && replica % 2 == 1) {
            by_quadratic_model(self, SplitTerms::default(), start, budget, goal, reporter)
        } else {
            min_conflicts::search(self, start, budget, goal, reporter)
        }
    }

    fn polish_share(&self) -> f64 {
        let is_sparse = self.rows().values.len() <= TUNING.sparse_entries_per_item * self.items();
        let [for_sparse, for_others] = TUNING.incidence_shares;
        if self.rows().lines() <= TUNING.few_rows || is_sparse { for_sparse } else { for_others }
    }
}
