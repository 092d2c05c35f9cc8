//! What clients do to the jobs that they have submitted: read, list, cancel and delete.

use sqlx::Row;

use super::changes::Change;
use super::record::{from_word, to_word};
use super::{JobId, JobRecord, Result, Status, Store};

/// Finds the job that an owner submitted with an idempotency key.
pub(super) const SELECT_BY_KEY: &str =
    "SELECT id, idempotency_body FROM jobs WHERE owner = $1 AND idempotency_key = $2";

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

    /// Up to `limit` of the owner's jobs whose `seq` is below `before`, newest first.
    pub async fn list(&self, owner: &str, status: Option<Status>, before: i64, limit: u32) -> Result<Vec<JobRecord>> {
        // Two statements, because `$4 IS NULL OR status = $4` would not use the index.
        let filter = if status.is_some() { "AND status = $4" } else { "" };
        let sql = format!("{} WHERE owner = $3 AND seq < $1 {filter} ORDER BY seq DESC LIMIT $2", JobRecord::SELECT);
        let mut query = self.query(&sql).bind(before).bind(i64::from(limit)).bind(owner);
        if let Some(status) = status {
            query = query.bind(to_word(status)?);
        }
        query.fetch_all(&self.readers).await?.iter().map(JobRecord::from_row).collect()
    }

    /// How many jobs have each status, whoever owns them.
    pub async fn counts(&self) -> Result<Vec<(Status, u64)>> {
        let rows =
            self.query("SELECT status, jobs FROM status_counts ORDER BY status").fetch_all(&self.readers).await?;
        rows.iter().map(|row| Ok((from_word(row.try_get("status")?)?, row.try_get::<i64, _>("jobs")? as u64))).collect()
    }

    /// Cancels a queued job, asks a running one to stop, and leaves any other as it is.
    pub async fn cancel(&self, id: JobId) -> Result<Option<JobRecord>> {
        self.query(
            "UPDATE jobs SET cancel_requested = 1,
                 status = CASE WHEN status = 'queued' THEN 'cancelled' ELSE status END,
                 finished_at = CASE WHEN status = 'queued' THEN {now} END
             WHERE id = $1 AND status IN ('queued', 'running')",
        )
        .bind(id.to_string())
        .execute(&self.writer)
        .await?;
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
    format!("{} WHERE id = $1", JobRecord::SELECT)
}
