//! Focused search: aim just under the best value, and mend the constraints that exceed it one at a time.
//!
//! Each step takes a violated constraint and, of the moves that would pull it back, makes the one that lowers the
//! weighted excess of all constraints most. A constraint that cannot be mended gains weight until it can. Signs and
//! splits differ in their constraints and their moves, and share the rest.

mod aiming;
mod constraints;
mod signs;
mod violations;

pub(crate) use aiming::{Mender, Pace, descend};
pub(crate) use constraints::{CANDIDATES, Constraints, Rests};
pub(super) use signs::search;
pub(crate) use violations::Violations;
