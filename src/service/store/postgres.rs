//! Connecting to PostgreSQL, which any number of processes may share.

use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{Connection, Executor, PgConnection};
use tracing::warn;

use super::link::Link;
use super::pool::{Limits, Pool};
use super::{Dialect, Result, Store, StoreError, migrations, within};

const DIALECT: Dialect = Dialect {
    now: "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000 AS BIGINT)",
    // Each statement must see what was committed before it, whatever the server's default.
    begin: "BEGIN ISOLATION LEVEL READ COMMITTED",
    skip_locked: "FOR UPDATE SKIP LOCKED",
    lock_submissions: Some("SELECT 1 FROM pg_advisory_xact_lock(hashtext('signwalk submissions'))"),
};

/// Statements outside a transaction need that isolation too. And a process that stalls in a transaction must not keep
/// its job's row locked, or nobody could take the job over.
const SETUP: &str = "SET default_transaction_isolation = 'read committed';
    SET idle_in_transaction_session_timeout = '10s'; SET client_min_messages = warning";

pub(super) async fn open(options: PgConnectOptions, patience: Duration) -> Result<Store> {
    let mut connection = within(patience, connect(options.clone())).await?;
    within(patience, check_encoding(&mut connection)).await?;
    within(migrations::PATIENCE, migrate(connection)).await?;

    let limits = Limits { connections: 4, waiting: Duration::from_secs(3), reply: patience };
    let link = move || {
        let connecting = connect(options.clone());
        async { Ok(Link::Postgres(Box::new(connecting.await?))) }
    };
    // Two pools, so that a flood of polls cannot keep a heartbeat waiting.
    Ok(Store::new(Pool::new(limits, link.clone()), Pool::new(limits, link), &DIALECT))
}

/// As in libpq, `prefer` does without TLS if it must, and `allow` takes it if it must.
async fn connect(options: PgConnectOptions) -> sqlx::Result<PgConnection> {
    let mut connection = match (PgConnection::connect_with(&options).await, options.get_ssl_mode()) {
        (Err(error), mode @ (PgSslMode::Prefer | PgSslMode::Allow)) => {
            let other = if matches!(mode, PgSslMode::Allow) { PgSslMode::Require } else { PgSslMode::Disable };
            PgConnection::connect_with(&options.ssl_mode(other)).await.map_err(|_| error)?
        }
        (connected, _) => connected?,
    };
    connection.execute(SETUP).await?;
    Ok(connection)
}

/// A database that already holds jobs must go on opening.
async fn check_encoding(connection: &mut PgConnection) -> Result<()> {
    let query = sqlx::query_as("SELECT current_setting('server_encoding'), to_regclass('input_parts') IS NOT NULL");
    let (encoding, is_in_use): (String, bool) = query.fetch_one(connection).await?;
    match (encoding.as_str(), is_in_use) {
        ("UTF8", _) => {}
        (_, true) => warn!("{}", StoreError::Encoding(encoding)),
        (_, false) => return Err(StoreError::Encoding(encoding)),
    }
    Ok(())
}

/// sqlx's own lock belongs to the session, which a pooler may hand to another client.
async fn migrate(mut connection: PgConnection) -> Result<()> {
    let mut transaction = connection.begin_with(DIALECT.begin).await?;
    transaction.execute("SELECT pg_advisory_xact_lock(hashtext('signwalk migrations'))").await?;
    migrations::run(transaction, migrations::for_postgres()).await?;
    Ok(connection.close().await?)
}
