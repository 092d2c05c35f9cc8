//! The deliveries of webhooks, as a queue of their own.
//!
//! A row is stored with its job, and a trigger makes it pending in the transaction that ends the job. A sender claims a
//! delivery by moving its next attempt to the end of a lease, so one whose process dies is simply due again. The count of
//! claims is a fencing token, as a job's attempt number is.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use sqlx::Row;
use sqlx::any::AnyRow;
use utoipa::ToSchema;

use super::changes::Change;
use super::filter::Bindings;
use super::record::{from_word, rfc3339, to_word};
use super::{Connection, JobId, Metadata, Result, Store};

/// How many due deliveries one look at the queue returns.
const CANDIDATES: u32 = 16;

/// A job's webhook, as it is stored.
#[derive(Clone, Debug)]
pub(crate) struct NewWebhook {
    pub url: String,
    /// The URL up to its port.
    pub origin: String,
    /// The URL up to its path.
    pub receiver: String,
}

/// How far a delivery has got. It is `waiting` until its job ends, and `pending` until a request succeeds or the last
/// one has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum DeliveryState {
    Waiting,
    Pending,
    Delivered,
    Failed,
}

/// A job's webhook, and the state of its delivery. Fields that do not apply are `null`.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct Delivery {
    pub url: String,
    /// The header `webhook-id` of every request for this job.
    pub id: String,
    pub state: DeliveryState,
    /// How many requests have been made since it was last announced.
    pub attempts: i64,
    #[schema(format = DateTime)]
    pub last_attempt_at: Option<String>,
    #[schema(format = DateTime)]
    pub next_attempt_at: Option<String>,
    /// The status of the receiver's last reply.
    pub last_status: Option<i64>,
    /// Why the last request failed: `status`, `timeout`, `connection`, `tls` or `not_allowed`.
    pub last_error: Option<String>,
}

impl Delivery {
    /// The columns that [`Self::from_row`] reads.
    pub(super) const COLUMNS: &str = "url, state, attempts, last_attempt_at, next_attempt_at, last_status, last_error";

    /// From a row of a job, whose column `webhook` has those as a JSON array if the job has a webhook.
    pub(super) fn from_row(row: &AnyRow) -> Result<Option<Self>> {
        let Some(json) = row.try_get::<Option<String>, _>("webhook")? else { return Ok(None) };
        let (url, state, attempts, last, next, last_status, last_error) = serde_json::from_str(&json)?;
        let [last_attempt_at, next_attempt_at] = [last, next].map(|time: Option<i64>| time.map(rfc3339));
        let id = Self::id_of(JobId::from_row(row)?);
        Ok(Some(Self { url, id, state, attempts, last_attempt_at, next_attempt_at, last_status, last_error }))
    }

    pub fn id_of(job: JobId) -> String {
        format!("msg_{job}")
    }
}

/// How a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Ending {
    Succeeded,
    Failed,
    Cancelled,
    /// It was deleted while it was queued or running.
    Deleted,
}

/// A delivery whose time has come, with all that its announcement says.
pub(crate) struct DueDelivery {
    pub id: JobId,
    pub owner: String,
    pub webhook: NewWebhook,
    /// How many requests have failed.
    pub attempts: i64,
    /// How often it had been claimed when it was read.
    claims: i64,
    pub ending: Ending,
    pub ended_at: i64,
    pub name: Option<String>,
    pub metadata: Metadata,
    pub measure: String,
    pub value: Option<f64>,
    pub error_code: Option<String>,
}

impl DueDelivery {
    fn from_row(row: &AnyRow) -> Result<Self> {
        let (url, origin, receiver) = (row.try_get("url")?, row.try_get("origin")?, row.try_get("receiver")?);
        Ok(Self {
            id: JobId::from_row(row)?,
            owner: row.try_get("owner")?,
            webhook: NewWebhook { url, origin, receiver },
            attempts: row.try_get("attempts")?,
            claims: row.try_get("claims")?,
            ending: from_word(row.try_get("ending")?)?,
            ended_at: row.try_get("ended_at")?,
            name: serde_json::from_str(row.try_get("name")?)?,
            metadata: serde_json::from_str(row.try_get("metadata")?)?,
            measure: row.try_get("measure")?,
            value: row.try_get("value")?,
            error_code: row.try_get("error_code")?,
        })
    }
}

/// The origins and receivers that a sender has no room for.
#[derive(Default)]
pub(crate) struct Busy {
    pub origins: Vec<String>,
    pub receivers: Vec<String>,
}

