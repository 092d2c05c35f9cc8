//! A job's result in the forms that need its input too: as CSV, a workbook, a graph, a balance table, a report or a picture.

use std::sync::Arc;

use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use futures_util::TryStreamExt;
use serde::Deserialize;
use signwalk_certificate::{Answer, Solution};
use signwalk_formats::{GraphFormat, answer_csv, answer_graph, answer_tsv, answer_xlsx, balance_of, report};
use signwalk_model::Problem;
use signwalk_solver::{Estimate, Picture};
use utoipa::ToSchema;

use super::documents::stored_result;
use super::error::{ApiError, Code};
use super::extract::{NoParams, OwnJob, Params};
use super::limiter::reading_seconds;
use super::{Service, Shared};
use crate::service::store::JobRecord;

/// An input up to this size uses the limiter for small work, so it never waits for a larger one. Raising it lets more
/// memory go uncounted.
const SMALL_BYTES: u64 = 4 << 20;

/// The media type of an `.xlsx` file.
const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
/// The media type of any bytes.
const BYTES: &str = "application/octet-stream";
/// The content security policy. A report holds the user's text, and may load nothing but its own inline style.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

type Reply = Result<Response, ApiError>;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Format {
    #[default]
    Json,
    Csv,
    Tsv,
    Xlsx,
    Balance,
    Html,
    Edges,
    Mtx,
    Graphml,
    Gml,
}

/// The OpenAPI document leaves `format` out, because a generated client parses an operation's replies in one way.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ResultParams {
    #[serde(default)]
    format: Format,
}

/// The file's bytes.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct Workbook(#[expect(dead_code, reason = "only its schema is used")] Vec<u8>);

pub(super) fn routes() -> Router<Arc<Service>> {
    Router::new()
        .route("/v1/jobs/{id}/result", get(result))
        .route("/v1/jobs/{id}/result/csv", get(result_csv))
        .route("/v1/jobs/{id}/result/tsv", get(result_tsv))
        .route("/v1/jobs/{id}/result/xlsx", get(result_xlsx))
        .route("/v1/jobs/{id}/result/balance", get(result_balance))
        .route("/v1/jobs/{id}/result/html", get(result_html))
        .route("/v1/jobs/{id}/result/edges", get(result_edges))
        .route("/v1/jobs/{id}/result/mtx", get(result_mtx))
        .route("/v1/jobs/{id}/result/graphml", get(result_graphml))
        .route("/v1/jobs/{id}/result/gml", get(result_gml))
        .route("/v1/jobs/{id}/picture", get(picture))
}

/// A job's result
///
/// A job that was cancelled while it ran keeps its best answer so far. Each of the result's other forms has a route
/// below this one. `?format=csv` gives the same as `/csv`, and so on.
#[utoipa::path(get, path = "/v1/jobs/{id}/result", tag = "jobs", responses(
    (status = 200, description = "The result", body = Solution),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn result(State(service): Shared, Params(params): Params<ResultParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(params.format, &service, job).await
}

/// A job's answer as CSV
///
/// The rows have the input's names. The reply's `charset` gives their encoding.
#[utoipa::path(get, path = "/v1/jobs/{id}/result/csv", tag = "jobs", responses(
    (status = 200, description = "The answer", body = String, content_type = "text/csv"),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn result_csv(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Csv, &service, job).await
}

/// A job's answer as tab-separated text
///
/// The rows are those of the CSV.
#[utoipa::path(get, path = "/v1/jobs/{id}/result/tsv", tag = "jobs", responses(
    (status = 200, description = "The answer", body = String, content_type = "text/tab-separated-values"),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn result_tsv(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Tsv, &service, job).await
}

