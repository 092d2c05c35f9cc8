//! The job queue as workers use it: claim a job under a lease, report on it, and finish it or hand it back.
//!
//! A claim marks a job as running, raises its attempt number, and sets the time at which its lease expires. Each
//! heartbeat extends the lease. If the worker dies, the lease runs out and `maintenance` queues the job again. The
//! attempt number is a fencing token: every write names it, so a worker that has lost its lease can change nothing.

use std::time::Duration;

use signwalk_formats::Form;
use signwalk_solver::{Epoch, Progress};
use sqlx::Row;

use super::changes::Change;
use super::record::{from_word, to_word};
use super::{Connection, Failure, JobId, PendingCheckpoint, Result, Status, Store};

/// A worker's hold on a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub id: JobId,
    /// The number of this attempt, from 1.
    pub attempt: i64,
    /// How many earlier attempts ended with an expired lease.
    pub lost_attempts: i64,
    /// The job's estimated memory.
    pub bytes: i64,
    /// The job's estimated running time.
    pub seconds: f64,
    pub form: Form,
    lease_ms: i64,
}

/// Which queued job comes first. It is always a job of the owner who has lately had the least of the workers' time, and
/// among that owner's one of the highest priority.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    /// The oldest such job. While it does not fit the free memory nothing is claimed, so that memory frees up for it.
    Oldest,
    /// The shortest, counting only jobs that fit the free memory and are estimated at no more than this.
    Shortest { max_seconds: f64 },
}

/// What a process can take on.
#[derive(Clone, Copy)]
pub(crate) struct Resources {
    /// The process's whole memory budget. A job that needs more is left to another process.
    pub total_bytes: i64,
    /// The part of the budget that running jobs do not use.
    pub free_bytes: i64,
    /// A job that has lost more attempts than this is passed over.
    pub max_lost_attempts: i64,
}

/// What the solver has produced and the database does not have yet.
#[derive(Default)]
pub(crate) struct Report {
    pub progress: Option<Progress>,
    pub epochs: Vec<Epoch>,
    /// Every epoch that this checkpoint counts is either stored already or in `epochs`.
    pub checkpoint: Option<PendingCheckpoint>,
}

/// Whether a worker still holds its job, as each of its writes finds out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LeaseState {
    Held,
    CancelRequested,
    /// The job was deleted, or its lease ran out and it was taken away.
    Lost,
}

/// How a job ended.
pub(crate) enum Outcome {
    Answered { status: Status, value: f64, is_upper_bound: bool, worst_smd: Option<f64>, json: String },
    Failed(Failure),
}

impl Store {
    /// Claims the first queued job in this order, if the process has the resources for it. Returns it with its owner.
    pub async fn claim(&self, lease: Duration, order: Order, resources: Resources) -> Result<Option<(Claim, String)>> {
        let may_run = "status = 'queued' AND memory_estimate <= $2 AND lost_attempts <= $4";
        // The first condition tells whether an owner has a job to offer, and the second picks it. `+ 0` makes SQLite
        // pick from the index that is in the right order, where it would otherwise sort all of the short jobs.
        let (offered, picked) = match order {
            Order::Oldest => ("", "ORDER BY priority DESC, seq"),
            Order::Shortest { .. } => (
                "AND work_estimate <= $5 AND memory_estimate <= $3",
                "AND work_estimate + 0 <= $5 AND memory_estimate <= $3 ORDER BY priority DESC, work_estimate, seq",
            ),
        };
        let sql = format!(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, claimed_at = {{now}}, heartbeat_at = {{now}},
                 lease_expires_at = {{now}} + $1, started_at = COALESCE(started_at, {{now}})
             WHERE memory_estimate <= $3 AND seq = (
                 SELECT seq FROM jobs WHERE {may_run} AND owner = (
                     SELECT owner FROM turns
                     WHERE queued > 0
                         AND (SELECT 1 FROM jobs WHERE owner = turns.owner AND {may_run} {offered} LIMIT 1) = 1
                     ORDER BY seconds, waiting_since LIMIT 1)
                 {picked} LIMIT 1 {{skip_locked}})
             RETURNING id, owner, attempt, lost_attempts, memory_estimate, work_estimate, input_form"
        );
        let lease_ms = lease.as_millis() as i64;
        let mut query = self
            .query(&sql)
            .bind(lease_ms)
            .bind(resources.total_bytes)
            .bind(resources.free_bytes)
            .bind(resources.max_lost_attempts);
        if let Order::Shortest { max_seconds } = order {
            query = query.bind(max_seconds);
        }
        let Some(row) = query.fetch_optional(&self.writer).await? else { return Ok(None) };
        let claim = Claim {
            id: JobId::from_row(&row)?,
            attempt: row.try_get("attempt")?,
            lost_attempts: row.try_get("lost_attempts")?,
            bytes: row.try_get("memory_estimate")?,
            seconds: row.try_get("work_estimate")?,
            form: from_word(row.try_get("input_form")?)?,
            lease_ms,
        };
        Ok(Some((claim, row.try_get("owner")?)))
    }

