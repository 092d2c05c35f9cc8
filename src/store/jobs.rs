//! What clients do to jobs: submit, read, list, cancel and delete.

use sha2::{Digest, Sha256};

use super::changes::Change;
use super::record::to_word;
use super::{JobId, JobRecord, Result, Status, Store};
use crate::Job;
use crate::solution::Kind;

/// What the jobs table says about a valid job.
pub(crate) struct NewJob {
    name: Option<String>,
    kind: Kind,
    labels: usize,
    warnings: Vec<String>,
    input_sha256: String,
}

impl NewJob {
    /// This reads all of `input`, the text of `job`, so call it off the async threads.
    pub fn describe(job: &Job, input: &[u8]) -> Self {
        Self {
            name: job.name.clone(),
            kind: job.problem.kind(),
            labels: job.problem.labels(),
            warnings: job.problem.warnings().to_vec(),
            input_sha256: Sha256::digest(input).iter().map(|byte| format!("{byte:02x}")).collect(),
        }
    }
}

impl Store {
    /// Puts a job at the back of the queue. It is on disk when this returns.
    pub async fn submit(&self, job: NewJob, input: &[u8]) -> Result<JobRecord> {
        let id = JobId::generate();
        let mut transaction = self.insert_input(id, input).await?;
        self.query(
            "INSERT INTO jobs (id, name, kind, labels, warnings, input_bytes, input_sha256, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, {now})",
        )
        .bind(id.to_string())
        .bind(job.name)
        .bind(to_word(job.kind)?)
        .bind(job.labels as i64)
        .bind(serde_json::to_string(&job.warnings)?)
        .bind(input.len() as i64)
        .bind(job.input_sha256)
        .execute(&mut *transaction)
        .await?;
        let row = self.query(&select_by_id()).bind(id.to_string()).fetch_one(&mut *transaction).await?;
        transaction.commit().await?;
        self.changes.announce(Change::Queued);
        JobRecord::from_row(&row)
    }

    pub async fn job(&self, id: JobId) -> Result<Option<JobRecord>> {
        let row = self.query(&select_by_id()).bind(id.to_string()).fetch_optional(&self.readers).await?;
        row.as_ref().map(JobRecord::from_row).transpose()
    }

    /// Up to `limit` jobs whose `seq` is below `before`, newest first.
    pub async fn list(&self, status: Option<Status>, before: i64, limit: u32) -> Result<Vec<JobRecord>> {
        // Two statements, because `$3 IS NULL OR status = $3` would not use the index.
        let filter = if status.is_some() { "AND status = $3" } else { "" };
        let sql = format!("{} WHERE seq < $1 {filter} ORDER BY seq DESC LIMIT $2", JobRecord::SELECT);
        let mut query = self.query(&sql).bind(before).bind(i64::from(limit));
        if let Some(status) = status {
            query = query.bind(to_word(status)?);
        }
        query.fetch_all(&self.readers).await?.iter().map(JobRecord::from_row).collect()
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
        self.changes.announce(Change::Ending(id));
        self.job(id).await
    }

    /// Removes a job with all that belongs to it, and says whether there was one.
    pub async fn delete(&self, id: JobId) -> Result<bool> {
        let deleted =
            self.query("DELETE FROM inputs WHERE job_id = $1").bind(id.to_string()).execute(&self.writer).await?;
        self.changes.announce(Change::Ending(id));
        Ok(deleted.rows_affected() > 0)
    }
}

fn select_by_id() -> String {
    format!("{} WHERE id = $1", JobRecord::SELECT)
}
