//! Local search on a complete signing. None of it is in the paper.

mod expansion;
mod focused;
mod model;
mod moves;
mod tabu;
mod violations;

pub(crate) use model::{Setup, search as by_model};
pub(crate) use violations::Violations;

use crate::family::{DenseFamily, DiagonalFamily, Family};
use crate::task::Task;
use crate::walk::Signing;

/// With at most this many rows, an incidence matrix is a problem in few dimensions rather than one of many constraints.
const FEW_ROWS: usize = 48;

/// How much slower a search runs when it reads at random among this many things, once they outgrow the caches.
pub(crate) fn cache_toll(things: usize) -> f64 {
    (1.0 + things as f64 / 1e5).min(16.0)
}

pub(crate) trait Polish: Family {
    /// A signing that is no worse than `start`. `lane` tells apart searches that run side by side.
    fn polish(&self, start: Signing, lane: usize, task: &Task) -> Signing;

    /// The share of a search's work that is better spent on polish than on the walk.
    fn polish_share(&self) -> f64;
}

impl Polish for DenseFamily {
    fn polish(&self, start: Signing, _: usize, task: &Task) -> Signing {
        by_model(self, Setup::default(), start, task)
    }

    fn polish_share(&self) -> f64 {
        if self.labels() <= 300 || self.factors.order <= 10 { 0.7 } else { 0.2 }
    }
}

impl Polish for DiagonalFamily {
    fn polish(&self, start: Signing, lane: usize, task: &Task) -> Signing {
        let (rows, entries) = (self.rows().lines(), self.rows().values.len());
        // Where it is not clear which search suits, the lanes take turns.
        let is_wide = rows <= FEW_ROWS || (4 * rows <= self.labels() && 8 * entries >= rows * self.labels());
        if is_wide && (lane % 2 == 1 || (rows <= FEW_ROWS && self.step() == 0.0)) {
            by_model(self, Setup::default(), start, task)
        } else {
            focused::search(self, start, task)
        }
    }

    fn polish_share(&self) -> f64 {
        let is_sparse = self.rows().values.len() <= 16 * self.labels();
        if self.rows().lines() <= FEW_ROWS || is_sparse { 0.6 } else { 0.25 }
    }
}
