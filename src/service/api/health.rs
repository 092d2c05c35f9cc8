//! Whether the process is alive, and whether it can take jobs.

use std::time::Duration;

use axum::Json;
use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;

use super::Shared;
use super::error::{ApiError, Code};
use crate::service::store::StoreError;

/// A probe wants an answer sooner than the database's own timeouts would give one.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Serialize, ToSchema)]
pub(super) struct Health {
    /// Always `ok`.
    status: &'static str,
    version: &'static str,
}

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
    let silence = service.vitals.since_last_round();
    if silence > PATIENCE {
        let detail = format!("the workers have not been able to read the queue for {silence:.0?}");
        return Err(ApiError::new(Code::DatabaseUnavailable, detail));
    }
    let probe = async {
        let _turn = service.probing.lock().await;
        service.store.check_ready().await
    };
    promptly(probe).await.map(|()| Json(OK))
}

pub(super) async fn promptly<T>(query: impl Future<Output = Result<T, StoreError>>) -> Result<T, ApiError> {
    let late = |_| ApiError::new(Code::DatabaseUnavailable, format!("the database gave no answer in {PATIENCE:?}"));
    Ok(tokio::time::timeout(PATIENCE, query).await.map_err(late)??)
}
