//! Sinks for the fields that hold indices, sizes or vertex ids.

use super::nested::Sink;
use super::numbers::check_length;
use super::scalar::{Scalar, wrong_type};
use crate::error::InputError;
use crate::validate::Entry;
use crate::{EdgeList, VertexId, VertexList};

/// Reads the field `elements`.
#[derive(Default)]
pub(super) struct Elements(pub usize);

impl Sink for Elements {
    const EXPECTED_AT_DEPTH: &[&str] = &["the number of elements"];

    fn scalar(&mut self, _: usize, _: usize, value: Scalar<'_>) -> Result<(), InputError> {
        self.0 = value.size()?;
        Ok(())
    }
}

/// Reads the field `sets`. Set `j` has the members `starts[j]..starts[j + 1]`.
pub(super) struct Sets {
    pub starts: Vec<usize>,
    pub members: Vec<u32>,
}

impl Default for Sets {
    fn default() -> Self {
        Self { starts: vec![0], members: Vec::new() }
    }
}

impl Sink for Sets {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of sets", "a list of elements", "a whole number"];

    fn scalar(&mut self, _: usize, _: usize, value: Scalar<'_>) -> Result<(), InputError> {
        self.members.push(value.index()?);
        Ok(())
    }

    fn close(&mut self, depth: usize, _: usize) -> Result<(), InputError> {
        if depth == 1 {
            self.starts.push(self.members.len());
        }
        Ok(())
    }
}

/// Reads the field `shape`.
#[derive(Default)]
pub(super) struct Shape(pub [usize; 2]);

impl Sink for Shape {
    const EXPECTED_AT_DEPTH: &[&str] = &["a pair [rows, columns]", "a whole number"];

    fn scalar(&mut self, _: usize, index: usize, value: Scalar<'_>) -> Result<(), InputError> {
        if let Some(side) = self.0.get_mut(index) {
            *side = value.size()?;
        }
        Ok(())
    }

    fn close(&mut self, _: usize, length: usize) -> Result<(), InputError> {
        check_length(length, 2, "a shape is [rows, columns]")
    }
}

/// Reads the field `entries`.
#[derive(Default)]
pub(super) struct Entries {
    pub list: Vec<Entry>,
    /// The entry that is being read.
    open: Entry,
}

impl Sink for Entries {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of entries", "a list [row, column, value]", "a real number"];

    fn scalar(&mut self, _: usize, index: usize, value: Scalar<'_>) -> Result<(), InputError> {
        match index {
            0 => self.open.row = value.index()?,
            1 => self.open.column = value.index()?,
            _ => self.open.value = value.number()?,
        }
        Ok(())
    }

    fn close(&mut self, depth: usize, length: usize) -> Result<(), InputError> {
        if depth == 1 {
            check_length(length, 3, "an entry is [row, column, value]")?;
            self.list.push(self.open);
        }
        Ok(())
    }
}

/// What a message says is expected in place of a vertex.
const VERTEX: &str = "a vertex id, an integer or a string";

fn vertex_id(value: Scalar<'_>) -> Result<VertexId, InputError> {
    match value {
        Scalar::Text(id) => Ok(VertexId::Text(id.to_owned())),
        Scalar::Null => Err(wrong_type(VERTEX, value)),
        _ => Ok(VertexId::Integer(value.integer(VERTEX)?)),
    }
}

impl Sink for VertexList {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of vertex ids", VERTEX];

    fn scalar(&mut self, _: usize, _: usize, value: Scalar<'_>) -> Result<(), InputError> {
        self.0.push(vertex_id(value)?);
        Ok(())
    }
}

impl Sink for EdgeList {
    const EXPECTED_AT_DEPTH: &[&str] = &["a list of edges", "a pair of vertex ids", VERTEX];

    fn scalar(&mut self, _: usize, index: usize, value: Scalar<'_>) -> Result<(), InputError> {
        // A third element is most likely a weight, which `close` explains.
        if index < 2 {
            self.push_end(vertex_id(value)?);
        }
        Ok(())
    }

    fn close(&mut self, depth: usize, length: usize) -> Result<(), InputError> {
        if depth == 1 {
            check_length(length, 2, "an edge is a pair of vertex ids, and weights go in weightings")?;
        }
        Ok(())
    }
}
