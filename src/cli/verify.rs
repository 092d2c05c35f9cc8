//! `signwalk verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::Result;
use super::files::{read, read_job};
use crate::Solution;

#[derive(Args)]
pub(super) struct VerifyArgs {
    /// The job that was solved
    #[arg(value_name = "JOB.json")]
    job: PathBuf,
    /// Its result; - reads it from stdin
    #[arg(value_name = "RESULT.json")]
    result: PathBuf,
}

pub(super) fn run(args: &VerifyArgs) -> Result {
    let job = read_job(&args.job)?;
    let solution: Solution = read(&args.result, |bytes| {
        let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        serde_json::from_slice(json).map_err(|error| format!("is not a result: {error}"))
    })?;
    crate::verify(&job.problem, &solution)
        .map_err(|rejection| format!("not valid ({}): {rejection}", rejection.code()))?;

    let certificate = &solution.certificate;
    if let Some(coordinates) = &certificate.coordinates {
        eprintln!(
            "note: the sum is singular or nearly so, and the claims hold on {} of its coordinates",
            coordinates.len()
        );
    }
    let optimal = if certificate.optimal { ", so it is optimal" } else { "" };
    let (upper, lower) = (certificate.upper_bound, certificate.lower_bound);
    // The exit status carries the verdict even if nobody reads this.
    let _ = writeln!(io::stdout(), "valid: this answer is at most {upper:?}, and none is below {lower:?}{optimal}");
    Ok(())
}
