//! The pieces that the local searches for signs, splits and trees have in common. Their geometric schedule is
//! [`crate::budget::between`].

pub(crate) mod boltzmann;
mod indexed;
mod moves;

pub(crate) use indexed::{IndexedPartition, IndexedSet};
pub(crate) use moves::{BestMove, TabuList};
