//! Problems and options, validated. Nothing here solves or certifies.
//!
//! A [`Problem`] is some [`Data`] with the [`Question`] that is asked of it. The module [`json`] reads one, and `validate`
//! checks its numbers, whichever format they came in.
//!
//! This crate is a layer of signwalk. What `signwalk` does not export of it may change in any release.

mod blocks;
mod cells;
mod construct;
mod error;
mod graph;
mod incidence;
mod items;
pub mod json;
mod matrices;
mod must_keep;
mod numbers;
mod options;
mod problem;
mod question;
mod remark;
mod remarks;
mod repeats;
mod sparsify;
mod split;
mod support;
mod table;
#[cfg(test)]
mod tests;
mod validate;
mod vertices;

pub use cells::Cells;
pub use error::{Code, InputError, counted, excerpt, listed};
pub use graph::Graph;
pub use incidence::{Incidence, Sparse};
pub use items::{ItemTable, Worksheet};
pub use matrices::{Matrices, Terms};
pub use numbers::Numbers;
pub use options::{ChosenConstants, Constants, Effort, Method, Options};
pub use problem::{Data, Kind, Problem};
pub use question::{Question, Size};
pub use remark::{Remark, RemarkDetails, RemarkLevel, Subject};
pub use repeats::Repeats;
pub use sparsify::SparsifyRequest;
pub use split::{Connected, EdgeSplit, NO_PART, PartName, SizeBy, SizeTolerance, Split, SplitRequest, Strata};
pub use support::{Support, merge_components};
pub use table::{
    Column, ColumnRequest, DATE, MISSING, Memberships, Moments, Structure, Table, TableFamily, Values,
    mean_and_deviation,
};
use vertices::{EdgeList, VertexId, VertexList};
