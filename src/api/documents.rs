//! Reading a job's epochs, result, certificate and input.

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::error::{ApiError, Code};
use super::extract::{Id, Params};
use super::{Service, Shared};
use crate::store::{JobId, Status};

const JSON: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/json")];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct EpochParams {
    #[serde(default)]
    from: u32,
}

#[derive(Serialize)]
pub(super) struct Epochs {
    epochs: Vec<Box<RawValue>>,
}

pub(super) async fn epochs(
    State(service): Shared,
    Id(id): Id,
    Params(params): Params<EpochParams>,
) -> Result<Json<Epochs>, ApiError> {
    service.job(id).await?;
    Ok(Json(Epochs { epochs: service.store.epochs(id, params.from).await? }))
}

pub(super) async fn result(State(service): Shared, Id(id): Id) -> Result<impl IntoResponse, ApiError> {
    Ok((JSON, stored_result(&service, id).await?))
}

pub(super) async fn certificate(State(service): Shared, Id(id): Id) -> Result<Json<Box<RawValue>>, ApiError> {
    #[derive(Deserialize)]
    struct Certified {
        certificate: Box<RawValue>,
    }
    let result = stored_result(&service, id).await?;
    let parse = tokio::task::spawn_blocking(move || serde_json::from_str::<Certified>(&result));
    Ok(Json(parse.await.map_err(ApiError::internal)?.map_err(ApiError::internal)?.certificate))
}

pub(super) async fn input(State(service): Shared, Id(id): Id) -> Result<impl IntoResponse, ApiError> {
    // With the length given, a download that a delete cuts short fails rather than looking complete.
    let length = [(header::CONTENT_LENGTH, service.job(id).await?.input_bytes)];
    Ok((JSON, length, Body::from_stream(service.store.input(id))))
}

async fn stored_result(service: &Service, id: JobId) -> Result<String, ApiError> {
    let job = service.job(id).await?;
    if let Some(result) = service.store.result(id).await? {
        return Ok(result);
    }
    let reason = match (job.status, job.error) {
        (_, Some(failure)) => format!("it failed: {}", failure.detail),
        (Status::Queued, _) => "it is still queued".to_owned(),
        (Status::Running, _) => "it is still running".to_owned(),
        (Status::Cancelled, _) => "it was cancelled before it had one".to_owned(),
        (Status::Succeeded | Status::Failed, _) => return Err(ApiError::no_job(id)),
    };
    Err(ApiError::new(Code::NoResult, format!("job {id} has no result: {reason}")))
}
