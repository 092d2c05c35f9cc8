//! Every error reply, as an RFC 9457 problem document.

use std::fmt::Display;

use axum::Json;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use signwalk_model::InputError;
use tracing::error;
use utoipa::ToSchema;

use crate::service::store::StoreError;

/// The seconds that a client is told to wait before it retries, when the service is busy or its database is down.
pub(super) const RETRY_AFTER_S: u16 = 5;

#[derive(Clone, Copy, Debug)]
pub(super) enum Code {
    InvalidQuery,
    InvalidHeader,
    InvalidGzip,
    IncompleteBody,
    Unauthorized,
    ForbiddenHost,
    ForbiddenOrigin,
    RouteNotFound,
    JobNotFound,
    MethodNotAllowed,
    RequestTimeout,
    NoResult,
    JobEnded,
    JobNotEnded,
    NoWebhook,
    WebhookNotAllowed,
    BodyTooLarge,
    UnsupportedEncoding,
    /// A job that was refused, with the code of its [`InputError`].
    Input(&'static str),
    IdempotencyKeyReused,
    QueueFull,
    Internal,
    Overrun,
    Busy,
    DatabaseUnavailable,
}

impl Code {
    /// Clients match on these names and statuses, so they never change.
    fn name_and_status(self) -> (&'static str, StatusCode) {
        match self {
            Self::InvalidQuery => ("invalid_query", StatusCode::BAD_REQUEST),
            Self::IncompleteBody => ("incomplete_body", StatusCode::BAD_REQUEST),
            Self::InvalidHeader => ("invalid_header", StatusCode::BAD_REQUEST),
            Self::InvalidGzip => ("invalid_gzip", StatusCode::BAD_REQUEST),
            Self::Unauthorized => ("unauthorized", StatusCode::UNAUTHORIZED),
            Self::ForbiddenHost => ("forbidden_host", StatusCode::FORBIDDEN),
            Self::ForbiddenOrigin => ("forbidden_origin", StatusCode::FORBIDDEN),
            Self::RouteNotFound => ("route_not_found", StatusCode::NOT_FOUND),
            Self::JobNotFound => ("job_not_found", StatusCode::NOT_FOUND),
            Self::MethodNotAllowed => ("method_not_allowed", StatusCode::METHOD_NOT_ALLOWED),
            Self::RequestTimeout => ("request_timeout", StatusCode::REQUEST_TIMEOUT),
            Self::NoResult => ("no_result", StatusCode::CONFLICT),
            Self::JobEnded => ("job_ended", StatusCode::CONFLICT),
            Self::JobNotEnded => ("job_not_ended", StatusCode::CONFLICT),
            Self::NoWebhook => ("no_webhook", StatusCode::CONFLICT),
            Self::WebhookNotAllowed => ("webhook_not_allowed", StatusCode::UNPROCESSABLE_ENTITY),
            Self::BodyTooLarge => ("body_too_large", StatusCode::PAYLOAD_TOO_LARGE),
            Self::UnsupportedEncoding => ("unsupported_encoding", StatusCode::UNSUPPORTED_MEDIA_TYPE),
            Self::Input(name @ "invalid_json") => (name, StatusCode::BAD_REQUEST),
            Self::Input(name) => (name, StatusCode::UNPROCESSABLE_ENTITY),
            Self::IdempotencyKeyReused => ("idempotency_key_reused", StatusCode::UNPROCESSABLE_ENTITY),
            Self::QueueFull => ("queue_full", StatusCode::TOO_MANY_REQUESTS),
            Self::Internal => ("internal", StatusCode::INTERNAL_SERVER_ERROR),
            Self::Overrun => ("overrun", StatusCode::INTERNAL_SERVER_ERROR),
            Self::Busy => ("busy", StatusCode::SERVICE_UNAVAILABLE),
            Self::DatabaseUnavailable => ("database_unavailable", StatusCode::SERVICE_UNAVAILABLE),
        }
    }
}

#[derive(Debug)]
pub(super) struct ApiError {
    code: Code,
    detail: String,
    place: Option<String>,
}

impl ApiError {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), place: None }
    }

    /// Names the faulty part of the body.
    pub fn at(self, place: &str) -> Self {
        Self { place: Some(place.to_owned()), ..self }
    }

    /// Whether the database is unavailable.
    pub fn is_outage(&self) -> bool {
        matches!(self.code, Code::DatabaseUnavailable)
    }

    pub fn no_job(id: impl Display) -> Self {
        Self::new(Code::JobNotFound, format!("there is no job {id}"))
    }

    /// The cause goes to the log, not to the client.
    pub fn internal(cause: impl Display) -> Self {
        error!(%cause, "a request failed");
        Self::new(Code::Internal, "the server hit a bug; its log has the cause")
    }
}

impl From<InputError> for ApiError {
    fn from(error: InputError) -> Self {
        Self { code: Code::Input(error.code()), detail: error.to_string(), place: error.place().map(str::to_owned) }
    }
}

impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        if !matches!(error, StoreError::Database(_) | StoreError::Timeout(_)) {
            return Self::internal(error);
        }
        error!(%error, "the database failed");
        Self::new(Code::DatabaseUnavailable, "the database cannot be used just now; the server's log has the cause")
    }
}

/// Why a request was refused, in the form of RFC 9457.
#[derive(Serialize, ToSchema)]
#[schema(as = Error)]
pub(super) struct ProblemDocument {
    r#type: &'static str,
    title: &'static str,
    status: u16,
    /// A stable name for the cause.
    code: &'static str,
    /// The cause, for people.
    detail: String,
    /// The path to the faulty part of the body, such as `problem.matrices[17]`.
    #[serde(skip_serializing_if = "Option::is_none")]
    place: Option<String>,
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let (code, status) = self.code.name_and_status();
        let document = ProblemDocument {
            r#type: "about:blank",
            title: status.canonical_reason().unwrap_or("Error"),
            status: status.as_u16(),
            code,
            detail: self.detail,
            place: self.place,
        };
        let extra_header = match status.as_u16() {
            401 => Some([(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))]),
            415 => Some([(header::ACCEPT_ENCODING, HeaderValue::from_static("gzip"))]),
            429 | 503 => Some([(header::RETRY_AFTER, HeaderValue::from(RETRY_AFTER_S))]),
            _ => None,
        };
        (status, [(header::CONTENT_TYPE, "application/problem+json")], extra_header, Json(document)).into_response()
    }
}
