//! The OpenAPI document as one HTML page, with no scripts and nothing to fetch.

use serde_json::Value;

pub(super) fn render(document: &Value) -> String {
    let (mut index, mut routes) = (String::new(), String::new());
    for (path, operations) in members(&document["paths"]) {
        for (method, operation) in members(operations) {
            let (anchor, summary) = (prose(&operation["operationId"]), prose(&operation["summary"]));
            let route = format!("<code>{} {}</code>", method.to_uppercase(), escape(path));
            index += &row([format!("<a href=\"#{anchor}\">{route}</a>"), summary.clone()]);
            routes += &format!("<h3 id=\"{anchor}\">{route} {summary}</h3>{}", describe_operation(operation));
        }
    }
    let schemas: String = members(&document["components"]["schemas"])
        .map(|(name, schema)| format!("<h3 id=\"{name}\">{name}</h3>{}", describe_schema(schema)))
        .collect();
    format!(
        include_str!("page.html"),
        version = env!("CARGO_PKG_VERSION"),
        index = index,
        routes = routes,
        schemas = schemas
    )
}

fn describe_operation(operation: &Value) -> String {
    let parameters = items(&operation["parameters"]).map(|parameter| {
        let name = format!("<code>{}</code> ({})", prose(&parameter["name"]), prose(&parameter["in"]));
        row([name, type_of(&parameter["schema"]), prose(&parameter["description"])])
    });
    let body =
        operation.get("requestBody").map(|body| row(["body".into(), content(body), prose(&body["description"])]));
    let replies = members(&operation["responses"])
        .map(|(status, reply)| row([format!("<b>{status}</b>"), content(reply), prose(&reply["description"])]));
    let rows: String = parameters.chain(body).chain(replies).collect();
    format!("<p>{}</p><table>{rows}</table>\n", prose(&operation["description"]))
}

fn describe_schema(schema: &Value) -> String {
    let fields: String = members(&schema["properties"])
        .map(|(name, field)| {
            let optional = if items(&schema["required"]).any(|required| required == name) { "" } else { " (optional)" };
            let described = [field].into_iter().chain(items(&field["oneOf"])).find_map(|part| part.get("description"));
            let default = field.get("default").filter(|value| !value.is_null());
            let default = default.map(|value| format!(" Default: {}.", literal(value))).unwrap_or_default();
            let meaning = described.map(prose).unwrap_or_default() + &default;
            row([format!("<code>{name}</code>{optional}"), type_of(field), meaning])
        })
        .collect();
    let body = if !fields.is_empty() {
        format!("<table>{fields}</table>")
    } else if items(&schema["oneOf"]).any(|choice| choice.get("properties").is_some()) {
        items(&schema["oneOf"]).map(describe_schema).collect()
    } else {
        format!("<p>{}</p>", type_of(schema))
    };
    let examples: String = items(&schema["examples"]).map(|example| format!("<p>{}</p>", literal(example))).collect();
    format!("<p>{}</p>{body}{examples}\n", prose(&schema["description"]))
}

fn content(message: &Value) -> String {
    let describe = |(media, body): (&String, &Value)| body.get("schema").map_or_else(|| escape(media), type_of);
    either(members(&message["content"]).map(describe))
}

fn type_of(schema: &Value) -> String {
    if let Some(name) = schema["$ref"].as_str().and_then(|target| target.rsplit('/').next()) {
        return format!("<a href=\"#{name}\">{name}</a>");
    }
    if let Some(choices) = schema.get("oneOf") {
        return either(items(choices).map(type_of));
    }
    if let Some(values) = schema.get("enum") {
        return either(items(values).map(literal));
    }
    let names = items(&schema["type"]).chain([&schema["type"]]).filter_map(Value::as_str);
    either(names.map(|name| if name == "array" { format!("[{}]", type_of(&schema["items"])) } else { name.to_owned() }))
}

fn either(choices: impl Iterator<Item = String>) -> String {
    choices.collect::<Vec<_>>().join(" or ")
}

fn row<const N: usize>(cells: [String; N]) -> String {
    format!("<tr><td>{}</td></tr>", cells.join("</td><td>"))
}

fn literal(value: &Value) -> String {
    format!("<code>{}</code>", escape(&value.to_string()))
}

/// Of Markdown, descriptions use only `code`.
fn prose(text: &Value) -> String {
    let pieces = text.as_str().unwrap_or_default().split('`').map(escape).enumerate();
    pieces.map(|(index, piece)| if index % 2 == 1 { format!("<code>{piece}</code>") } else { piece }).collect()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
