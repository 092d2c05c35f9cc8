//! Room that requests get in the order of their arrival, and that no computation keeps for ever.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tracing::{Instrument, Span};

use super::error::{ApiError, Code};
use crate::service::config::Config;
use crate::service::overrun::{Abandoned, patience};

/// A generous estimate of reading and validating an input.
pub(super) fn reading_seconds(bytes: usize) -> f64 {
    2e-7 * bytes as f64
}

pub(super) struct Limiter {
    room: Arc<Semaphore>,
    work: &'static str,
    max_busy: Duration,
    overrun: Duration,
    abandoned: Abandoned,
}

impl Limiter {
    pub fn new(room: usize, work: &'static str, config: &Config, abandoned: &Abandoned) -> Self {
        let (room, abandoned) = (Arc::new(Semaphore::new(room)), abandoned.clone());
        Self { room, work, max_busy: config.max_busy(), overrun: config.overrun(), abandoned }
    }

    pub async fn reserve(&self, amount: u32) -> Result<OwnedSemaphorePermit, ApiError> {
        let turn = tokio::time::timeout(self.max_busy, self.room.clone().acquire_many_owned(amount)).await;
        let busy = |_| ApiError::new(Code::Busy, format!("the server is busy {}; try again later", self.work));
        turn.map_err(busy)?.map_err(ApiError::internal)
    }

    pub async fn enter(&self) -> Result<Place<'_>, ApiError> {
        Ok(Place { limiter: self, permit: Arc::new(self.reserve(1).await?) })
    }

    /// Waits for a place, and does one thing there.
    pub async fn run<T: Send + 'static>(
        &self,
        seconds: f64,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, ApiError> {
        self.enter().await?.run(seconds, work).await
    }

    pub fn free(&self) -> usize {
        self.room.available_permits()
    }
}

pub(super) struct Place<'a> {
    limiter: &'a Limiter,
    permit: Arc<OwnedSemaphorePermit>,
}

impl Place<'_> {
    /// Runs `work`, which is estimated at `seconds`, off the async threads. Even if the client has gone, it keeps the
    /// place until it ends or is given up.
    pub async fn run<T: Send + 'static>(
        &self,
        seconds: f64,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, ApiError> {
        let (permit, abandoned, span) = (self.permit.clone(), self.limiter.abandoned.clone(), Span::current());
        let patience = patience(self.limiter.overrun, seconds);
        let watch = async move {
            let _permit = permit;
            let mut task = tokio::task::spawn_blocking(move || span.in_scope(work));
            let Ok(joined) = tokio::time::timeout(patience, &mut task).await else {
                abandoned.adopt(task, 0);
                let detail = format!("the request was given up after {patience:.0?} (the setting overrun_s)");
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
    async fn work_that_does_not_end_loses_its_place_and_is_counted_until_it_does() {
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
