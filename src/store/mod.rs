//! Jobs, their epochs and their results, in a database. All of the service's SQL is in this module.
//!
//! Queries go through sqlx's `Any` driver and keep to what SQLite and PostgreSQL share; [`Dialect`] holds the rest.

mod changes;
mod documents;
mod jobs;
mod queue;
mod record;
mod sqlite;
#[cfg(test)]
mod tests;

use sqlx::any::AnyArguments;
use sqlx::query::Query;
use sqlx::{Any, AnyPool, AssertSqlSafe, Transaction};

pub(crate) use changes::{Changes, RECHECK};
pub(crate) use jobs::NewJob;
pub(crate) use queue::{Claim, Outcome, Report, Standing};
pub(crate) use record::{Failure, JobId, JobRecord, Status};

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
}

/// A handle on the database. Clones share their connections.
#[derive(Clone)]
pub(crate) struct Store {
    readers: AnyPool,
    writer: AnyPool,
    dialect: &'static Dialect,
    changes: changes::Announcer,
}

impl Store {
    /// Connects, and creates or upgrades the tables.
    pub async fn open(address: &str) -> Result<Self> {
        sqlx::any::install_default_drivers();
        match address.strip_prefix("sqlite://").or_else(|| address.strip_prefix("sqlite:")) {
            Some(path) => sqlite::open(path).await,
            None if address.contains("://") => Err(StoreError::Address("the address must be sqlite://PATH")),
            None => sqlite::open(address).await,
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
        sqlx::query(AssertSqlSafe(sql.replace("{now}", self.dialect.now)))
    }

    async fn begin(&self) -> Result<Transaction<'static, Any>> {
        Ok(self.writer.begin_with(self.dialect.begin).await?)
    }
}
