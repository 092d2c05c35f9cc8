//! What a certificate says.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Proved bounds on an answer and on every other. `verify` checks them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Certificate {
    /// This answer's value is at most this.
    pub upper_bound: f64,
    /// No answer's value is below this.
    pub lower_bound: f64,
    /// Whether the bounds are within `tolerance` of each other.
    pub optimal: bool,
    /// Zero for an integer incidence matrix; otherwise about a millionth of the value.
    pub tolerance: f64,
    /// What the upper bound rests on. Absent from the first release's results, which are all rigorous.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) proof: Option<Proof>,
    /// For a `randomised` proof: at most the chance that a check passes a false bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure_probability: Option<f64>,
    /// Why the lower bound holds.
    #[doc(hidden)]
    pub witness: Witness,
    /// The coordinates on which a singular sum was whitened.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub coordinates: Option<Vec<usize>>,
    pub(crate) theorem: Theorem,
    pub(crate) input_digest: String,
    pub(crate) answer_digest: String,
    /// Where the input's conditioning has limited what could be proved.
    #[serde(default)]
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    Rigorous,
    /// A test on the verifier's own random vectors.
    Randomised,
}

/// The reason for a lower bound.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Witness {
    /// No norm is negative.
    Trivial,
    /// The row's entries add up to an odd multiple of their greatest common divisor, whatever their signs.
    RowParity { row: usize },
    /// No split of this integer row comes nearer to the shares than their rounding.
    RowRounding { row: usize },
    /// Rows of two entries each, which cannot all cancel at once.
    OddCycle { rows: Vec<usize> },
    /// One entry outweighs the rest of its row.
    HeavyEntry { row: usize, label: usize },
    /// Along this vector one item outweighs all the others.
    HeavyLabel { label: usize, vector: Vec<f64> },
    /// `Γ − diag d ⪰ 0` for the Gram matrix of the items divided by `unit`.
    Gram { unit: f64, diagonal: Vec<f64> },
    /// Every spanning tree holds this edge.
    Bridge { edge: usize },
    /// These edges cut off `k` pieces and are fewer than `2k`, so every spanning tree holds a whole cut of them.
    Partition { edges: Vec<usize> },
    /// The edges of lower leverage than this one do not span the graph.
    Bottleneck { edge: usize },
    /// Every spanning tree holds one of these edges, and none has a low leverage.
    Cut { edges: Vec<usize> },
    /// For each weighting, vertex potentials whose energy no spanning tree can avoid a share of.
    Density { vectors: Vec<Vec<Vec<f64>>> },
    /// The same for the potentials that each raise one vertex: for each weighting, their squared heights.
    Stars { heights: Vec<Vec<f64>> },
    /// For each weighting, the sizes of potentials whose signs follow a tree's two colours, and a `λ` with `L ⪯ λ·D`.
    TwoColours { heights: Vec<Vec<f64>>, lambdas: Vec<f64> },
    /// A search of all answers finds none below the bound.
    Exhaustive,
}

impl Witness {
    /// The edges, if it names a place in a graph.
    pub fn place(&self) -> Option<&[usize]> {
        match self {
            Self::Bridge { edge } | Self::Bottleneck { edge } => Some(std::slice::from_ref(edge)),
            Self::Partition { edges } | Self::Cut { edges } => Some(edges),
            _ => None,
        }
    }
}

/// The paper's theorem, on this input. These are estimates, not proved bounds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Theorem {
    pub epsilon: f64,
    pub rank: usize,
    pub sum_norm: f64,
    pub bound: f64,
    pub paper_constant: f64,
    pub constant_reached: f64,
}
