//! Jobs, their epochs and their results, in a database. All of the service's SQL is in this module.
//!
//! Queries go through sqlx's `Any` driver and keep to what SQLite and PostgreSQL share; [`Dialect`] holds the rest.

mod changes;
mod checkpoints;
mod documents;
mod health;
mod jobs;
mod migrations;
mod postgres;
mod queue;
mod recent;
mod record;
mod sqlite;
mod submit;
#[cfg(test)]
mod tests;
mod upkeep;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use sqlx::any::AnyArguments;
use sqlx::query::Query;
use sqlx::{Any, AnyPool, AssertSqlSafe, Transaction};

pub(crate) use changes::{Changes, RECHECK};
pub(crate) use checkpoints::Draft;
pub(crate) use queue::{Claim, Order, Outcome, Report, Room, Standing};
pub(crate) use record::{Failure, JobId, JobRecord, Status};
pub(crate) use submit::{NewJob, Submitted};

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("{0}")]
    Address(&'static str),
    #[error("{path}: {source}")]
    File { path: String, source: sqlx::Error },
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error(transparent)]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("a stored value is not the JSON it should be: {0}")]
    Json(#[from] serde_json::Error),
}

type Result<T> = std::result::Result<T, StoreError>;

/// The SQL that differs between databases.
struct Dialect {
    /// What `{now}` stands for in a query: milliseconds since 1970 on the database's clock.
    now: &'static str,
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
    readers: AnyPool,
    writer: AnyPool,
    dialect: &'static Dialect,
    changes: changes::Announcer,
    recent: recent::Recent,
    /// Whether a write has failed since the last probe that succeeded.
    troubled: Arc<AtomicBool>,
}

impl Store {
    /// Connects, and creates or upgrades the tables.
    pub async fn open(address: &str) -> Result<Self> {
        sqlx::any::install_default_drivers();
        match address.strip_prefix("sqlite://").or_else(|| address.strip_prefix("sqlite:")) {
            Some(path) => sqlite::open(path).await,
            None if matches!(address.split_once("://"), Some(("postgres" | "postgresql", _))) => {
                postgres::open(address).await
            }
            None if address.contains("://") => {
                Err(StoreError::Address("the address must be sqlite://PATH or postgres://USER:PASSWORD@HOST/DATABASE"))
            }
            None => sqlite::open(address).await,
        }
    }

    fn new(readers: AnyPool, writer: AnyPool, dialect: &'static Dialect) -> Self {
        Self {
            readers,
            writer,
            dialect,
            changes: Default::default(),
            recent: Default::default(),
            troubled: Arc::default(),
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
    fn query(&self, sql: &str) -> Query<'static, Any, AnyArguments> {
        sqlx::query(AssertSqlSafe(
            sql.replace("{now}", self.dialect.now).replace("{skip_locked}", self.dialect.skip_locked),
        ))
    }

    async fn begin(&self) -> Result<Transaction<'static, Any>> {
        Ok(self.writer.begin_with(self.dialect.begin).await?)
    }
}
