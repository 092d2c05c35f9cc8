//! What requests may use at once, and what one job may need.
//!
//! Small and large requests wait in separate lanes, so that a large one never holds up a small one.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tracing::Span;

use super::error::{ApiError, Code};
use crate::model::Options;
use crate::model::Problem;
use crate::model::{Code as InputCode, InputError};
use crate::service::config::Config;
use crate::solver::Estimate;

const SMALL_PARSES: usize = 4;
const SMALL_VERIFICATIONS: usize = 2;

pub(super) struct Capacity {
    /// Counted in MiB.
    pub large_bodies: Lane,
    pub small_parses: Lane,
    pub large_parses: Lane,
    pub small_verifications: Lane,
    /// One at a time, because each may take the whole memory budget.
    pub large_verifications: Lane,
    pub sizes: SizeLimits,
}

impl Capacity {
    pub fn new(config: &Config) -> Self {
        let lane = |room: usize, work| Lane { room: Arc::new(Semaphore::new(room)), patience: config.max_busy(), work };
        Self {
            large_bodies: lane(config.upload_memory_mb() as usize, "receiving other large bodies"),
            small_parses: lane(SMALL_PARSES, "reading other jobs"),
            large_parses: lane(config.max_large_parses.get().into(), "reading other large jobs"),
            small_verifications: lane(SMALL_VERIFICATIONS, "verifying other results"),
            large_verifications: lane(1, "verifying other large results"),
            sizes: SizeLimits {
                order: config.max_order.get().min(Problem::MAX_ORDER),
                labels: config.max_labels.get(),
                bytes: config.memory_budget_bytes(),
            },
        }
    }
}

/// Room that requests get in the order of their arrival.
pub(super) struct Lane {
    room: Arc<Semaphore>,
    patience: Duration,
    work: &'static str,
}

impl Lane {
    pub async fn reserve(&self, amount: u32) -> Result<OwnedSemaphorePermit, ApiError> {
        let turn = tokio::time::timeout(self.patience, self.room.clone().acquire_many_owned(amount)).await;
        let busy = |_| ApiError::new(Code::Busy, format!("the server is busy {}; try again later", self.work));
        turn.map_err(busy)?.map_err(ApiError::internal)
    }

    /// Runs `work` off the async threads. It keeps its place until it ends, even if the client has gone.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, ApiError> {
        let (place, span) = (self.reserve(1).await?, Span::current());
        let task = tokio::task::spawn_blocking(move || {
            let _place = place;
            span.in_scope(work)
        });
        task.await.map_err(ApiError::internal)
    }

    pub fn free(&self) -> usize {
        self.room.available_permits()
    }
}

/// The largest problem that the service takes on.
#[derive(Clone, Copy)]
pub(super) struct SizeLimits {
    order: usize,
    labels: usize,
    bytes: u64,
}

impl SizeLimits {
    /// The memory that the problem needs, if it is within every limit.
    pub fn admit(self, problem: &Problem, options: &Options) -> Result<u64, InputError> {
        let (order, labels, bytes) = (problem.order(), problem.labels(), Estimate::of(problem, options).bytes);
        let cause = if order > self.order {
            format!("needs dense matrices of order {order}, over the limit of {} (the setting max_order)", self.order)
        } else if labels > self.labels {
            format!("has {labels} labels, over the limit of {} (the setting max_labels)", self.labels)
        } else if bytes > self.bytes {
            let (needed, budget) = (bytes.div_ceil(1 << 20), self.bytes >> 20);
            format!(
                "needs about {needed} MiB of memory, over the budget of {budget} MiB (the setting memory_budget_mb)"
            )
        } else {
            return Ok(bytes);
        };
        Err(InputError::new(InputCode::TooLarge, cause).at("problem"))
    }
}
