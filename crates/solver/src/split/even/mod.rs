//! Evening out: annealed exchanges that lower `Σ_parts wₚ‖Dₚ‖²`, where `Dₚ` is the sum of a part's features less its
//! share of all.
//!
//! A maximum can be pinned by one outlier, and then says nothing of the rest. A sum of squares keeps everything
//! improving. The units are taken a *block* at a time, so that no matrix is larger than a block's inner products.

mod anneal;
mod block;
mod heat;
mod penalty;
mod state;
mod sums;

pub(crate) use anneal::{Annealer, Cap};
pub(crate) use block::Block;
pub(crate) use sums::{DenseSums, Features, SparseSums, Sums};