/// What came of one request.
pub(crate) struct Attempted {
    pub status: Option<u16>,
    /// `None` if it was delivered.
    pub error: Option<&'static str>,
    /// When to try again after an error. With `None` the delivery has failed for good.
    pub retry_in: Option<Duration>,
}

impl Attempted {
    pub fn state(&self) -> DeliveryState {
        match (self.error, self.retry_in) {
            (None, _) => DeliveryState::Delivered,
            (Some(_), Some(_)) => DeliveryState::Pending,
            (Some(_), None) => DeliveryState::Failed,
        }
    }
}

impl Store {
    pub(super) async fn insert_webhook(&self, connection: &mut Connection, id: JobId, hook: &NewWebhook) -> Result<()> {
        let insert = self.query(
            "INSERT INTO webhooks (job_id, owner, name, metadata, measure, url, origin, receiver)
             SELECT id, owner, name, metadata, measure, $2, $3, $4 FROM jobs WHERE id = $1",
        );
        let NewWebhook { url, origin, receiver } = hook.clone();
        insert.bind(id.to_string()).bind(url).bind(origin).bind(receiver).execute(connection).await?;
        Ok(())
    }

    /// Some of the deliveries that have been due longest, leaving out those for whoever is `busy`.
    pub async fn due_deliveries(&self, busy: Busy) -> Result<Vec<DueDelivery>> {
        let mut bindings = Bindings::default();
        let mut sql =
            "SELECT job_id AS id, webhooks.* FROM webhooks WHERE state = 'pending' AND next_attempt_at <= {now}"
                .to_owned();
        for (column, values) in [("origin", busy.origins), ("receiver", busy.receivers)] {
            if !values.is_empty() {
                sql += &format!(" AND {column} NOT IN ({})", bindings.add_all(values));
            }
        }
        let query = bindings.query(self, &format!("{sql} ORDER BY next_attempt_at LIMIT {CANDIDATES}"));
        query.fetch_all(&self.readers).await?.iter().map(DueDelivery::from_row).collect()
    }

    /// Returns whether this process got the delivery. Another may have been quicker.
    pub async fn claim_delivery(&self, due: &DueDelivery, lease: Duration) -> Result<bool> {
        let claim = self.query(
            "UPDATE webhooks SET claims = claims + 1, next_attempt_at = {now} + $3
             WHERE job_id = $1 AND claims = $2 AND state = 'pending' AND next_attempt_at <= {now}",
        );
        let claim = claim.bind(due.id.to_string()).bind(due.claims).bind(lease.as_millis() as i64);
        Ok(claim.execute(&self.writer).await? > 0)
    }

    /// Stores the outcome of a claimed delivery, unless it has been claimed or announced again since.
    pub async fn record_attempt(&self, claimed: &DueDelivery, attempted: &Attempted) -> Result<()> {
        let mut transaction = self.begin().await?;
        self.query(
            "UPDATE webhooks SET state = $3, attempts = attempts + 1, last_attempt_at = {now}, last_status = $4,
                 last_error = $5, next_attempt_at = {now} + $6
             WHERE job_id = $1 AND claims = $2",
        )
        .bind(claimed.id.to_string())
        .bind(claimed.claims + 1)
        .bind(to_word(attempted.state())?)
        .bind(attempted.status.map(i64::from))
        .bind(attempted.error.map(str::to_owned))
        .bind(attempted.retry_in.map(|delay| delay.as_millis() as i64))
        .execute(&mut transaction)
        .await?;
        let forget = self.query("DELETE FROM webhooks WHERE job_id = $1 AND job_is_deleted = 1 AND state <> 'pending'");
        forget.bind(claimed.id.to_string()).execute(&mut transaction).await?;
        transaction.commit().await
    }

    /// Makes an ended job's delivery due at once, with all of its retries ahead of it.
    pub async fn announce_again(&self, id: JobId) -> Result<()> {
        let update = self.query(
            "UPDATE webhooks SET state = 'pending', attempts = 0, claims = claims + 1, next_attempt_at = {now}
             WHERE job_id = $1 AND state <> 'waiting'",
        );
        update.bind(id.to_string()).execute(&self.writer).await?;
        self.changes.notify(Change::Ending(id));
        Ok(())
    }

    /// How many deliveries are pending, and how many have failed.
    pub async fn delivery_counts(&self) -> Result<[i64; 2]> {
        let query = self.query(
            "SELECT (SELECT COUNT(*) FROM webhooks WHERE state = 'pending'),
                    (SELECT COUNT(*) FROM webhooks WHERE state = 'failed')",
        );
        let row = query.fetch_one(&self.readers).await?;
        Ok([row.try_get(0)?, row.try_get(1)?])
    }
}
