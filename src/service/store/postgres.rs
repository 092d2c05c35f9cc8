//! Connecting to PostgreSQL, which any number of processes may share.

use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::{AnyConnection, AnyPool, Connection};

use super::{Dialect, Result, Store, migrations};

const DIALECT: Dialect = Dialect {
    now: "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000 AS BIGINT)",
    // Each statement must see what was committed before it, whatever the server's default.
    begin: "BEGIN ISOLATION LEVEL READ COMMITTED",
    skip_locked: "FOR UPDATE SKIP LOCKED",
    lock_submissions: Some("SELECT 1 FROM pg_advisory_xact_lock(hashtext('signwalk submissions'))"),
};

const CONNECTIONS_PER_POOL: u32 = 4;

/// A process that stalls in a transaction must not keep its job's row locked, or nobody could take the job over.
const SETUP: &str = "SET idle_in_transaction_session_timeout = '10s'; SET client_min_messages = warning";

pub(super) async fn open(url: &str) -> Result<Store> {
    // A pool would report a wrong address as a timeout, with no cause.
    let mut connection = AnyConnection::connect(url).await?;
    sqlx::Executor::execute(&mut connection, "SET client_min_messages = warning").await?;
    migrations::for_postgres().run(&mut connection).await?;
    connection.close().await?;
    // Two pools, so that a flood of polls cannot keep a heartbeat waiting.
    Ok(Store::new(pool(url)?, pool(url)?, &DIALECT))
}

fn pool(url: &str) -> sqlx::Result<AnyPool> {
    AnyPoolOptions::new()
        .max_connections(CONNECTIONS_PER_POOL)
        .acquire_timeout(Duration::from_secs(3))
        .after_connect(|connection, _| {
            Box::pin(async move { sqlx::Executor::execute(connection, SETUP).await.map(drop) })
        })
        .connect_lazy(url)
}
