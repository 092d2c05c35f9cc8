//! `signwalk solve` and `signwalk split`, which differ in their defaults.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::Resettable;
use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};

use super::input::read_job;
use super::watching::solve_watched;
use crate::certificate::StoppedBy;
use crate::formats::{Job, Reading, answer_csv, balance_of};
use crate::model::Options;
use crate::service::Result;

#[derive(Args)]
pub(super) struct SolveArgs {
    /// The job, as it would be posted to the service, or with --layout your data files; - is stdin
    #[arg(value_name = "JOB.json | FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(
    mut_args = |flag| flag.requires(Resettable::Reset),
    mut_arg("layout", |flag| flag.help("What the rows and columns mean [default: table]")),
    after_help = "Examples:
  signwalk split people.csv --parts 3 --group family -o parts.csv
  signwalk split images.csv --shares train=80,test=20 --stratify site,sex --weigh age=3

Sizes are exact, but with groups --size-tolerance is auto unless you say otherwise."
)]
pub(super) struct SplitArgs {
    /// The table, with a row for each item; - is stdin
    file: PathBuf,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
struct Running {
    /// Options in JSON, as in '{"polish": false}'; they override the job's
    #[arg(long, value_name = "JSON")]
    options: Option<String>,
    /// How much work the search may do
    #[arg(long, value_parser = ["fast", "default", "thorough"])]
    effort: Option<String>,
    /// Picks one of the solver's deterministic runs
    #[arg(long)]
    seed: Option<u64>,
    /// Return the best answer found in this time
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// json is the whole result with its certificate; csv is the answer with your names, and the default for a table
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write the answer to this file, not to stdout
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Json,
    Csv,
}

impl Running {
    fn options_over(&self, options: &Options) -> Result<Options> {
        let wrong = |error| format!("--options is not a JSON object of options: {error}");
        let given: Map<String, Value> = serde_json::from_str(self.options.as_deref().unwrap_or("{}")).map_err(wrong)?;
        let flags =
            [("effort", json!(self.effort)), ("seed", json!(self.seed)), ("time_limit_s", json!(self.time_limit))];
        let mut merged = json!(options);
        given.into_iter().for_each(|(name, value)| merged[name] = value);
        flags.into_iter().filter(|(_, value)| !value.is_null()).for_each(|(name, value)| merged[name] = value);
        Ok(serde_json::from_value(merged).map_err(wrong)?)
    }
}

pub(super) fn solve(args: &SolveArgs) -> Result {
    let job = read_job(&args.files, &args.reading)?;
    let format = if job.problem.table.is_some() && job.problem.split.is_some() { Format::Csv } else { Format::Json };
    run(job, &args.running, format)
}

pub(super) fn split(args: SplitArgs) -> Result {
    run(read_job(&[args.file], &args.reading.for_splitting()?)?, &args.running, Format::Csv)
}

fn run(mut job: Job, running: &Running, usual_format: Format) -> Result {
    job.options = running.options_over(&job.options)?;
    let job = Arc::new(job);
    let path = running.output.as_deref().filter(|&path| path != Path::new("-"));
    let cannot_write = |path: &Path, error: io::Error| format!("cannot write {}: {error}", path.display());
    // Before the search, so that a wrong path loses no answer; and with nothing cut, so that a failure loses no file.
    if let Some(path) = path {
        std::fs::File::options().append(true).create(true).open(path).map_err(|error| cannot_write(path, error))?;
    }
    let solution = solve_watched(job.clone())?;

    // For a table, most of them only say how its columns were read.
    let word = if job.problem.table.is_some() { "note" } else { "warning" };
    for warning in &solution.warnings {
        eprintln!("{word}: {warning}");
    }
    if let Some(cause) = solution.stopped_by {
        let cause = if cause == StoppedBy::Cancel { "an interrupt" } else { "the time limit" };
        eprintln!("warning: {cause} cut the search short; this is the best answer that it had found");
    }
    if let Some(balance) = balance_of(&job.problem, &solution) {
        eprint!("\n{balance}");
    }
    let output = match running.format.unwrap_or(usual_format) {
        Format::Csv => answer_csv(&job.problem, &solution),
        Format::Json => (serde_json::to_string(&solution)? + "\n").into_bytes(),
    };
    match path {
        Some(path) => Ok(std::fs::write(path, output).map_err(|error| cannot_write(path, error))?),
        None => match io::stdout().write_all(&output) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(format!("cannot print the result: {error}"))?
            }
            _ => Ok(()),
        },
    }
}
