//! Validated problems, held exactly as the user gave them.

mod components;
mod construct;
mod elimination;
mod error;
mod graph;
mod incidence;
mod items;
pub(crate) mod json;
mod matrices;
mod split;
mod table;
#[cfg(test)]
mod tests;
mod validate;
mod vertices;

pub(crate) use components::Components;
pub(crate) use elimination::whitener;
pub use error::InputError;
pub(crate) use error::{Code, excerpt};
pub(crate) use graph::Graph;
pub(crate) use incidence::{Incidence, Sparse};
pub(crate) use items::ItemTable;
pub(crate) use matrices::{Matrices, Terms};
pub(crate) use split::{Split, SplitRequest};
use table::Table;
use vertices::{EdgeList, VertexId};

use crate::solution::Kind;

/// A problem that has passed validation.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) data: Data,
    pub(crate) warnings: Vec<String>,
    /// The user's name for each label.
    pub(crate) names: Option<Vec<String>>,
    /// Parts are asked for in place of signs.
    pub(crate) split: Option<Split>,
    pub(crate) table: Option<ItemTable>,
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Matrices(Matrices),
    Incidence(Incidence),
    Graph(Graph),
}

impl Problem {
    fn new(data: Data, warnings: Vec<String>) -> Self {
        Self { data, warnings, names: None, split: None, table: None }
    }

    /// A walk holds some thirty matrices of this order, 24 GB in all.
    pub(crate) const MAX_ORDER: usize = 10_000;

    /// The order of the dense matrices that solving or verifying it takes.
    pub(crate) fn order(&self) -> usize {
        match &self.data {
            Data::Matrices(matrices) => matrices.order(),
            Data::Incidence(_) => 0,
            Data::Graph(graph) => graph.vertices,
        }
    }

    /// Reads and validates a job's bare `problem` object. An error's place starts there, as in `matrices[17]`.
    pub fn from_json(json: &[u8]) -> Result<Self, InputError> {
        json::read_document::<json::ProblemFields>(json)?.validate()
    }

    /// Which of the three kinds it is.
    pub fn kind(&self) -> Kind {
        match self.data {
            Data::Matrices(_) => Kind::Matrices,
            Data::Incidence(_) => Kind::Incidence,
            Data::Graph(_) => Kind::Graph,
        }
    }

    /// The number of signs in an answer, or for a graph the number of edges, self-loops included.
    pub fn labels(&self) -> usize {
        match &self.data {
            Data::Matrices(matrices) => matrices.labels(),
            Data::Incidence(incidence) => incidence.labels(),
            Data::Graph(graph) => graph.edges.len(),
        }
    }

    /// What was accepted but is worth knowing, such as a self-loop or a bridge.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
