//! A problem as files gave it, and its JSON.

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use serde_json::Value;

use super::Context;
use super::grid::Number;
use crate::model::ColumnRequest;

pub(super) struct Draft {
    pub data: Data,
    /// One for each label.
    pub names: Option<Vec<String>>,
}

pub(super) enum Data {
    Vectors { dimension: usize, numbers: Vec<Number> },
    Matrices { order: usize, numbers: Vec<Number> },
    Entries { shape: [usize; 2], entries: Vec<(usize, usize, f64)> },
    Graph { edges: Vec<[Value; 2]>, weightings: Vec<Vec<f64>> },
    Table(Vec<ColumnRequest>),
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.im == 0.0 { self.re.serialize(serializer) } else { [self.re, self.im].serialize(serializer) }
    }
}

fn rows(numbers: &[Number], width: usize) -> Vec<&[Number]> {
    numbers.chunks(width.max(1)).collect()
}

fn blocks(numbers: &[Number], height: usize, width: usize) -> Vec<Vec<&[Number]>> {
    rows(numbers, height * width).into_iter().map(|block| rows(block, width)).collect()
}

struct ProblemJson<'a>(&'a Draft, &'a Context<'a>);

impl Serialize for ProblemJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(draft, context), mut map) = (self, serializer.serialize_map(None)?);
        match &draft.data {
            Data::Vectors { dimension, numbers } => {
                map.serialize_entry("kind", "matrices")?;
                map.serialize_entry("vectors", &rows(numbers, *dimension))?;
            }
            Data::Matrices { order, numbers } => {
                map.serialize_entry("kind", "matrices")?;
                map.serialize_entry("matrices", &blocks(numbers, *order, *order))?;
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
            Data::Graph { edges, weightings } => {
                map.serialize_entry("kind", "graph")?;
                map.serialize_entry("edges", edges)?;
                if !weightings.is_empty() {
                    map.serialize_entry("weightings", weightings)?;
                }
            }
        }
        if context.reading.whiten {
            map.serialize_entry("whiten", &true)?;
        }
        if let Some(names) = &draft.names {
            map.serialize_entry("names", names)?;
        }
        if let Some(split) = &context.split {
            map.serialize_entry("split", split)?;
        }
        if let Some(table) = &context.table {
            map.serialize_entry("table", table)?;
        }
        if !context.remarks.is_empty() {
            map.serialize_entry("remarks", &context.remarks)?;
        }
        map.end()
    }
}

impl Draft {
    pub fn job_json(&self, name: Option<&str>, options: &Value, context: &Context) -> Vec<u8> {
        #[derive(Serialize)]
        struct JobJson<'a> {
            name: Option<&'a str>,
            options: &'a Value,
            problem: ProblemJson<'a>,
        }
        // Writing to memory cannot fail, and empty bytes would be refused as a job.
        serde_json::to_vec(&JobJson { name, options, problem: ProblemJson(self, context) }).unwrap_or_default()
    }
}
