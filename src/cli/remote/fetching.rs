//! Fetching a job's answer, and writing it as `solve` does.

use signwalk_certificate::{Answer, Solution};
use signwalk_solver::Epoch;

use super::Result;
use super::client::{Client, Reply, Request};
use super::printing::{printable, printable_json, say};
use super::record::Record;
use super::refusal::Refusal;
use crate::cli::epochs::Epochs;
use crate::cli::output::{Format, Output};
use crate::cli::summary::account;

/// Writes the answer of a job that has ended, with its remarks on stderr.
pub(super) fn write_answer(client: &Client, job: &Record, output: &Output, format: Format) -> Result {
    if let Some(failure) = job.failure() {
        return Err(failure.into());
    }
    let get = |route: &str| get(client, job, route);
    let result = get("result")?;
    let solution: Solution = result.json()?;
    let balance = match matches!(solution.answer(), Some(Answer::Split(_))) && job.is_table() != Some(false) {
        true => balance(get("result?format=balance"))?,
        false => None,
    };
    let measure = job.fields["measure"].as_str().unwrap_or("value");
    let account = account(&solution, measure, balance, format, "a cancel");
    if let Some(lines) = account.strip_suffix('\n') {
        say(lines);
    }

    let reply = if format == Format::Json { result } else { get(&format!("result?format={}", format.ending()))? };
    let report = if output.wants_report() { get("result?format=html")?.into_bytes() } else { Vec::new() };
    output.save_all(as_written(reply, output, format), format, report, &epochs(client, job, output)?)
}

/// Writes the best answer that a running job has so far.
pub(super) fn write_best_answer(client: &Client, job: &Record, output: &Output, format: Format) -> Result {
    let reply = match format {
        Format::Json => get(client, job, "best")?,
        Format::Csv => get(client, job, "best/csv")?,
        _ => return Err("the best answer of a running job comes as json or csv".into()),
    };
    say(&format!("warning: job {} is still running; this answer is its best so far, and is not certified", job.id));
    output.save_all(as_written(reply, output, format), format, Vec::new(), &epochs(client, job, output)?)
}

fn get(client: &Client, job: &Record, route: &str) -> Result<Reply, Refusal> {
    client.send(&Request { path: &format!("/{}/{route}", job.id), is_large: true, ..Request::default() })
}

/// The bytes to write. A terminal gets no control characters.
fn as_written(reply: Reply, output: &Output, format: Format) -> Vec<u8> {
    match (format, output.goes_to_terminal()) {
        (Format::Json, true) => (printable_json(reply.text().trim_end()) + "\n").into_bytes(),
        (Format::Json, false) => [reply.into_bytes().trim_ascii_end(), b"\n"].concat(),
        (_, true) => printable(&reply.text()).into_bytes(),
        (_, false) => reply.into_bytes(),
    }
}

/// The job's epochs so far, if they were asked for.
fn epochs(client: &Client, job: &Record, output: &Output) -> Result<Vec<Epoch>, Refusal> {
    Ok(if output.wants_epochs() { get(client, job, "epochs")?.json::<Epochs>()?.epochs } else { Vec::new() })
}

/// A server refuses to give the balance of a split that was not made from a table.
fn balance(reply: Result<Reply, Refusal>) -> Result<Option<String>, Refusal> {
    match reply {
        Err(refusal) if refusal.code == "invalid_query" => Ok(None),
        reply => Ok(Some(reply?.text())),
    }
}
