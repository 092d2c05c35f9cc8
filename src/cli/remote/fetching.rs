//! Fetching a job's answer, and writing it as `solve` does.

use signwalk_certificate::{Answer, Solution};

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
    let get = |route: &str| {
        client.send(&Request { path: &format!("/{}/{route}", job.id), is_large: true, ..Request::default() })
    };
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

    let rendered = || get(&format!("result?format={}", format.ending()));
    let answer = match (format, output.goes_to_terminal()) {
        (Format::Json, true) => (printable_json(result.text().trim_end()) + "\n").into_bytes(),
        (Format::Json, false) => [result.into_bytes().trim_ascii_end(), b"\n"].concat(),
        (_, true) => printable(&rendered()?.text()).into_bytes(),
        (_, false) => rendered()?.into_bytes(),
    };
    let report = if output.wants_report() { get("result?format=html")?.into_bytes() } else { Vec::new() };
    let epochs = if output.wants_epochs() { get("epochs")?.json::<Epochs>()?.epochs } else { Vec::new() };
    output.save_all(answer, format, report, &epochs)
}

/// A server refuses to give the balance of a split that was not made from a table.
fn balance(reply: Result<Reply, Refusal>) -> Result<Option<String>, Refusal> {
    match reply {
        Err(refusal) if refusal.code == "invalid_query" => Ok(None),
        reply => Ok(Some(reply?.text())),
    }
}
