//! `signwalk verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::Resettable;

use super::input::{LIMIT, is_json, read, read_all, read_job};
use super::wording::{print_remarks, with_flags};
use crate::certificate::Solution;
use crate::formats::{File, Layout, Reading, check_written};
use crate::service::Result;

#[derive(Args)]
#[command(
    mut_args = |flag| flag.requires(Resettable::Reset),
    after_help = "Examples:
  signwalk verify job.json result.json
  signwalk verify people.csv result.json --parts 3 --group family
  signwalk verify people.csv parts.csv --parts 3 --group family
  signwalk verify parts.xlsx --group family

Give the flags that solve or split was given."
)]
pub(super) struct VerifyArgs {
    /// The job or the data files, and last the result, or - for stdin. A table that split wrote may stand alone
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(args: &VerifyArgs) -> Result {
    const USAGE: &str = "give the job and then its result: signwalk verify JOB.json RESULT.json";
    let (result, files) = args.files.split_last().ok_or(USAGE)?;
    let (file, mut files) = (read(result)?, read_all(files)?);
    let is_table = args.reading.layout.is_none_or(|layout| layout == Layout::Table) && !files.iter().any(is_json);
    if is_table && !is_json(&file) && files.len() < 2 {
        return check_table(files.pop(), file, &args.reading);
    }
    if files.is_empty() {
        return Err(USAGE.into());
    }
    // PowerShell's `>` writes UTF-16.
    let json = encoding_rs::UTF_8.decode(&file.bytes).0;
    let hint = if is_json(&file) { "" } else { "; only --format json writes the certificate" };
    let solution: Solution =
        serde_json::from_str(&json).map_err(|error| format!("{} is not a result: {error}{hint}", file.name))?;
    let mut reading = args.reading.clone();
    if is_table && reading.layout.is_none() && solution.balance.is_some() {
        reading = reading.for_splitting()?;
    }
    reading.as_first_release = reading.layout.is_some() && solution.balance.is_none();
    let job = read_job(files, &reading)?;
    crate::certificate::verify(&job.problem, &solution).map_err(|rejection| {
        let same_flags = rejection.code() == "other_input" && reading.layout.is_some();
        format!(
            "not valid ({}): {rejection}{}",
            rejection.code(),
            if same_flags { "; give the flags that solve or split was given" } else { "" }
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

fn check_table(original: Option<File>, written: File, reading: &Reading) -> Result {
    let checked = check_written(original, written, reading, LIMIT).map_err(|error| format!("not valid: {error}"))?;
    print_remarks(&checked.notes);
    let _ =
        writeln!(io::stdout(), "valid: {}\n\n{}", with_flags(&checked.findings.join("; ")), checked.balance.trim_end());
    Ok(())
}
