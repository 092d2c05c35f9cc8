//! What each step of a search costs, from its sizes, in nominal nanoseconds of one core.
//!
//! The numbers are fitted to timings. They decide how many steps a budget buys, so changing one changes answers.

pub(crate) mod evening;
pub(crate) mod mending;
pub(crate) mod model;
pub(crate) mod probes;
pub(crate) mod proof;
pub(crate) mod tree;
pub(crate) mod walk;
