//! A short-lived cache of job records, so that many clients polling one job cost the database no more than one does.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{JobId, JobRecord, Result, Store};

/// How long a record is cached, which is well under the interval at which workers write their progress. Raising it
/// saves queries and shows older progress.
const CACHE_LIFETIME: Duration = Duration::from_millis(50);

/// The records read since `since`, while this process had announced `changes` changes.
#[derive(Default)]
struct Batch {
    since: Option<Instant>,
    changes: u64,
    records: HashMap<JobId, JobRecord>,
}

#[derive(Clone, Default)]
pub(super) struct Recent(Arc<Mutex<Batch>>);

impl Store {
    /// The job as it was at most [`CACHE_LIFETIME`] ago. A submit, cancel, end or delete in this process shows at once.
    pub async fn recent_job(&self, id: JobId) -> Result<Option<JobRecord>> {
        let lock = || self.recent.0.lock().unwrap_or_else(PoisonError::into_inner);
        let since = {
            let (mut batch, changes) = (lock(), self.changes.count());
            if batch.changes != changes || batch.since.is_none_or(|since| since.elapsed() > CACHE_LIFETIME) {
                *batch = Batch { since: Some(Instant::now()), changes, records: HashMap::new() };
            }
            if let Some(record) = batch.records.get(&id) {
                return Ok(Some(record.clone()));
            }
            batch.since
        };
        let record = self.job(id).await?;
        let mut batch = lock();
        if batch.since == since {
            batch.records.extend(record.clone().map(|record| (id, record)));
        }
        Ok(record)
    }
}
