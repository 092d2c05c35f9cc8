//! The ways to write a problem. The parser and the published schemas both follow this table.

/// One way to write a problem: a field with its data, and perhaps a companion field, as `shape` is to `entries`.
pub struct Form {
    /// The name of its schema.
    pub name: &'static str,
    /// What it asks for, as its schema says.
    pub about: &'static str,
    /// The value of its field `kind`.
    pub kind: &'static str,
    pub(super) data: &'static str,
    companion: Option<&'static str>,
}

/// Every form, with those of one kind together.
pub const FORMS: [Form; 8] = [
    Form {
        name: "VectorsProblem",
        about: "Asks for signs with least `‖Σ xᵢAᵢ‖`, where `Aᵢ = vv*`.",
        kind: "matrices",
        data: "vectors",
        companion: Some("whiten"),
    },
    Form {
        name: "FactorsProblem",
        about: "Asks for signs with least `‖Σ xᵢAᵢ‖`, where `Aᵢ = Σ vv*`.",
        kind: "matrices",
        data: "factors",
        companion: Some("whiten"),
    },
    Form {
        name: "MatricesProblem",
        about: "Asks for signs with least `‖Σ xᵢAᵢ‖`.",
        kind: "matrices",
        data: "matrices",
        companion: Some("whiten"),
    },
    Form {
        name: "SetsProblem",
        about: "Asks for signs on the elements that balance every set.",
        kind: "incidence",
        data: "sets",
        companion: Some("elements"),
    },
    Form {
        name: "RowsProblem",
        about: "Asks for signs with least `‖Bx‖∞`, for a dense `B`.",
        kind: "incidence",
        data: "rows",
        companion: None,
    },
    Form {
        name: "EntriesProblem",
        about: "Asks for signs with least `‖Bx‖∞`, for a sparse `B`.",
        kind: "incidence",
        data: "entries",
        companion: Some("shape"),
    },
    Form {
        name: "GraphProblem",
        about: "Asks for one spanning tree, or forest, with least thinness over all weightings.",
        kind: "graph",
        data: "edges",
        companion: Some("weightings"),
    },
    Form {
        name: "TableProblem",
        about: "Asks for parts of a table that each look like the whole.",
        kind: "table",
        data: "columns",
        companion: None,
    },
];

impl Form {
    /// Whether a problem in this form may have `field`.
    pub fn has(&self, field: &str) -> bool {
        match field {
            "kind" | "names" | "remarks" | "remark_details" | "table" | "split" => true,
            "weighting_names" | "vertices" | "repeats" | "must_keep" => self.kind == "graph",
            "sparsify" => ["graph", "matrices"].contains(&self.kind),
            _ => field == self.data || Some(field) == self.companion,
        }
    }
}
