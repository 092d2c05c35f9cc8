//! `/openapi.json`, gathered from the handlers, and `/docs`, which shows it.

mod links;
mod names;
mod page;
mod requests;
mod webhook;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use axum::Json;
use axum::extract::State;
use axum::http::header;
use axum::response::{Html, IntoResponse};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::OpenApi;

use super::error::ProblemDocument;
use super::{
    Shared, answers, best, documents, events, health, input, jobs, listing, metrics, multipart, verify, webhooks,
};
use crate::service::webhooks::Event;

#[derive(OpenApi)]
#[openapi(
    paths(
        jobs::submit,
        multipart::preview,
        listing::list,
        listing::cancel_matching,
        listing::delete_matching,
        jobs::poll,
        jobs::cancel,
        jobs::delete,
        webhooks::announce,
        events::events,
        documents::epochs,
        best::best,
        best::best_csv,
        answers::result,
        answers::result_csv,
        answers::result_tsv,
        answers::result_xlsx,
        answers::result_balance,
        answers::result_html,
        answers::result_edges,
        answers::result_mtx,
        answers::result_graphml,
        answers::result_gml,
        answers::picture,
        documents::certificate,
        input::input,
        verify::verify,
        health::health,
        health::readiness,
        metrics::metrics,
    ),
    components(schemas(ProblemDocument, Event, signwalk_model::ChosenConstants))
)]
struct Handlers;

/// All of the OpenAPI document that no setting changes. It is built on first use.
static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    let mut document = json!(Handlers::openapi());
    document["components"]["securitySchemes"] = json!({"apiKey": {
        "type": "http", "scheme": "bearer", "description": "One of the setting `api_keys`, if the service has any.",
    }});
    requests::complete(&mut document["components"]["schemas"]);
    names::give(&mut document["components"]["schemas"]);
    document["security"] = json!([{"apiKey": []}, {}]);
    for (path, operations) in members(&mut document["paths"]) {
        members(operations).for_each(|(_, operation)| complete(path, operation));
    }
    links::add(&mut document["paths"]);
    document["webhooks"] = webhook::describe();
    // These documents give `null` for what does not apply, and leave out nothing.
    for name in ["Job", "Progress", "Page", "Verdict", "Delivery", "EndedJob", "JobPaths"] {
        let schema = &mut document["components"]["schemas"][name];
        schema["required"] = members(&mut schema["properties"]).map(|(field, _)| field.as_str()).collect();
    }
    document
});

/// The errors that the guard, the extractors and the database can cause on any route that is not public.
const SHARED_ERRORS: [(&str, &str); 4] = [
    ("400", "`invalid_query` or `invalid_header`"),
    ("401", "`unauthorized`"),
    ("403", "`forbidden_host` or `forbidden_origin`"),
    ("503", "`database_unavailable` or `busy`"),
];

/// The errors that reading a body can cause.
const BODY_ERRORS: [(&str, &str); 5] = [
    ("400", "`invalid_json`, `invalid_gzip`, `incomplete_body`, `invalid_query` or `invalid_header`"),
    ("408", "`request_timeout`"),
    ("413", "`body_too_large`"),
    ("415", "`unsupported_encoding`"),
    ("500", "`overrun`"),
];

/// Adds what the layers around a handler contribute, so that no handler has to repeat it.
fn complete(path: &str, operation: &mut Value) {
    let mut errors = BTreeMap::new();
    if operation.get("security").is_none() {
        errors.extend(SHARED_ERRORS);
    }
    if let Some(body) = operation.get_mut("requestBody") {
        body["required"] = json!(true);
        errors.extend(BODY_ERRORS);
    }
    if path.contains("{id}") {
        errors.insert("404", "`job_not_found`");
        let id = json!({"name": "id", "in": "path", "required": true, "schema": {"type": "string", "format": "uuid"}});
        let others = operation["parameters"].as_array().into_iter().flatten().filter(|other| other["name"] != "id");
        operation["parameters"] = [&id].into_iter().chain(others).cloned().collect();
    }
    for (status, codes) in errors {
        let description = &mut operation["responses"][status]["description"];
        *description = json!(description.as_str().map_or(codes.into(), |own| format!("{own}. Otherwise {codes}")));
    }
    for (status, response) in members(&mut operation["responses"]).filter(|(status, _)| status.as_str() >= "400") {
        response["content"]["application/problem+json"]["schema"] = reference("Error");
        if matches!(status.as_str(), "429" | "503") {
            response["headers"]["Retry-After"] = json!({"description": "Seconds", "schema": {"type": "integer"}});
        }
    }
}

fn members(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

/// The document, with the place at which this service is offered.
#[derive(Serialize)]
struct Served {
    #[serde(flatten)]
    document: &'static Value,
    servers: Value,
}

pub(super) async fn document(State(service): Shared) -> impl IntoResponse {
    let base_path = service.config.base_path.to_string();
    let url = if base_path.is_empty() { "/" } else { &base_path };
    Json(Served { document: &DOCUMENT, servers: json!([{"url": url}]) })
}

pub(super) async fn page(State(service): Shared) -> impl IntoResponse {
    let page = page::render(&DOCUMENT, &service.config.base_path.to_string());
    ([(header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'")], Html(page))
}
