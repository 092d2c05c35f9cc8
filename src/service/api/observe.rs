//! The middleware that gives each request an id and a span in the log, and records it in the metrics.

use std::time::Instant;

use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tracing::{Instrument, debug, error_span};
use uuid::Uuid;

use super::Shared;

/// The header that carries a request's id, in both directions.
pub(super) const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// The longest id that is accepted from a client. A longer one is replaced.
const MAX_ID_BYTES: usize = 128;

pub(super) async fn observe(State(service): Shared, request: Request, next: Next) -> Response {
    let start = Instant::now();
    let id = given_id(&request).map_or_else(|| Uuid::now_v7().to_string(), str::to_owned);
    let (method, route) = (request.method().clone(), request.extensions().get::<MatchedPath>().cloned());
    // At the error level, the span is attached to every line that is logged. Headers and query strings may hold keys,
    // so they are never logged.
    let span = error_span!("request", request_id = %id, %method, path = %request.uri().path());

    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, seconds) = (response.status().as_u16(), start.elapsed().as_secs_f64());
    span.in_scope(|| debug!(status, seconds, "answered"));
    service.metrics.record(&method, route.as_ref().map_or("other", MatchedPath::as_str), status, seconds);
    if let Ok(id) = HeaderValue::try_from(id) {
        response.headers_mut().insert(REQUEST_ID, id);
    }
    response
}

/// The id that a client or a proxy chose, if it is fit for a log.
fn given_id(request: &Request) -> Option<&str> {
    let id = request.headers().get(REQUEST_ID)?.to_str().ok()?;
    ((1..=MAX_ID_BYTES).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_graphic())).then_some(id)
}
