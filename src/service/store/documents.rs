//! The large things that belong to a job: its input, its epochs, its best answer so far and its result.

use futures_util::{Stream, stream};
use serde_json::value::RawValue;
use signwalk_solver::Epoch;
use sqlx::Row;

use super::{Claim, Connection, JobId, LeaseState, Report, Result, Store};

/// Inputs and checkpoints are stored in parts of this size, a transaction each. Raising it blocks other writes longer.
pub(super) const PART_BYTES: usize = 1 << 20;

/// The size of result that a read is given time for: about that of ten million signs.
const LARGE_RESULT_BYTES: usize = 30 << 20;

/// How long an input that never became a job is kept: an hour, far longer than storing one takes.
const UNFINISHED_INPUT_MS: i64 = 3_600_000;

impl Store {
    /// Writes each part in a transaction of its own, so that other writes get their turn in between. The last is
    /// returned still open: the input is whole once the caller commits that, and expires if nobody does.
    pub(super) async fn insert_input(&self, id: JobId, input: &[u8]) -> Result<Connection> {
        let mut transaction = self.begin().await?;
        let insert = self.query("INSERT INTO inputs (job_id, expires_at) VALUES ($1, {now} + $2)");
        insert.bind(id.to_string()).bind(UNFINISHED_INPUT_MS).execute(&mut transaction).await?;
        for (part, bytes) in (0_i64..).zip(input.chunks(PART_BYTES)) {
            if part > 0 {
                transaction.commit().await?;
                transaction = self.begin().await?;
            }
            let insert = self.query("INSERT INTO input_parts (job_id, part, bytes) VALUES ($1, $2, $3)");
            insert.bind(id.to_string()).bind(part).bind(bytes).execute(&mut transaction).await?;
        }
        let keep = self.query("UPDATE inputs SET expires_at = NULL WHERE job_id = $1");
        keep.bind(id.to_string()).execute(&mut transaction).await?;
        Ok(transaction)
    }

    /// Removes what interrupted submissions left behind, if it expired before `cutoff`.
    pub async fn delete_expired_inputs(&self, cutoff: i64) -> Result<()> {
        self.query("DELETE FROM inputs WHERE expires_at < $1").bind(cutoff).execute(&self.writer).await?;
        Ok(())
    }

    /// The job as it was sent, piece by piece. No connection is held between pieces, so a slow reader is harmless.
    pub fn input(&self, id: JobId) -> impl Stream<Item = Result<Vec<u8>>> + use<> {
        stream::try_unfold((self.clone(), 0_i64), move |(store, part)| async move {
            let query = store.query("SELECT bytes FROM input_parts WHERE job_id = $1 AND part = $2");
            let row = query.bind(id.to_string()).bind(part).fetch_optional(&store.readers).await?;
            let Some(row) = row else { return Ok(None) };
            Ok(Some((row.try_get("bytes")?, (store, part + 1))))
        })
    }

    /// Storing an epoch twice is harmless, so a write whose outcome is unknown can be repeated.
    pub(super) async fn insert_epochs(&self, connection: &mut Connection, id: JobId, epochs: &[Epoch]) -> Result<()> {
        for epoch in epochs {
            self.query("INSERT INTO epochs (job_id, ordinal, json) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING")
                .bind(id.to_string())
                .bind(i64::from(epoch.index))
                .bind(serde_json::to_string(epoch)?)
                .execute(&mut *connection)
                .await?;
        }
        Ok(())
    }

    /// The closed epochs whose index is `from` or more, in order.
    pub async fn epochs(&self, id: JobId, from: u32) -> Result<Vec<Box<RawValue>>> {
        let query = self.query("SELECT json FROM epochs WHERE job_id = $1 AND ordinal >= $2 ORDER BY ordinal");
        let rows = query.bind(id.to_string()).bind(i64::from(from)).fetch_all(&self.readers).await?;
        rows.iter().map(|row| Ok(RawValue::from_string(row.try_get("json")?)?)).collect()
    }

    /// Replaces the job's best answer so far, unless the claim is lost.
    pub async fn store_best_answer(&self, claim: Claim, json: String) -> Result<()> {
        let mut transaction = self.begin().await?;
        if self.record(&mut transaction, claim, &Report::default()).await? != LeaseState::Lost {
            let upsert = self.query(
                "INSERT INTO best_answers (job_id, json) VALUES ($1, $2)
                 ON CONFLICT (job_id) DO UPDATE SET json = excluded.json",
            );
            upsert.bind(claim.id.to_string()).bind(json).execute(&mut transaction).await?;
        }
        transaction.commit().await
    }

    /// The JSON of the best answer of a job that has not ended, if one has been stored.
    pub async fn best_answer(&self, id: JobId) -> Result<Option<String>> {
        self.large_json("SELECT json FROM best_answers WHERE job_id = $1", id).await
    }

    /// The result's JSON, as the worker wrote it.
    pub async fn result(&self, id: JobId) -> Result<Option<String>> {
        self.large_json("SELECT json FROM results WHERE job_id = $1", id).await
    }

    async fn large_json(&self, sql: &str, id: JobId) -> Result<Option<String>> {
        let query = self.query(sql).expecting(LARGE_RESULT_BYTES);
        let row = query.bind(id.to_string()).fetch_optional(&self.readers).await?;
        Ok(row.map(|row| row.try_get("json")).transpose()?)
    }
}
