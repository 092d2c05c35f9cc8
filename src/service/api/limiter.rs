//! Limits how much heavy work the handlers do at once.
//!
//! A [`Limiter`] is a fair semaphore with two timeouts. A request that waits too long for a permit is refused as
//! `busy`. Work that runs far beyond its estimate is abandoned, and its permit goes to the next request.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tracing::{Instrument, Span};

use super::error::{ApiError, Code};
use crate::service::config::Config;
use crate::service::overrun::{Abandoned, time_allowed};

/// The time allowed for parsing each byte. Raising it lets a stuck parse keep its permit longer.
const READING_SECONDS_PER_BYTE: f64 = 2e-7;

/// A generous estimate of the seconds that parsing and validating an input takes.
pub(super) fn reading_seconds(bytes: usize) -> f64 {
    READING_SECONDS_PER_BYTE * bytes as f64
}

pub(super) struct Limiter {
    permits: Arc<Semaphore>,
    /// What the permits are for, as it completes the message "the server is busy …".
    work: &'static str,
    /// How long a request may wait for permits.
    max_busy: Duration,
    /// The setting `overrun_s`.
    overrun: Duration,
    abandoned: Abandoned,
}

impl Limiter {
    pub fn new(permits: usize, work: &'static str, config: &Config, abandoned: &Abandoned) -> Self {
        let (permits, abandoned) = (Arc::new(Semaphore::new(permits)), abandoned.clone());
        Self { permits, work, max_busy: config.max_busy(), overrun: config.overrun(), abandoned }
    }

    /// Waits for `amount` permits, which are released when the result is dropped.
    pub async fn reserve(&self, amount: u32) -> Result<OwnedSemaphorePermit, ApiError> {
        let turn = tokio::time::timeout(self.max_busy, self.permits.clone().acquire_many_owned(amount)).await;
        let busy = |_| ApiError::new(Code::Busy, format!("the server is busy {}; try again later", self.work));
        turn.map_err(busy)?.map_err(ApiError::internal)
    }

    /// Waits for one permit, under which several steps can then run.
    pub async fn acquire(&self) -> Result<Permit<'_>, ApiError> {
        Ok(Permit { limiter: self, permit: Arc::new(self.reserve(1).await?) })
    }

    /// Waits for a permit, and runs one piece of work under it.
    pub async fn run<T: Send + 'static>(
        &self,
        seconds: f64,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, ApiError> {
        self.acquire().await?.run(seconds, work).await
    }

    pub fn free(&self) -> usize {
        self.permits.available_permits()
    }
}

pub(super) struct Permit<'a> {
    limiter: &'a Limiter,
    permit: Arc<OwnedSemaphorePermit>,
}

impl Permit<'_> {
    /// Runs `work`, which is estimated at `seconds`, off the async threads. Even if the client has gone, the work keeps
    /// the permit until it ends or is abandoned.
    pub async fn run<T: Send + 'static>(
        &self,
        seconds: f64,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, ApiError> {
        let (permit, abandoned, span) = (self.permit.clone(), self.limiter.abandoned.clone(), Span::current());
        let timeout = time_allowed(self.limiter.overrun, seconds);
        let watch = async move {
            let _permit = permit;
            let mut task = tokio::task::spawn_blocking(move || span.in_scope(work));
            let Ok(joined) = tokio::time::timeout(timeout, &mut task).await else {
                abandoned.adopt(task, 0);
                let detail = format!("the request was given up after {timeout:.0?} (the setting overrun_s)");
                return Err(ApiError::new(Code::Overrun, detail));
            };
            joined.map_err(ApiError::internal)
        };
        tokio::spawn(watch.in_current_span()).await.map_err(ApiError::internal)?
    }
}

#[cfg(test)]
mod tests {
    use axum::response::IntoResponse;

    use super::*;

    #[tokio::test]
    async fn work_that_does_not_end_loses_its_permit_and_is_counted_until_it_does() {
        let limiter = Limiter::new(1, "testing", &Config::load(None).unwrap(), &Abandoned::default());
        let limiter = Limiter { overrun: Duration::from_millis(10), ..limiter };
        let (release, stuck) = std::sync::mpsc::channel::<()>();
        assert_eq!(limiter.run(0.0, move || stuck.recv()).await.unwrap_err().into_response().status(), 500);
        assert_eq!((limiter.run(60.0, || 7).await.unwrap(), limiter.abandoned.count()), (7, 1));
        drop(release);
        while limiter.abandoned.count() > 0 {
            tokio::time::sleep(Duration::from_millis(1)).await;
        }
    }
}
