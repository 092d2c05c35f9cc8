//! Local search on a complete signing. None of it is in the paper.

mod expansion;
pub(crate) mod focused;
mod model;
mod moves;
mod tabu;

pub(crate) use model::{Setup, search as by_model};

use crate::budget::{Budget, Goal};
use crate::family::{DenseFamily, DiagonalFamily, Family};
use crate::run::Reporter;
use crate::walk::Signing;

/// With at most this many rows, an incidence matrix is a problem in few dimensions rather than one of many constraints.
const FEW_ROWS: usize = 48;

pub(crate) trait Polish: Family {
    /// A signing that is no worse than `start`. `lane` tells apart searches that run side by side.
    fn polish(&self, start: Signing, lane: usize, budget: Budget, goal: Goal, reporter: Reporter) -> Signing;

    /// The share of a search's work that is better spent on polish than on the walk.
    fn polish_share(&self) -> f64;
}

impl Polish for DenseFamily {
    fn polish(&self, start: Signing, _: usize, budget: Budget, goal: Goal, reporter: Reporter) -> Signing {
        by_model(self, Setup::default(), start, budget, goal, reporter)
    }

    fn polish_share(&self) -> f64 {
        if self.items() <= 300 || self.factors.order <= 10 { 0.7 } else { 0.2 }
    }
}

impl Polish for DiagonalFamily {
    fn polish(&self, start: Signing, lane: usize, budget: Budget, goal: Goal, reporter: Reporter) -> Signing {
        let (rows, entries) = (self.rows().lines(), self.rows().values.len());
        // Where it is not clear which search suits, the lanes take turns.
        let is_wide = rows <= FEW_ROWS || (4 * rows <= self.items() && 8 * entries >= rows * self.items());
        if is_wide && (lane % 2 == 1 || (rows <= FEW_ROWS && self.step() == 0.0)) {
            by_model(self, Setup::default(), start, budget, goal, reporter)
        } else {
            focused::search(self, start, budget, goal, reporter)
        }
    }

    fn polish_share(&self) -> f64 {
        let is_sparse = self.rows().values.len() <= 16 * self.items();
        if self.rows().lines() <= FEW_ROWS || is_sparse { 0.6 } else { 0.25 }
    }
}
