//! `signwalk verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::input::{LIMIT, is_json, read, read_all, read_job};
use super::wording::{print_remarks, with_flags};
use crate::certificate::{Solution, check_constraints};
use crate::formats::{File, Layout, Reading, Rules, check_written, counts_ungrouped, declared_layout};
use crate::service::Result;

#[derive(Args)]
#[command(after_help = "Examples:
  signwalk verify job.json result.json
  signwalk verify roads.graphml result.json
  signwalk verify people.csv result.json --parts 3 --group family
  signwalk verify people.csv parts.csv --parts 3 --group family
  signwalk verify parts.xlsx --group family

Give the flags that solve or split was given.")]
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
    reading.layout = reading.layout.or_else(|| declared_layout(&files));
    match reading.layout {
        Some(Layout::Edges | Layout::Adjacency)
            if files.len() == 1 && reading.repeats.is_none() && reading.layer.is_empty() =>
        {
            let how = "with every row a separate edge and every further column a weighting";
            check_by_either_rules(files, reading, &solution, (Rules::FirstRelease, how))?;
        }
        None | Some(Layout::Edges | Layout::Adjacency) => check(files, &reading, &solution)?,
        Some(_) if solution.balance.is_some() => {
            let how = "with other kinds or names for some columns";
            check_by_either_rules(files, reading.with_usual_tolerance()?, &solution, (Rules::SecondRelease, how))?;
        }
        Some(Layout::Table) => {
            check(files, &Reading { rules: Rules::FirstRelease, ..reading.with_usual_tolerance()? }, &solution)?;
        }
        Some(_) if !files.iter().any(File::is_workbook) => check(files, &reading.with_usual_tolerance()?, &solution)?,
        Some(_) => {
            let how = "with a workbook's numbers rounded";
            check_by_either_rules(files, reading.with_usual_tolerance()?, &solution, (Rules::SecondRelease, how))?;
        }
    }

    let certificate = &solution.certificate;
    if let Some(coordinates) = &certificate.coordinates {
        eprintln!(
            "note: the sum is singular or nearly so, and the claims hold on {} of its coordinates",
            coordinates.len()
        );
    }
    if solution.profile.is_some() {
        eprintln!("note: the profile is an estimate, and was not checked");
    }
    let optimal = if certificate.optimal { ", so it is optimal" } else { "" };
    let (upper, lower) = (certificate.upper_bound, certificate.lower_bound);
    let chance = certificate
        .failure_probability
        .map(|chance| format!(" (by a random test, wrong with a chance under {chance:e})"));
    let upper = format!("{upper:?}{}", chance.unwrap_or_default());
    let caveat = match (solution.value_is_upper_bound, solution.upper_bounds_at.is_empty()) {
        (true, _) => "; its stated value is only an upper bound",
        (false, false) => "; the values that `upper_bounds_at` lists are only upper bounds",
        (false, true) => "",
    };
    // The exit status carries the verdict even if nobody reads this.
    let _ =
        writeln!(io::stdout(), "valid: this answer is at most {upper}, and none is below {lower:?}{optimal}{caveat}");
    Ok(())
}

/// Why a result is not valid for the problem that was read.
#[derive(Debug, thiserror::Error)]
#[error("not valid ({code}): {cause}")]
struct NotValid {
    code: &'static str,
    cause: String,
}

fn check(files: Vec<File>, reading: &Reading, solution: &Solution) -> Result {
    let job = read_job(files, reading)?;
    crate::certificate::verify(&job.problem, solution).map_err(|rejection| {
        let same_flags = rejection.code() == "other_input" && reading.layout.is_some();
        let advice = if same_flags { "; give the flags that solve or split was given" } else { "" };
        let split = job.problem.split.as_ref().zip(solution.assignment.as_ref()).filter(|_| same_flags);
        let fault = split.and_then(|(split, assignment)| check_constraints(split, assignment).err());
        let fault = fault.map(|fault| format!(". With these flags, {fault}")).unwrap_or_default();
        NotValid { code: rejection.code(), cause: format!("{rejection}{advice}{fault}") }
    })?;
    print_remarks(
        &job.problem.warnings().iter().filter(|remark| counts_ungrouped(remark)).cloned().collect::<Vec<_>>(),
    );
    Ok(())
}

/// A result for another problem than the files' may be for the one that earlier releases saw in them. `how` they read.
fn check_by_either_rules(
    files: Vec<File>,
    reading: Reading,
    solution: &Solution,
    (rules, how): (Rules, &str),
) -> Result {
    let outcome = check(files.clone(), &reading, solution);
    // The names in a balance are no part of the digest, and follow the reading too.
    let is_for_this_problem = |outcome: &Result| match outcome {
        Ok(()) => true,
        Err(error) => error
            .downcast_ref::<NotValid>()
            .is_some_and(|fault| !["other_input", "wrong_balance"].contains(&fault.code)),
    };
    if is_for_this_problem(&outcome) {
        return outcome;
    }
    let earlier = check(files, &Reading { rules, ..reading }, solution);
    if !is_for_this_problem(&earlier) {
        return outcome;
    }
    eprintln!("warning: the result is for the file as earlier releases read it, {how}; it is now read otherwise");
    earlier
}

fn check_table(original: Option<File>, written: File, reading: &Reading) -> Result {
    let checked = check_written(original, written, reading, LIMIT).map_err(|error| format!("not valid: {error}"))?;
    print_remarks(&checked.notes);
    let _ =
        writeln!(io::stdout(), "valid: {}\n\n{}", with_flags(&checked.findings.join("; ")), checked.balance.trim_end());
    Ok(())
}
