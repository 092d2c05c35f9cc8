//! The HTTP interface. `docs/api.md` is its manual.

mod documents;
mod error;
mod extract;
mod jobs;
mod verify;

use std::sync::Arc;

use axum::http::{Method, Uri};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::{Value, json};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::TraceLayer;

use self::error::{ApiError, Code};
use crate::config::Config;
use crate::shutdown::Shutdown;
use crate::store::{JobId, JobRecord, Store};

/// What the handlers share.
struct Service {
    store: Store,
    config: Config,
    shutdown: Shutdown,
}

type Shared = axum::extract::State<Arc<Service>>;

impl Service {
    async fn job(&self, id: JobId) -> Result<JobRecord, ApiError> {
        self.store.job(id).await?.ok_or_else(|| ApiError::no_job(id))
    }
}

pub(crate) fn router(store: Store, config: Config, shutdown: Shutdown) -> Router {
    Router::new()
        .route("/healthz", get(health))
        .route("/v1/jobs", post(jobs::submit).get(jobs::list))
        .route("/v1/jobs/{id}", get(jobs::poll).delete(jobs::delete))
        .route("/v1/jobs/{id}/cancel", post(jobs::cancel))
        .route("/v1/jobs/{id}/epochs", get(documents::epochs))
        .route("/v1/jobs/{id}/result", get(documents::result))
        .route("/v1/jobs/{id}/certificate", get(documents::certificate))
        .route("/v1/jobs/{id}/input", get(documents::input))
        .route("/v1/verify", post(verify::verify))
        .fallback(unknown_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(CatchPanicLayer::custom(|_| ApiError::internal("a handler panicked").into_response()))
        .layer(TraceLayer::new_for_http())
        .with_state(Arc::new(Service { store, config, shutdown }))
}

async fn health() -> Json<Value> {
    Json(json!({"status": "ok", "version": env!("CARGO_PKG_VERSION")}))
}

async fn unknown_route(uri: Uri) -> ApiError {
    ApiError::new(Code::RouteNotFound, format!("there is no route {}; jobs are under /v1/jobs", uri.path()))
}

async fn wrong_method(method: Method, uri: Uri) -> ApiError {
    ApiError::new(Code::MethodNotAllowed, format!("{} does not take {method}; see the Allow header", uri.path()))
}
