//! What a running solve says of itself.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How far a solve has come.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Progress {
    /// What the solver is doing.
    pub phase: Phase,
    /// How many epochs have closed.
    pub epoch: u32,
    /// The share of the planned work that is done, from 0 to 1.
    pub fraction: f64,
    /// The value of the best complete answer so far, in the input's units.
    pub best_value: Option<f64>,
}

/// The parts of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Phase {
    /// Factoring and scaling the input.
    Preparing,
    /// The discrepancy walk; for a graph, the halving rounds.
    Walk,
    /// Picking a tree with the barrier greedy.
    Greedy,
    /// Local search on a complete answer.
    Polish,
    /// Proving the bounds.
    Certifying,
}

/// One closed epoch of the walk. Potentials, masses and values are in the input's units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Epoch {
    /// Its place among all the epochs of the job, from 0.
    pub index: u32,
    /// The paper's `a`, by which every reserve is scaled.
    pub reserve_scale: f64,
    /// The potential when the epoch opened.
    pub potential_start: f64,
    /// The potential when it closed.
    pub potential_end: f64,
    /// The duality gap at the close: the true potential is at most this far above `potential_end`. Absent for
    /// sweeps, whose density trails the maximum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub potential_gap: Option<f64>,
    /// How many items are still fractional. The name's `labels` means items.
    pub unfinished_labels: usize,
    /// The norm of the sum of their matrices.
    pub unfinished_mass: f64,
    /// How many moves of each kind it made.
    pub moves: Moves,
    /// Why it closed.
    pub end_reason: EndReason,
    /// The value of the best rounding of the walk so far; for a graph, that of this round's signs.
    pub best_value: f64,
    /// For a graph, the halving round that it belongs to, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub halving_round: Option<u32>,
    /// A second computation of the potential. It is there with the option `audit`, unless the job was stopped first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audit>,
}

/// The potential at an epoch's end, computed in two independent ways.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Audit {
    /// The potential by the fixed-point iteration, run to convergence.
    pub fixed_point: f64,
    /// The true potential is at most this far above `fixed_point`.
    pub fixed_point_gap: f64,
    /// The potential by Clarabel, from the paper's semidefinite program.
    pub clarabel: f64,
}

/// Counts of an epoch's moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Moves {
    /// Steps of every coordinate at once.
    pub sweeps: u64,
    /// Steps along a direction of negative curvature.
    pub curvature_steps: u64,
    /// Reserves spent with the coefficients held still.
    pub preparations: u64,
    /// Items rounded to a sign.
    pub roundings: u64,
}

/// Why an epoch closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EndReason {
    /// Every item has its sign.
    Finished,
    /// Its share of the sweeps is used up.
    SweepsDone,
    /// No reserve is left.
    ReservesSpent,
    /// No move lowers the potential.
    Stalled,
    /// The walk could go no further, so what was left was rounded.
    RoundedRest,
    /// A cancel or the time limit.
    Stopped,
}
