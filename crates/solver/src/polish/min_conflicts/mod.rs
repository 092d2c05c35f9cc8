//! Min-conflicts search (Minton and others) with constraint weighting, as in Morris's breakout method.
//!
//! A maximum of absolute sums is lowered by solving a series of feasibility problems: every sum must come within a
//! target just under the best value so far. Each step draws a violated constraint and, of some moves that would reduce
//! its violation and are not tabu, finds the one that lowers the weighted violation of all constraints most. That move
//! is made unless it goes uphill. If it does not go downhill, the constraint gains weight, so that a local minimum does
//! not last.
//!
//! Signs and splits differ in their constraints and their moves, and share the rest.

mod constraints;
mod signs;
mod target;

pub(crate) use constraints::{CANDIDATES, Constraints};
pub(super) use signs::search;
pub(crate) use target::{Repair, Tightening, minimise};
