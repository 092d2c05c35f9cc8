//! Whether the process is alive, and whether it can take jobs.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::Shared;
use super::error::{ApiError, Code};
use crate::service::store::StoreError;

/// How long `/readyz` and `/metrics` wait for the database, and how long the dispatcher may go without reading the
/// queue. A probe needs an answer sooner than the database's own timeouts give one. Raising it reports outages later.
const TIMEOUT: Duration = Duration::from_secs(3);

#[derive(Serialize, ToSchema)]
pub(super) struct Health {
    /// Always `ok`.
    status: &'static str,
    version: &'static str,
}

/// The body of a successful probe.
const OK: Health = Health { status: "ok", version: env!("CARGO_PKG_VERSION") };

/// Whether the process serves
///
/// It does not touch the database.
#[utoipa::path(get, path = "/healthz", tag = "service", security(()), responses(
    (status = 200, description = "It does", body = Health),
))]
pub(super) async fn health() -> Json<Health> {
    Json(OK)
}

/// Whether jobs can be stored, and are being started
#[utoipa::path(get, path = "/readyz", tag = "service", security(()), responses(
    (status = 200, description = "They can", body = Health),
    (status = 503, description = "`database_unavailable`"),
))]
pub(super) async fn readiness(State(service): Shared) -> Result<Json<Health>, ApiError> {
    let silence = service.process_health.since_queue_read();
    if silence > TIMEOUT {
        let detail = format!("the workers have not been able to read the queue for {silence:.0?}");
        return Err(ApiError::new(Code::DatabaseUnavailable, detail));
    }
    let probe = async {
        let _turn = service.probing.lock().await;
        service.store.check_ready().await
    };
    with_probe_timeout(probe).await.map(|()| Json(OK))
}

/// Runs a query under the probes' short timeout.
pub(super) async fn with_probe_timeout<T>(query: impl Future<Output = Result<T, StoreError>>) -> Result<T, ApiError> {
    let late = |_| ApiError::new(Code::DatabaseUnavailable, format!("the database gave no answer in {TIMEOUT:?}"));
    Ok(tokio::time::timeout(TIMEOUT, query).await.map_err(late)??)
}
