//! The queries of the maintenance task: they reclaim expired leases, and delete jobs that are past their retention.

use sqlx::Row;

use super::changes::Change;
use super::{JobId, Result, Store};

impl Store {
    /// The database's clock, read after the writes that this process has waiting.
    pub async fn now(&self) -> Result<i64> {
        Ok(self.query("SELECT {now}").fetch_one(&self.writer).await?.try_get(0)?)
    }

    /// Takes back the jobs whose lease ran out before `cutoff`, and returns them. Each is queued again, unless it was
    /// being cancelled or has now lost `max_attempts` workers.
    pub async fn reclaim_expired(&self, cutoff: i64, max_attempts: u32) -> Result<Vec<JobId>> {
        let query = self.query(
            "UPDATE jobs SET lost_attempts = lost_attempts + 1,
                 status = CASE WHEN cancel_requested <> 0 THEN 'cancelled'
                               WHEN lost_attempts + 1 >= $1 THEN 'failed' ELSE 'queued' END,
                 finished_at = CASE WHEN cancel_requested <> 0 OR lost_attempts + 1 >= $1 THEN {now} END,
                 error_code = CASE WHEN cancel_requested = 0 AND lost_attempts + 1 >= $1 THEN 'worker_lost' END,
                 error_detail = CASE WHEN cancel_requested = 0 AND lost_attempts + 1 >= $1 THEN $2 END
             WHERE seq IN (SELECT seq FROM jobs WHERE status = 'running' AND lease_expires_at < $3 {skip_locked})
             RETURNING id",
        );
        let detail = format!(
            "its worker died or stalled on every attempt (max_attempts is {max_attempts}); it may have \
             run out of memory"
        );
        let rows = query.bind(i64::from(max_attempts)).bind(detail).bind(cutoff).fetch_all(&self.writer).await?;
        let ids = rows.iter().map(JobId::from_row).collect::<Result<Vec<_>>>()?;
        for &id in &ids {
            self.changes.notify(Change::Queued);
            self.changes.notify(Change::Ending(id));
        }
        Ok(ids)
    }

    /// Deletes some of the jobs that ended before `cutoff`, few enough not to hold up other writes, and counts them.
    pub async fn delete_ended(&self, cutoff: i64) -> Result<u64> {
        let query = self.query(
            "DELETE FROM inputs WHERE job_id IN
                 (SELECT id FROM jobs WHERE finished_at < $1 ORDER BY finished_at LIMIT 100 {skip_locked})",
        );
        query.bind(cutoff).execute(&self.writer).await
    }
}
