//! Announces the jobs that have ended, to the Standard Webhooks specification. `docs/webhooks.md` is the manual.
//!
//! Every server runs one sender, which claims due deliveries from the store and makes each request on a thread of its
//! own. It keeps only a few requests open to one receiver, and passes over that receiver's other deliveries meanwhile, so
//! a slow one holds up nobody else. Workers have no part in it.

mod event;
mod request;
mod retries;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::{self, JoinSet};
use tracing::{error, info, warn};

pub(crate) use self::event::Event;
use self::request::Requester;
use crate::service::config::{Config, name_of_owner};
use crate::service::shutdown::Shutdown;
use crate::service::store::{Busy, DueDelivery, NewWebhook, RECHECK, Store, StoreError};

/// The requests that may be open at once to one receiver, which is a URL up to its path.
const PER_RECEIVER: usize = 4;
/// The same for all the receivers on one host and port.
const PER_ORIGIN: usize = 16;
/// The same in all. Each takes a thread.
const IN_ALL: usize = 256;
/// How long a delivery stays with the process that claimed it. If that dies, the delivery is repeated after this time.
const LEASE: Duration = request::TIMEOUT.saturating_add(Duration::from_secs(5));
/// How long a shutdown waits for the requests that are open. It must stay below the process's own grace period.
const SHUTDOWN_WAIT: Duration = Duration::from_secs(2);

/// Returns the task that sends webhooks until the shutdown.
pub(super) fn sender(
    store: &Store,
    config: &Config,
    shutdown: &Shutdown,
) -> Result<impl Future<Output = ()> + use<>, String> {
    let requester = Arc::new(Requester::new(config)?);
    Ok(Sender { store: store.clone(), requester, requests: JoinSet::new(), open: HashMap::new() }.run(shutdown.clone()))
}

struct Sender {
    store: Store,
    requester: Arc<Requester>,
    requests: JoinSet<()>,
    /// Whom each of `requests` calls.
    open: HashMap<task::Id, NewWebhook>,
}

impl Sender {
    async fn run(mut self, shutdown: Shutdown) {
        while !shutdown.has_begun() {
            let mut changes = self.store.changes();
            while let Some(ended) = self.requests.try_join_next_with_id() {
                self.close(ended);
            }
            match self.start_due().await {
                Ok(true) => continue,
                Ok(false) => {}
                Err(error) => error!(%error, "cannot read the webhooks that are due"),
            }
            tokio::select! {
                Some(ended) = self.requests.join_next_with_id() => self.close(ended),
                () = changes.any_ending(RECHECK) => {}
                () = shutdown.begun() => {}
            }
        }
        let _ = tokio::time::timeout(SHUTDOWN_WAIT, self.requests.join_all()).await;
    }

    fn close(&mut self, ended: Result<(task::Id, ()), task::JoinError>) {
        self.open.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
    }

    /// Starts the due deliveries that there is room for, and returns whether there were any.
    async fn start_due(&mut self) -> Result<bool, StoreError> {
        let mut has_started = false;
        for due in self.store.due_deliveries(self.busy()).await? {
            let Busy { origins, receivers } = self.busy();
            let is_busy = origins.contains(&due.webhook.origin) || receivers.contains(&due.webhook.receiver);
            if self.open.len() < IN_ALL && !is_busy && self.store.claim_delivery(&due, LEASE).await? {
                let webhook = due.webhook.clone();
                let request = self.requests.spawn(deliver(self.store.clone(), self.requester.clone(), due));
                self.open.insert(request.id(), webhook);
                has_started = true;
            }
        }
        Ok(has_started)
    }

    fn busy(&self) -> Busy {
        let full = |name_of: fn(&NewWebhook) -> &String, limit: usize| {
            let mut counts = HashMap::<&String, usize>::new();
            for webhook in self.open.values() {
                *counts.entry(name_of(webhook)).or_default() += 1;
            }
            counts.into_iter().filter(|&(_, count)| count >= limit).map(|(name, _)| name.clone()).collect()
        };
        Busy {
            origins: full(|webhook| &webhook.origin, PER_ORIGIN),
            receivers: full(|webhook| &webhook.receiver, PER_RECEIVER),
        }
    }
}

/// Makes one request and stores its outcome. If either step breaks down, the lease runs out and the delivery is repeated.
async fn deliver(store: Store, requester: Arc<Requester>, due: DueDelivery) {
    let sent = task::spawn_blocking(move || (requester.send(&due), due)).await;
    let Ok((attempted, due)) = sent else { return error!("a webhook stopped on a bug") };
    // The path and the query of a URL can hold a token, so only its origin is logged.
    let (id, owner, origin) = (due.id, name_of_owner(&due.owner), &due.webhook.origin);
    match attempted.error {
        None => info!(%id, owner, origin, "job announced"),
        Some(cause) => {
            let retry_in_s = attempted.retry_in.map(|delay| delay.as_secs());
            warn!(%id, owner, origin, cause, status = attempted.status, retry_in_s, "a webhook failed");
        }
    }
    if let Err(error) = store.record_attempt(&due, &attempted).await {
        error!(%id, %error, "cannot store a webhook's outcome, so it will be sent again");
    }
}
