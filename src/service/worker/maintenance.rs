//! The background task that reclaims jobs from dead workers, deletes what has expired, and lets owners' usage decay.
//!
//! Every process runs it, with or without workers. A lease that ran out only because the database or the whole machine
//! stalled must not count against its job, so the loop gives workers time to renew theirs first.

use std::time::Instant;

use tracing::{error, info, warn};

use crate::service::config::Config;
use crate::service::shutdown::Shutdown;
use crate::service::store::{RECHECK, Store, StoreError};

/// The name under which this task logs, which users' log filters may hold.
const LOG_TARGET: &str = "signwalk::service::worker::upkeep";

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
        let check_leases = last_failure.is_none_or(|failure| failure.elapsed() > config.lease());
        if let Err(error) = async { clean_up(&store, &config, now?, check_leases).await }.await {
            error!(target: LOG_TARGET, %error, "cannot check the leases or delete what has expired");
            last_failure = Some(Instant::now());
        }
    }
}

async fn clean_up(store: &Store, config: &Config, now: i64, check_leases: bool) -> Result<(), StoreError> {
    if check_leases {
        for id in store.reclaim_expired(now, config.max_attempts.get()).await? {
            warn!(target: LOG_TARGET, %id, "took back a job whose worker fell silent");
        }
    }
    if let Some(retention) = config.retention {
        let jobs = store.delete_ended(now - i64::try_from(retention.as_millis()).unwrap_or(i64::MAX)).await?;
        if jobs > 0 {
            info!(target: LOG_TARGET, jobs, "deleted jobs that were past their retention");
        }
    }
    store.decay_usage(now).await?;
    store.delete_expired_inputs(now).await
}
