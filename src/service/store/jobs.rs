//! What clients do to the jobs that they have submitted: read, cancel and delete.

use sqlx::Row;

use super::changes::Change;
use super::record::from_word;
use super::{JobId, JobRecord, Result, Status, Store};

/// Finds the job that an owner submitted with an idempotency key.
pub(super) const SELECT_BY_KEY: &str =
    "SELECT id, idempotency_body FROM jobs WHERE owner = $1 AND idempotency_key = $2";

/// Cancels the queued jobs and asks the running ones to stop. Further conditions follow it.
pub(super) const CANCEL: &str = "
    UPDATE jobs SET cancel_requested = 1,
        status = CASE WHEN status = 'queued' THEN 'cancelled' ELSE status END,
        finished_at = CASE WHEN status = 'queued' THEN {now} END
    WHERE status IN ('queued', 'running')";

impl Store {
    pub async fn job(&self, id: JobId) -> Result<Option<JobRecord>> {
        let row = self.query(&select_by_id()).bind(id.to_string()).fetch_optional(&self.readers).await?;
        row.as_ref().map(JobRecord::from_row).transpose()
    }

    /// The owner's job that came with an `Idempotency-Key`, and the digest that is kept with it.
    pub async fn job_with_key(&self, owner: &str, key: &str) -> Result<Option<(JobRecord, String)>> {
        let query = self.query(SELECT_BY_KEY).bind(owner).bind(key);
        let Some(row) = query.fetch_optional(&self.readers).await? else { return Ok(None) };
        let digest = row.try_get("idempotency_body")?;
        Ok(self.job(JobId::from_row(&row)?).await?.map(|job| (job, digest)))
    }

    /// How many jobs have each status, whoever owns them.
    pub async fn counts(&self) -> Result<Vec<(Status, u64)>> {
        let rows =
            self.query("SELECT status, jobs FROM status_counts ORDER BY status").fetch_all(&self.readers).await?;
        rows.iter().map(|row| Ok((from_word(row.try_get("status")?)?, row.try_get::<i64, _>("jobs")? as u64))).collect()
    }

    /// Cancels a queued job, asks a running one to stop, and leaves any other as it is.
    pub async fn cancel(&self, id: JobId) -> Result<Option<JobRecord>> {
        self.query(&format!("{CANCEL} AND id = $1")).bind(id.to_string()).execute(&self.writer).await?;
        self.changes.notify(Change::Ending(id));
        self.job(id).await
    }

    /// Removes a job with all that belongs to it, and says whether there was one.
    pub async fn delete(&self, id: JobId) -> Result<bool> {
        let deleted =
            self.query("DELETE FROM inputs WHERE job_id = $1").bind(id.to_string()).execute(&self.writer).await?;
        self.changes.notify(Change::Ending(id));
        Ok(deleted > 0)
    }
}

pub(super) fn select_by_id() -> String {
    JobRecord::select("id = $1")
}
