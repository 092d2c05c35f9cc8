//! One open connection to either database, and a statement with its values.
//!
//! sqlx's `Any` driver would do this, but it takes its options from a URL alone, which cannot express all that
//! PgBouncer needs.

use sqlx::any::AnyRow;
use sqlx::postgres::PgQueryResult;
use sqlx::sqlite::SqliteQueryResult;
use sqlx::{AssertSqlSafe, Connection, Database, Encode, PgConnection, SqliteConnection, Type};

/// A connection as the driver gives it, with no deadlines. The pool adds those.
pub(super) enum RawConnection {
    Sqlite(SqliteConnection),
    Postgres(Box<PgConnection>),
}

pub(super) struct Statement {
    /// Made of literals and numbers alone: text is always bound.
    pub sql: String,
    pub values: Vec<Value>,
}

/// A bound value, of one of the types that SQLite and PostgreSQL share.
#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Integer(Option<i64>),
    Real(Option<f64>),
    Text(Option<String>),
    Bytes(Vec<u8>),
}

macro_rules! values {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

values!(i64 => Integer, Option<i64> => Integer, f64 => Real, Option<f64> => Real, String => Text, Option<String> => Text, Vec<u8> => Bytes, &[u8] => Bytes);

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl Statement {
    /// The bytes of its values.
    pub fn size(&self) -> usize {
        let size = |value: &Value| match value {
            Value::Text(Some(text)) => text.len(),
            Value::Bytes(bytes) => bytes.len(),
            _ => 8,
        };
        self.values.iter().map(size).sum()
    }

    fn bound<D: Database>(self) -> sqlx::query::Query<'static, D, D::Arguments>
    where
        Option<i64>: Encode<'static, D> + Type<D>,
        Option<f64>: Encode<'static, D> + Type<D>,
        Option<String>: Encode<'static, D> + Type<D>,
        Vec<u8>: Encode<'static, D> + Type<D>,
    {
        self.values.into_iter().fold(sqlx::query(AssertSqlSafe(self.sql)), |query, value| match value {
            Value::Integer(integer) => query.bind(integer),
            Value::Real(real) => query.bind(real),
            Value::Text(text) => query.bind(text),
            Value::Bytes(bytes) => query.bind(bytes),
        })
    }
}

impl RawConnection {
    /// Returns how many rows it changed.
    pub async fn execute(&mut self, statement: Statement) -> sqlx::Result<u64> {
        Ok(match self {
            Self::Sqlite(raw) => SqliteQueryResult::rows_affected(&statement.bound().execute(raw).await?),
            Self::Postgres(raw) => PgQueryResult::rows_affected(&statement.bound().execute(&mut **raw).await?),
        })
    }

    /// Fetches all the rows. SQLite commits after the last, so taking only the first would hide a commit that fails.
    pub async fn fetch(&mut self, statement: Statement) -> sqlx::Result<Vec<AnyRow>> {
        match self {
            Self::Sqlite(raw) => statement.bound().fetch_all(raw).await?.iter().map(AnyRow::try_from).collect(),
            Self::Postgres(raw) => {
                statement.bound().fetch_all(&mut **raw).await?.iter().map(AnyRow::try_from).collect()
            }
        }
    }

    pub async fn ping(&mut self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(_) => Ok(()),
            Self::Postgres(raw) => raw.ping().await,
        }
    }

    pub async fn close(self) -> sqlx::Result<()> {
        match self {
            Self::Sqlite(raw) => raw.close().await,
            Self::Postgres(raw) => raw.close().await,
        }
    }
}
