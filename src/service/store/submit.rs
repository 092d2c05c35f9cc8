//! Adding a job to the queue.
//!
//! The idempotency key and the queue's limits are checked in the transaction that inserts the job, while other
//! submissions wait, so two requests cannot both pass a check that only one should.

use signwalk_formats::Form;
use signwalk_model::{Data, Kind};
use signwalk_solver::{Estimate, Job};
use sqlx::Row;

use super::changes::Change;
use super::documents::PART_BYTES;
use super::filter::Bindings;
use super::jobs::{SELECT_BY_KEY, select_by_id};
use super::record::to_word;
use super::{Connection, JobId, JobRecord, Metadata, NewWebhook, QuestionKind, Result, Store};

/// What the jobs table says about a valid job.
#[derive(Clone)]
pub(crate) struct NewJob {
    /// Empty without API keys.
    pub owner: String,
    /// The client's key, and the digest of the request that came with it.
    pub idempotency: Option<(String, String)>,
    pub estimate: Estimate,
    pub form: Form,
    pub metadata: Metadata,
    pub priority: i64,
    pub webhook: Option<NewWebhook>,
    name: Option<String>,
    kind: Kind,
    question: QuestionKind,
    is_table: bool,
    measure: &'static str,
    items: usize,
    warnings: Vec<String>,
    input_bytes: usize,
}

