//! The body of a submission: a form with the user's files, or a JSON job with the flags written into it.

use std::collections::BTreeMap;

use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Map, Value};
use signwalk_formats::File;
use signwalk_model::SparsifyRequest;

use super::Result;
use crate::cli::input::parse_job;

/// An object whose values stay as they were written, so that no number is parsed and printed again.
type Object<'a> = BTreeMap<String, &'a RawValue>;

pub(super) struct Body {
    pub content_type: String,
    pub bytes: Vec<u8>,
}

/// A multipart form. `settings` are the fields that a JSON job has beside its problem.
pub(super) fn form(files: Vec<File>, fields: &[(String, String)], settings: &Map<String, Value>) -> Body {
    let (boundary, mut bytes) = (format!("signwalk-{}", uuid::Uuid::now_v7().simple()), Vec::new());
    let mut add = |disposition: String, content: &[u8]| {
        let head = format!("--{boundary}\r\nContent-Disposition: form-data; {disposition}\r\n\r\n");
        bytes.reserve(head.len() + content.len() + 2 * boundary.len());
        [head.as_bytes(), content, b"\r\n"].into_iter().for_each(|part| bytes.extend_from_slice(part));
    };
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    for (name, value) in settings.iter().map(|(name, value)| (name.clone(), text(value))).chain(fields.to_vec()) {
        add(format!("name=\"{name}\""), value.as_bytes());
    }
    for file in files {
        // The name is sent as it was typed, since an answer may name an item or a weighting after its file.
        let name = file.name.replace('"', "%22").replace(char::is_control, " ");
        add(format!("name=\"file\"; filename=\"{}\"", name.trim_end_matches('\\')), &file.bytes);
    }
    bytes.extend(format!("--{boundary}--\r\n").bytes());
    Body { content_type: format!("multipart/form-data; boundary={boundary}"), bytes }
}

/// A JSON job, parsed no deeper than the fields of its problem.
pub(super) struct JsonJob<'a> {
    file: &'a File,
    fields: Object<'a>,
    problem: Object<'a>,
}

impl<'a> JsonJob<'a> {
    pub fn read(file: &'a File) -> Result<Self> {
        let read = || {
            let json = file.bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&file.bytes);
            let fields: Object = serde_json::from_slice(json).ok()?;
            let problem = serde_json::from_str(fields.get("problem").copied()?.get()).ok()?;
            Some(Self { file, fields, problem })
        };
        // The whole parser has the better words for what is wrong.
        read().ok_or_else(|| parse_job(file).err().unwrap_or_else(|| format!("{} is not a job", file.name).into()))
    }

    pub fn is_table(&self) -> bool {
        self.problem.get("kind").is_some_and(|kind| kind.get() == "\"table\"")
    }

    /// Whether it is a split that carries a table's cells, as the job that is made from a file does.
    pub fn has_cells(&self) -> bool {
        let has = |field: &str| self.problem.get(field).is_some_and(|value| value.get() != "null");
        has("table") && (has("split") || self.is_table())
    }

    /// The job with `settings` in place of its own, except that options and metadata are set one by one.
    pub fn body(self, settings: &Map<String, Value>, sparsify: Option<SparsifyRequest>) -> Result<Body> {
        let content_type = "application/json".to_owned();
        if settings.is_empty() && sparsify.is_none() {
            return Ok(Body { content_type, bytes: self.file.bytes.clone() });
        }
        let mut changes = Vec::new();
        for (name, value) in settings {
            let own = self.fields.get(name).map(|own| serde_json::from_str(own.get())).transpose()?;
            let merged = match (own, value) {
                (Some(Value::Object(own)), Value::Object(given)) => own.into_iter().chain(given.clone()).collect(),
                // What should be an object and is not is left for the server to refuse.
                (Some(own), Value::Object(_)) if !own.is_null() => own,
                _ => value.clone(),
            };
            changes.push((name.clone(), to_raw_value(&merged)?));
        }
        if let Some(request) = sparsify {
            let request = to_raw_value(&request)?;
            let mut problem: Object = self.problem;
            problem.insert("sparsify".into(), &request);
            changes.push(("problem".into(), to_raw_value(&problem)?));
        }
        let mut fields: Object = self.fields;
        fields.extend(changes.iter().map(|(name, value)| (name.clone(), &**value)));
        Ok(Body { content_type, bytes: serde_json::to_vec(&fields)? })
    }
}
