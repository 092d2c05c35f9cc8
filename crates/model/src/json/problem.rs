//! The fields of a `problem` object, and which of them go together.

use utoipa::ToSchema;

use super::forms::{FORMS, Form};
use super::indices::{Elements, Entries, Sets, Shape};
use super::numbers::{Rows, VectorLists, Vectors, Weightings};
use crate::error::{Code, InputError, excerpt};
use crate::remark::given_remarks;
use crate::{
    ColumnRequest, Data, EdgeList, ItemTable, Numbers, Problem, Question, RemarkDetails, Repeats, SparsifyRequest,
    SplitRequest, Table, VertexList, fields, validate,
};

/// The hint in the error for a missing or unknown `kind`.
const KINDS: &str = "the kinds are matrices, incidence, graph and table";

// Each field has one meaning whatever the kind, so `kind` may come after the data. A field whose `value_type` is not
// an `Option` is required in the form that has it.
fields! {
    /// What is to be solved, in one of eight forms.
    #[schema(as = Problem)]
    pub struct ProblemFields {
        #[schema(value_type = String)]
        kind: String = value(Code::WrongType),
        /// N×D.
        #[schema(value_type = Vec<Vec<Scalar>>, min_items = 1)]
        vectors: Vectors = nested(),
        /// For each item, a list of vectors of one length D.
        #[schema(value_type = Vec<Vec<Vec<Scalar>>>, min_items = 1)]
        factors: VectorLists = nested(),
        /// N×D×D, each Hermitian and positive semidefinite.
        #[schema(value_type = Vec<Vec<Vec<Scalar>>>, min_items = 1)]
        matrices: VectorLists = nested(),
        /// First makes `ΣAᵢ = I` on its range.
        whiten: bool = value(Code::WrongType),
        /// How many elements there are.
        #[schema(value_type = u32, minimum = 1, maximum = 10000000)]
        elements: Elements = nested(),
        /// Lists of elements, which are numbered from 0.
        #[schema(value_type = Vec<Vec<u32>>)]
        sets: Sets = nested(),
        /// m×N.
        #[schema(value_type = Vec<Vec<f64>>, min_items = 1)]
        rows: Rows = nested(),
        /// The numbers of rows and of columns.
        #[schema(value_type = [u32; 2])]
        shape: Shape = nested(),
        /// Each is `[row, column, value]`, numbered from 0.
        #[schema(value_type = Vec<[f64; 3]>)]
        entries: Entries = nested(),
        /// Pairs of vertices. The graph need not be connected.
        #[schema(value_type = Vec<[Vertex; 2]>, min_items = 1)]
        edges: EdgeList = nested(),
        /// Further vertices, which no edge needs to name. Each that has no edge counts as a component.
        #[schema(value_type = Option<Vec<Vertex>>)]
        vertices: VertexList = nested(),
        repeats: Repeats = value(Code::InvalidOption),
        /// Lists with a weight for each edge, where 0 leaves the edge out of that list; by default, one list of ones.
        #[schema(value_type = Option<Vec<Vec<f64>>>)]
        weightings: Weightings = nested(),
        /// A name for each weighting, which the dashboard shows.
        weighting_names: Vec<String> = value(Code::WrongType),
        /// Edges that the tree or the sparsifier must hold, as indices into `edges`.
        must_keep: Vec<usize> = value(Code::WrongType),
        /// The table's typed columns.
        #[schema(value_type = Vec<ColumnRequest>, min_items = 1)]
        columns: Vec<ColumnRequest> = value(Code::WrongType),
        /// A name for each item or edge, which the answer has as CSV.
        names: Vec<String> = value(Code::WrongType),
        /// Repeated in the result's `warnings` and `remarks`.
        remarks: Vec<String> = value(Code::WrongType),
        /// The code, level and subject of each of `remarks`. Without it, they are warnings with the code `general`.
        remark_details: Vec<RemarkDetails> = value(Code::WrongType),
        split: SplitRequest = value(Code::WrongType),
        sparsify: SparsifyRequest = value(Code::WrongType),
        table: ItemTable = value(Code::WrongType),
    }
}

/// A real number, or a complex one as `[re, im]`.
#[derive(ToSchema, serde::Serialize)]
#[serde(untagged)]
#[expect(dead_code, reason = "numbers are read straight into flat buffers")]
enum Scalar {
    Real(f64),
    Complex([f64; 2]),
}

/// A vertex's id.
#[derive(ToSchema, serde::Serialize)]
#[serde(untagged)]
#[expect(dead_code, reason = "vertices are numbered as they are read")]
enum Vertex {
    Number(i64),
    Name(String),
}

impl ProblemFields {
    /// Supplies numbers that were stored outside the JSON: the `vectors`, or if `square`, the rows of the `matrices`.
    pub fn insert(&mut self, table: Numbers, square: bool) {
        let starts = (0..=table.lines).step_by(table.width.max(1)).collect();
        let mut vectors = Vectors::default();
        vectors.table = table;
        if square {
            self.matrices = Some(VectorLists { vectors, starts });
        } else {
            self.vectors = Some(vectors);
        }
    }

