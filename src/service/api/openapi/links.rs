//! The links from a submitted job to the operations that take its id.

use serde_json::{Map, Value, json};

use super::members;

pub(super) fn add(paths: &mut Value) {
    let mut links = Map::new();
    for (_, operations) in members(paths).filter(|(path, _)| path.contains("{id}")) {
        for (_, operation) in members(operations) {
            let name = operation["operationId"].as_str().unwrap_or_default();
            let link = json!({
                "operationId": name, "description": operation["summary"], "parameters": {"id": "$response.body#/id"},
            });
            links.insert(name.into(), link);
        }
    }
    paths["/v1/jobs"]["post"]["responses"]["202"]["links"] = links.into();
}
