//! The best answer that a job has so far, which can be read while it runs.

use axum::extract::State;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use signwalk_certificate::{BestAnswer, Solution};
use signwalk_formats::answer_csv;

use super::access::CERTIFIED;
use super::answers::{text_type, with_problem};
use super::documents::no_result;
use super::error::{ApiError, Code};
use super::extract::{NoParams, OwnJob, Params};
use super::{Service, Shared};
use crate::service::store::JobRecord;

/// A job's best answer so far
///
/// The job goes on. Until it has a result, `certified` is false and the answer is about a second old, or older if it is
/// very large. After that, it is the result's answer.
#[utoipa::path(get, path = "/v1/jobs/{id}/best", tag = "jobs", responses(
    (status = 200, description = "The answer", body = BestAnswer),
    (status = 409, description = "`no_result` if the search has no complete answer yet"),
))]
pub(super) async fn best(
    State(service): Shared,
    _: Params<NoParams>,
    OwnJob(job): OwnJob,
) -> Result<Response, ApiError> {
    Ok(([(header::CONTENT_TYPE, "application/json")], best_json(&service, &job).await?).into_response())
}

/// A job's best answer so far, as CSV
///
/// The rows are those of the result's CSV.
#[utoipa::path(get, path = "/v1/jobs/{id}/best/csv", tag = "jobs", responses(
    (status = 200, description = "The answer", body = String, content_type = "text/csv",
        headers(("Signwalk-Certified" = bool, description = "Whether it is the result's answer"))),
    (status = 409, description = "`no_result` if the search has no complete answer yet"),
))]
pub(super) async fn best_csv(
    State(service): Shared,
    _: Params<NoParams>,
    OwnJob(job): OwnJob,
) -> Result<Response, ApiError> {
    let json = best_json(&service, &job).await?;
    let (certified, (bytes, encoding)) = with_problem(&service, &job, move |problem| {
        let best: BestAnswer = serde_json::from_str(&json).map_err(ApiError::internal)?;
        let certified = best.certified;
        let answer = best.into_answer().ok_or_else(|| ApiError::internal("the stored answer is empty"))?;
        Ok((certified, answer_csv(problem, &answer)))
    })
    .await?;
    let headers = [(header::CONTENT_TYPE, text_type("csv", encoding)), (CERTIFIED, certified.to_string())];
    Ok((headers, bytes).into_response())
}

async fn best_json(service: &Service, job: &JobRecord) -> Result<String, ApiError> {
    // The result replaces the best answer in one transaction, so reading them in this order misses neither.
    if let Some(json) = service.store.best_answer(job.id).await? {
        return Ok(json);
    }
    let result = match service.store.result(job.id).await? {
        Some(result) => result,
        None if job.status.has_ended() => return Err(no_result(job)),
        None => return Err(ApiError::new(Code::NoResult, format!("job {} has no complete answer yet", job.id))),
    };
    let of_result = move || {
        let solution: Solution = serde_json::from_str(&result).map_err(ApiError::internal)?;
        let answer = solution.answer().ok_or_else(|| ApiError::internal("the stored result has no answer"))?;
        let best = BestAnswer { certified: true, ..BestAnswer::new(answer, solution.value()) };
        serde_json::to_string(&best).map_err(ApiError::internal)
    };
    tokio::task::spawn_blocking(of_result).await.map_err(ApiError::internal)?
}