    /// Validates the fields, and makes the problem.
    pub fn validate(mut self) -> Result<Problem, InputError> {
        let names = self.names.take();
        let remarks = given_remarks(self.remarks.take().unwrap_or_default(), self.remark_details.take())?;
        let (split, table) = (self.split.take(), self.table.take());
        let (sparsify, weighting_names) = (self.sparsify.take(), self.weighting_names.take());
        let must_keep = self.must_keep.take().unwrap_or_default();
        let mut problem = self.validate_data()?;
        if let Data::Graph(graph) = &mut problem.data {
            graph.set_must_keep(&must_keep).map_err(|error| error.at("must_keep"))?;
        }
        let split = split.or_else(|| matches!(problem.data, Data::Table(_)).then(SplitRequest::default));
        if let Some(request) = split {
            problem.question = validate::split(request, &problem).map_err(|error| error.at("split"))?;
        }
        if let Some(request) = sparsify {
            problem.sparsify(request)?;
        }
        match (&problem.question, &problem.data) {
            (Question::Tree, Data::Graph(graph)) => {
                graph.check_must_keep_is_a_forest().map_err(|error| error.at("must_keep"))?;
            }
            (Question::EdgeSplit(_), _) => problem.drop_remark_on_bridges(),
            _ => {}
        }
        if let Some(names) = names.as_ref().filter(|names| names.len() != problem.items()) {
            let cause = format!("has {} names for {} items", names.len(), problem.items());
            return Err(InputError::new(Code::Ragged, cause).at("names"));
        }
        if let (Data::Graph(graph), Some(names)) = (&problem.data, &weighting_names)
            && names.len() != graph.weightings.len()
        {
            let cause = format!("has {} names for {} weightings", names.len(), graph.weightings.len());
            return Err(InputError::new(Code::Ragged, cause).at("weighting_names"));
        }
        table.iter().try_for_each(|table| table.check(problem.items())).map_err(|error| error.at("table"))?;
        (problem.names, problem.weighting_names, problem.table) = (names, weighting_names, table);
        problem.set_remarks([&remarks, problem.remarks()].concat());
        Ok(problem)
    }

    fn validate_data(self) -> Result<Problem, InputError> {
        let kind = self.kind.as_deref().ok_or_else(|| missing("kind", KINDS))?;
        let forms: Vec<&Form> = FORMS.iter().filter(|form| form.kind == kind).collect();
        if forms.is_empty() {
            let cause = format!("is {:?}, but {KINDS}", excerpt(kind, 40));
            return Err(InputError::new(Code::UnknownKind, cause).at("kind"));
        }
        self.check_one_form(&forms)?;

        let whiten = self.whiten.unwrap_or(false);
        if let Some(vectors) = self.vectors {
            validate::vectors(vectors.table, whiten)
        } else if let Some(factors) = self.factors {
            validate::factors(factors.vectors.table, factors.starts, whiten)
        } else if let Some(matrices) = self.matrices {
            validate::matrices(&matrices.vectors.table, &matrices.starts, whiten)
        } else if let Some(sets) = self.sets {
            let elements = self.elements.ok_or_else(|| missing("elements", "sets needs the number of elements"))?;
            validate::sets(elements.0, sets.starts, sets.members)
        } else if let Some(rows) = self.rows {
            validate::rows(rows.0)
        } else if let Some(entries) = self.entries {
            let shape = self.shape.ok_or_else(|| missing("shape", "entries needs a shape [rows, columns]"))?;
            validate::entries(shape.0, entries.list)
        } else if let Some(mut edges) = self.edges {
            edges.declare(self.vertices.unwrap_or_default());
            validate::graph(edges, self.weightings.map(|weightings| weightings.lists), self.repeats.unwrap_or_default())
        } else if let Some(columns) = self.columns {
            Ok(Problem::new(Data::Table(Table::new(columns).map_err(|error| error.at("columns"))?), Vec::new()))
        } else {
            let choices = forms.iter().map(|form| form.data).collect::<Vec<_>>().join(" or ");
            Err(InputError::new(Code::MissingField, format!("has no data: kind {kind} needs {choices}")))
        }
    }

    /// Checks that the fields given all belong to one of a kind's `forms`.
    fn check_one_form(&self, forms: &[&Form]) -> Result<(), InputError> {
        if let Some(field) = self.given.iter().find(|field| !forms.iter().any(|form| form.has(field))) {
            let cause = format!("is an unknown field for kind {}", forms[0].kind);
            return Err(InputError::new(Code::UnknownField, cause).at(field));
        }
        if let Some(form) = forms.iter().find(|form| self.given.contains(&form.data))
            && let Some(field) = self.given.iter().find(|field| !form.has(field))
        {
            let cause = format!("cannot be given together with {}", form.data);
            return Err(InputError::new(Code::ConflictingFields, cause).at(field));
        }
        Ok(())
    }
}

fn missing(field: &str, hint: &str) -> InputError {
    InputError::new(Code::MissingField, format!("is missing: {hint}")).at(field)
}
