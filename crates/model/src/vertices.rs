//! The user's names for vertices, and their numbering.

use std::collections::HashMap;
use std::fmt;

use crate::error::excerpt;

/// A vertex as the input names it. The integer `1` and the string `"1"` are different vertices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum VertexId {
    Integer(i128),
    Text(String),
}

impl VertexId {
    /// Returns the id as it stood in the input, without quotes.
    pub fn plain(&self) -> String {
        match self {
            Self::Integer(id) => id.to_string(),
            Self::Text(id) => id.clone(),
        }
    }
}

impl fmt::Display for VertexId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(id) => write!(f, "{id}"),
            Self::Text(id) => write!(f, "{:?}", excerpt(id, 60)),
        }
    }
}

/// Edges as they arrive, with vertices numbered in the order of their first mention.
#[derive(Default)]
pub(crate) struct EdgeList {
    numbers: HashMap<VertexId, u32>,
    pub ids: Vec<VertexId>,
    /// The vertices' numbers, two for each edge.
    pub ends: Vec<u32>,
}

/// Vertices that the input declares, whether or not an edge names them.
#[derive(Default)]
pub(crate) struct VertexList(pub Vec<VertexId>);

impl EdgeList {
    pub fn push_end(&mut self, id: VertexId) {
        let number = self.number(id);
        self.ends.push(number);
    }

    /// Numbers those of `vertices` that no edge has named.
    pub fn declare(&mut self, vertices: VertexList) {
        for id in vertices.0 {
            self.number(id);
        }
    }

    fn number(&mut self, id: VertexId) -> u32 {
        *self.numbers.entry(id).or_insert_with_key(|id| {
            self.ids.push(id.clone());
            (self.ids.len() - 1) as u32
        })
    }
}