/// A job's answer as a workbook
///
/// The reply has the media type of an `.xlsx` file, unless `Accept` is `application/octet-stream`.
// Some generators of clients know no other type for bytes, and would drop the reply.
#[utoipa::path(get, path = "/v1/jobs/{id}/result/xlsx", tag = "jobs", responses(
    (status = 200, description = "The answer", content(
        (inline(Workbook) = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (inline(Workbook) = "application/octet-stream"),
    )),
    (status = 409, description = "`no_result`"),
    (status = 422, description = "`too_large` for a workbook"),
))]
pub(super) async fn result_xlsx(
    State(service): Shared,
    _: Params<NoParams>,
    headers: HeaderMap,
    OwnJob(job): OwnJob,
) -> Reply {
    let wants_bytes = headers.get(header::ACCEPT).is_some_and(|accepted| accepted == BYTES);
    let kind = [(header::CONTENT_TYPE, if wants_bytes { BYTES } else { WORKBOOK }), (header::VARY, "accept")];
    Ok((kind, result_as(Format::Xlsx, &service, job).await?).into_response())
}

/// A table's balance, as text
///
/// It compares the parts, column by column.
#[utoipa::path(get, path = "/v1/jobs/{id}/result/balance", tag = "jobs", responses(
    (status = 200, description = "The balance table", body = String, content_type = "text/plain"),
    (status = 400, description = "`invalid_query` if the job was not made from a table"),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn result_balance(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Balance, &service, job).await
}

/// A table's report
///
/// It is one page, which loads nothing from elsewhere.
#[utoipa::path(get, path = "/v1/jobs/{id}/result/html", tag = "jobs", responses(
    (status = 200, description = "The report", body = String, content_type = "text/html"),
    (status = 400, description = "`invalid_query` if the job was not made from a table"),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn result_html(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Html, &service, job).await
}

/// A graph's answer as a list of edges
#[utoipa::path(get, path = "/v1/jobs/{id}/result/edges", tag = "jobs", responses(
    (status = 200, description = "The graph", body = String, content_type = "text/plain"),
    (status = 409, description = "`no_result`"),
    (status = 422, description = "`invalid_option` if the format cannot hold this answer"),
))]
pub(super) async fn result_edges(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Edges, &service, job).await
}

/// A graph's answer as a Matrix Market file
#[utoipa::path(get, path = "/v1/jobs/{id}/result/mtx", tag = "jobs", responses(
    (status = 200, description = "The graph", body = String, content_type = "text/plain"),
    (status = 409, description = "`no_result`"),
    (status = 422, description = "`invalid_option` if the format cannot hold this answer"),
))]
pub(super) async fn result_mtx(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Mtx, &service, job).await
}

/// A graph's answer as GraphML
#[utoipa::path(get, path = "/v1/jobs/{id}/result/graphml", tag = "jobs", responses(
    (status = 200, description = "The graph", body = String, content_type = "text/plain"),
    (status = 409, description = "`no_result`"),
    (status = 422, description = "`invalid_option` if the format cannot hold this answer"),
))]
pub(super) async fn result_graphml(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Graphml, &service, job).await
}

/// A graph's answer as GML
#[utoipa::path(get, path = "/v1/jobs/{id}/result/gml", tag = "jobs", responses(
    (status = 200, description = "The graph", body = String, content_type = "text/plain"),
    (status = 409, description = "`no_result`"),
    (status = 422, description = "`invalid_option` if the format cannot hold this answer"),
))]
pub(super) async fn result_gml(State(service): Shared, _: Params<NoParams>, OwnJob(job): OwnJob) -> Reply {
    result_as(Format::Gml, &service, job).await
}

async fn as_graph(format: GraphFormat, service: &Service, job: JobRecord) -> Result<(String, Vec<u8>), ApiError> {
    let text = with_answer(service, job, move |problem, answer| answer_graph(problem, answer, format)).await??;
    Ok((text_type("plain", "utf-8"), text.into_bytes()))
}

