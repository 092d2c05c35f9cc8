//! The HTTP interface. `docs/api.md` is its manual, and `docs/security.md` that of its guards and limits.

mod access;
mod answers;
mod best;
mod capacity;
mod connections;
mod dashboard;
mod documents;
mod error;
mod events;
mod extract;
mod filter;
mod handling;
mod health;
mod idempotency;
mod input;
mod jobs;
mod limiter;
mod listing;
mod metrics;
mod multipart;
mod observe;
mod old_uploads;
mod openapi;
mod repeated_uploads;
mod upload;
mod verify;
mod webhooks;
mod write_timeout;

use std::sync::Arc;

use axum::Router;
use axum::extract::State;
use axum::http::{Method, Uri};
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use tokio::net::TcpListener;
use tokio::sync::Mutex;
use tower_http::catch_panic::CatchPanicLayer;

pub(crate) use self::access::Access;
use self::capacity::Capacity;
use self::error::{ApiError, Code};
use self::metrics::Metrics;
use crate::service::config::Config;
use crate::service::process_health::ProcessHealth;
use crate::service::shutdown::Shutdown;
use crate::service::store::Store;

/// What the handlers share.
struct Service {
    store: Store,
    config: Config,
    shutdown: Shutdown,
    process_health: ProcessHealth,
    access: Access,
    capacity: Capacity,
    metrics: Metrics,
    /// Held during a readiness check. Those write to the database and need no key, so they run one at a time and cannot
    /// crowd out other writes.
    probing: Mutex<()>,
}

type Shared = State<Arc<Service>>;

/// The task that answers requests until the shutdown.
pub(crate) fn serve(
    listener: TcpListener,
    access: Access,
    store: Store,
    config: Config,
    shutdown: Shutdown,
    process_health: ProcessHealth,
) -> prometheus::Result<impl Future<Output = ()>> {
    let capacity = Capacity::new(&config, &process_health.abandoned);
    let service = Arc::new(Service {
        store,
        config,
        shutdown,
        process_health,
        access,
        capacity,
        metrics: Metrics::new()?,
        probing: Mutex::default(),
    });
    Ok(connections::accept(listener, router(&service), service))
}

fn router(service: &Arc<Service>) -> Router {
    let public = dashboard::routes()
        .route("/healthz", get(health::health))
        .route("/readyz", get(health::readiness))
        .route("/openapi.json", get(openapi::document))
        .route("/docs", get(openapi::page));
    let guarded = Router::new()
        .route("/metrics", get(metrics::metrics))
        .route("/v1/jobs", post(jobs::submit).get(listing::list).delete(listing::delete_matching))
        .route("/v1/jobs/cancel", post(listing::cancel_matching))
        .route("/v1/jobs/{id}/webhook", post(webhooks::announce))
        .route("/v1/jobs/{id}", get(jobs::poll).delete(jobs::delete))
        .route("/v1/jobs/{id}/cancel", post(jobs::cancel))
        .route("/v1/jobs/{id}/events", get(events::events))
        .route("/v1/jobs/{id}/epochs", get(documents::epochs))
        .route("/v1/jobs/{id}/best", get(best::best))
        .route("/v1/jobs/{id}/best/csv", get(best::best_csv))
        .merge(answers::routes())
        .route("/v1/jobs/{id}/certificate", get(documents::certificate))
        .route("/v1/jobs/{id}/input", get(input::input))
        .route("/v1/preview", post(multipart::preview))
        .route("/v1/verify", post(verify::verify))
        .route_layer(from_fn_with_state(service.clone(), access::guard));

    let mut router = public
        .merge(guarded)
        .fallback(unknown_route)
        .method_not_allowed_fallback(wrong_method)
        .layer(from_fn(connections::close_after_refusal))
        .layer(CatchPanicLayer::custom(|_| ApiError::internal("a handler panicked").into_response()));
    if let Some(cors) = service.access.cors() {
        router = router.layer(cors);
    }
    router.layer(from_fn_with_state(service.clone(), observe::observe)).with_state(service.clone())
}

async fn unknown_route(State(service): Shared, uri: Uri) -> ApiError {
    let base_path = &service.config.base_path;
    ApiError::new(Code::RouteNotFound, format!("there is no route {}; {base_path}/docs lists the routes", uri.path()))
}

async fn wrong_method(method: Method, uri: Uri) -> ApiError {
    ApiError::new(Code::MethodNotAllowed, format!("{} does not take {method}; see the Allow header", uri.path()))
}
