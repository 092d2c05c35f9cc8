//! Names for the schemas that the types leave unnamed. A generator of clients would number them.

use serde_json::{Map, Value, json};

use super::{members, reference};

pub(super) fn give(schemas: &mut Value) {
    name_witnesses(schemas);
    name_metadata(schemas);
    schemas["PaperConstants"] = std::mem::replace(&mut schemas["Constants"]["oneOf"][0], reference("PaperConstants"));
    schemas["PaperConstants"]["description"] = json!("The constants that the paper prints.");
}

/// Names each witness after its `type`, so that `odd_cycle` is an `OddCycleWitness`.
fn name_witnesses(schemas: &mut Value) {
    let mut witness = schemas["Witness"].take();
    let mut mapping = Map::new();
    for variant in witness["oneOf"].as_array_mut().into_iter().flatten() {
        let tag = variant["properties"]["type"]["enum"][0].as_str().unwrap_or_default().to_owned();
        let name = tag.split('_').map(capitalised).collect::<String>() + "Witness";
        schemas[&name] = std::mem::replace(variant, reference(&name));
        mapping.insert(tag, variant["$ref"].clone());
    }
    witness["discriminator"] = json!({"propertyName": "type", "mapping": mapping});
    schemas["Witness"] = witness;
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// Gives a job's metadata one schema, wherever it appears as an object.
fn name_metadata(schemas: &mut Value) {
    let fields = members(schemas).filter_map(|(_, schema)| schema.pointer_mut("/properties/metadata"));
    for field in fields.filter(|field| field.get("additionalProperties").is_some()) {
        let mut named = reference("Metadata");
        if field["type"].as_array().is_some_and(|types| types.contains(&json!("null"))) {
            named = json!({"oneOf": [named, {"type": "null"}]});
        }
        if let Some(description) = field.get("description") {
            named["description"] = description.clone();
        }
        *field = named;
    }
    schemas["Metadata"] = json!({
        "type": "object",
        "description": "Your own keys and values for a job.",
        "additionalProperties": {"type": "string"},
    });
}
