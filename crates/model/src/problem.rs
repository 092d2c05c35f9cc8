//! A validated problem, held exactly as the user gave it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Graph, Incidence, ItemTable, Matrices, Moments, Question, Remark, Structure, Table, TableFamily};

/// The three kinds of problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// A family of positive semidefinite matrices.
    Matrices,
    /// A real matrix whose columns get the signs.
    Incidence,
    /// A graph with one or more weightings.
    Graph,
}

/// A problem that has passed validation.
#[derive(Clone, Debug)]
pub struct Problem {
    // The layers above read these fields. They are hidden because they may change in any release.
    #[doc(hidden)]
    pub data: Data,
    #[doc(hidden)]
    pub question: Question,
    remarks: Vec<Remark>,
    /// The sentences of `remarks`.
    warnings: Vec<String>,
    /// The user's name for each item.
    #[doc(hidden)]
    pub names: Option<Vec<String>>,
    /// For a graph, the user's name for each weighting.
    #[doc(hidden)]
    pub weighting_names: Option<Vec<String>>,
    /// The cells of the table that the problem was made from, which come back with the answer.
    #[doc(hidden)]
    pub table: Option<ItemTable>,
}

/// The numbers that a question is asked of.
#[derive(Clone, Debug)]
pub enum Data {
    /// A family of positive semidefinite matrices.
    Matrices(Matrices),
    /// A real matrix whose columns are the items.
    Incidence(Incidence),
    /// A graph with its weightings.
    Graph(Graph),
    /// Typed columns. Always with a split.
    Table(Table),
}

impl Problem {
    /// A problem with the default question for its data: a tree for a graph, and signs for anything else.
    pub(crate) fn new(data: Data, remarks: Vec<Remark>) -> Self {
        let warnings = Remark::messages(&remarks);
        let question = if matches!(data, Data::Graph(_)) { Question::Tree } else { Question::Signs };
        Self { data, question, remarks, warnings, names: None, weighting_names: None, table: None }
    }

    pub(crate) fn set_remarks(&mut self, remarks: Vec<Remark>) {
        self.warnings = Remark::messages(&remarks);
        self.remarks = remarks;
    }

    /// Drops the remark that bridges make every tree thick, once something other than a tree is asked for.
    pub(crate) fn drop_remark_on_bridges(&mut self) {
        self.set_remarks(self.remarks.iter().filter(|remark| remark.code != "bridges").cloned().collect());
    }

    /// The graph, if the answer is certified with sparse matrices in place of dense ones.
    #[doc(hidden)]
    pub fn sparse_graph(&self) -> Option<&Graph> {
        let Data::Graph(graph) = &self.data else { return None };
        match self.question {
            Question::Tree => graph.is_large().then_some(graph),
            Question::Sparsifier(_) | Question::EdgeSplit(_) => Some(graph),
            Question::Signs | Question::Split(_) => None,
        }
    }

    /// The largest order of dense matrix that a problem may need. A walk holds some thirty of them, 24 GB at this
    /// order.
    #[doc(hidden)]
    pub const MAX_ORDER: usize = 10_000;

    /// The order of the dense matrices that solving or verifying it takes.
    #[doc(hidden)]
    pub fn order(&self) -> usize {
        match &self.data {
            Data::Matrices(matrices) => matrices.order(),
            Data::Incidence(_) => 0,
            Data::Graph(graph) => graph.vertices.min(Graph::DENSE_VERTICES),
            Data::Table(Table { family: TableFamily::Moments(moments), .. }) => moments.measured_order(),
            Data::Table(_) => 0,
        }
    }

    /// Which of the three kinds it is. A table has the kind of the family that its `deviation` is measured on.
    pub fn kind(&self) -> Kind {
        match self.data {
            Data::Matrices(_) | Data::Table(Table { family: TableFamily::Moments(_), .. }) => Kind::Matrices,
            Data::Incidence(_) | Data::Table(_) => Kind::Incidence,
            Data::Graph(_) => Kind::Graph,
        }
    }

    /// The same as [`items`](Self::items). `labels` is the released name, and the paper's word for items.
    pub fn labels(&self) -> usize {
        self.items()
    }

    /// The number of items: the matrices, columns or rows that each get a sign or a part, or a graph's edges with its
    /// self-loops.
    pub fn items(&self) -> usize {
        match &self.data {
            Data::Matrices(matrices) => matrices.items(),
            Data::Incidence(incidence) => incidence.items(),
            Data::Graph(graph) => graph.edges.len(),
            Data::Table(table) => table.rows,
        }
    }

    /// For a table, the same split of the family that the first release made of it, to the last digit.
    #[doc(hidden)]
    pub fn as_family(&self) -> Option<Self> {
        let Data::Table(table) = &self.data else { return None };
        let data = match table.as_released()?.family {
            TableFamily::Counts(incidence) => Data::Incidence(incidence),
            TableFamily::Moments(moments) => Data::Matrices(moments.dense()),
        };
        Some(Self { question: self.question.clone(), ..Self::new(data, Vec::new()) })
    }

    /// For a table whose family took a shortcut, and which earlier releases could measure without one, that family.
    #[doc(hidden)]
    pub fn shortcut_family(&self) -> Option<&Moments> {
        let Data::Table(Table { family: TableFamily::Moments(moments), .. }) = &self.data else { return None };
        let parts = self.question.split()?.parts();
        // Each part takes a dense matrix, and together they may take as much as two of the largest order.
        let fits = moments.structure == Structure::Dense
            || (parts as f64) * (moments.order() as f64).powi(2) <= 2.0 * (Self::MAX_ORDER as f64).powi(2);
        (moments.drift.is_some() && fits).then_some(moments)
    }

    /// For a table, the same problem with its family as earlier releases computed it.
    #[doc(hidden)]
    pub fn as_released(&self) -> Option<Self> {
        let Data::Table(table) = &self.data else { return None };
        Some(Self { question: self.question.clone(), ..Self::new(Data::Table(table.as_released()?), Vec::new()) })
    }

    /// What was accepted but is worth knowing, such as a self-loop or a bridge.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// The sentences of [`remarks`](Self::remarks), in the same order.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