impl NewJob {
    /// `input` is what `job` was read from.
    pub fn describe(job: &Job, input: &[u8]) -> Self {
        Self {
            owner: String::new(),
            idempotency: None,
            estimate: Estimate::of(&job.problem, &job.options),
            form: Form::Json,
            metadata: Metadata::new(),
            priority: 0,
            webhook: None,
            question: (&job.problem.question).into(),
            is_table: matches!(job.problem.data, Data::Table(_)),
            name: job.name.clone(),
            kind: job.problem.kind(),
            measure: job.problem.question.measure(),
            items: job.problem.items(),
            warnings: job.problem.warnings().to_vec(),
            input_bytes: input.len(),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Submitted {
    Queued(JobRecord),
    /// The owner has sent this key with this body before, and this is that job.
    Repeated(JobRecord),
    /// The owner has sent this key with another body.
    KeyConflict,
    QueueFull,
    /// The owner has its share of the queue.
    ShareFull,
}

/// How many jobs may be waiting.
#[derive(Clone, Copy)]
pub(crate) struct QueueLimits {
    pub in_all: u64,
    pub per_owner: u64,
}

impl Store {
    /// Puts a job in the queue, unless that is at a limit. It is on disk when this returns.
    pub async fn submit(&self, job: NewJob, input: &[u8], limits: QueueLimits) -> Result<Submitted> {
        // An input of several parts is costly to store, and leaves parts behind if it does not become a job.
        let in_parts = input.len() > PART_BYTES;
        if in_parts
            && let Some(answer) = self.reason_not_to_queue(&mut self.readers.acquire().await?, &job, limits).await?
        {
            return Ok(answer);
        }
        let id = JobId::generate();
        let submitted = self.noting_failure(self.enqueue(id, job, input, limits)).await;
        if matches!(submitted, Ok(Submitted::Queued(_))) {
            self.changes.notify(Change::Queued);
        } else if in_parts {
            // Should this fail too, the parts expire.
            let discard = self.query("DELETE FROM inputs WHERE job_id = $1 AND expires_at IS NOT NULL");
            let _ = discard.bind(id.to_string()).execute(&self.writer).await;
        }
        submitted
    }

    async fn enqueue(&self, id: JobId, job: NewJob, input: &[u8], limits: QueueLimits) -> Result<Submitted> {
        let mut transaction = self.insert_input(id, input).await?;
        if let Some(lock) = self.dialect.lock_submissions {
            self.query(lock).execute(&mut transaction).await?;
        }
        if let Some(answer) = self.reason_not_to_queue(&mut transaction, &job, limits).await? {
            transaction.rollback().await?;
            return Ok(answer);
        }
        self.insert_job(&mut transaction, id, &job).await?;
        if let Some(webhook) = &job.webhook {
            self.insert_webhook(&mut transaction, id, webhook).await?;
        }
        let row = self.query(&select_by_id()).bind(id.to_string()).fetch_one(&mut transaction).await?;
        transaction.commit().await?;
        Ok(Submitted::Queued(JobRecord::from_row(&row)?))
    }

    async fn insert_job(&self, connection: &mut Connection, id: JobId, job: &NewJob) -> Result<()> {
        let (key, digest) = job.idempotency.clone().unzip();
        // A job is never older than the one before it, even if the clock was set back. Filters by time rely on that.
        // Without the cast, SQLite would compile the statement and its triggers anew for every job.
        let insert = self.query(
            "INSERT INTO jobs (id, owner, idempotency_key, idempotency_body, name, kind, labels, warnings, input_bytes,
                               memory_estimate, work_estimate, input_form, measure, question, is_table, metadata,
                               priority, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17,
                     COALESCE((SELECT MAX(created_at) FROM jobs WHERE owner = CAST($2 AS TEXT) AND created_at > {now}),
                              {now}))
             RETURNING seq",
        );
        let row = insert
            .bind(id.to_string())
            .bind(job.owner.as_str())
            .bind(key)
            .bind(digest)
            .bind(serde_json::to_string(&job.name)?)
            .bind(to_word(job.kind)?)
            .bind(job.items as i64)
            .bind(serde_json::to_string(&job.warnings)?)
            .bind(job.input_bytes as i64)
            .bind(i64::try_from(job.estimate.bytes).unwrap_or(i64::MAX))
            .bind(job.estimate.seconds)
            .bind(to_word(job.form)?)
            .bind(job.measure)
            .bind(to_word(job.question)?)
            .bind(i64::from(job.is_table))
            .bind(serde_json::to_string(&job.metadata)?)
            .bind(job.priority)
            .fetch_one(&mut *connection)
            .await?;
        if job.metadata.is_empty() {
            return Ok(());
        }
        let mut bindings = Bindings::default();
        let (seq, owner) = (bindings.add(row.try_get::<i64, _>("seq")?), bindings.add(job.owner.as_str()));
        let pair = |(key, value): (&String, &String)| {
            format!("({seq}, {owner}, {})", bindings.add_all([key.as_str(), value.as_str()]))
        };
        let pairs: Vec<String> = job.metadata.iter().map(pair).collect();
        let sql = format!("INSERT INTO job_metadata (seq, owner, key, value) VALUES {}", pairs.join(", "));
        bindings.query(self, &sql).execute(connection).await?;
        Ok(())
    }

    /// The reason not to queue the job, if there is one: its idempotency key is known, or a limit is reached.
    async fn reason_not_to_queue(
        &self,
        connection: &mut Connection,
        job: &NewJob,
        limits: QueueLimits,
    ) -> Result<Option<Submitted>> {
        if let Some((key, digest)) = &job.idempotency {
            let query = self.query(SELECT_BY_KEY);
            if let Some(row) =
                query.bind(job.owner.as_str()).bind(key.as_str()).fetch_optional(&mut *connection).await?
            {
                if row.try_get::<&str, _>("idempotency_body")? != digest {
                    return Ok(Some(Submitted::KeyConflict));
                }
                let query = self.query(&select_by_id()).bind(JobId::from_row(&row)?.to_string());
                if let Some(row) = query.fetch_optional(&mut *connection).await? {
                    return Ok(Some(Submitted::Repeated(JobRecord::from_row(&row)?)));
                }
            }
        }
        let all = self.query("SELECT jobs FROM status_counts WHERE status = 'queued'");
        let queued = all.fetch_one(&mut *connection).await?.try_get::<i64, _>(0)? as u64;
        if queued >= limits.in_all {
            return Ok(Some(Submitted::QueueFull));
        }
        if queued < limits.per_owner {
            return Ok(None);
        }
        let own = self.query("SELECT COALESCE((SELECT queued FROM owners WHERE owner = $1), 0)");
        let own = own.bind(job.owner.as_str()).fetch_one(connection).await?.try_get::<i64, _>(0)? as u64;
        Ok((own >= limits.per_owner).then_some(Submitted::ShareFull))
    }
}
