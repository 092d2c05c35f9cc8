//! How much of the workers' time each owner has lately had, by which the queue gives them turns.
//!
//! Triggers add an attempt's seconds to its owner when it ends. Here they decay, so that old work stops counting.

use sqlx::Row;

use super::{Result, Store};

/// How often an owner's seconds decay.
const DECAY_INTERVAL_MS: i64 = 60_000;
/// They halve in this many of those intervals. More would hold a busy hour against an owner for longer.
const HALF_LIFE: f64 = 10.0;
/// Fewer seconds than this count as none, which ends the decay's writes.
const NEGLIGIBLE_SECONDS: f64 = 1e-3;

/// An owner's demand on the workers.
pub(crate) struct OwnerLoad {
    pub owner: String,
    pub queued: i64,
    /// What counts against its next turn.
    pub seconds: f64,
}

impl Store {
    /// Lets the seconds decay of each owner for whom that is due at the time `now`. Any number of processes may call it.
    pub async fn decay_usage(&self, now: i64) -> Result<()> {
        let query = self.query(
            "UPDATE owners SET used = CASE WHEN used < $1 THEN 0 ELSE used * $2 END, decayed_at = $3
             WHERE owner IN (SELECT owner FROM owners WHERE used > 0 AND decayed_at <= $3 - $4 {skip_locked})",
        );
        let factor = 0.5f64.powf(HALF_LIFE.recip());
        query.bind(NEGLIGIBLE_SECONDS).bind(factor).bind(now).bind(DECAY_INTERVAL_MS).execute(&self.writer).await?;
        Ok(())
    }

    pub async fn owner_loads(&self) -> Result<Vec<OwnerLoad>> {
        let sql = "SELECT owner, queued, CAST(seconds AS DOUBLE PRECISION) FROM turns";
        let rows = self.query(sql).fetch_all(&self.readers).await?;
        rows.iter()
            .map(|row| Ok(OwnerLoad { owner: row.try_get(0)?, queued: row.try_get(1)?, seconds: row.try_get(2)? }))
            .collect()
    }
}
