//! The request that the service sends to a job's webhook.

use serde_json::{Value, json};
use utoipa::ToSchema;

use super::reference;
use crate::service::webhooks::Event;

/// The document's `webhooks`.
pub(super) fn describe() -> Value {
    let header = |name: &str, kind: &str, description: &str| {
        let schema = json!({"type": kind});
        json!({"name": name, "in": "header", "required": true, "schema": schema, "description": description})
    };
    let headers = [
        header("webhook-id", "string", "The same in every request for one job, so that repeats can be recognised."),
        header("webhook-timestamp", "integer", "When this request was sent, in seconds since 1970."),
        header(
            "webhook-signature",
            "string",
            "`v1,BASE64` of the HMAC-SHA256 of `id.timestamp.body`. Spaces separate those of several secrets.",
        ),
    ];
    json!({"job_ended": {"post": {
        "operationId": "job_ended",
        "summary": "A job has ended",
        "description": "This goes to a job's `webhook`, and follows the Standard Webhooks specification.",
        "security": [],
        "parameters": headers,
        "requestBody": {"required": true, "content": {"application/json": {"schema": reference(&Event::name())}}},
        "responses": {
            "2XX": {"description": "The event is delivered"},
            "default": {"description": "The attempt has failed, and the job's `webhook` says whether another follows"},
        },
    }}})
}
