//! Waiting for a job to end, with a progress bar.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::Deserialize;
use signwalk_solver::Progress;

use super::Result;
use super::client::{Client, Request};
use super::printing::say;
use super::record::Record;
use super::refusal::Refusal;
use crate::cli::bar::{new_bar, show_progress};
use crate::service::on_stop_signal;

/// The seconds for which the server is asked to hold a poll: briefly for a bar that is seen, and otherwise for less
/// than a proxy's usual timeout.
const HELD_FOR_BAR_S: f64 = 0.5;
const HELD_S: f64 = 20.0;
/// The least time between polls, for a server that does not hold them.
const SHORTEST_POLL: Duration = Duration::from_millis(250);
/// The exit status that a shell gives to a command that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Returns the job once it has ended. From this call on, Ctrl-C ends the process and says how to go on.
pub(super) fn wait_for_end(client: &Client, job: Record) -> Result<Record> {
    if job.has_ended() {
        return Ok(job);
    }
    let (id, flags) = (job.id, &client.flags);
    let ways_on = format!(
        "Job {id} is left on the server. To get its answer or to stop it:\n  \
         signwalk jobs fetch {id} --wait{flags}\n  signwalk jobs cancel {id}{flags}"
    );
    let bar = new_bar()?;
    // The lock keeps the bar from being drawn again between the advice and the exit.
    let drawing = Arc::new(Mutex::new(()));
    let (advice, shown, lock) = (ways_on.clone(), bar.clone(), drawing.clone());
    on_stop_signal(move || {
        let _drawing = lock.lock();
        shown.finish_and_clear();
        say(&advice);
        std::process::exit(INTERRUPTED);
    })?;
    say(&format!("Waiting for job {id}; Ctrl-C leaves it running."));
    let outcome = poll(client, job, &bar, &drawing);
    bar.finish_and_clear();
    match outcome {
        Err(error) if error.code == "job_not_found" => {
            Err(Refusal::new(&error.code, &format!("job {id} was deleted before it ended")).into())
        }
        outcome => Ok(outcome.inspect_err(|_| say(&ways_on))?),
    }
}

fn poll(client: &Client, mut job: Record, bar: &ProgressBar, drawing: &Mutex<()>) -> Result<Record, Refusal> {
    let path = format!("/{}?wait={}", job.id, if bar.is_hidden() { HELD_S } else { HELD_FOR_BAR_S });
    loop {
        draw(bar, &job, drawing);
        let start = Instant::now();
        job = client.send(&Request { path: &path, bar: Some(bar), ..Request::default() })?.json()?;
        if job.has_ended() {
            return Ok(job);
        }
        std::thread::sleep(SHORTEST_POLL.saturating_sub(start.elapsed()));
    }
}

fn draw(bar: &ProgressBar, job: &Record, drawing: &Mutex<()>) {
    let _drawing = drawing.lock().unwrap_or_else(PoisonError::into_inner);
    match (job.status(), Progress::deserialize(&job.fields["progress"]), job.fields["queue_position"].as_u64()) {
        ("running", Ok(progress), _) => show_progress(bar, &progress, job.fields["cancel_requested"] == true),
        ("running", ..) => bar.set_message("Running"),
        (.., Some(place)) => bar.set_message(format!("Queued, in place {place}")),
        _ => bar.set_message("Queued"),
    }
}
