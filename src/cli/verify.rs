//! `signwalk verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::input::{read, read_job};
use crate::certificate::Solution;
use crate::formats::Reading;
use crate::service::Result;

#[derive(Args)]
pub(super) struct VerifyArgs {
    /// The job that was solved, or with --layout its data files; and last its result, or - for stdin
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(args: &VerifyArgs) -> Result {
    let Some((result, files)) = args.files.split_last().filter(|(_, files)| !files.is_empty()) else {
        return Err("give the job and then its result: signwalk verify JOB.json RESULT.json".into());
    };
    let file = read(result)?;
    // PowerShell's `>` writes UTF-16.
    let json = encoding_rs::UTF_8.decode(&file.bytes).0;
    let solution: Solution =
        serde_json::from_str(&json).map_err(|error| format!("{} is not a result: {error}", file.name))?;
    let job = read_job(files, &Reading { overlooks_tags: solution.balance.is_none(), ..args.reading.clone() })?;
    crate::certificate::verify(&job.problem, &solution).map_err(|rejection| {
        let same_flags = rejection.code() == "other_input" && args.reading.layout.is_some();
        format!(
            "not valid ({}): {rejection}{}",
            rejection.code(),
            if same_flags { "; give the flags that solve was given" } else { "" }
        )
    })?;

    let certificate = &solution.certificate;
    if let Some(coordinates) = &certificate.coordinates {
        eprintln!(
            "note: the sum is singular or nearly so, and the claims hold on {} of its coordinates",
            coordinates.len()
        );
    }
    let optimal = if certificate.optimal { ", so it is optimal" } else { "" };
    let (upper, lower) = (certificate.upper_bound, certificate.lower_bound);
    let chance = certificate
        .failure_probability
        .map(|chance| format!(" (by a random test, wrong with a chance under {chance:e})"));
    let upper = format!("{upper:?}{}", chance.unwrap_or_default());
    // The exit status carries the verdict even if nobody reads this.
    let _ = writeln!(io::stdout(), "valid: this answer is at most {upper}, and none is below {lower:?}{optimal}");
    Ok(())
}
