//! Connections on which nothing waits for ever.
//!
//! A connection is used again only if all that was sent on it has been answered, and no transaction is open. Any other
//! is dropped, which rolls its transaction back. sqlx's pool cannot do this: it pings each connection that comes back,
//! with no deadline, so one lost reply takes up one of its connections for good.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use sqlx::any::AnyRow;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::raw_connection::{RawConnection, Statement, Value};
use super::{Result, StoreError, with_timeout};

/// A connection that has been idle for longer than this must answer a ping within as long before it is used. Raising it
/// saves pings, and lets more statements meet a dead connection.
const PING_AFTER: Duration = Duration::from_secs(1);

/// A statement's timeout grows by a second for each so many bytes. Raising it gives large statements less time.
const BYTES_PER_SECOND: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct Pool(Arc<Shared>);

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub connections: u32,
    /// How long to wait for a free connection.
    pub waiting: Duration,
    /// How long to wait for a new connection, and for the reply to each statement.
    pub reply: Duration,
}

struct Shared {
    connect: Box<dyn Fn() -> BoxFuture<'static, Result<RawConnection>> + Send + Sync>,
    limits: Limits,
    permits: Arc<Semaphore>,
    idle: Mutex<Vec<(RawConnection, Instant)>>,
}

impl Pool {
    pub fn new<F>(limits: Limits, connect: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<RawConnection>> + Send + 'static,
    {
        let permits = Arc::new(Semaphore::new(limits.connections as usize));
        Self(Arc::new(Shared {
            connect: Box::new(move || Box::pin(connect())),
            limits,
            permits,
            idle: Mutex::default(),
        }))
    }

    pub async fn acquire(&self) -> Result<Connection> {
        let turn = async { self.0.permits.clone().acquire_owned().await.map_err(|_| sqlx::Error::PoolClosed) };
        let permit = with_timeout(self.0.limits.waiting, turn).await?;
        let raw = match self.live_connection().await {
            Some(raw) => raw,
            None => with_timeout(self.0.limits.reply, (self.0.connect)()).await?,
        };
        Ok(Connection { raw: Some(raw), in_transaction: false, pool: self.clone(), _permit: permit })
    }

    async fn live_connection(&self) -> Option<RawConnection> {
        let (mut raw, since) = self.idle().pop()?;
        if since.elapsed() > PING_AFTER && with_timeout(PING_AFTER, raw.ping()).await.is_err() {
            self.idle().clear();
            return None;
        }
        Some(raw)
    }

    /// Waits for the connections in use, and closes all.
    pub async fn close(&self) {
        let _all = self.0.permits.acquire_many(self.0.limits.connections).await;
        self.0.permits.close();
        let idle = std::mem::take(&mut *self.idle());
        for (raw, _) in idle {
            let _ = with_timeout(self.0.limits.reply, raw.close()).await;
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(RawConnection, Instant)>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Connection {
    /// `None` while a statement runs, and for good if that fails or is abandoned.
    raw: Option<RawConnection>,
    in_transaction: bool,
    pool: Pool,
    _permit: OwnedSemaphorePermit,
}

impl Connection {
    pub async fn begin(mut self, sql: &str) -> Result<Self> {
        self.in_transaction = true;
        Query::new(sql.to_owned()).execute(&mut self).await?;
        Ok(self)
    }

    pub async fn commit(self) -> Result<()> {
        self.end("COMMIT").await
    }

    pub async fn rollback(self) -> Result<()> {
        self.end("ROLLBACK").await
    }

    async fn end(mut self, sql: &str) -> Result<()> {
        Query::new(sql.to_owned()).execute(&mut self).await?;
        self.in_transaction = false;
        Ok(())
    }

    /// Takes the raw connection out for one statement of this size, and gives the statement's timeout.
    fn lend(&mut self, bytes: usize) -> Result<(RawConnection, Duration)> {
        let raw = self.raw.take().ok_or(sqlx::Error::PoolClosed)?;
        Ok((raw, self.pool.0.limits.reply + Duration::from_secs((bytes / BYTES_PER_SECOND) as u64)))
    }

    fn take_back<T>(&mut self, raw: RawConnection, outcome: Result<T>) -> Result<T> {
        match &outcome {
            Ok(_) => self.raw = Some(raw),
            // What broke this connection has most likely broken the others.
            Err(StoreError::Timeout(_) | StoreError::Database(sqlx::Error::Io(_))) => self.pool.idle().clear(),
            Err(_) => {}
        }
        outcome
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(raw) = self.raw.take().filter(|_| !self.in_transaction) {
            self.pool.idle().push((raw, Instant::now()));
        }
    }
}

/// Where a query runs: on a connection that is held, or on any of a pool's.
pub(super) enum Target<'a> {
    Connection(&'a mut Connection),
    Pool(&'a Pool),
}

impl<'a> From<&'a mut Connection> for Target<'a> {
    fn from(connection: &'a mut Connection) -> Self {
        Self::Connection(connection)
    }
}

impl<'a> From<&'a Pool> for Target<'a> {
    fn from(pool: &'a Pool) -> Self {
        Self::Pool(pool)
    }
}

impl<'a> Target<'a> {
    async fn connection(self, borrowed: &'a mut Option<Connection>) -> Result<&'a mut Connection> {
        Ok(match self {
            Self::Connection(connection) => connection,
            Self::Pool(pool) => borrowed.insert(pool.acquire().await?),
        })
    }
}

pub(super) struct Query {
    statement: Statement,
    reply_bytes: usize,
}

impl Query {
    pub fn new(sql: String) -> Self {
        Self { statement: Statement { sql, values: Vec::new() }, reply_bytes: 0 }
    }

    pub fn bind(mut self, value: impl Into<Value>) -> Self {
        self.statement.values.push(value.into());
        self
    }

    /// Allows the time that a reply of this size may take.
    pub fn expecting(self, reply_bytes: usize) -> Self {
        Self { reply_bytes, ..self }
    }

    /// Returns how many rows it changed.
    pub async fn execute(self, on: impl Into<Target<'_>>) -> Result<u64> {
        let mut borrowed = None;
        let connection = on.into().connection(&mut borrowed).await?;
        let (mut raw, timeout) = connection.lend(self.statement.size())?;
        let outcome = with_timeout(timeout, raw.execute(self.statement)).await;
        connection.take_back(raw, outcome)
    }

    pub async fn fetch_all(self, on: impl Into<Target<'_>>) -> Result<Vec<AnyRow>> {
        let mut borrowed = None;
        let connection = on.into().connection(&mut borrowed).await?;
        let (mut raw, timeout) = connection.lend(self.statement.size() + self.reply_bytes)?;
        let outcome = with_timeout(timeout, raw.fetch(self.statement)).await;
        connection.take_back(raw, outcome)
    }

    pub async fn fetch_optional(self, on: impl Into<Target<'_>>) -> Result<Option<AnyRow>> {
        Ok(self.fetch_all(on).await?.pop())
    }

    pub async fn fetch_one(self, on: impl Into<Target<'_>>) -> Result<AnyRow> {
        Ok(self.fetch_optional(on).await?.ok_or(sqlx::Error::RowNotFound)?)
    }
}
