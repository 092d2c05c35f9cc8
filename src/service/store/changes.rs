//! Wakes the tasks of this process when it queues, cancels, finishes or deletes a job.
//!
//! This only saves time. The database is the truth, and whoever waits also looks there every [`RECHECK`], which is
//! how the changes of other processes are seen.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::broadcast;

use super::JobId;

pub(crate) const RECHECK: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    /// Some job has joined the queue.
    Queued,
    /// This job has ended, been asked to, or been deleted.
    Ending(JobId),
}

#[derive(Clone)]
pub(super) struct Announcer(broadcast::Sender<Change>, Arc<AtomicU64>);

impl Default for Announcer {
    fn default() -> Self {
        Self(broadcast::Sender::new(1024), Arc::default())
    }
}

impl Announcer {
    pub fn announce(&self, change: Change) {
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
    /// Returns when a job may have joined the queue, and after `patience` at the latest.
    pub async fn queued(&mut self, patience: Duration) {
        self.wait_for(Change::Queued, patience).await;
    }

    /// Returns when the job may have ended or been asked to, and after `patience` at the latest.
    pub async fn ending(&mut self, id: JobId, patience: Duration) {
        self.wait_for(Change::Ending(id), patience).await;
    }

    async fn wait_for(&mut self, wanted: Change, patience: Duration) {
        // An error means that changes were missed, and the wanted one may be among them.
        let heard = async { while self.0.recv().await.is_ok_and(|change| change != wanted) {} };
        let _ = tokio::time::timeout(patience, heard).await;
    }
}
