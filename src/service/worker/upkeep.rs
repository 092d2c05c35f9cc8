//! The task that takes jobs back from dead workers, and deletes what has expired.

use std::time::Instant;

use tracing::{error, info, warn};

use crate::service::config::Config;
use crate::service::shutdown::Shutdown;
use crate::service::store::{RECHECK, Store, StoreError};

pub(super) async fn run(store: Store, config: Config, shutdown: Shutdown) {
    let mut last_failure: Option<Instant> = None;
    loop {
        // The clock is read before the pause. After a stall of the whole machine or database every lease has run
        // out, and the pause lets the live workers renew theirs.
        let now = store.now().await;
        if tokio::time::timeout(RECHECK, shutdown.begun()).await.is_ok() {
            return;
        }
        // No worker could renew its lease while the database was failing, so they all get a whole one to do it in.
        let judge_leases = last_failure.is_none_or(|failure| failure.elapsed() > config.lease());
        if let Err(error) = async { tidy(&store, &config, now?, judge_leases).await }.await {
            error!(%error, "cannot check the leases or delete what has expired");
            last_failure = Some(Instant::now());
        }
    }
}

async fn tidy(store: &Store, config: &Config, now: i64, judge_leases: bool) -> Result<(), StoreError> {
    if judge_leases {
        for id in store.reclaim_expired(now, config.max_attempts.get()).await? {
            warn!(%id, "took back a job whose worker fell silent");
        }
    }
    if let Some(retention) = config.retention {
        let jobs = store.delete_ended(now - i64::try_from(retention.as_millis()).unwrap_or(i64::MAX)).await?;
        if jobs > 0 {
            info!(jobs, "deleted jobs that were past their retention");
        }
    }
    store.delete_expired_inputs(now).await
}
