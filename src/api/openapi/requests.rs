//! The schemas of request bodies. `crate::problem::json` reads these forms with no such types in between.

#![expect(dead_code, reason = "these types are only described, never built")]

use serde::Serialize;
use utoipa::openapi::schema::{ObjectBuilder, OneOfBuilder, Schema, Type};
use utoipa::openapi::{Ref, RefOr};
use utoipa::{PartialSchema, ToSchema};

use crate::problem::{ItemTable, SplitRequest};
use crate::{Constants, Options, Solution};

/// A job, as it is submitted.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "pair", "problem": {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}})))]
pub(in crate::api) struct Submission {
    /// Your own name for it.
    #[schema(max_length = 1000)]
    name: Option<String>,
    problem: Problem,
    options: Option<Options>,
}

/// Your own files. Every flag of `signwalk solve` for reading and splitting files is a field too.
#[derive(ToSchema)]
pub(in crate::api) struct Files {
    /// Repeat it for several.
    #[schema(format = Binary)]
    file: String,
    /// `vectors`, `matrices`, `incidence`, `labels`, `edges`, `adjacency` or `table`.
    #[schema(examples("vectors"))]
    layout: String,
    /// The job's options, in JSON.
    options: Option<String>,
    name: Option<String>,
}

/// A result, and the problem that it claims to answer.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::api) struct Verification {
    problem: Problem,
    result: Solution,
}

/// What is to be solved, in one of seven forms.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Problem {
    Vectors(VectorsProblem),
    Factors(FactorsProblem),
    Matrices(MatricesProblem),
    Sets(SetsProblem),
    Rows(RowsProblem),
    Entries(EntriesProblem),
    Graph(GraphProblem),
}

/// Asks for signs with least `‖Σ xᵢAᵢ‖`, where `Aᵢ = vv*`.
#[derive(Serialize, ToSchema)]
struct VectorsProblem {
    #[schema(inline)]
    kind: MatricesKind,
    /// N×D.
    #[schema(min_items = 1)]
    vectors: Vec<Vec<Scalar>>,
    /// First makes `ΣAᵢ = I` on its range.
    whiten: Option<bool>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    #[serde(flatten)]
    notes: Notes,
}

/// Asks for signs with least `‖Σ xᵢAᵢ‖`, where `Aᵢ = Σ vv*`.
#[derive(Serialize, ToSchema)]
struct FactorsProblem {
    #[schema(inline)]
    kind: MatricesKind,
    /// For each label, a list of vectors of one length D.
    #[schema(min_items = 1)]
    factors: Vec<Vec<Vec<Scalar>>>,
    /// First makes `ΣAᵢ = I` on its range.
    whiten: Option<bool>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    #[serde(flatten)]
    notes: Notes,
}

/// Asks for signs with least `‖Σ xᵢAᵢ‖`.
#[derive(Serialize, ToSchema)]
struct MatricesProblem {
    #[schema(inline)]
    kind: MatricesKind,
    /// N×D×D, each Hermitian and positive semidefinite.
    #[schema(min_items = 1)]
    matrices: Vec<Vec<Vec<Scalar>>>,
    /// First makes `ΣAᵢ = I` on its range.
    whiten: Option<bool>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    #[serde(flatten)]
    notes: Notes,
}

/// Asks for signs on the elements that balance every set.
#[derive(Serialize, ToSchema)]
struct SetsProblem {
    #[schema(inline)]
    kind: IncidenceKind,
    /// How many elements there are.
    #[schema(minimum = 1, maximum = 10000000)]
    elements: u32,
    /// Lists of elements, which are numbered from 0.
    sets: Vec<Vec<u32>>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    #[serde(flatten)]
    notes: Notes,
}

/// Asks for signs with least `‖Bx‖∞`, for a dense `B`.
#[derive(Serialize, ToSchema)]
struct RowsProblem {
    #[schema(inline)]
    kind: IncidenceKind,
    /// m×N.
    #[schema(min_items = 1)]
    rows: Vec<Vec<f64>>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    #[serde(flatten)]
    notes: Notes,
}

/// Asks for signs with least `‖Bx‖∞`, for a sparse `B`.
#[derive(Serialize, ToSchema)]
struct EntriesProblem {
    #[schema(inline)]
    kind: IncidenceKind,
    /// The numbers of rows and of columns.
    shape: [u32; 2],
    /// Each is `[row, column, value]`, numbered from 0.
    entries: Vec<[f64; 3]>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    #[serde(flatten)]
    notes: Notes,
}

/// Asks for one spanning tree with least thinness over all weightings.
#[derive(Serialize, ToSchema)]
struct GraphProblem {
    #[schema(inline)]
    kind: GraphKind,
    /// The pairs of vertices of a connected graph. Parallel edges are allowed.
    #[schema(min_items = 1)]
    edges: Vec<[Vertex; 2]>,
    /// Lists with a positive weight for each edge; by default, one list of ones.
    weightings: Option<Vec<Vec<f64>>>,
    #[serde(flatten)]
    notes: Notes,
}

/// What any problem may carry.
#[derive(Serialize, ToSchema)]
struct Notes {
    /// One for each label or edge, for the answer as CSV.
    names: Option<Vec<String>>,
    /// Repeated in the result's `warnings`.
    remarks: Option<Vec<String>>,
}

/// A real number, or a complex one as `[re, im]`.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Scalar {
    Real(f64),
    Complex([f64; 2]),
}

/// A vertex's id.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Vertex {
    Number(i64),
    Name(String),
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum MatricesKind {
    Matrices,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum IncidenceKind {
    Incidence,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum GraphKind {
    Graph,
}

impl PartialSchema for Constants {
    fn schema() -> RefOr<Schema> {
        let paper = ObjectBuilder::new().schema_type(Type::String).enum_values(Some(["paper"]));
        let choices = OneOfBuilder::new().item(paper).item(Ref::from_schema_name("ChosenConstants"));
        choices.description(Some("The reference walk's constants: the paper's printed ones, or your own.")).into()
    }
}

impl ToSchema for Constants {}
