//! Whether the database takes writes.

use std::sync::atomic::Ordering;
use std::time::Duration;

use signwalk_solver::Random;

use super::documents::PART_BYTES;
use super::{Result, Store, StoreError};

/// How long the probe's write may take before the database counts as unavailable.
const TIMEOUT: Duration = Duration::from_secs(4);

impl Store {
    /// Fails while the database is away or its disk is full.
    pub async fn check_ready(&self) -> Result<()> {
        // A full disk can still take a small write, into space that the database already has. So once a write has
        // failed, the probe is larger than a part of an input.
        let size = if self.has_failed_write.load(Ordering::Relaxed) { 2 * PART_BYTES } else { 8 };
        let store = self.clone();
        // A task of its own, so that giving up on it cuts no transaction short.
        let probe = tokio::spawn(async move { store.noting_failure(store.probe(size)).await });
        let Ok(Ok(written)) = tokio::time::timeout(TIMEOUT, probe).await else {
            return Err(StoreError::Timeout(TIMEOUT));
        };
        written.inspect(|()| self.has_failed_write.store(false, Ordering::Relaxed))
    }

    async fn probe(&self, size: usize) -> Result<()> {
        // Scrambled, because PostgreSQL compresses what it stores.
        let mut random = Random::new(0);
        let bytes: Vec<u8> = (0..size / 8).flat_map(|_| random.bits().to_le_bytes()).collect();
        let mut transaction = self.begin().await?;
        self.query("DELETE FROM probes").execute(&mut transaction).await?;
        self.query("INSERT INTO probes (bytes) VALUES ($1)").bind(bytes).execute(&mut transaction).await?;
        transaction.commit().await
    }

    /// Runs a write, and records a failure so that the next probe is a large one.
    pub(super) async fn noting_failure<T>(&self, write: impl Future<Output = Result<T>>) -> Result<T> {
        write.await.inspect_err(|_| self.has_failed_write.store(true, Ordering::Relaxed))
    }
}
