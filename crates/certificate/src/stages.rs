//! What a result says of how its search went.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What one stage of the search reached.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Stage {
    /// The stage's name, such as `walk` or `polish`.
    pub name: String,
    /// The value of its answer.
    pub value: f64,
    /// How long it ran.
    pub seconds: f64,
}

impl Stage {
    #[doc(hidden)]
    pub fn new(name: &str, value: f64, seconds: f64) -> Self {
        Self { name: name.to_owned(), value, seconds }
    }
}

/// The subgraph left by one halving round.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HalvingRound {
    /// Its number, from 1.
    pub round: u32,
    /// How many edges it kept.
    pub edges_kept: usize,
    /// The largest `l` with `l·L ⪯ L_kept` in every weighting.
    pub lower: f64,
    /// The least `u` with `L_kept ⪯ u·L` in every weighting.
    pub upper: f64,
    /// With the option `halving_edges`, the edges that it kept, as ascending indices into `edges`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edges: Option<Vec<usize>>,
}

impl HalvingRound {
    #[doc(hidden)]
    pub fn new(round: u32, edges_kept: usize, [lower, upper]: [f64; 2]) -> Self {
        Self { round, edges_kept, lower, upper, edges: None }
    }
}

/// What ended a search before its budget of work did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoppedBy {
    /// `time_limit_s`.
    TimeLimit,
    /// The observer's cancel.
    Cancel,
}
