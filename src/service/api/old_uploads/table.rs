//! Compares an upload of a table with a stored job, by its fields, its columns and its rows.

use serde_json::{Value, json};
use signwalk_formats::{Layout, Reading};
use signwalk_model::SplitRequest;

use super::stored::{TableJob, TableProblem};
use super::{columns, rows};
use crate::service::api::multipart::Files;

/// The fields that those releases knew. A request with any other is a later one.
const FIELDS: &str = "layout transpose whiten columns sheet skip footer header index delimiter decimal dates encoding \
                      parts shares exact_sizes weigh_rows group size_tolerance stratify size_by weigh tags categorical split";
/// The characters of a file's name that made a job's name.
const NAME_LENGTH: usize = 200;

impl TableJob {
    pub fn is_repeated_by(&self, upload: &Files, limit: usize) -> bool {
        let ([(file, bytes)], reading) = (&upload.files[..], &upload.reading) else { return false };
        let name = upload.name.clone().unwrap_or_else(|| file.chars().take(NAME_LENGTH).collect());
        reading.layout == Some(Layout::Table)
            && !reading.transpose
            && !reading.whiten
            && upload.fields.iter().all(|(field, _)| FIELDS.split(' ').any(|known| known == field))
            && self.name == Some(name)
            && self.options == upload.options
            && self.problem.was_read_as(upload)
            && self.problem.has_split_of(reading)
            && columns::have_their_roles(&self.problem, reading)
            && rows::are_the_same(&self.problem, upload, bytes, limit)
    }
}

impl TableProblem {
    /// Whether the stored table agrees with the fields `header`, `decimal` and `delimiter`, where they are given.
    fn was_read_as(&self, upload: &Files) -> bool {
        let agrees = |field: &str, words: [&str; 2], holds: bool| {
            upload.field(field).is_none_or(|word| words.contains(&word) == holds)
        };
        agrees("header", ["yes", "true"], self.table.has_header())
            && agrees("decimal", ["comma", ","], self.table.decimal_comma)
            && upload.reading.delimiter.is_none_or(|delimiter| Some(delimiter.letter()) == self.table.delimiter)
    }

    /// Whether the stored split is the one asked for, apart from the fields that name columns.
    fn has_split_of(&self, reading: &Reading) -> bool {
        let Ok(given) = serde_json::from_str::<SplitRequest>(reading.split.as_deref().unwrap_or("{}")) else {
            return false;
        };
        let Value::Object(mut asked) = json!(given) else { return false };
        let shares: Vec<f64> = reading.shares.iter().map(|share| share.number).collect();
        let names: Vec<&String> = reading.shares.iter().filter_map(|share| share.name.as_ref()).collect();
        for (field, is_given, value) in [
            ("parts", reading.parts.is_some(), json!(reading.parts)),
            ("shares", !shares.is_empty(), json!(shares)),
            ("names", !names.is_empty(), json!(names)),
            ("exact_sizes", reading.exact_sizes, json!(true)),
            ("weigh_rows", reading.weigh_rows, json!(true)),
            ("size_tolerance", reading.size_tolerance.is_some(), json!(reading.size_tolerance)),
        ] {
            if is_given {
                asked.insert(field.to_owned(), value);
            }
        }
        asked.retain(|_, value| !value.is_null());
        let mut stored = self.split.clone();
        stored.retain(|_, value| !value.is_null());
        if self.is_of_first_release() {
            // It wrote a table's defaults out, and kept `weigh_rows` only for a table with no numbers.
            if !asked.contains_key("shares") {
                asked.entry("parts").or_insert(json!(2));
            }
            asked.entry("exact_sizes").or_insert(json!(true));
            asked.entry("weigh_rows").or_insert(json!(true));
            asked.retain(|field, _| field != "weigh_rows" || stored.contains_key(field));
        }
        let is_from_columns = |field: &str| match field {
            "groups" | "grouped_by" => !reading.group.is_empty(),
            "stratify" => !reading.stratify.is_empty(),
            "size_by" => reading.size_by.is_some(),
            _ => false,
        };
        asked.keys().chain(stored.keys()).all(|field| is_from_columns(field) || asked.get(field) == stored.get(field))
    }
}
