//! Submitting, polling, cancelling and deleting a job.

use std::time::{Duration, Instant};

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use axum::{Extension, Json};
use serde::Deserialize;
use signwalk_model::InputError;
use signwalk_solver::{Handling, Submission};
use tracing::info;
use utoipa::IntoParams;

use super::access::Owner;
use super::error::{ApiError, Code};
use super::extract::{OwnJob, Params};
use super::idempotency::{IdempotencyKey, REPLAYED, body_digest};
use super::multipart::{Files, read_form};
use super::repeated_uploads::{form_digest, job_of_form};
use super::upload::Upload;
use super::{Service, Shared, handling, multipart};
use crate::service::config::name_of_owner;
use crate::service::store::{JobRecord, NewJob, QueueLimits, RECHECK, Submitted};

/// Submit a job
///
/// The job has been validated and is on disk when the reply is sent. With `wait`, the reply is held as a poll's is.
#[utoipa::path(post, path = "/v1/jobs", tag = "jobs", request_body(content((Submission = "application/json"), (Files = "multipart/form-data"))),
    params(PollParams, ("Idempotency-Key" = Option<String>, Header, nullable = false, min_length = 1, max_length = 255,
        description = "The same key and body give the same job")),
    responses(
        (status = 202, description = "The job", body = JobRecord, headers(
            ("Location" = String, description = "The job's path"),
            ("Idempotency-Replayed" = bool, description = "Whether an earlier request made the job"),
        )),
        (status = 422, description = "Not a valid job, `too_large`, `webhook_not_allowed` or `idempotency_key_reused`"),
        (status = 429, description = "`queue_full`"),
    ),
)]
pub(super) async fn submit(
    State(service): Shared,
    Extension(Owner(owner)): Extension<Owner>,
    Params(waiting): Params<PollParams>,
    IdempotencyKey(key): IdempotencyKey,
    headers: HeaderMap,
    mut upload: Upload,
) -> Result<impl IntoResponse, ApiError> {
    let timeout = waiting.timeout(&service)?;
    let (job, replayed) = match Files::take(&headers, &mut upload).await? {
        Some(form) => enqueue_form(&service, owner, key, form, upload).await?,
        None => enqueue(&service, owner, upload, None, |body| key.map(|key| (key, body_digest(body)))).await?,
    };
    // The job is queued whatever becomes of the wait, and the client must learn its id.
    let job = wait_for_end(&service, job.clone(), timeout).await.unwrap_or(job);
    let headers = [
        (header::LOCATION, format!("{}/v1/jobs/{}", service.config.base_path, job.id)),
        (REPLAYED, replayed.to_string()),
    ];
    Ok((StatusCode::ACCEPTED, headers, Json(job)))
}

/// Queues a multipart upload. Returns the job, and whether an earlier request with the same key made it.
async fn enqueue_form(
    service: &Service,
    owner: String,
    key: Option<String>,
    form: Files,
    mut upload: Upload,
) -> Result<(JobRecord, bool), ApiError> {
    let mut idempotency = None;
    if let Some(key) = key {
        let digest = read_form(service, form.clone(), &mut upload, |form, _| Ok(form_digest(&form))).await?;
        if let Some(job) = job_of_form(service, &owner, idempotency.insert((key, digest)), &form).await? {
            return Ok((job, true));
        }
    }
    let handling = form.handling.clone();
    let packed = read_form(service, form, &mut upload, Files::packed).await?;
    enqueue(service, owner, upload.holding(packed), Some(handling), |_| idempotency).await
}

/// Validates and queues a job's bytes, and returns the same pair. `idempotency` gives the request's key and digest.
/// An upload has its `handling` in its form, and a JSON job in its bytes.
async fn enqueue(
    service: &Service,
    owner: String,
    upload: Upload,
    handling: Option<Handling>,
    idempotency: impl FnOnce(&[u8]) -> Option<(String, String)> + Send + 'static,
) -> Result<(JobRecord, bool), ApiError> {
    let (sizes, form) = (service.capacity.sizes, upload.form);
    let limits =
        QueueLimits { in_all: service.config.max_queued.get(), per_owner: service.config.max_queued_per_key() };
    let validate = move |input: &[u8]| -> Result<(NewJob, Handling), InputError> {
        let read = form.read(input).map_err(|error| multipart::with_advice(error, input, form))?;
        let mut job = NewJob::describe(&read, input);
        sizes.admit(&read.problem, job.estimate)?;
        (job.owner, job.form) = (owner, form);
        job.idempotency = idempotency(input);
        Ok((job, handling.unwrap_or(read.handling)))
    };
    let (validated, upload) = upload.parse(service, validate).await?;
    let (mut job, handling) = validated?;
    handling::apply(handling, &mut job, &service.config)?;
    match service.store.submit(job, &upload.bytes, limits).await? {
        Submitted::Queued(job) => {
            let owner = name_of_owner(&job.owner);
            info!(id = %job.id, owner, kind = ?job.kind, labels = job.labels, bytes = job.input_bytes, "job queued");
            Ok((job, false))
        }
        Submitted::Repeated(job) => Ok((job, true)),
        Submitted::KeyConflict => {
            Err(ApiError::new(Code::IdempotencyKeyReused, "this Idempotency-Key was used with another body"))
        }
        Submitted::QueueFull => Err(full("the queue", limits.in_all, "max_queued")),
        Submitted::ShareFull => Err(full("this key's share of the queue", limits.per_owner, "max_queued_per_key")),
    }
}

