//! Connections on which nothing waits for ever.
//!
//! A connection is used again only if all that was sent on it has been answered, and no transaction is open. Any other
//! is dropped, which rolls its transaction back. sqlx's pool cannot do this: it pings each connection that comes back,
//! with no deadline, so one lost reply takes a place in it for good.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use sqlx::any::AnyRow;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::link::{Link, Statement, Value};
use super::{Result, StoreError, within};

/// A connection that has been idle for longer than this must answer a ping within as long.
const QUIET: Duration = Duration::from_secs(1);

/// A statement gets one more second for so many bytes.
const BYTES_PER_SECOND: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct Pool(Arc<Shared>);

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub connections: u32,
    /// For a connection to fall free.
    pub waiting: Duration,
    /// For a new connection, and for each statement.
    pub reply: Duration,
}

struct Shared {
    connect: Box<dyn Fn() -> BoxFuture<'static, Result<Link>> + Send + Sync>,
    limits: Limits,
    places: Arc<Semaphore>,
    idle: Mutex<Vec<(Link, Instant)>>,
}

impl Pool {
    pub fn new<F>(limits: Limits, connect: impl Fn() -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Link>> + Send + 'static,
    {
        let places = Arc::new(Semaphore::new(limits.connections as usize));
        Self(Arc::new(Shared {
            connect: Box::new(move || Box::pin(connect())),
            limits,
            places,
            idle: Mutex::default(),
        }))
    }

    pub async fn acquire(&self) -> Result<Connection> {
        let turn = async { self.0.places.clone().acquire_owned().await.map_err(|_| sqlx::Error::PoolClosed) };
        let place = within(self.0.limits.waiting, turn).await?;
        let link = match self.live_link().await {
            Some(link) => link,
            None => within(self.0.limits.reply, (self.0.connect)()).await?,
        };
        Ok(Connection { link: Some(link), in_transaction: false, pool: self.clone(), _place: place })
    }

    async fn live_link(&self) -> Option<Link> {
        let (mut link, since) = self.idle().pop()?;
        if since.elapsed() > QUIET && within(QUIET, link.ping()).await.is_err() {
            self.idle().clear();
            return None;
        }
        Some(link)
    }

    /// Waits for the connections in use, and closes all.
    pub async fn close(&self) {
        let _all = self.0.places.acquire_many(self.0.limits.connections).await;
        self.0.places.close();
        let idle = std::mem::take(&mut *self.idle());
        for (link, _) in idle {
            let _ = within(self.0.limits.reply, link.close()).await;
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Link, Instant)>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Connection {
    /// Away while a statement runs, and gone if that fails or is abandoned.
    link: Option<Link>,
    in_transaction: bool,
    pool: Pool,
    _place: OwnedSemaphorePermit,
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

    fn lend(&mut self, bytes: usize) -> Result<(Link, Duration)> {
        let link = self.link.take().ok_or(sqlx::Error::PoolClosed)?;
        Ok((link, self.pool.0.limits.reply + Duration::from_secs((bytes / BYTES_PER_SECOND) as u64)))
    }

    fn take_back<T>(&mut self, link: Link, outcome: Result<T>) -> Result<T> {
        match &outcome {
            Ok(_) => self.link = Some(link),
            // What broke this connection has most likely broken the others.
            Err(StoreError::Late(_) | StoreError::Database(sqlx::Error::Io(_))) => self.pool.idle().clear(),
            Err(_) => {}
        }
        outcome
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(link) = self.link.take().filter(|_| !self.in_transaction) {
            self.pool.idle().push((link, Instant::now()));
        }
    }
}

/// Where a query runs: on a connection that is held, or on any of a pool's.
pub(super) enum On<'a> {
    Connection(&'a mut Connection),
    Pool(&'a Pool),
}

impl<'a> From<&'a mut Connection> for On<'a> {
    fn from(connection: &'a mut Connection) -> Self {
        Self::Connection(connection)
    }
}

impl<'a> From<&'a Pool> for On<'a> {
    fn from(pool: &'a Pool) -> Self {
        Self::Pool(pool)
    }
}

impl<'a> On<'a> {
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
    pub async fn execute(self, on: impl Into<On<'_>>) -> Result<u64> {
        let mut borrowed = None;
        let connection = on.into().connection(&mut borrowed).await?;
        let (mut link, patience) = connection.lend(self.statement.size())?;
        let outcome = within(patience, link.execute(self.statement)).await;
        connection.take_back(link, outcome)
    }

    pub async fn fetch_all(self, on: impl Into<On<'_>>) -> Result<Vec<AnyRow>> {
        let mut borrowed = None;
        let connection = on.into().connection(&mut borrowed).await?;
        let (mut link, patience) = connection.lend(self.statement.size() + self.reply_bytes)?;
        let outcome = within(patience, link.fetch(self.statement)).await;
        connection.take_back(link, outcome)
    }

    pub async fn fetch_optional(self, on: impl Into<On<'_>>) -> Result<Option<AnyRow>> {
        Ok(self.fetch_all(on).await?.pop())
    }

    pub async fn fetch_one(self, on: impl Into<On<'_>>) -> Result<AnyRow> {
        Ok(self.fetch_optional(on).await?.ok_or(sqlx::Error::RowNotFound)?)
    }
}
