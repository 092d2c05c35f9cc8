//! What is asked of a problem's data.

use crate::{EdgeSplit, Split};

/// What is asked. A new kind of answer starts as a variant here, and the compiler then lists what it lacks.
#[derive(Clone, Debug)]
pub enum Question {
    /// A sign for each matrix, or for each column of an incidence matrix, so that the signed sum is small.
    Signs,
    /// A spanning forest of a graph that is spectrally thin in every weighting.
    Tree,
    /// A part for each item, so that every part is near its share of the whole.
    Split(Split),
    /// A part for each of a graph's edges, so that every part is spectrally near its share of the whole.
    EdgeSplit(EdgeSplit),
    /// A few edges or matrices, reweighted so that they stand for the whole.
    Sparsifier(Size),
}

/// How a sparsifier's size is decided.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    /// At most so many items, with the least error.
    Keep(usize),
    /// At most this error, with the fewest items.
    Error(f64),
}

impl Question {
    /// The field of a result that holds the value of the answer.
    pub fn measure(&self) -> &'static str {
        match self {
            Self::Signs => "discrepancy",
            Self::Tree => "thinness",
            Self::Split(_) | Self::EdgeSplit(_) => "deviation",
            Self::Sparsifier(_) => "error",
        }
    }

    /// The parts that are asked for, if it is a split.
    pub fn split(&self) -> Option<&Split> {
        match self {
            Self::Split(split) | Self::EdgeSplit(EdgeSplit { split, .. }) => Some(split),
            Self::Signs | Self::Tree | Self::Sparsifier(_) => None,
        }
    }
}
