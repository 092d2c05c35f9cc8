//! From a stored input to an outcome, with the work done off the async threads.

use std::sync::Arc;

use futures_util::TryStreamExt;
use rayon::ThreadPool;
use tokio::task::JoinError;
use tracing::{Span, warn};

use super::relay::Relay;
use crate::solution::StoppedBy;
use crate::store::{Failure, JobId, Outcome, RECHECK, Status, Store};
use crate::{Job, Observer};

pub(super) async fn solve(store: Store, id: JobId, threads: Arc<ThreadPool>, relay: Arc<Relay>) -> Outcome {
    let input = loop {
        match store.input(id).try_concat().await {
            Ok(input) => break input,
            Err(error) if relay.is_cancelled() => return Outcome::Failed(Failure::new("internal", error)),
            Err(error) => warn!(%error, "cannot read the input; trying again"),
        }
        tokio::time::sleep(RECHECK).await;
    };
    let span = Span::current();
    let task = tokio::task::spawn_blocking(move || threads.install(|| span.in_scope(|| answer(input, &relay))));
    task.await.unwrap_or_else(|error| Err(panic_failure(error))).unwrap_or_else(Outcome::Failed)
}

fn answer(input: Vec<u8>, relay: &Relay) -> Result<Outcome, Failure> {
    let job = Job::from_json(&input).map_err(|error| Failure::new(error.code(), &error))?;
    drop(input);
    let solution = crate::solve(&job.problem, &job.options, relay).map_err(|error| Failure::new("numerical", error))?;
    let cancelled = solution.stopped_by == Some(StoppedBy::Cancel);
    Ok(Outcome::Answered {
        status: if cancelled { Status::Cancelled } else { Status::Succeeded },
        value: solution.value(),
        json: serde_json::to_string(&solution).map_err(|error| Failure::new("internal", error))?,
    })
}

pub(super) fn panic_failure(error: JoinError) -> Failure {
    Failure::new("internal", format!("the solver stopped on a bug: {error}"))
}