fn full(what: &str, limit: u64, setting: &str) -> ApiError {
    ApiError::new(
        Code::QueueFull,
        format!("{what} is at its limit of {limit} (the setting {setting}); try again later"),
    )
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct PollParams {
    /// Holds the reply until the job ends, for at most this many seconds and the setting `max_wait_s`.
    #[param(minimum = 0)]
    #[serde(default)]
    wait: f64,
}

/// A job's status
#[utoipa::path(get, path = "/v1/jobs/{id}", tag = "jobs", params(PollParams), responses(
    (status = 200, description = "The job", body = JobRecord),
))]
pub(super) async fn poll(
    State(service): Shared,
    Params(waiting): Params<PollParams>,
    OwnJob(job): OwnJob<true>,
) -> Result<Json<JobRecord>, ApiError> {
    Ok(Json(wait_for_end(&service, job, waiting.timeout(&service)?).await?))
}

impl PollParams {
    fn timeout(self, service: &Service) -> Result<Duration, ApiError> {
        let Self { wait } = self;
        if !wait.is_finite() || wait < 0.0 {
            return Err(ApiError::new(Code::InvalidQuery, format!("wait must be 0 or more seconds, not {wait}")));
        }
        Ok(Duration::from_secs_f64(wait.min(service.config.max_wait().as_secs_f64())))
    }
}

/// The long poll: returns the job when it ends, or as it is when the time is up.
async fn wait_for_end(service: &Service, job: JobRecord, timeout: Duration) -> Result<JobRecord, ApiError> {
    if timeout.is_zero() || job.status.has_ended() {
        return Ok(job);
    }
    let deadline = Instant::now() + timeout;
    let (id, mut changes) = (job.id, service.store.changes());
    loop {
        let job = service.store.job(id).await?.ok_or_else(|| ApiError::no_job(id))?;
        let left = deadline.saturating_duration_since(Instant::now());
        if job.status.has_ended() || left.is_zero() || service.shutdown.has_begun() {
            return Ok(job);
        }
        changes.ending(id, left.min(RECHECK)).await;
    }
}

/// Cancel a job
///
/// A running job keeps its best answer so far as its result. Safe to repeat.
#[utoipa::path(post, path = "/v1/jobs/{id}/cancel", tag = "jobs", responses(
    (status = 200, description = "The job has stopped", body = JobRecord),
    (status = 202, description = "The job is stopping", body = JobRecord),
    (status = 409, description = "`job_ended`"),
))]
pub(super) async fn cancel(
    State(service): Shared,
    OwnJob(JobRecord { id, .. }): OwnJob,
) -> Result<(StatusCode, Json<JobRecord>), ApiError> {
    let job = service.store.cancel(id).await?.ok_or_else(|| ApiError::no_job(id))?;
    if !job.cancel_requested {
        return Err(ApiError::new(
            Code::JobEnded,
            format!("job {id} has already ended, so there is nothing to cancel"),
        ));
    }
    Ok((if job.status.has_ended() { StatusCode::OK } else { StatusCode::ACCEPTED }, Json(job)))
}

/// Delete a job
///
/// Removes it with its input, epochs and result, and stops it if it is running.
#[utoipa::path(delete, path = "/v1/jobs/{id}", tag = "jobs", responses((status = 204, description = "It is gone")))]
pub(super) async fn delete(
    State(service): Shared,
    OwnJob(JobRecord { id, .. }): OwnJob,
) -> Result<StatusCode, ApiError> {
    if !service.store.delete(id).await? {
        return Err(ApiError::no_job(id));
    }
    info!(%id, "job deleted");
    Ok(StatusCode::NO_CONTENT)
}
