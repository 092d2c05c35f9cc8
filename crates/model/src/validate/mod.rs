//! From flat numbers to a [`Problem`](super::Problem). Nothing here depends on the format that they came in.

mod graph;
mod incidence;
mod matrices;
mod split;

pub(crate) use graph::graph;
pub(crate) use incidence::{Entry, MAX_DECLARED, entries, rows, sets};
pub(crate) use matrices::{factors, matrices, vectors};
pub(crate) use split::split;

use super::error::{Code, InputError};

/// Sums up to this leave room for the solver's constant factors below `f64::MAX`.
const MAX_SUM: f64 = 1e300;

fn not_finite(value: f64) -> InputError {
    InputError::new(Code::NotFinite, format!("is not finite: it is {value}"))
}

fn check_sum(sum: f64, terms: &str) -> Result<(), InputError> {
    if sum <= MAX_SUM {
        return Ok(());
    }
    let cause = format!("is too large for 64-bit floats: its {terms} sum to more than {MAX_SUM:e}; scale it down");
    Err(InputError::new(Code::Overflow, cause))
}

/// Refuses a count whose positions cannot be stored in 32 bits.
fn check_count(count: usize, things: &str) -> Result<(), InputError> {
    if u32::try_from(count).is_ok() {
        return Ok(());
    }
    Err(InputError::new(Code::TooLarge, format!("has {count} {things}, and the limit is {}", u32::MAX)))
}