    /// Renews the lease, and stores the report with the next part of its checkpoint. What was stored is removed from
    /// the report.
    pub async fn heartbeat(&self, claim: Claim, report: &mut Report) -> Result<LeaseState> {
        // If the write fails the checkpoint is dropped, since retrying one that the database refuses would cost the
        // lease.
        let mut pending = report.checkpoint.take();
        let write = async {
            let mut transaction = self.begin().await?;
            let lease_state = self.record(&mut transaction, claim, report).await?;
            pending.take_if(|_| lease_state != LeaseState::Held);
            let rest = match pending {
                Some(pending) => self.insert_checkpoint_part(&mut transaction, claim, pending).await?,
                None => None,
            };
            transaction.commit().await?;
            Ok((lease_state, rest))
        };
        let (lease_state, rest) = self.noting_failure(write).await?;
        report.epochs.clear();
        report.checkpoint = rest;
        Ok(lease_state)
    }

    /// Stores the last epochs together with the outcome, unless the claim is lost.
    pub async fn finish(&self, claim: Claim, report: &Report, outcome: &Outcome) -> Result<LeaseState> {
        self.noting_failure(self.write_outcome(claim, report, outcome)).await
    }

    async fn write_outcome(&self, claim: Claim, report: &Report, outcome: &Outcome) -> Result<LeaseState> {
        let mut transaction = self.begin().await?;
        let lease_state = self.record(&mut transaction, claim, report).await?;
        if lease_state == LeaseState::Lost {
            transaction.rollback().await?;
            return Ok(lease_state);
        }
        let id = claim.id.to_string();
        let update = match outcome {
            Outcome::Answered { status, value, is_upper_bound, worst_smd, json } => {
                let insert = self.query("INSERT INTO results (job_id, json) VALUES ($1, $2)");
                insert.bind(id.as_str()).bind(json.as_str()).execute(&mut transaction).await?;
                let update = self.query(
                    "UPDATE jobs SET status = $2, value = $3, value_is_upper_bound = $4, worst_smd = $5, finished_at = {now}
                     WHERE id = $1",
                );
                update.bind(id).bind(to_word(status)?).bind(*value).bind(i64::from(*is_upper_bound)).bind(*worst_smd)
            }
            Outcome::Failed(Failure { code, detail }) => {
                let update = self.query(
                    "UPDATE jobs SET status = 'failed', error_code = $2, error_detail = $3, finished_at = {now}
                     WHERE id = $1",
                );
                // PostgreSQL's text holds no NUL.
                update.bind(id).bind(code.as_str()).bind(detail.replace('\0', " "))
            }
        };
        update.execute(&mut transaction).await?;
        transaction.commit().await?;
        self.changes.notify(Change::Ending(claim.id));
        Ok(lease_state)
    }

    /// Checks the claim, renews the lease and stores the progress and epochs. Every transaction of a worker begins with
    /// this, which also locks the job's row.
    pub(super) async fn record(
        &self,
        connection: &mut Connection,
        claim: Claim,
        report: &Report,
    ) -> Result<LeaseState> {
        let row = self
            .query(
                "UPDATE jobs SET heartbeat_at = {now}, lease_expires_at = {now} + $3, progress = COALESCE($4, progress)
                 WHERE id = $1 AND attempt = $2 AND status = 'running'
                 RETURNING cancel_requested",
            )
            .bind(claim.id.to_string())
            .bind(claim.attempt)
            .bind(claim.lease_ms)
            .bind(report.progress.as_ref().map(serde_json::to_string).transpose()?)
            .fetch_optional(&mut *connection)
            .await?;
        let Some(row) = row else { return Ok(LeaseState::Lost) };
        self.insert_epochs(connection, claim.id, &report.epochs).await?;
        let cancel_requested: i64 = row.try_get("cancel_requested")?;
        Ok(if cancel_requested == 0 { LeaseState::Held } else { LeaseState::CancelRequested })
    }

    /// Returns a job to its old position in the queue, without counting the attempt as lost.
    pub async fn hand_back(&self, claim: Claim) -> Result<()> {
        self.query(
            "UPDATE jobs SET
                 status = CASE WHEN cancel_requested = 0 THEN 'queued' ELSE 'cancelled' END,
                 finished_at = CASE WHEN cancel_requested <> 0 THEN {now} END
             WHERE id = $1 AND attempt = $2 AND status = 'running'",
        )
        .bind(claim.id.to_string())
        .bind(claim.attempt)
        .execute(&self.writer)
        .await?;
        Ok(())
    }
}
