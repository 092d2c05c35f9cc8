//! From a stored input to an outcome, with the work done off the async threads.

use std::sync::Arc;

use futures_util::TryStreamExt;
use signwalk_certificate::{Balance, StoppedBy};
use signwalk_formats::Form;
use signwalk_solver::{Checkpoint, Estimate};
use tokio::task::JoinError;
use tracing::{Span, info, warn};

use super::mailbox::Mailbox;
use crate::service::overrun;
use crate::service::store::{Claim, Failure, Outcome, RECHECK, Status, Store, StoreError};

pub(super) async fn solve(store: Store, claim: Claim, threads: usize, mailbox: Arc<Mailbox>) -> Outcome {
    let input = loop {
        match load(&store, claim, &mailbox).await {
            Ok(input) => break input,
            Err(error) => warn!(%error, "cannot read the job; trying again"),
        }
        tokio::time::sleep(RECHECK).await;
    };
    isolated(threads, move || answer(input, claim.form, &mailbox)).await
}

/// Returns the input, and leaves in the mailbox the checkpoint of an earlier attempt, if this version can read it.
async fn load(store: &Store, claim: Claim, mailbox: &Mailbox) -> Result<Vec<u8>, StoreError> {
    if claim.attempt > 1 {
        let bytes = store.checkpoint(claim.id).await?;
        let checkpoint = tokio::task::spawn_blocking(|| Checkpoint::from_bytes(bytes)).await.ok().flatten();
        let epochs = checkpoint.as_ref().map(Checkpoint::epochs);
        store.rewind(claim, epochs).await?;
        match epochs {
            Some(epochs) => info!(epochs, "resuming from a checkpoint"),
            None => info!("starting again: there is no checkpoint of this version"),
        }
        mailbox.resume_from(checkpoint);
    }
    store.input(claim.id).try_concat().await
}

/// Runs `work` on threads of its own. A panic on any of them becomes this job's failure.
async fn isolated(threads: usize, work: impl FnOnce() -> Result<Outcome, Failure> + Send + 'static) -> Outcome {
    let span = Span::current();
    let task = tokio::task::spawn_blocking(move || {
        let threads = overrun::threads("solver", threads).map_err(|error| Failure::new("internal", error))?;
        threads.install(|| span.in_scope(work))
    });
    task.await.unwrap_or_else(|error| Err(panic_failure(error))).unwrap_or_else(Outcome::Failed)
}

fn answer(input: Vec<u8>, form: Form, mailbox: &Mailbox) -> Result<Outcome, Failure> {
    let job = form.read(&input).map_err(|error| Failure::new(error.code(), &error))?;
    drop(input);
    mailbox.start(job.options.time_limit_s, Estimate::seconds_to_stop(&job.problem));
    let solution = signwalk_solver::solve(&job.problem, &job.options, mailbox)
        .map_err(|error| Failure::new("numerical", error))?;
    let cancelled = solution.stopped_by == Some(StoppedBy::Cancel);
    Ok(Outcome::Answered {
        status: if cancelled { Status::Cancelled } else { Status::Succeeded },
        value: solution.value(),
        is_upper_bound: solution.value_is_upper_bound,
        worst_smd: solution.balance.as_ref().and_then(worst_smd),
        json: serde_json::to_string(&solution).map_err(|error| Failure::new("internal", error))?,
    })
}

/// Among the columns that were balanced.
fn worst_smd(balance: &Balance) -> Option<f64> {
    balance.columns.iter().filter(|column| column.weight > 0.0).map(|column| column.smd).reduce(f64::max)
}

pub(super) fn panic_failure(error: JoinError) -> Failure {
    Failure::new("internal", format!("the solver stopped on a bug: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_fails_its_job_and_the_next_is_solved() {
        let outcome = isolated(2, || rayon::join(|| (), || panic!("on purpose")).1).await;
        assert!(matches!(outcome, Outcome::Failed(failure) if failure.detail.contains("on purpose")));

        let input = br#"{"problem": {"kind": "matrices", "vectors": [[1]]}}"#;
        let outcome = isolated(2, || answer(input.to_vec(), Form::Json, &Mailbox::default())).await;
        assert!(matches!(outcome, Outcome::Answered { status: Status::Succeeded, .. }));
    }
}
