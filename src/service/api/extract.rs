//! Extractors that refuse a request with a problem document, where axum's own would send plain text.

use std::error::Error;
use std::sync::Arc;

use axum::extract::{FromRequestParts, Path, Query};
use axum::http::request::Parts;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::Service;
use super::access::Owner;
use super::error::{ApiError, Code};
use crate::service::store::{JobId, JobRecord};

/// The job that the path's `{id}` names. Another owner's job looks the same as none.
/// With `RECENT`, the record may be a moment old.
pub(super) struct OwnJob<const RECENT: bool = false>(pub JobRecord);

impl<const RECENT: bool> FromRequestParts<Arc<Service>> for OwnJob<RECENT> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, service: &Arc<Service>) -> Result<Self, ApiError> {
        let path = Path::<String>::from_request_parts(parts, service).await;
        let Path(text) = path.map_err(|_| ApiError::no_job("with that id"))?;
        let id = JobId::parse(&text).ok_or_else(|| ApiError::no_job(text))?;
        let Owner(owner) = parts.extensions.get().ok_or_else(|| ApiError::internal("a job's route has no guard"))?;
        let job = if RECENT { service.store.recent_job(id).await? } else { service.store.job(id).await? };
        job.filter(|job| job.owner == *owner).map(Self).ok_or_else(|| ApiError::no_job(id))
    }
}

/// The query string.
pub(super) struct Params<T>(pub T);

impl<S: Send + Sync, T: DeserializeOwned> FromRequestParts<S> for Params<T> {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, ApiError> {
        Query::try_from_uri(&parts.uri).map(|Query(params)| Self(params)).map_err(|rejection| {
            let cause = rejection.source().map_or_else(|| rejection.body_text(), ToString::to_string);
            ApiError::new(Code::InvalidQuery, format!("the query string is wrong: {cause}"))
        })
    }
}

/// Refusing every parameter keeps `?seed=1` from being taken for an option that worked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NoParams {}
