//! The OpenAPI document as one HTML page, with no scripts and nothing to fetch.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::Value;

pub(super) fn render(document: &Value, base_path: &str) -> String {
    let mut routes = Vec::new();
    for (path, operations) in members(&document["paths"]) {
        for (method, operation) in members(operations) {
            let anchor = operation["operationId"].as_str().unwrap_or_default();
            routes.push((anchor, html! { code { (method.to_uppercase()) " " (base_path) (path) } }, operation));
        }
    }
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { "signwalk API" }
            style { (PreEscaped(include_str!("page.css"))) }
            h1 { "signwalk " (env!("CARGO_PKG_VERSION")) }
            p {
                "This page shows " a href="openapi.json" { "openapi.json" } ". "
                "If the service has API keys, send one as " code { "Authorization: Bearer KEY" } ". "
                "A body may be sent with " code { "Content-Encoding: gzip" } "."
            }
            @if !base_path.is_empty() {
                p { "This service is offered under the prefix " code { (base_path) } ". The routes below include it." }
            }
            table {
                @for (anchor, route, operation) in &routes {
                    tr { td { a href={ "#" (anchor) } { (route) } } td { (prose(&operation["summary"])) } }
                }
            }
            h2 { "Routes" }
            @for (anchor, route, operation) in &routes {
                h3 id=(anchor) { (route) " " (prose(&operation["summary"])) }
                (describe_operation(operation))
            }
            h2 { "Webhooks" }
            @for (name, request) in members(&document["webhooks"]) {
                h3 id=(name) { code { "POST" } " " (prose(&request["post"]["summary"])) }
                (describe_operation(&request["post"]))
            }
            h2 { "Schemas" }
            @for (name, schema) in members(&document["components"]["schemas"]) {
                h3 id=(name) { (name) }
                (describe_schema(schema))
            }
        }
    };
    page.into_string()
}

fn describe_operation(operation: &Value) -> Markup {
    html! {
        p { (prose(&operation["description"])) }
        table {
            @for parameter in items(&operation["parameters"]) {
                tr {
                    td { code { (prose(&parameter["name"])) } " (" (prose(&parameter["in"])) ")" }
                    td { (type_of(&parameter["schema"])) }
                    td { (prose(&parameter["description"])) }
                }
            }
            @if let Some(body) = operation.get("requestBody") {
                tr { td { "body" } td { (content(body)) } td { (prose(&body["description"])) } }
            }
            @for (status, reply) in members(&operation["responses"]) {
                tr { td { b { (status) } } td { (content(reply)) } td { (prose(&reply["description"])) } }
            }
        }
    }
}

fn describe_schema(schema: &Value) -> Markup {
    html! {
        p { (prose(&schema["description"])) }
        @if members(&schema["properties"]).next().is_some() {
            table {
                @for (name, field) in members(&schema["properties"]) {
                    (describe_field(name, field, items(&schema["required"]).any(|required| required == name)))
                }
            }
        } @else if items(&schema["oneOf"]).any(|choice| choice.get("properties").is_some()) {
            @for choice in items(&schema["oneOf"]) { (describe_schema(choice)) }
        } @else {
            p { (type_of(schema)) }
        }
        @for example in items(&schema["examples"]) { p { (literal(example)) } }
    }
}

fn describe_field(name: &str, field: &Value, is_required: bool) -> Markup {
    let description = [field].into_iter().chain(items(&field["oneOf"])).find_map(|part| part.get("description"));
    html! {
        tr {
            td { code { (name) } @if !is_required { " (optional)" } }
            td { (type_of(field)) }
            td {
                @if let Some(description) = description { (prose(description)) }
                @if !field["default"].is_null() { " Default: " (literal(&field["default"])) "." }
            }
        }
    }
}

fn content(message: &Value) -> Markup {
    let describe = |(media, body): (&String, &Value)| match body.get("schema") {
        Some(schema) if schema["type"] != "string" => type_of(schema),
        _ => html! { (media) },
    };
    either(members(&message["content"]).map(describe))
}

fn type_of(schema: &Value) -> Markup {
    if let Some(name) = schema["$ref"].as_str().and_then(|target| target.rsplit('/').next()) {
        return html! { a href={ "#" (name) } { (name) } };
    }
    if let Some(choices) = schema.get("oneOf") {
        return either(items(choices).map(type_of));
    }
    if let Some(values) = schema.get("enum") {
        return either(items(values).map(literal));
    }
    let names = items(&schema["type"]).chain([&schema["type"]]).filter_map(Value::as_str);
    either(names.map(|name| html! { @if name == "array" { "[" (type_of(&schema["items"])) "]" } @else { (name) } }))
}

fn either(choices: impl Iterator<Item = Markup>) -> Markup {
    html! { @for (index, choice) in choices.enumerate() { @if index > 0 { " or " } (choice) } }
}

fn literal(value: &Value) -> Markup {
    html! { code { (value) } }
}

/// Renders a description. The only Markdown that descriptions use is `code`.
fn prose(text: &Value) -> Markup {
    html! {
        @for (index, piece) in text.as_str().unwrap_or_default().split('`').enumerate() {
            @if index % 2 == 1 { code { (piece) } } @else { (piece) }
        }
    }
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