async fn result_as(format: Format, service: &Service, job: JobRecord) -> Reply {
    let no_table =
        || ApiError::new(Code::InvalidQuery, "only a job made with the layout table has a balance table or a report");
    let (kind, body) = match format {
        Format::Json => ("application/json".into(), stored_result(service, &job).await?.into_bytes()),
        Format::Csv => {
            let (bytes, encoding) = with_answer(service, job, answer_csv).await?;
            (text_type("csv", encoding), bytes)
        }
        Format::Tsv => {
            let (bytes, encoding) = with_answer(service, job, answer_tsv).await?;
            (text_type("tab-separated-values", encoding), bytes)
        }
        Format::Xlsx => (WORKBOOK.into(), with_input(service, job, answer_xlsx).await??),
        Format::Edges => as_graph(GraphFormat::Edges, service, job).await?,
        Format::Mtx => as_graph(GraphFormat::MatrixMarket, service, job).await?,
        Format::Graphml => as_graph(GraphFormat::GraphMl, service, job).await?,
        Format::Gml => as_graph(GraphFormat::Gml, service, job).await?,
        Format::Balance => {
            let text = with_input(service, job, balance_of).await?.ok_or_else(no_table)?;
            ("text/plain; charset=utf-8".into(), text.into_bytes())
        }
        Format::Html => {
            let name = job.name.clone();
            let page = with_input(service, job, move |problem, solution| report(name.as_deref(), problem, solution));
            ("text/html; charset=utf-8".into(), page.await?.ok_or_else(no_table)?.into_bytes())
        }
    };
    Ok(([(header::CONTENT_TYPE, kind), (header::CONTENT_SECURITY_POLICY, POLICY.into())], body).into_response())
}

/// A picture of a job's answer
#[utoipa::path(get, path = "/v1/jobs/{id}/picture", tag = "jobs", responses(
    (status = 200, description = "What the dashboard draws", body = Picture),
    (status = 409, description = "`no_result`"),
))]
pub(super) async fn picture(State(service): Shared, OwnJob(job): OwnJob) -> Result<Json<Picture>, ApiError> {
    Ok(Json(with_input(&service, job, Picture::of).await?))
}

/// The media type of some text.
pub(super) fn text_type(subtype: &str, encoding: &str) -> String {
    format!("text/{subtype}; charset={}", encoding.to_lowercase())
}

/// As [`with_input`], for what needs only the result's answer.
async fn with_answer<T: Send + 'static>(
    service: &Service,
    job: JobRecord,
    show: impl FnOnce(&Problem, &Answer) -> T + Send + 'static,
) -> Result<T, ApiError> {
    let shown = with_input(service, job, |problem, solution| Some(show(problem, &solution.answer()?))).await?;
    shown.ok_or_else(|| ApiError::internal("the stored result has no answer"))
}

/// Parses the job's input and result again, and passes them to `show`.
async fn with_input<T: Send + 'static>(
    service: &Service,
    job: JobRecord,
    show: impl FnOnce(&Problem, &Solution) -> T + Send + 'static,
) -> Result<T, ApiError> {
    let result = stored_result(service, &job).await?;
    let show = move |problem: &Problem| Ok(show(problem, &serde_json::from_str(&result).map_err(ApiError::internal)?));
    with_problem(service, &job, show).await
}

/// Parses the job's input again, and passes it to `show`. This runs off the async threads, and within the memory limit
/// for uploads.
pub(super) async fn with_problem<T: Send + 'static>(
    service: &Service,
    job: &JobRecord,
    show: impl FnOnce(&Problem) -> Result<T, ApiError> + Send + 'static,
) -> Result<T, ApiError> {
    let (id, form, capacity) = (job.id, job.input_form, &service.capacity);
    let bytes = job.input_bytes as u64 * form.growth();
    let megabytes = bytes.min(service.config.max_body_bytes()).div_ceil(1 << 20) as u32;
    let share = if bytes > SMALL_BYTES { Some(capacity.large_bodies.reserve(megabytes).await?) } else { None };
    let limiter = if share.is_some() { &capacity.large_verifications } else { &capacity.small_verifications };
    let input: Vec<u8> = service.store.input(id).try_concat().await?;
    let permit = limiter.acquire().await?;
    // The input was valid when it came, so only a delete can have cut it short.
    let job = permit
        .run(reading_seconds(bytes as usize), move || form.read(&input).map_err(|_| ApiError::no_job(id)))
        .await??;
    permit.run(Estimate::seconds_to_stop(&job.problem), move || show(&job.problem)).await?
}
