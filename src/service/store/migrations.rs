//! The migrations, which are built into the binary. A released one is never edited.
//!
//! They are listed by hand because sqlx's macro would have every driver, and SQLite itself, compiled a second time.

use std::time::Duration;

use sqlx::migrate::{Migrate, Migration, MigrationType, Migrator};
use sqlx::{AssertSqlSafe, Database, SqlSafeStr, Transaction};

use super::Result;

/// How long an upgrade may take, or the wait while another process makes it.
pub(super) const TIMEOUT: Duration = Duration::from_secs(600);

/// The table in which sqlx records the migrations that were applied.
const TABLE: &str = "_sqlx_migrations";

type Steps = [(&'static str, &'static str); MIGRATIONS.len()];

/// The name, the SQL for SQLite and the SQL for PostgreSQL, of versions 1 and up.
const MIGRATIONS: [(&str, &str, &str); 6] = [
    (
        "jobs",
        include_str!("../../../migrations/sqlite/0001_jobs.sql"),
        include_str!("../../../migrations/postgres/0001_jobs.sql"),
    ),
    (
        "packed inputs",
        include_str!("../../../migrations/sqlite/0002_packed_inputs.sql"),
        include_str!("../../../migrations/postgres/0002_packed_inputs.sql"),
    ),
    (
        "measures",
        include_str!("../../../migrations/sqlite/0003_measures.sql"),
        include_str!("../../../migrations/postgres/0003_measures.sql"),
    ),
    (
        "turns and filters",
        include_str!("../../../migrations/sqlite/0004_turns_and_filters.sql"),
        include_str!("../../../migrations/postgres/0004_turns_and_filters.sql"),
    ),
    (
        "webhooks",
        include_str!("../../../migrations/sqlite/0005_webhooks.sql"),
        include_str!("../../../migrations/postgres/0005_webhooks.sql"),
    ),
    (
        "best answers",
        include_str!("../../../migrations/sqlite/0006_best_answers.sql"),
        include_str!("../../../migrations/postgres/0006_best_answers.sql"),
    ),
];

pub(super) fn for_sqlite() -> Steps {
    MIGRATIONS.map(|(name, sql, _)| (name, sql))
}

pub(super) fn for_postgres() -> Steps {
    MIGRATIONS.map(|(name, _, sql)| (name, sql))
}

/// Applies the missing steps, all or none, in a transaction that keeps other processes from doing the same.
pub(super) async fn run<D: Database>(mut transaction: Transaction<'_, D>, steps: Steps) -> Result<()>
where
    D::Connection: Migrate,
{
    transaction.ensure_migrations_table(TABLE).await?;
    let applied = transaction.list_applied_migrations(TABLE).await?;
    // sqlx hashes a migration's bytes, and the build that made the database may have had other line ends than this.
    let migration = |(version, (name, sql)): (i64, (&'static str, &'static str))| {
        let [usual, windows] = ["\n", "\r\n"].map(|line_end| {
            let sql = AssertSqlSafe(sql.replace("\r\n", "\n").replace('\n', line_end)).into_sql_str();
            Migration::new(version, name.into(), MigrationType::Simple, sql, false)
        });
        if applied.iter().any(|applied| applied.checksum == windows.checksum) { windows } else { usual }
    };
    let mut migrator = Migrator::with_migrations((1..).zip(steps).map(migration).collect());
    migrator.set_locking(false).run(&mut transaction).await?;
    Ok(transaction.commit().await?)
}
