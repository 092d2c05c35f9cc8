//! The migrations, which are built into the binary. A released one is never edited.
//!
//! They are listed by hand because sqlx's macro would have every driver, and SQLite itself, compiled a second time.

use sqlx::SqlStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

/// The name, the SQL for SQLite and the SQL for PostgreSQL, of versions 1 and up.
const MIGRATIONS: [(&str, &str, &str); 1] = [(
    "jobs",
    include_str!("../../../migrations/sqlite/0001_jobs.sql"),
    include_str!("../../../migrations/postgres/0001_jobs.sql"),
)];

pub(super) fn for_sqlite() -> Migrator {
    migrator(MIGRATIONS.map(|(name, sql, _)| (name, sql)))
}

pub(super) fn for_postgres() -> Migrator {
    migrator(MIGRATIONS.map(|(name, _, sql)| (name, sql)))
}

fn migrator(steps: impl IntoIterator<Item = (&'static str, &'static str)>) -> Migrator {
    let migration = |(version, (name, sql)): (i64, (&'static str, &'static str))| {
        Migration::new(version, name.into(), MigrationType::Simple, SqlStr::from_static(sql), false)
    };
    Migrator::with_migrations((1..).zip(steps).map(migration).collect())
}
