//! `signwalk verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use signwalk_certificate::{Answer, Solution, check_constraints};
use signwalk_formats::{File, GraphFormat, Layout, Reading, Rules, check_written, declared_layout, layout_to_split};
use signwalk_model::Kind;

use super::input::{LIMIT, is_json, read, read_all, read_job};
use super::verify_graph;
use super::wording::{print_remarks, with_flags};
use crate::service::Result;

#[derive(Args)]
#[command(after_help = "Examples:
  signwalk verify job.json result.json
  signwalk verify roads.graphml result.json
  signwalk verify roads.graphml sparsifier.graphml --error 0.3
  signwalk verify people.csv result.json --parts 3 --group family
  signwalk verify people.csv parts.csv --parts 3 --group family
  signwalk verify parts.xlsx --group family

Give the flags that solve or split was given.")]
pub(super) struct VerifyArgs {
    /// The job or the data files, and last the result or a graph's answer, or - for stdin. A table that split wrote may stand
    /// alone
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

pub(super) fn run(args: &VerifyArgs) -> Result {
    const USAGE: &str = "give the job and then its result: signwalk verify JOB.json RESULT.json";
    let (result, files) = args.files.split_last().ok_or(USAGE)?;
    let (file, mut files) = (read(result)?, read_all(files)?);
    let layout = layout_to_split(&files, &args.reading);
    if !is_json(&file) && !files.is_empty() && may_be_a_graphs(&file, &files, layout) {
        let problem = read_job(files.clone(), &Reading { layout, ..args.reading.clone() })?.problem;
        if problem.kind() == Kind::Graph {
            return verify_graph::run(problem, file);
        }
    }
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
    reading.layout = reading.layout.or(layout).or_else(|| declared_layout(&files));
    if reading.layout == Some(Layout::Table) && solution.balance.is_none() {
        reading.rules = Rules::FirstRelease;
    }
    if !matches!(reading.layout, None | Some(Layout::Edges | Layout::Adjacency)) {
        reading = reading.with_usual_tolerance()?;
    }
    match earlier_reading(&files, &reading, &solution) {
        Some(earlier) => check_by_either_rules(files, reading, &solution, earlier)?,
        None => check(files, &reading, &solution)?,
    }

    let certificate = &solution.certificate;
    if let Some(coordinates) = &certificate.coordinates {
        eprintln!(
            "note: the sum is singular or nearly so, and the claims hold on {} of its coordinates",
            coordinates.len()
        );
    }
    if solution.profile.is_some() || solution.deviation_profile.is_some() {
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

/// Whether an answer that is not JSON may be a graph's, and not a table with its parts.
fn may_be_a_graphs(answer: &File, files: &[File], layout: Option<Layout>) -> bool {
    let ending = answer.name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let lists_edges = declared_layout(files).is_some() && answer.bytes.starts_with(b"edge,");
    match layout {
        Some(layout) => matches!(layout, Layout::Edges | Layout::Adjacency),
        None => GraphFormat::of_ending(&ending).is_some() || lists_edges || files.iter().any(is_json),
    }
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
    signwalk_certificate::verify(&job.problem, solution).map_err(|rejection| {
        let same_flags = rejection.code() == "other_input" && reading.layout.is_some();
        let advice = if same_flags { "; give the flags that solve or split was given" } else { "" };
        let fault = match (job.problem.question.split(), solution.answer()) {
            (Some(split), Some(Answer::Split(parts))) if same_flags && solution.kind != Kind::Graph => {
                check_constraints(split, &parts).err()
            }
            _ => None,
        };
        let fault = fault.map(|fault| format!(". With these flags, {fault}")).unwrap_or_default();
        NotValid { code: rejection.code(), cause: format!("{rejection}{advice}{fault}") }
    })?;
    print_remarks(job.problem.remarks().iter().filter(|remark| remark.code == "ungrouped_rows"));
    Ok(())
}

/// The rules by which an earlier release may have read these files otherwise, and how that reading differed.
fn earlier_reading(files: &[File], reading: &Reading, solution: &Solution) -> Option<(Rules, &'static str)> {
    match reading.layout? {
        Layout::Edges | Layout::Adjacency => {
            (files.len() == 1 && reading.repeats.is_none() && reading.layer.is_empty())
                .then_some((Rules::FirstRelease, "with every row a separate edge and every further column a weighting"))
        }
        _ if solution.balance.is_some() => Some((Rules::SecondRelease, "with other kinds or names for some columns")),
        // With no balance it is the first release's result, and is read by that release's rules from the start.
        Layout::Table => None,
        _ => files.iter().any(File::is_workbook).then_some((Rules::SecondRelease, "with a workbook's numbers rounded")),
    }
}

/// A result for another problem than the files give today may be for the one that an earlier release saw in them.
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
    print_remarks(&checked.remarks);
    let _ =
        writeln!(io::stdout(), "valid: {}\n\n{}", with_flags(&checked.findings.join("; ")), checked.balance.trim_end());
    Ok(())
}
