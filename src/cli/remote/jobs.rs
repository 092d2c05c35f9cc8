//! `signwalk jobs` and its commands.

use clap::{Args, Subcommand};
use serde_json::Value;
use ureq::http::Method;
use uuid::Uuid;

use super::Result;
use super::client::{Client, Request};
use super::fetching::{write_answer, write_best_answer};
use super::filters::Filters;
use super::listing::{ListArgs, list, show};
use super::printing::{one_line, print, print_json, say};
use super::record::{Record, job_id};
use super::refusal::Refusal;
use super::server::Server;
use super::waiting::wait_for_end;
use crate::cli::output::{Format, Output};

#[derive(Args)]
#[command(after_help = "Examples:
  signwalk jobs list --status queued,running --metadata study=pilot
  signwalk jobs fetch ID --wait -o parts.csv
  signwalk jobs cancel ID
  signwalk jobs delete --status failed --created-before 2026-01-01")]
pub(in crate::cli) struct JobsArgs {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    server: Server,
}

#[derive(Subcommand)]
enum Command {
    /// List jobs, newest first
    List(ListArgs),
    /// Show a job's state
    Show {
        #[command(flatten)]
        job: OneJob,
        /// Print the job's record, as JSON
        #[arg(long)]
        json: bool,
    },
    /// Wait for a job to end; exit with 0 only if it succeeded
    Wait(OneJob),
    /// Write a job's answer, as solve does
    Fetch {
        #[command(flatten)]
        job: OneJob,
        /// First wait for the job to end
        #[arg(long)]
        wait: bool,
        /// If the job is still running, take its best answer so far, which is not certified. The job goes on
        #[arg(long, conflicts_with_all = ["wait", "report"])]
        best: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Stop jobs; one that is running keeps its best answer so far
    Cancel(Selection),
    /// Remove jobs with their inputs and results, and stop those that are running
    Delete(Selection),
    /// Have the server call an ended job's webhook again
    Announce(OneJob),
}

#[derive(Args)]
struct OneJob {
    /// The job's id
    #[arg(value_parser = job_id)]
    id: Uuid,
}

#[derive(Args)]
struct Selection {
    /// The jobs' ids; or give filters, with which `jobs list` shows the same jobs
    #[arg(value_name = "ID", value_parser = job_id)]
    #[arg(required_unless_present_any = ["all", "filters"], conflicts_with_all = ["all", "filters"])]
    ids: Vec<Uuid>,
    /// Every job of yours
    #[arg(long, conflicts_with = "filters")]
    all: bool,
    #[command(flatten)]
    filters: Filters,
}

pub(in crate::cli) fn run(args: JobsArgs) -> Result {
    let client = &Client::new(&args.server)?;
    let record = |job: OneJob| client.call::<Record>(Method::GET, &format!("/{}", job.id));
    match args.command {
        Command::List(args) => list(client, &args),
        Command::Show { job, json: true } => print_json(&record(job)?.fields),
        Command::Show { job, json: false } => show(&record(job)?),
        Command::Wait(job) => report_end(&wait_for_end(client, record(job)?)?),
        Command::Fetch { job, wait, best, output } => {
            let job = record(job)?;
            let usual = if job.is_table() == Some(true) { Format::Csv } else { Format::Json };
            let format = output.settle(&args.server.files(), job.is_table() != Some(false), usual)?;
            match job.has_ended() {
                false if best => write_best_answer(client, &job, &output, format),
                false if !wait => Err(has_not_ended(&job).into()),
                _ => write_answer(client, &wait_for_end(client, job)?, &output, format),
            }
        }
        Command::Cancel(jobs) if jobs.ids.is_empty() => change_all(client, jobs, Method::POST, "/cancel", "cancelled"),
        Command::Delete(jobs) if jobs.ids.is_empty() => change_all(client, jobs, Method::DELETE, "", "deleted"),
        Command::Cancel(jobs) => change_each(&jobs.ids, |id| {
            let job: Record = client.call(Method::POST, &format!("/{id}/cancel"))?;
            Ok(if job.has_ended() { one_line(job.status()) } else { "stopping".to_owned() })
        }),
        Command::Delete(jobs) => change_each(&jobs.ids, |id| {
            client.send(&Request { method: Method::DELETE, path: &format!("/{id}"), ..Request::default() })?;
            Ok("deleted".to_owned())
        }),
        Command::Announce(OneJob { id }) => {
            client.call::<Record>(Method::POST, &format!("/{id}/webhook"))?;
            print(&format!("{id} will be announced again"))
        }
    }
}

fn report_end(job: &Record) -> Result {
    let line = format!("{} {}", job.id, one_line(job.status()));
    match job.failure() {
        Some(failure) => Err(failure.into()),
        None if job.status() == "succeeded" => print(&line),
        None => Err(Refusal::new(job.status(), &format!("job {} was {}", job.id, job.status())).into()),
    }
}

fn has_not_ended(job: &Record) -> Refusal {
    let ways = "--wait waits for its answer, and --best takes the best so far";
    Refusal::new("no_result", &format!("job {} is still {}; {ways}", job.id, job.status()))
}

/// Cancels or deletes by filters. The reply has the count in its field `done`.
fn change_all(client: &Client, jobs: Selection, method: Method, route: &str, done: &str) -> Result {
    let filters = if jobs.all { Filters::every_job() } else { jobs.filters };
    let reply: Value = client.call(method, &format!("{route}?{}", filters.query(&[])))?;
    let count = reply[done].as_u64().ok_or_else(|| Refusal::unexpected("it has no count"))?;
    print(&format!("{done} {count} {}", if count == 1 { "job" } else { "jobs" }))
}

/// Prints what became of each job. A job that is unknown or has ended does not keep the others from their turn.
fn change_each(ids: &[Uuid], change: impl Fn(Uuid) -> Result<String, Refusal>) -> Result {
    let mut refused = 0;
    for &id in ids {
        match change(id) {
            Ok(state) => print(&format!("{id} {state}"))?,
            Err(refusal) if ids.len() > 1 && matches!(refusal.code.as_str(), "job_not_found" | "job_ended") => {
                say(&format!("error: {refusal}"));
                refused += 1;
            }
            Err(refusal) => return Err(refusal.into()),
        }
    }
    if refused == 0 { Ok(()) } else { Err(format!("the server refused {refused} of the {} jobs", ids.len()).into()) }
}
