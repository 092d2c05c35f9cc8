//! Problems and options, validated. Nothing here solves or certifies.

mod bridges;
mod components;
mod construct;
mod elimination;
mod error;
mod graph;
mod incidence;
mod items;
pub(crate) mod json;
mod matrices;
mod numbers;
mod options;
mod problem;
mod split;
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
use numbers::Numbers;
pub use options::{ChosenConstants, Constants, Effort, Method, Options};
pub(crate) use problem::Data;
pub use problem::{Kind, Problem};
pub(crate) use split::{Split, SplitRequest};
use vertices::{EdgeList, VertexId};
