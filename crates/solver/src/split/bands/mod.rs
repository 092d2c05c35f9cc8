//! Constraints on a split, each of which keeps a sum over one part within a band: sizes, strata, and the presence
//! of a category.

mod demand;
mod fitting;
mod members;
mod repair;
mod tally;

pub(crate) use demand::Demand;
pub(crate) use fitting::{Fitted, cover};
pub(crate) use repair::repair;
pub(crate) use tally::{Exchange, Tally};
