//! `signwalk verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::Result;
use super::input::{read, read_job};
use crate::Solution;
use crate::formats::Reading;

#[derive(Args)]
pub(super) struct VerifyArgs {
    /// The job that was solved, or with --layout its data files
    #[arg(value_name = "JOB.json | FILE", required = true)]
    files: Vec<PathBuf>,
    /// Its result; - reads it from stdin
    #[arg(value_name = "RESULT.json", required = true)]
    result: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(args: &VerifyArgs) -> Result {
    let job = read_job(&args.files, &args.reading)?;
    let file = read(&args.result)?;
    // PowerShell's `>` writes UTF-16.
    let json = encoding_rs::UTF_8.decode(&file.bytes).0;
    let solution: Solution =
        serde_json::from_str(&json).map_err(|error| format!("{} is not a result: {error}", file.name))?;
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
