//! Reading a job's epochs, result and certificate.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use signwalk_certificate::Certificate;
use signwalk_solver::Epoch;
use utoipa::{IntoParams, ToSchema};

use super::error::{ApiError, Code};
use super::extract::{OwnJob, Params};
use super::{Service, Shared};
use crate::service::store::{JobRecord, Status};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(super) struct EpochParams {
    /// Leaves out the epochs with a lower index.
    #[serde(default)]
    from: u32,
}

#[derive(Serialize, ToSchema)]
pub(super) struct Epochs {
    #[schema(value_type = Vec<Epoch>)]
    epochs: Vec<Box<RawValue>>,
}

/// A job's epochs
#[utoipa::path(get, path = "/v1/jobs/{id}/epochs", tag = "jobs", params(EpochParams), responses(
    (status = 200, description = "The epochs closed so far", body = Epochs),
))]
pub(super) async fn epochs(
    State(service): Shared,
    Params(params): Params<EpochParams>,
    OwnJob(job): OwnJob,
) -> Result<Json<Epochs>, ApiError> {
    Ok(Json(Epochs { epochs: service.store.epochs(job.id, params.from).await? }))
}

/// A job's certificate
#[utoipa::path(get, path = "/v1/jobs/{id}/certificate", tag = "jobs", responses(
    (status = 200, description = "The result's `certificate` alone", body = Certificate),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn certificate(State(service): Shared, OwnJob(job): OwnJob) -> Result<Json<Box<RawValue>>, ApiError> {
    #[derive(Deserialize)]
    struct Certified {
        certificate: Box<RawValue>,
    }
    let result = stored_result(&service, &job).await?;
    let parse = tokio::task::spawn_blocking(move || serde_json::from_str::<Certified>(&result));
    Ok(Json(parse.await.map_err(ApiError::internal)?.map_err(ApiError::internal)?.certificate))
}

pub(super) async fn stored_result(service: &Service, job: &JobRecord) -> Result<String, ApiError> {
    service.store.result(job.id).await?.ok_or_else(|| no_result(job))
}

/// The error that says why a job has no result.
pub(super) fn no_result(job: &JobRecord) -> ApiError {
    let reason = match (job.status, &job.error) {
        (_, Some(failure)) => format!("it failed: {}", failure.detail),
        (Status::Queued, _) => "it is still queued".to_owned(),
        (Status::Running, _) => "it is still running, and its route `best` has its best answer so far".to_owned(),
        (Status::Cancelled, _) => "it was cancelled before it had one".to_owned(),
        (Status::Succeeded | Status::Failed, _) => return ApiError::no_job(job.id),
    };
    ApiError::new(Code::NoResult, format!("job {} has no result: {reason}", job.id))
}
