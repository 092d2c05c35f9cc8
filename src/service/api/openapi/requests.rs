//! What the parsers know of request bodies beyond their types: which fields go together, and the upload's flags.

use clap::{Args, Command};
use serde_json::{Map, Value, json};
use signwalk_formats::Reading;
use signwalk_model::json::FORMS;

pub(super) fn complete(schemas: &mut Value) {
    divide_into_forms(schemas);
    add_flags(&mut schemas["Files"]);
    for name in ["Submission", "Verification"] {
        schemas[name]["additionalProperties"] = json!(false);
    }
}

/// The parser takes all of a problem's fields in one object. Each form gets a schema with its own.
fn divide_into_forms(schemas: &mut Value) {
    let all = schemas["Problem"].take();
    for form in &FORMS {
        let fields = all["properties"].as_object().into_iter().flatten().filter(|(name, _)| form.has(name));
        let mut properties: Map<String, Value> = fields.map(|(name, field)| (name.clone(), field.clone())).collect();
        properties.insert("kind".into(), json!({"type": "string", "enum": [form.kind]}));
        let required = all["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let required: Vec<&str> = required.filter(|name| form.has(name)).collect();
        schemas[form.name] =
            json!({"type": "object", "description": form.about, "required": required, "properties": properties});
    }
    let forms = FORMS.map(|form| json!({"$ref": format!("#/components/schemas/{}", form.name)}));
    schemas["Problem"] = json!({"description": all["description"], "oneOf": forms});
}

fn add_flags(files: &mut Value) {
    for flag in Reading::augment_args(Command::new("form")).get_arguments() {
        let mut field = json!({"type": if flag.get_action().takes_values() { "string" } else { "boolean" }});
        let mut description = flag.get_help().map(ToString::to_string).unwrap_or_default();
        let choices: Vec<String> = flag.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
        if let Some(first) = choices.first().filter(|_| flag.get_action().takes_values()) {
            description += &format!(": `{}`", choices.join("`, `"));
            field["examples"] = json!([first]);
        }
        field["description"] = json!(description);
        files["properties"][flag.get_id().as_str()] = field;
    }
    files["required"] = json!(["file"]);
}
