//! A table's job as the first two releases stored it.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value};
use signwalk_formats::{Form, Packed};
use signwalk_model::Cells;

#[derive(Deserialize)]
pub(super) struct TableJob {
    pub name: Option<String>,
    #[serde(default)]
    pub options: Value,
    pub problem: TableProblem,
}

#[derive(Deserialize)]
pub(super) struct TableProblem {
    pub table: Table,
    /// The first release stored the family that the columns make in their place.
    pub columns: Option<Vec<Column>>,
    #[serde(default)]
    pub split: Map<String, Value>,
    #[serde(default)]
    pub remarks: Vec<String>,
}

#[derive(Deserialize)]
pub(super) struct Table {
    pub header: Vec<String>,
    pub rows: Cells,
    #[serde(default)]
    pub numeric: Vec<usize>,
    #[serde(default)]
    pub categorical: Vec<usize>,
    #[serde(default)]
    pub groups: Vec<usize>,
    pub delimiter: Option<char>,
    #[serde(default)]
    pub decimal_comma: bool,
    pub encoding: Option<String>,
    pub worksheet: Option<IgnoredAny>,
}

#[derive(Deserialize)]
pub(super) struct Column {
    pub name: String,
    pub weight: Option<f64>,
    pub tags: Option<IgnoredAny>,
}

impl Table {
    /// Whether the file had a header. Without one, the columns were named by their numbers.
    pub fn has_header(&self) -> bool {
        !self.header.iter().zip(1..).all(|(name, number)| *name == format!("column {number}"))
    }
}

impl TableJob {
    pub fn read(input: &[u8], form: Form) -> Option<Self> {
        if form == Form::Json {
            return serde_json::from_slice(input).ok();
        }
        let mut json = Vec::new();
        Packed::open(input).ok()?.write_json(&mut json).ok()?;
        serde_json::from_slice(&json).ok()
    }
}

impl TableProblem {
    pub fn is_of_first_release(&self) -> bool {
        self.columns.is_none()
    }
}
