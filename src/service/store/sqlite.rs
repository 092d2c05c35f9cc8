//! Opening an SQLite file: one connection that writes, and a pool that reads beside it.

use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::{AnyPool, Connection};

use super::{Dialect, Result, Store, StoreError, migrations};

const DIALECT: Dialect = Dialect {
    now: "CAST(unixepoch('subsec') * 1000 AS BIGINT)",
    // A deferred transaction that goes on to write fails at once if another process wrote first.
    begin: "BEGIN IMMEDIATE",
    skip_locked: "",
    lock_submissions: None,
};

const READERS: u32 = 4;
const READER_SETUP: &str = "PRAGMA busy_timeout = 10000; PRAGMA query_only = ON";

/// `FULL` has a job on disk before its 202 is sent. The size limit shrinks the log again after a large input.
const WRITER_SETUP: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";

pub(super) async fn open(path: &str) -> Result<Store> {
    let (file, parameters) = path.split_once('?').unwrap_or((path, "mode=rwc"));
    if file.is_empty() || file == ":memory:" || parameters.contains("mode=memory") {
        return Err(StoreError::Address("it must be a file, as in sqlite://signwalk.db"));
    }
    // Without the slashes, the first part of a relative path is not mistaken for a host name.
    let url = format!("sqlite:{file}?{parameters}");

    let writer =
        pool(&url, 1, WRITER_SETUP).await.map_err(|source| StoreError::File { path: file.to_owned(), source })?;
    migrations::for_sqlite().run(&writer).await?;
    let readers = pool(&url, READERS, READER_SETUP).await?;
    Ok(Store::new(readers, writer, &DIALECT))
}

async fn pool(url: &str, connections: u32, setup: &'static str) -> sqlx::Result<AnyPool> {
    AnyPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(Duration::from_secs(60))
        .test_before_acquire(false)
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::Executor::execute(connection, setup).await.map(drop) })
        })
        // On a full disk SQLite rolls back by itself. sqlx then takes the transaction to be open for ever, and refuses
        // to begin another, so such a connection is replaced.
        .after_release(|connection, _| {
            Box::pin(async move {
                if connection.is_in_transaction() {
                    connection.ping().await?;
                }
                Ok(!connection.is_in_transaction())
            })
        })
        .connect(url)
        .await
}
