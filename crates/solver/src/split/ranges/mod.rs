//! Range constraints on a split, each of which keeps a sum over one part between two bounds: sizes, strata, and the
//! presence of a category.
//!
//! [`RangeConstraints`] states them, [`RangeSums`] keeps their sums current as units move, and [`repair()`] searches
//! for parts that meet them. A constraint's *violation* is the distance from its sum to its range.

mod constraints;
mod coverage;
mod repair;
mod sums;

pub(crate) use constraints::RangeConstraints;
pub(crate) use coverage::{Covered, cover};
pub(crate) use repair::repair;
pub(crate) use sums::{Exchange, RangeSums};
