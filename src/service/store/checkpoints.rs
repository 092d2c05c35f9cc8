//! Stores and loads the solver's checkpoints.
//!
//! A checkpoint can be too large for one short transaction, so each heartbeat writes one part of it. The parts are kept
//! under a new generation number beside the last complete checkpoint, and the transaction that writes the last part
//! switches the job to the new generation.

use sqlx::Row;

use super::documents::PART_BYTES;
use super::{Claim, Connection, JobId, LeaseState, Report, Result, Store};

/// A checkpoint that is not yet completely stored.
pub(crate) struct PendingCheckpoint {
    serial: u32,
    bytes: Vec<u8>,
    stored_parts: usize,
}

impl PendingCheckpoint {
    /// `serial` tells it from the other checkpoints of its attempt.
    pub fn new(serial: u32, bytes: Vec<u8>) -> Self {
        Self { serial, bytes, stored_parts: 0 }
    }
}

impl Store {
    /// Stores the next part, and returns the checkpoint if more is left. The caller has checked the claim in this
    /// transaction.
    pub(super) async fn insert_checkpoint_part(
        &self,
        connection: &mut Connection,
        claim: Claim,
        pending: PendingCheckpoint,
    ) -> Result<Option<PendingCheckpoint>> {
        let (id, generation) = (claim.id.to_string(), claim.attempt << 32 | i64::from(pending.serial));
        let start = pending.stored_parts * PART_BYTES;
        let end = pending.bytes.len().min(start + PART_BYTES);
        let whole = end == pending.bytes.len();
        if whole {
            let adopt = self.query("UPDATE jobs SET checkpoint = $2 WHERE id = $1");
            adopt.bind(id.as_str()).bind(generation).execute(&mut *connection).await?;
        }
        // The first part deletes any unfinished checkpoints, and the last deletes the one that is replaced.
        if whole || start == 0 {
            let clear = self.query(
                "DELETE FROM checkpoint_parts WHERE job_id = $1
                 AND generation <> (SELECT COALESCE(checkpoint, 0) FROM jobs WHERE id = $1)",
            );
            clear.bind(id.as_str()).execute(&mut *connection).await?;
        }
        let insert =
            self.query("INSERT INTO checkpoint_parts (job_id, generation, part, bytes) VALUES ($1, $2, $3, $4)");
        let insert =
            insert.bind(id).bind(generation).bind(pending.stored_parts as i64).bind(&pending.bytes[start..end]);
        insert.execute(connection).await?;
        Ok((!whole).then_some(PendingCheckpoint { stored_parts: pending.stored_parts + 1, ..pending }))
    }

    /// The latest whole checkpoint; empty if there is none.
    pub async fn checkpoint(&self, id: JobId) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        for part in 0_i64.. {
            let query = self.query(
                "SELECT bytes FROM checkpoint_parts
                 WHERE job_id = $1 AND generation = (SELECT checkpoint FROM jobs WHERE id = $1) AND part = $2",
            );
            let Some(row) = query.bind(id.to_string()).bind(part).fetch_optional(&self.readers).await? else { break };
            bytes.extend_from_slice(row.try_get("bytes")?);
        }
        Ok(bytes)
    }

    /// Prepares a job to resume: deletes the epochs after the first `epochs`. With `None` the job starts again, and
    /// loses its checkpoint too.
    pub async fn rewind(&self, claim: Claim, epochs: Option<u32>) -> Result<()> {
        let mut transaction = self.begin().await?;
        if self.record(&mut transaction, claim, &Report::default()).await? != LeaseState::Lost {
            let delete = self.query("DELETE FROM epochs WHERE job_id = $1 AND ordinal >= $2");
            delete.bind(claim.id.to_string()).bind(i64::from(epochs.unwrap_or(0))).execute(&mut transaction).await?;
            if epochs.is_none() {
                let forget = self.query("UPDATE jobs SET checkpoint = NULL, progress = NULL WHERE id = $1");
                forget.bind(claim.id.to_string()).execute(&mut transaction).await?;
            }
        }
        transaction.commit().await
    }
}
