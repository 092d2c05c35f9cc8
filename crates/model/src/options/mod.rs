//! How a job is to be solved.

mod constants;
mod range;

pub use constants::{ChosenConstants, Constants};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use self::range::check_range;
use crate::{Code, InputError};

/// The longest time limit, in seconds. It is about 31 years, which can be added to any clock's reading.
const MAX_TIME_LIMIT_S: f64 = 1e9;

/// The `options` of a job. Start from the default and set what differs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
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
    #[schema(minimum = 0, maximum = 1000000000)]
    pub time_limit_s: Option<f64>,
    /// Has Clarabel recompute the potential at each epoch's end. It does not change the answer.
    pub audit: bool,
    /// For a graph: runs every halving round whatever the effort, and lists the edges that each kept.
    pub halving_edges: bool,
    /// The constants of the method `reference`, to which alone they apply. If they are left out, the defaults of
    /// `ChosenConstants` hold.
    pub constants: Option<Constants>,
    /// Whether the polish starts from random signs. This is for the benchmark that measures what the walk adds.
    #[serde(skip)]
    #[doc(hidden)]
    pub skips_walk: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            effort: Effort::Default,
            polish: true,
            seed: 0,
            time_limit_s: None,
            audit: false,
            halving_edges: false,
            constants: None,
            skips_walk: false,
        }
    }
}

impl Options {
    /// Starts the polish from random signs. This is for the project's benchmark, and no part of the interface.
    #[doc(hidden)]
    pub fn without_walk(self) -> Self {
        Self { skips_walk: true, ..self }
    }

    #[doc(hidden)]
    pub fn has_paper_constants(&self) -> bool {
        self.constants == Some(Constants::Paper)
    }

    /// Whether the walk's answer may be improved. An answer under the paper's own constants is shown as it is.
    #[doc(hidden)]
    pub fn polishes(&self) -> bool {
        self.polish && !self.has_paper_constants()
    }

    /// Checks the options' ranges, and that they go together. An error's place starts at `options`.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), InputError> {
        let constants = match &self.constants {
            Some(_) if self.method != Method::Reference => {
                Err(InputError::new(Code::InvalidOption, "applies only to `method: \"reference\"`"))
            }
            Some(Constants::Chosen(constants)) => constants.check(),
            _ => Ok(()),
        };
        check_range("time_limit_s", self.time_limit_s.unwrap_or(0.0), 0.0, MAX_TIME_LIMIT_S, " seconds")
            .and(constants.map_err(|error| error.at("constants")))
            .map_err(|error| error.at("options"))
    }
}

/// Which walk runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Sweeps, finished by curvature steps.
    Auto,
    /// Curvature steps and preparation alone, on the four-block potential.
    Stepwise,
    /// The paper's Algorithm 1 line by line, on values from Clarabel. For small problems only.
    Reference,
}

/// A budget of work, never of clock time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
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
