//! What is asked of a problem's data.

use crate::Split;

/// What is asked. A new kind of answer starts as a variant here, and the compiler then lists what it lacks.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a problem has only one")]
pub enum Question {
    /// A sign for each matrix, or for each column of an incidence matrix, so that the signed sum is small.
    Signs,
    /// A spanning forest of a graph that is spectrally thin in every weighting.
    Tree,
    /// A part for each item, so that every part is near its share of the whole.
    Split(Split),
    /// A few edges or matrices, reweighted so that they stand for the whole.
    Sparsifier {
        /// The most that may be kept.
        keep: usize,
    },
}

impl Question {
    /// The field of a result that holds the value of the answer.
    pub fn measure(&self) -> &'static str {
        match self {
            Self::Signs => "discrepancy",
            Self::Tree => "thinness",
            Self::Split(_) => "deviation",
            Self::Sparsifier { .. } => "error",
        }
    }

    /// The parts that are asked for, if it is a split.
    pub fn split(&self) -> Option<&Split> {
        match self {
            Self::Split(split) => Some(split),
            Self::Signs | Self::Tree | Self::Sparsifier { .. } => None,
        }
    }
}
