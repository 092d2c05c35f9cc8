//! Submitting, listing, polling, cancelling and deleting jobs.

use std::time::{Duration, Instant};

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use tracing::info;

use super::Shared;
use super::error::{ApiError, Code};
use super::extract::{Id, Params, Upload};
use crate::Job;
use crate::store::{JobRecord, NewJob, RECHECK, Status, Submitted};

const DEFAULT_PAGE: u32 = 50;
const LARGEST_PAGE: u32 = 500;

/// Refusing every parameter keeps `?seed=1` from being taken for an option that worked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SubmitParams {}

pub(super) async fn submit(
    State(service): Shared,
    _: Params<SubmitParams>,
    Upload(input): Upload,
) -> Result<impl IntoResponse, ApiError> {
    let validate = move || Job::from_json(&input).map(|job| (NewJob::describe(&job, &input), input));
    let (job, input) = tokio::task::spawn_blocking(validate).await.map_err(ApiError::internal)??;
    let (Submitted::Queued(job) | Submitted::Repeated(job)) = service.store.submit(job, &input, u64::MAX).await? else {
        return Err(ApiError::internal("the job was not queued"));
    };
    info!(id = %job.id, kind = ?job.kind, labels = job.labels, bytes = job.input_bytes, "job queued");
    Ok((StatusCode::ACCEPTED, [(header::LOCATION, format!("/v1/jobs/{}", job.id))], Json(job)))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ListParams {
    status: Option<Status>,
    limit: Option<u32>,
    cursor: Option<i64>,
}

#[derive(Serialize)]
pub(super) struct Page {
    jobs: Vec<JobRecord>,
    next_cursor: Option<String>,
}

pub(super) async fn list(State(service): Shared, Params(params): Params<ListParams>) -> Result<Json<Page>, ApiError> {
    let limit = params.limit.unwrap_or(DEFAULT_PAGE);
    if !(1..=LARGEST_PAGE).contains(&limit) {
        return Err(ApiError::new(Code::InvalidQuery, format!("limit must be from 1 to {LARGEST_PAGE}, not {limit}")));
    }
    // One job more than the page holds shows whether another page follows.
    let mut jobs = service.store.list("", params.status, params.cursor.unwrap_or(i64::MAX), limit + 1).await?;
    let more = jobs.len() > limit as usize;
    jobs.truncate(limit as usize);
    let next_cursor = jobs.last().filter(|_| more).map(|job| job.seq.to_string());
    Ok(Json(Page { jobs, next_cursor }))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct PollParams {
    #[serde(default)]
    wait: f64,
}

pub(super) async fn poll(
    State(service): Shared,
    Id(id): Id,
    Params(PollParams { wait }): Params<PollParams>,
) -> Result<Json<JobRecord>, ApiError> {
    if !wait.is_finite() || wait < 0.0 {
        return Err(ApiError::new(Code::InvalidQuery, format!("wait must be 0 or more seconds, not {wait}")));
    }
    let deadline = Instant::now() + Duration::from_secs_f64(wait.min(service.config.max_wait().as_secs_f64()));
    let mut changes = service.store.changes();
    loop {
        let job = service.job(id).await?;
        let left = deadline.saturating_duration_since(Instant::now());
        if job.status.has_ended() || left.is_zero() || service.shutdown.has_begun() {
            return Ok(Json(job));
        }
        changes.ending(id, left.min(RECHECK)).await;
    }
}

pub(super) async fn cancel(State(service): Shared, Id(id): Id) -> Result<(StatusCode, Json<JobRecord>), ApiError> {
    let job = service.store.cancel(id).await?.ok_or_else(|| ApiError::no_job(id))?;
    if !job.cancel_requested {
        return Err(ApiError::new(
            Code::JobEnded,
            format!("job {id} has already ended, so there is nothing to cancel"),
        ));
    }
    Ok((if job.status.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED }, Json(job)))
}

pub(super) async fn delete(State(service): Shared, Id(id): Id) -> Result<StatusCode, ApiError> {
    if !service.store.delete(id).await? {
        return Err(ApiError::no_job(id));
    }
    info!(%id, "job deleted");
    Ok(StatusCode::NO_CONTENT)
}
