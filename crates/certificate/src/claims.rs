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
    /// The paper's figures for this input.
    pub(crate) theorem: Theorem,
    /// The SHA-256 digest of the problem's numbers.
    pub(crate) input_digest: String,
    /// The SHA-256 digest of the answer's numbers.
    pub(crate) answer_digest: String,
    /// Where the input's conditioning has limited what could be proved.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// What an upper bound rests on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Proof {
    /// A proof that accounts for all rounding.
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
    RowParity {
        /// The row's index.
        row: usize,
    },
    /// No split of this integer row comes nearer to the shares than their rounding.
    RowRounding {
        /// The row's index.
        row: usize,
    },
    /// Rows of two entries each, which cannot all cancel at once.
    OddCycle {
        /// The indices of the rows along the cycle.
        rows: Vec<usize>,
    },
    /// One entry outweighs the rest of its row.
    HeavyEntry {
        /// The row's index.
        row: usize,
        /// The index of the item, or column, that has the entry.
        label: usize,
    },
    /// Along this vector one item outweighs all the others.
    HeavyLabel {
        /// The index of the item.
        label: usize,
        /// The vector, in the input's coordinates, realified if the input is complex.
        vector: Vec<f64>,
    },
    /// `Γ − diag d ⪰ 0` for the Gram matrix of the items divided by `unit`.
    Gram {
        /// The number by which every item is divided.
        unit: f64,
        /// `d`, with an entry for each item.
        diagonal: Vec<f64>,
    },
    /// Every spanning tree holds this edge.
    Bridge {
        /// An index into the problem's edges.
        edge: usize,
    },
    /// These edges cut off `k` pieces and are fewer than `2k`, so every spanning tree holds a whole cut of them.
    Partition {
        /// Indices into the problem's edges.
        edges: Vec<usize>,
    },
    /// The edges of lower leverage than this one do not span the graph.
    Bottleneck {
        /// An index into the problem's edges.
        edge: usize,
    },
    /// Every spanning tree holds one of these edges, and none has a low leverage.
    Cut {
        /// Indices into the problem's edges.
        edges: Vec<usize>,
    },
    /// Vertex potentials of whose energy every spanning tree holds some least share.
    Density {
        /// For each weighting a list of vectors, each with a potential for every vertex.
        vectors: Vec<Vec<Vec<f64>>>,
    },
    /// Like `density`, for the potentials that each raise one vertex alone.
    Stars {
        /// For each weighting, the square of the potential to which each vertex is raised.
        heights: Vec<Vec<f64>>,
    },
    /// Potentials whose signs follow a tree's two colours, so that the tree holds much of their energy.
    TwoColours {
        /// For each weighting, the size of each vertex's potential.
        heights: Vec<Vec<f64>>,
        /// For each weighting, a `λ` with `L ⪯ λ·D`, where `D` has the weighted degrees.
        lambdas: Vec<f64>,
    },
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
    /// `ε`: the largest norm of an item, the largest entry of an incidence matrix, or the largest leverage of an edge.
    pub epsilon: f64,
    /// `r`: the largest rank of an item, or the number of a graph's weightings.
    pub rank: usize,
    /// `b`: the norm of the sum of all items, or the largest absolute row sum. It is 1 for a graph.
    pub sum_norm: f64,
    /// The value that the theorem guarantees some answer to reach.
    pub bound: f64,
    /// The constant in the theorem, for this kind of input.
    pub paper_constant: f64,
    /// The constant that this answer reaches in its place: its value over `√(ε·b·ln 2r)`, or for a tree over `ε·ln 2r`.
    pub constant_reached: f64,
}
