//! `signwalk solve` and `signwalk split`, which differ in their defaults.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use signwalk_formats::{Reading, balance_of, layout_to_split};
use signwalk_solver::Job;

use super::input::{is_json, print_job, read_all, read_job};
use super::output::{Format, Output};
use super::searching::Searching;
use super::summary::account;
use super::watching::solve_watched;
use crate::service::Result;

#[derive(Args)]
#[command(after_help = "Examples:
  signwalk solve job.json > result.json
  signwalk solve embeddings.npy --layout vectors --whiten -o signs.csv
  signwalk solve roads.csv --layout edges -o tree.csv
  signwalk solve citations.graphml --repeats once -o forest.csv
  signwalk solve roads.csv --layout edges --keep 0.2 -o sparsifier.csv
  signwalk solve roads.csv --layout edges --error 0.3 -o sparsifier.graphml")]
pub(super) struct SolveArgs {
    /// The job, as it would be posted to the service, or with --layout your data files; - is stdin
    #[arg(value_name = "JOB.json | FILE", required = true)]
    files: Vec<PathBuf>,
    /// For the Python package: --split, from a file.
    #[arg(long, hide = true, conflicts_with = "split")]
    split_file: Option<PathBuf>,
    /// Print the JSON job that the data files make, and solve nothing
    #[arg(long)]
    print_job: bool,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
#[command(
    mut_arg("layout", |flag| flag.help("What the rows and columns mean [default: table]")),
    after_help = "Examples:
  signwalk split people.csv --parts 3 --group family -o parts.csv
  signwalk split mice.xlsx --shares control=1,low=1,high=1 --group cage -o arms.xlsx --report arms.html
  signwalk split images.csv --shares train=80,test=20 --stratify site,sex --weigh age=3
  signwalk split links.csv --layout edges --shares train=80,test=20 --connected train -o parts.csv

Sizes are exact, but with groups --size-tolerance is auto unless you say otherwise."
)]
pub(super) struct SplitArgs {
    /// The table, as CSV or a workbook, with a row for each item; or a graph's files, to split its edges; - is stdin
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Args)]
struct Running {
    #[command(flatten)]
    searching: Searching,
    #[command(flatten)]
    output: Output,
}

pub(super) fn solve(args: &SolveArgs) -> Result {
    let split =
        args.split_file.as_ref().map(std::fs::read_to_string).transpose()?.or_else(|| args.reading.split.clone());
    let (files, reading) = (read_all(&args.files)?, Reading { split, ..args.reading.clone() });
    if args.print_job {
        return print_job(files, &reading);
    }
    let job = read_job(files, &reading)?;
    let format =
        if job.problem.table.is_some() && job.problem.question.split().is_some() { Format::Csv } else { Format::Json };
    run(job, &args.files, &args.running, format)
}

pub(super) fn split(args: SplitArgs) -> Result {
    let files = read_all(&args.files)?;
    if let Some(file) = files.iter().find(|file| is_json(file) && file.name.ends_with(".json")) {
        return Err(format!("{0} is a JSON job, not a table:\n  signwalk solve {0}", file.name).into());
    }
    let reading = Reading { layout: layout_to_split(&files, &args.reading), ..args.reading };
    run(read_job(files, &reading.for_splitting()?)?, &args.files, &args.running, Format::Csv)
}

fn run(mut job: Job, inputs: &[PathBuf], running: &Running, usual_format: Format) -> Result {
    job.options = running.searching.over(&job.options)?;
    let job = Arc::new(job);
    let format = running.output.prepare(inputs, &job, usual_format)?;
    let (solution, epochs) = solve_watched(job.clone())?;

    let (measure, balance) = (job.problem.question.measure(), balance_of(&job.problem, &solution));
    eprint!("{}", account(&solution, measure, balance, format, "an interrupt"));
    running.output.write(&job, &solution, &epochs, format)
}
