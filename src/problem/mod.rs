//! Validated problems, held exactly as the user gave them.

mod graph;
mod incidence;
mod matrices;

pub(crate) use graph::Graph;
pub(crate) use incidence::{Incidence, Sparse};
pub(crate) use matrices::{Matrices, Terms};

/// A problem that has passed validation.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) data: Data,
    pub(crate) warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Data {
    Matrices(Matrices),
    Incidence(Incidence),
    Graph(Graph),
}
