//! Problems and options, validated. Nothing here solves or certifies.

mod blocks;
mod cells;
mod components;
mod construct;
mod elimination;
mod error;
mod graph;
mod incidence;
mod items;
pub(crate) mod json;
pub(crate) mod laplacian;
mod matrices;
mod numbers;
mod options;
mod problem;
mod repeats;
mod sparsify;
mod spectrum;
mod split;
mod support;
mod table;
#[cfg(test)]
mod tests;
mod validate;
mod vertices;

pub(crate) use cells::Cells;
pub(crate) use components::Components;
pub(crate) use elimination::whitener;
pub use error::InputError;
pub(crate) use error::{Code, counted, excerpt, listed};
pub(crate) use graph::Graph;
pub(crate) use incidence::{Incidence, Sparse};
pub(crate) use items::{ItemTable, Worksheet};
pub(crate) use matrices::{Matrices, Terms};
pub(crate) use numbers::Numbers;
pub use options::{ChosenConstants, Constants, Effort, Method, Options};
pub(crate) use problem::Data;
pub use problem::{Kind, Problem};
pub(crate) use repeats::Repeats;
pub(crate) use sparsify::SparsifyRequest;
pub(crate) use spectrum::{Spectrum, power_of_two};
pub(crate) use split::{SizeBy, SizeTolerance, Split, SplitRequest, Strata};
pub(crate) use support::{Support, merge_components};
pub(crate) use table::{
    Column, ColumnRequest, DATE, MISSING, Marks, Moments, Structure, Table, TableFamily, Values, mean_and_deviation,
};
use vertices::{EdgeList, VertexId, VertexList};
