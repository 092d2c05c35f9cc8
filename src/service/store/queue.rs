//! What workers do to jobs: claim one under a lease, report on it, and finish it or hand it back.
//!
//! Each of a worker's writes names its attempt, so one that has lost its lease can change nothing.

use std::time::Duration;

use signwalk_formats::Form;
use signwalk_solver::{Epoch, Progress};
use sqlx::Row;

use super::changes::Change;
use super::record::{from_word, to_word};
use super::{Connection, Draft, Failure, JobId, Result, Status, Store};

/// A worker's hold on a job.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub id: JobId,
    pub attempt: i64,
    pub lost_attempts: i64,
    /// The estimates of its memory and its work.
    pub bytes: i64,
    pub seconds: f64,
    pub form: Form,
    lease_ms: i64,
}

/// Which queued job comes first.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    /// While it does not fit the free memory, nothing is claimed, so that room is made for it.
    Oldest,
    /// Among those that fit the free memory.
    Shortest { most_seconds: f64 },
}

/// What a process can take on.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// A job that needs more is left to another process.
    pub total_bytes: i64,
    pub free_bytes: i64,
    pub most_lost_attempts: i64,
}

/// What the solver has done and the database has yet to hear.
#[derive(Default)]
pub(crate) struct Report {
    pub progress: Option<Progress>,
    pub epochs: Vec<Epoch>,
    /// It counts no epoch that is neither stored nor in `epochs`.
    pub checkpoint: Option<Draft>,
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
    /// Takes the first job in this order, if there is room for it.
    pub async fn claim(&self, lease: Duration, order: Order, room: Room) -> Result<Option<Claim>> {
        let choice = match order {
            Order::Oldest => "ORDER BY seq",
            Order::Shortest { .. } => "AND work_estimate <= $5 AND memory_estimate <= $3 ORDER BY work_estimate, seq",
        };
        let sql = format!(
            "UPDATE jobs SET status = 'running', attempt = attempt + 1, heartbeat_at = {{now}},
                 lease_expires_at = {{now}} + $1, started_at = COALESCE(started_at, {{now}})
             WHERE memory_estimate <= $3 AND seq = (
                 SELECT seq FROM jobs WHERE status = 'queued' AND memory_estimate <= $2 AND lost_attempts <= $4
                 {choice} LIMIT 1 {{skip_locked}})
             RETURNING id, attempt, lost_attempts, memory_estimate, work_estimate, input_form"
        );
        let lease_ms = lease.as_millis() as i64;
        let mut query =
            self.query(&sql).bind(lease_ms).bind(room.total_bytes).bind(room.free_bytes).bind(room.most_lost_attempts);
        if let Order::Shortest { most_seconds } = order {
            query = query.bind(most_seconds);
        }
        let Some(row) = query.fetch_optional(&self.writer).await? else { return Ok(None) };
        Ok(Some(Claim {
            id: JobId::from_row(&row)?,
            attempt: row.try_get("attempt")?,
            lost_attempts: row.try_get("lost_attempts")?,
            bytes: row.try_get("memory_estimate")?,
            seconds: row.try_get("work_estimate")?,
            form: from_word(row.try_get("input_form")?)?,
            lease_ms,
        }))
    }

    /// Renews the lease, and stores the report with the next part of its checkpoint. What is stored leaves the report.
    pub async fn heartbeat(&self, claim: Claim, report: &mut Report) -> Result<Standing> {
        // A checkpoint that the database will not take is dropped, or it would cost the lease as well.
        let mut draft = report.checkpoint.take();
        let write = async {
            let mut transaction = self.begin().await?;
            let standing = self.record(&mut transaction, claim, report).await?;
            draft.take_if(|_| standing != Standing::Held);
            let rest = match draft {
                Some(draft) => self.insert_checkpoint_part(&mut transaction, claim, draft).await?,
                None => None,
            };
            transaction.commit().await?;
            Ok((standing, rest))
        };
        let (standing, rest) = self.watched(write).await?;
        report.epochs.clear();
        report.checkpoint = rest;
        Ok(standing)
    }

    /// Stores the last epochs together with the outcome, unless the claim is lost.
    pub async fn finish(&self, claim: Claim, report: &Report, outcome: &Outcome) -> Result<Standing> {
        self.watched(self.write_outcome(claim, report, outcome)).await
    }

    async fn write_outcome(&self, claim: Claim, report: &Report, outcome: &Outcome) -> Result<Standing> {
        let mut transaction = self.begin().await?;
        let standing = self.record(&mut transaction, claim, report).await?;
        if standing == Standing::Lost {
            transaction.rollback().await?;
            return Ok(standing);
        }
        let id = claim.id.to_string();
        let update = match outcome {
            Outcome::Answered { status, value, json } => {
                let insert = self.query("INSERT INTO results (job_id, json) VALUES ($1, $2)");
                insert.bind(id.as_str()).bind(json.as_str()).execute(&mut transaction).await?;
                let update = self.query("UPDATE jobs SET status = $2, value = $3, finished_at = {now} WHERE id = $1");
                update.bind(id).bind(to_word(status)?).bind(*value)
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
        self.changes.announce(Change::Ending(claim.id));
        Ok(standing)
    }

    /// Every transaction of a worker begins with this, which checks the claim and locks the job's row.
    pub(super) async fn record(&self, connection: &mut Connection, claim: Claim, report: &Report) -> Result<Standing> {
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
