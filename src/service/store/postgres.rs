//! Connecting to PostgreSQL, which any number of processes may share.

use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{Connection, Executor, PgConnection};
use tracing::warn;

use super::pool::{Limits, Pool};
use super::raw_connection::RawConnection;
use super::{Dialect, Result, Store, StoreError, migrations, with_timeout};

/// PostgreSQL's versions of the SQL that differs between databases.
const DIALECT: Dialect = Dialect {
    now: "CAST(EXTRACT(EPOCH FROM statement_timestamp()) * 1000 AS BIGINT)",
    json_array: "json_build_array",
    ilike: "ILIKE",
    // Each statement must see what was committed before it, whatever the server's default.
    begin: "BEGIN ISOLATION LEVEL READ COMMITTED",
    skip_locked: "FOR UPDATE SKIP LOCKED",
    lock_submissions: Some("SELECT 1 FROM pg_advisory_xact_lock(hashtext('signwalk submissions'))"),
};

/// Run on each new connection. Statements outside a transaction need the same isolation. And a process that stalls in a
/// transaction must not keep its job's row locked, or no other could take the job over.
const SETUP: &str = "SET default_transaction_isolation = 'read committed';
    SET idle_in_transaction_session_timeout = '10s'; SET client_min_messages = warning";

/// The connections in each of the two pools. Raising it takes more of the server's connections for each process.
const POOL_SIZE: u32 = 4;
/// How long a query waits for a free connection. Raising it makes an overloaded service answer 503 later.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(3);

pub(super) async fn open(options: PgConnectOptions, timeout: Duration) -> Result<Store> {
    let mut connection = with_timeout(timeout, connect(options.clone())).await?;
    with_timeout(timeout, check_encoding(&mut connection)).await?;
    with_timeout(migrations::TIMEOUT, migrate(connection)).await?;

    let limits = Limits { connections: POOL_SIZE, waiting: ACQUIRE_TIMEOUT, reply: timeout };
    let open_raw = move || {
        let connecting = connect(options.clone());
        async { Ok(RawConnection::Postgres(Box::new(connecting.await?))) }
    };
    // Two pools, so that a flood of polls cannot keep a heartbeat waiting.
    Ok(Store::new(Pool::new(limits, open_raw.clone()), Pool::new(limits, open_raw), &DIALECT))
}

/// Connects with libpq's fallbacks: `prefer` tries again without TLS, and `allow` tries again with it.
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

/// Refuses a database that is not in UTF-8, unless it is already in use, which gets only a warning.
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
