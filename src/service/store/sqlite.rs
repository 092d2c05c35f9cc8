//! Opening an SQLite file: one connection that writes, and a pool that reads beside it.

use std::time::{Duration, Instant};

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{Connection, Executor, SqliteConnection};

use super::pool::{Limits, Pool};
use super::raw_connection::RawConnection;
use super::{Dialect, Result, Store, StoreError, migrations, with_timeout};

/// SQLite's versions of the SQL that differs between databases.
const DIALECT: Dialect = Dialect {
    now: "CAST(unixepoch('subsec') * 1000 AS BIGINT)",
    json_array: "json_array",
    ilike: "LIKE",
    // A deferred transaction that goes on to write fails at once if another process wrote first.
    begin: "BEGIN IMMEDIATE",
    skip_locked: "",
    lock_submissions: None,
};

/// How many connections read at once.
const READERS: u32 = 4;
/// Run on each new connection that reads.
const READER_SETUP: &str = "PRAGMA busy_timeout = 10000; PRAGMA query_only = ON";

/// Run on the connection that writes. `FULL` has a job on disk before its 202 is sent, and the size limit shrinks the
/// write-ahead log again after a large input.
const WRITER_SETUP: &str = "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864";

/// How many times the setting `database_timeout_s` a statement may take, since it waits for the disk and for other
/// processes' writes. Raising it reports a stuck database later.
const TIMEOUT_FACTOR: u32 = 6;

pub(super) async fn open(path: &str, timeout: Duration) -> Result<Store> {
    let (file, parameters) = path.split_once('?').unwrap_or((path, "mode=rwc"));
    if file.is_empty() || file == ":memory:" || parameters.contains("mode=memory") {
        return Err(StoreError::Address("it must be a file, as in sqlite://signwalk.db"));
    }
    let in_file = |source| StoreError::File { path: file.to_owned(), source: Box::new(source) };
    // Without the slashes, the first part of a relative path is not mistaken for a host name.
    let options = format!("sqlite:{file}?{parameters}").parse::<SqliteConnectOptions>();
    let options = options.map_err(|error| in_file(error.into()))?;
    with_timeout(migrations::TIMEOUT, migrate(&options)).await.map_err(in_file)?;

    let pool = |connections: u32, setup: &'static str| {
        let options = options.clone();
        Pool::new(
            Limits { connections, waiting: TIMEOUT_FACTOR * timeout, reply: TIMEOUT_FACTOR * timeout },
            move || {
                let connecting = connect(options.clone(), setup);
                async { Ok(RawConnection::Sqlite(connecting.await?)) }
            },
        )
    };
    Ok(Store::new(pool(READERS, READER_SETUP), pool(1, WRITER_SETUP), &DIALECT))
}

async fn connect(options: SqliteConnectOptions, setup: &'static str) -> sqlx::Result<SqliteConnection> {
    let mut connection = SqliteConnection::connect_with(&options).await?;
    connection.execute(setup).await?;
    Ok(connection)
}

/// Migrates, and retries while another process holds the file. SQLite's own busy timeout does not cover switching a new
/// file to its write-ahead log.
async fn migrate(options: &SqliteConnectOptions) -> Result<()> {
    let attempt = async || -> Result<()> {
        let mut connection = connect(options.clone(), WRITER_SETUP).await?;
        migrations::run(connection.begin_with(DIALECT.begin).await?, migrations::for_sqlite()).await?;
        Ok(connection.close().await?)
    };
    loop {
        let began = Instant::now();
        match attempt().await {
            Err(StoreError::Database(sqlx::Error::Database(error))) if is_busy(error.code().as_deref()) => {
                if began.elapsed() > Duration::from_secs(1) {
                    tracing::warn!("waiting for another process, which holds the database locked");
                }
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
            outcome => return outcome,
        }
    }
}

/// `SQLITE_BUSY` is the low byte of its extended codes.
fn is_busy(code: Option<&str>) -> bool {
    code.and_then(|code| code.parse::<u32>().ok()).is_some_and(|code| code % 256 == 5)
}
