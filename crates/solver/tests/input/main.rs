//! Reading and validating jobs, through the public API.

mod accepted;
mod properties;
mod refused;

use signwalk_solver::{InputError, Job, Problem};

/// Reads a job whose problem has this kind and these other fields.
fn read(kind: &str, fields: &str) -> Result<Problem, InputError> {
    Job::from_json(format!(r#"{{"problem": {{"kind": "{kind}", {fields}}}}}"#).as_bytes()).map(|job| job.problem)
}
