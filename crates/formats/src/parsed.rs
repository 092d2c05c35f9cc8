//! A problem as the readers parsed it, before validation, and its serialisation as a packed job.

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use serde_json::Value;
use signwalk_model::{ColumnRequest, Remark, RemarkDetails, Repeats};

use crate::Context;
use crate::grid::Number;
use crate::packed::{PackedNumbers, pack};
use crate::vertex::Vertex;

/// What a layout's reader returns. The split, the table's cells and the remarks are in the [`Context`].
pub(super) struct ParsedProblem {
    pub data: Data,
    /// A name for each item, if the file has any.
    pub names: Option<Vec<String>>,
}

/// The data of a problem, in the shape that its JSON form has.
pub(super) enum Data {
    Family(PackedNumbers),
    Entries {
        shape: [usize; 2],
        entries: Vec<(usize, usize, f64)>,
    },
    Graph {
        edges: Vec<[Vertex; 2]>,
        isolated: Vec<Vertex>,
        weightings: Vec<Vec<f64>>,
        weighting_names: Option<Vec<String>>,
        repeats: Option<Repeats>,
        must_keep: Vec<usize>,
    },
    Table(Vec<ColumnRequest>),
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.im == 0.0 { self.re.serialize(serializer) } else { [self.re, self.im].serialize(serializer) }
    }
}

struct ProblemJson<'a>(&'a ParsedProblem, &'a Context<'a>);

impl Serialize for ProblemJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(parsed, context), mut map) = (self, serializer.serialize_map(None)?);
        match &parsed.data {
            Data::Family(bulk) => {
                map.serialize_entry("kind", "matrices")?;
                map.serialize_entry(field(bulk), &Value::Null)?;
            }
            Data::Table(columns) => {
                map.serialize_entry("kind", "table")?;
                map.serialize_entry("columns", columns)?;
            }
            Data::Entries { shape, entries } => {
                map.serialize_entry("kind", "incidence")?;
                map.serialize_entry("shape", shape)?;
                map.serialize_entry("entries", entries)?;
            }
            Data::Graph { edges, isolated, weightings, weighting_names, repeats, must_keep } => {
                map.serialize_entry("kind", "graph")?;
                map.serialize_entry("edges", edges)?;
                if !isolated.is_empty() {
                    map.serialize_entry("vertices", isolated)?;
                }
                if let Some(repeats) = repeats {
                    map.serialize_entry("repeats", repeats)?;
                }
                if !must_keep.is_empty() {
                    map.serialize_entry("must_keep", must_keep)?;
                }
                if !weightings.is_empty() {
                    map.serialize_entry("weightings", weightings)?;
                }
                if let Some(names) = weighting_names.as_ref().filter(|names| !names.is_empty()) {
                    map.serialize_entry("weighting_names", names)?;
                }
            }
        }
        if context.reading.whiten {
            map.serialize_entry("whiten", &true)?;
        }
        if let Some(names) = &parsed.names {
            map.serialize_entry("names", names)?;
        }
        if let Some(split) = &context.split {
            map.serialize_entry("split", split)?;
        }
        if let Some(request) = context.reading.sparsify_request() {
            map.serialize_entry("sparsify", &request)?;
        }
        if let Some(table) = &context.table {
            map.serialize_entry("table", table)?;
        }
        if !context.remarks.is_empty() {
            map.serialize_entry("remarks", &Remark::messages(&context.remarks))?;
            map.serialize_entry("remark_details", &Vec::from_iter(context.remarks.iter().map(RemarkDetails::from)))?;
        }
        map.end()
    }
}

fn field(bulk: &PackedNumbers) -> &'static str {
    if bulk.is_square { "matrices" } else { "vectors" }
}

impl ParsedProblem {
    /// Writes the whole job in the packed form. Vectors and matrices go in binary, with `null` for them in the JSON.
    pub fn packed(self, name: Option<&str>, options: &Value, context: &Context) -> Vec<u8> {
        let mut json = format!(r#"{{"name":{},"options":{options},"problem":"#, Value::from(name)).into_bytes();
        let problem_start = json.len();
        // Writing to memory cannot fail, and if it did, validation would refuse the truncated job.
        let _ = serde_json::to_writer(&mut json, &ProblemJson(&self, context));
        json.push(b'}');
        let Data::Family(bulk) = self.data else { return pack(&json, None) };
        let numbers_offset = problem_start + format!(r#"{{"kind":"matrices","{}":"#, field(&bulk)).len();
        pack(&json, Some((bulk, numbers_offset)))
    }
}
