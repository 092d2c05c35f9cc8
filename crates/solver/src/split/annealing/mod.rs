//! Exchange annealing: simulated annealing by swaps and single moves, on the objective `Σ_parts wₚ‖Dₚ‖²`. Each unit has
//! a vector of features `φᵢ`, and a part's deviation `Dₚ` is the sum of its units' features less its share of all.
//!
//! A maximum can be pinned by one outlier, and then says nothing of the rest. A sum of squares keeps everything
//! improving, and the effect of an exchange on it follows from inner products alone. The units are taken a [`Batch`] at
//! a time, so that no matrix is larger than a batch's Gram matrix.

mod annealer;
mod batch;
mod objective;
mod penalty;
mod sums;
mod temperature;

pub(crate) use annealer::{Annealer, Cap};
pub(crate) use batch::Batch;
pub(crate) use sums::{DenseSums, Features, SparseSums, Sums};
