//! What the parsers know of request bodies beyond their types: which fields go together, and the upload's flags.

use std::any::TypeId;

use clap::{Arg, ArgAction, Args, Command};
use serde_json::{Map, Value, json};
use signwalk_formats::Reading;
use signwalk_model::json::FORMS;

use super::reference;

pub(super) fn complete(schemas: &mut Value) {
    divide_into_forms(schemas);
    let submission = schemas["Submission"].clone();
    add_fields(&mut schemas["Files"], &submission);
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
    let forms = FORMS.map(|form| reference(form.name));
    schemas["Problem"] = json!({"description": all["description"], "oneOf": forms});
}

/// Describes the form's fields that are not flags. None may be `null`, which a form cannot express.
fn add_fields(files: &mut Value, submission: &Value) {
    let fields = &mut files["properties"];
    fields["file"] = json!({
        "type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1,
        "description": "One file or several, each with its name.",
    });
    fields["options"] = json!({"type": "string", "description": "The job's options, as JSON text."});
    fields["metadata"] = json!({
        "type": "string",
        "description": "Your own keys and values, as JSON text. A field `metadata.KEY` for each does the same.",
    });
    for (name, kind) in [("name", "string"), ("priority", "integer"), ("webhook", "string")] {
        fields[name] = submission["properties"][name].clone();
        fields[name]["type"] = json!(kind);
    }
    files["required"] = json!(["file"]);
}

fn add_flags(files: &mut Value) {
    for flag in Reading::augment_args(Command::new("form")).get_arguments() {
        let mut field = value_of(flag);
        if matches!(flag.get_action(), ArgAction::Append) {
            field = json!({"type": "array", "items": field});
        }
        field["description"] = json!(flag.get_help().map(ToString::to_string).unwrap_or_default());
        files["properties"][flag.get_id().as_str()] = field;
    }
}

/// The schema of one of a flag's values.
fn value_of(flag: &Arg) -> Value {
    let choices: Vec<String> = flag.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect();
    let parsed = flag.get_value_parser().type_id();
    if !flag.get_action().takes_values() {
        json!({"type": "boolean"})
    } else if !choices.is_empty() {
        json!({"type": "string", "enum": choices})
    } else if parsed == TypeId::of::<usize>() {
        json!({"type": "integer", "minimum": 0})
    } else if parsed == TypeId::of::<f64>() {
        // A fraction may be written as a percentage.
        json!({"type": ["number", "string"]})
    } else {
        json!({"type": "string"})
    }
}
