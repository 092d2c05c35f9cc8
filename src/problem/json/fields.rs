//! The fields of a `problem` object, and which of them go together.

use serde::de::MapAccess;

use super::indices::{Elements, Entries, Sets, Shape};
use super::numbers::{Blocks, Rows, Vectors, Weightings};
use super::object::{Field, Fields};
use crate::problem::error::{Code, InputError, excerpt};
use crate::problem::{EdgeList, ItemTable, Problem, SplitRequest, validate};

/// Each field has one meaning whatever the kind, so `kind` may come after the data.
#[derive(Default)]
pub(crate) struct ProblemFields {
    kind: Option<String>,
    vectors: Option<Vectors>,
    factors: Option<Blocks>,
    matrices: Option<Blocks>,
    whiten: Option<bool>,
    elements: Option<Elements>,
    sets: Option<Sets>,
    rows: Option<Rows>,
    shape: Option<Shape>,
    entries: Option<Entries>,
    edges: Option<EdgeList>,
    weightings: Option<Weightings>,
    names: Option<Vec<String>>,
    remarks: Option<Vec<String>>,
    split: Option<SplitRequest>,
    table: Option<ItemTable>,
    /// The names of the fields above that are present and not `null`.
    given: Vec<&'static str>,
}

/// One way to write a problem: the field with its data, and the field that may stand beside that.
struct Form {
    kind: &'static str,
    data: &'static str,
    companion: Option<&'static str>,
}

const FORMS: [Form; 7] = [
    Form { kind: "matrices", data: "vectors", companion: Some("whiten") },
    Form { kind: "matrices", data: "factors", companion: Some("whiten") },
    Form { kind: "matrices", data: "matrices", companion: Some("whiten") },
    Form { kind: "incidence", data: "sets", companion: Some("elements") },
    Form { kind: "incidence", data: "rows", companion: None },
    Form { kind: "incidence", data: "entries", companion: Some("shape") },
    Form { kind: "graph", data: "edges", companion: Some("weightings") },
];

const MAX_REMARKS: usize = 40;

const KINDS: &str = "the kinds are matrices, incidence and graph";

impl Form {
    fn has(&self, field: &str) -> bool {
        ["kind", "names", "remarks", "split", "table"].contains(&field)
            || field == self.data
            || Some(field) == self.companion
    }
}

impl Fields for ProblemFields {
    const NAMES: &[&str] = &[
        "kind",
        "vectors",
        "factors",
        "matrices",
        "whiten",
        "elements",
        "sets",
        "rows",
        "shape",
        "entries",
        "edges",
        "weightings",
        "names",
        "remarks",
        "split",
        "table",
    ];

    fn read<'de, A: MapAccess<'de>>(&mut self, name: &'static str, field: Field<'_, A>) -> Result<(), A::Error> {
        let given = match name {
            "kind" => fill(&mut self.kind, field.value(Code::WrongType)?),
            "vectors" => fill(&mut self.vectors, field.nested()?),
            "factors" => fill(&mut self.factors, field.nested()?),
            "matrices" => fill(&mut self.matrices, field.nested()?),
            "whiten" => fill(&mut self.whiten, field.value(Code::WrongType)?),
            "elements" => fill(&mut self.elements, field.nested()?),
            "sets" => fill(&mut self.sets, field.nested()?),
            "rows" => fill(&mut self.rows, field.nested()?),
            "shape" => fill(&mut self.shape, field.nested()?),
            "entries" => fill(&mut self.entries, field.nested()?),
            "edges" => fill(&mut self.edges, field.nested()?),
            "names" => fill(&mut self.names, field.value(Code::WrongType)?),
            "remarks" => fill(&mut self.remarks, field.value(Code::WrongType)?),
            "split" => fill(&mut self.split, field.value(Code::WrongType)?),
            "table" => fill(&mut self.table, field.value(Code::WrongType)?),
            _ => fill(&mut self.weightings, field.nested()?),
        };
        self.given.extend(given.then_some(name));
        Ok(())
    }
}

fn fill<T>(slot: &mut Option<T>, value: Option<T>) -> bool {
    *slot = value;
    slot.is_some()
}

impl ProblemFields {
    pub fn validate(mut self) -> Result<Problem, InputError> {
        let (names, remarks) = (self.names.take(), self.remarks.take().unwrap_or_default());
        let (split, table) = (self.split.take(), self.table.take());
        let mut problem = self.validate_data()?;
        problem.split = split.map(|split| split.validate(&problem)).transpose().map_err(|error| error.at("split"))?;
        if let Some(names) = names.as_ref().filter(|names| names.len() != problem.labels()) {
            let cause = format!("has {} names for {} labels", names.len(), problem.labels());
            return Err(InputError::new(Code::Ragged, cause).at("names"));
        }
        table.iter().try_for_each(|table| table.check(problem.labels())).map_err(|error| error.at("table"))?;
        (problem.names, problem.table) = (names, table);
        // Warnings are repeated in every poll, so they must stay few and short.
        let remarks = remarks.iter().take(MAX_REMARKS).map(|remark| excerpt(&remark.replace('\0', ""), 400));
        problem.warnings.splice(..0, remarks);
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
        } else if let Some(edges) = self.edges {
            validate::graph(edges, self.weightings.map(|weightings| weightings.lists))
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
