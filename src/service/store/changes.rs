//! Wakes the tasks of this process when it queues, cancels, finishes or deletes a job.
//!
//! This only saves time. The database is the truth, and whoever waits also looks there every [`RECHECK`], which is
//! how the changes of other processes are seen.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::broadcast;

use super::JobId;

/// How often a waiting task polls the database, and how long it pauses before a retry. Raising it lightens the load,
/// and notices other processes' changes later.
pub(crate) const RECHECK: Duration = Duration::from_millis(500);
/// How many changes a subscriber may fall behind by. One that falls further just wakes and reads the database.
const CHANNEL_CAPACITY: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    /// Some job has joined the queue.
    Queued,
    /// This job has ended, been asked to, or been deleted; or its end is to be announced again.
    Ending(JobId),
}

/// The sending side: a channel, and a count of the changes sent.
#[derive(Clone)]
pub(super) struct Notifier(broadcast::Sender<Change>, Arc<AtomicU64>);

impl Default for Notifier {
    fn default() -> Self {
        Self(broadcast::Sender::new(CHANNEL_CAPACITY), Arc::default())
    }
}

impl Notifier {
    pub fn notify(&self, change: Change) {
        self.1.fetch_add(1, Ordering::SeqCst);
        // Sending fails only when nobody listens.
        let _ = self.0.send(change);
    }

    /// How many changes have been announced.
    pub fn count(&self) -> u64 {
        self.1.load(Ordering::SeqCst)
    }

    pub fn subscribe(&self) -> Changes {
        Changes(self.0.subscribe())
    }
}

/// A subscription. Take it before reading the database, so that no change falls in between.
pub(crate) struct Changes(broadcast::Receiver<Change>);

impl Changes {
    /// Returns when a job may have joined the queue, and after `timeout` at the latest.
    pub async fn queued(&mut self, timeout: Duration) {
        self.wait_for(|change| change == Change::Queued, timeout).await;
    }

    /// Returns when the job may have ended or been asked to, and after `timeout` at the latest.
    pub async fn ending(&mut self, id: JobId, timeout: Duration) {
        self.wait_for(|change| change == Change::Ending(id), timeout).await;
    }

    /// The same for any job.
    pub async fn any_ending(&mut self, timeout: Duration) {
        self.wait_for(|change| matches!(change, Change::Ending(_)), timeout).await;
    }

    async fn wait_for(&mut self, is_wanted: impl Fn(Change) -> bool, timeout: Duration) {
        // An error means that changes were missed, and the wanted one may be among them.
        let heard = async { while self.0.recv().await.is_ok_and(|change| !is_wanted(change)) {} };
        let _ = tokio::time::timeout(timeout, heard).await;
    }
}
