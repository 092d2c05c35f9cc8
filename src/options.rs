//! How a job is to be solved.

use serde::{Deserialize, Serialize};

/// The `options` of a job. Start from [`Options::default`] and set what differs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Which walk runs.
    pub method: Method,
    /// How much work the search may do.
    pub effort: Effort,
    /// `false` returns what the walk alone found.
    pub polish: bool,
    /// Picks one of the solver's deterministic runs.
    pub seed: u64,
    /// Stop after this many seconds and return the best answer so far.
    pub time_limit_s: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Auto, effort: Effort::Default, polish: true, seed: 0, time_limit_s: None }
    }
}

/// Which walk runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Sweeps, finished by curvature steps.
    Auto,
    /// Curvature steps and preparation alone, on the four-block potential.
    Stepwise,
}

/// A budget of work, never of clock time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Effort {
    /// About a tenth of the default work.
    Fast,
    /// Seconds for most problems.
    Default,
    /// The default search, then several times as much again.
    Thorough,
}
