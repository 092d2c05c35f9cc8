//! What workers do to jobs: claim one under a lease, report on it, and finish it or hand it back.
//!
//! Each of a worker's writes names its attempt, so one that has lost its lease can change nothing.

use std::time::Duration;

use sqlx::Row;

use super::changes::Change;
use super::record::to_word;
use super::{Failure, JobId, Result, Status, Store};
use crate::{Epoch, Progress};

/// A worker's hold on a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub id: JobId,
    pub attempt: i64,
    lease_ms: i64,
}

/// What the solver has done and the database has yet to hear.
#[derive(Default)]
pub(crate) struct Report {
    pub progress: Option<Progress>,
    pub epochs: Vec<Epoch>,
}

/// What a heartbeat learns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Held,
    CancelRequested,
    /// The job was deleted, or its lease ran out and it was taken away.
    Lost,
}

/// How a job ended.
pub(crate) enum Outcome {
    Answered { status: Status, value: f64, json: String },
    Failed(Failure),
}

impl Store {
    /// Takes the oldest queued job.
    pub async fn claim(&self, lease: Duration) -> Result<Option<Claim>> {
        let lease_ms = lease.as_millis() as i64;
        let mut transaction = self.begin().await?;
        let query = self.query(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, progress = NULL, heartbeat_at = {now},
                 lease_expires_at = {now} + $1, started_at = COALESCE(started_at, {now})
             WHERE seq = (SELECT seq FROM jobs WHERE status = 'queued' ORDER BY seq LIMIT 1)
             RETURNING id, attempt",
        );
        let Some(row) = query.bind(lease_ms).fetch_optional(&mut *transaction).await? else { return Ok(None) };
        let claim = Claim { id: JobId::from_row(&row)?, attempt: row.try_get("attempt")?, lease_ms };
        // The solve starts from the beginning, and so does its list of epochs.
        self.query("DELETE FROM epochs WHERE job_id = $1")
            .bind(claim.id.to_string())
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await?;
        Ok(Some(claim))
    }

    /// Renews the lease and stores the report.
    pub async fn heartbeat(&self, claim: Claim, report: &Report) -> Result<Standing> {
        let mut transaction = self.begin().await?;
        let standing = self.record(&mut transaction, claim, report).await?;
        transaction.commit().await?;
        Ok(standing)
    }

    /// Stores the last report together with the outcome, unless the claim is lost.
    pub async fn finish(&self, claim: Claim, report: &Report, outcome: &Outcome) -> Result<Standing> {
        let mut transaction = self.begin().await?;
        let standing = self.record(&mut transaction, claim, report).await?;
        if standing == Standing::Lost {
            return Ok(standing);
        }
        let (status, value, failure) = match outcome {
            Outcome::Answered { status, value, json } => {
                let insert = self.query("INSERT INTO results (job_id, json) VALUES ($1, $2)");
                insert.bind(claim.id.to_string()).bind(json.as_str()).execute(&mut *transaction).await?;
                (*status, Some(*value), None)
            }
            Outcome::Failed(failure) => (Status::Failed, None, Some(failure)),
        };
        self.query(
            "UPDATE jobs SET status = $2, value = $3, error_code = $4, error_detail = $5, finished_at = {now}
             WHERE id = $1",
        )
        .bind(claim.id.to_string())
        .bind(to_word(status)?)
        .bind(value)
        .bind(failure.map(|failure| failure.code.clone()))
        .bind(failure.map(|failure| failure.detail.clone()))
        .execute(&mut *transaction)
        .await?;
        transaction.commit().await?;
        self.changes.announce(Change::Ending(claim.id));
        Ok(standing)
    }

    async fn record(&self, connection: &mut sqlx::AnyConnection, claim: Claim, report: &Report) -> Result<Standing> {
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
        let Some(row) = row else { return Ok(Standing::Lost) };
        self.insert_epochs(connection, claim.id, &report.epochs).await?;
        let cancel_requested: i64 = row.try_get("cancel_requested")?;
        Ok(if cancel_requested == 0 { Standing::Held } else { Standing::CancelRequested })
    }

    /// Returns a job to its old place in the queue, and does not hold the attempt against it.
    pub async fn hand_back(&self, claim: Claim) -> Result<()> {
        self.query(
            "UPDATE jobs SET progress = NULL,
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

    /// The database's clock, read after the writes that this process has waiting.
    pub async fn now(&self) -> Result<i64> {
        Ok(self.query("SELECT {now}").fetch_one(&self.writer).await?.try_get(0)?)
    }

    /// Takes back the jobs whose lease ran out before `cutoff`, and returns them. Each is queued again, unless it was
    /// being cancelled or has now lost `max_attempts` workers.
    pub async fn reclaim_expired(&self, cutoff: i64, max_attempts: u32) -> Result<Vec<JobId>> {
        let query = self.query(
            "UPDATE jobs SET lost_attempts = lost_attempts + 1, progress = NULL,
                 status = CASE WHEN cancel_requested <> 0 THEN 'cancelled'
                               WHEN lost_attempts + 1 >= $1 THEN 'failed' ELSE 'queued' END,
                 finished_at = CASE WHEN cancel_requested <> 0 OR lost_attempts + 1 >= $1 THEN {now} END,
                 error_code = CASE WHEN cancel_requested = 0 AND lost_attempts + 1 >= $1 THEN 'worker_lost' END,
                 error_detail = CASE WHEN cancel_requested = 0 AND lost_attempts + 1 >= $1 THEN $2 END
             WHERE status = 'running' AND lease_expires_at < $3
             RETURNING id",
        );
        let detail = format!(
            "its worker died or stalled on every attempt (max_attempts is {max_attempts}); it may have run out of memory"
        );
        let rows = query.bind(i64::from(max_attempts)).bind(detail).bind(cutoff).fetch_all(&self.writer).await?;
        rows.iter().map(JobId::from_row).collect()
    }
}
