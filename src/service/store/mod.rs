//! Jobs, their epochs and their results, in a database. All of the service's SQL is in this module.
//!
//! Queries keep to what SQLite and PostgreSQL share; [`Dialect`] holds the rest.

mod address;
mod changes;
mod checkpoints;
mod deliveries;
mod documents;
mod filter;
mod health;
mod jobs;
mod listing;
mod maintenance;
mod migrations;
mod owners;
mod pool;
mod postgres;
mod queue;
mod raw_connection;
mod recent;
mod record;
mod sqlite;
mod submit;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use address::Address;
pub(crate) use changes::{Changes, RECHECK};
pub(crate) use checkpoints::PendingCheckpoint;
pub(crate) use deliveries::{Attempted, Busy, Delivery, DueDelivery, Ending, NewWebhook};
pub(crate) use filter::Filter;
pub(crate) use owners::OwnerLoad;
use pool::{Connection, Pool, Query};
pub(crate) use queue::{Claim, LeaseState, Order, Outcome, Report, Resources};
pub(crate) use record::{Failure, JobId, JobRecord, Metadata, QuestionKind, Status, rfc3339};
pub(crate) use submit::{NewJob, QueueLimits, Submitted};

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("{0}")]
    Address(&'static str),
    #[error("{path}: {source}")]
    File { path: String, source: Box<StoreError> },
    #[error("its encoding is {0}, which cannot hold every name; create the database with ENCODING 'UTF8'")]
    Encoding(String),
    #[error("the database gave no answer in {0:?}")]
    Timeout(Duration),
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error(transparent)]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("a stored value is not the JSON it should be: {0}")]
    Json(#[from] serde_json::Error),
}

type Result<T> = std::result::Result<T, StoreError>;

/// Runs a database call, and fails it if it takes too long.
async fn with_timeout<T>(
    timeout: Duration,
    call: impl Future<Output = std::result::Result<T, impl Into<StoreError>>>,
) -> Result<T> {
    tokio::time::timeout(timeout, call).await.map_err(|_| StoreError::Timeout(timeout))?.map_err(Into::into)
}

/// The SQL that differs between databases.
struct Dialect {
    /// What `{now}` stands for in a query: milliseconds since 1970 on the database's clock.
    now: &'static str,
    /// What `{json_array}` stands for: the function that makes a JSON array of its arguments.
    json_array: &'static str,
    /// What `{ilike}` stands for: the `LIKE` that ignores case.
    ilike: &'static str,
    /// Opens a transaction that will write.
    begin: &'static str,
    /// What `{skip_locked}` stands for: the end of a `SELECT` that picks rows for this transaction alone.
    skip_locked: &'static str,
    /// Keeps other submissions waiting until this transaction ends, where `begin` does not.
    lock_submissions: Option<&'static str>,
}

/// A handle on the database. Clones share their connections.
#[derive(Clone)]
pub(crate) struct Store {
    readers: Pool,
    writer: Pool,
    dialect: &'static Dialect,
    changes: changes::Notifier,
    recent: recent::Recent,
    /// Whether a write has failed since the last probe that succeeded.
    has_failed_write: Arc<AtomicBool>,
}

impl Store {
    /// Connects, and creates or upgrades the tables. `timeout` applies to each reply.
    pub async fn open(address: &str, timeout: Duration) -> Result<Self> {
        match Address::parse(address)? {
            Address::Sqlite(path) => sqlite::open(path, timeout).await,
            Address::Postgres(options) => postgres::open(*options, timeout).await,
        }
    }

    fn new(readers: Pool, writer: Pool, dialect: &'static Dialect) -> Self {
        Self {
            readers,
            writer,
            dialect,
            changes: Default::default(),
            recent: Default::default(),
            has_failed_write: Arc::default(),
        }
    }

    /// Waits for the statements under way, and disconnects.
    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }

    /// Listens for the changes that this process makes from now on.
    pub fn changes(&self) -> Changes {
        self.changes.subscribe()
    }

    /// `sql` is made of literals alone: values are always bound.
    fn query(&self, sql: &str) -> Query {
        let Dialect { now, skip_locked, json_array, ilike, .. } = self.dialect;
        let sql = sql.replace("{now}", now).replace("{skip_locked}", skip_locked);
        Query::new(sql.replace("{json_array}", json_array).replace("{ilike}", ilike))
    }

    async fn begin(&self) -> Result<Connection> {
        self.writer.acquire().await?.begin(self.dialect.begin).await
    }
}
