//! Extractors that refuse a request with a problem document, where axum's own would send plain text.

use std::error::Error;
use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Path, Query, Request};
use axum::http::header;
use axum::http::request::Parts;
use futures_util::TryStreamExt;
use serde::de::DeserializeOwned;

use super::Service;
use super::error::{ApiError, Code};
use crate::store::JobId;

/// The `{id}` of a path.
pub(super) struct Id(pub JobId);

impl<S: Send + Sync> FromRequestParts<S> for Id {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, ApiError> {
        let path = Path::<String>::from_request_parts(parts, state).await;
        let Path(text) = path.map_err(|_| ApiError::no_job("with that id"))?;
        JobId::parse(&text).map(Self).ok_or_else(|| ApiError::no_job(text))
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

/// The whole body, whatever its content type claims: `curl -d` labels JSON as a form.
pub(super) struct Upload(pub Vec<u8>);

impl FromRequest<Arc<Service>> for Upload {
    type Rejection = ApiError;

    async fn from_request(request: Request, service: &Arc<Service>) -> Result<Self, ApiError> {
        let headers = request.headers();
        if headers.get(header::CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
            return Err(ApiError::new(Code::UnsupportedEncoding, "send the body without a Content-Encoding"));
        }
        let limit = service.config.max_body_bytes();
        let too_large = || {
            let detail = format!("the body is over the limit of {} MiB (the setting max_body_mb)", limit >> 20);
            ApiError::new(Code::BodyTooLarge, detail)
        };
        let declared = headers.get(header::CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse::<u64>().ok());
        if declared.is_some_and(|length| length > limit) {
            return Err(too_large());
        }

        let broken = |error| ApiError::new(Code::IncompleteBody, format!("the body did not arrive whole: {error}"));
        let mut chunks = request.into_body().into_data_stream();
        let mut body = Vec::new();
        while let Some(chunk) = chunks.try_next().await.map_err(broken)? {
            if (body.len() + chunk.len()) as u64 > limit {
                return Err(too_large());
            }
            body.extend_from_slice(&chunk);
        }
        Ok(Self(body))
    }
}
