//! What checking a witness may cost. Each limit is above what the solver ever writes.

use signwalk_model::{Data, Graph, Matrices, Problem, Question, Terms};

use crate::exhaustive::{MAX_ITEMS, VERIFIER_WORK_FACTOR};
use crate::explicit::Explicit;
use crate::{Gram, Limit, Witness};

/// The most vectors in each weighting of a `density` witness. The solver writes at most 99, and fewer than there are
/// vertices.
const MAX_POTENTIALS: usize = 128;

/// How many copies of the written-out items an exhaustive search holds: as matrices, as loads, and for a tree as a
/// slack for each of its edges.
const EXHAUSTIVE_COPIES: f64 = 4.5;
/// Nominal nanoseconds for one multiplication in forming a Gram matrix.
const WORK_PER_PRODUCT: f64 = 0.1;

impl Witness {
    /// The most edges in a `cut` witness. Each takes a solve in every weighting.
    pub const MAX_CUT_EDGES: usize = 128;

    /// Refuses, from the sizes alone, a witness that costs too much to check.
    pub(super) fn check_size(&self, problem: &Problem) -> Result<(), String> {
        let Data::Graph(graph) = &problem.data else { return Ok(()) };
        let (what, size, limit) = match self {
            Self::Density { vectors } => {
                let most = vectors.iter().map(Vec::len).max().unwrap_or(0);
                ("the number of the witness's vectors in one weighting", most, MAX_POTENTIALS.min(graph.vertices))
            }
            Self::Cut { edges } => ("the number of the cut's edges", edges.len(), Self::MAX_CUT_EDGES),
            Self::Exhaustive => (
                "edges × weightings × (vertices − components)² in an exhaustive search",
                graph_entries(graph).unwrap_or(0),
                Explicit::MAX_FOR_GRAPHS,
            ),
            _ => return Ok(()),
        };
        if size <= limit { Ok(()) } else { Err(format!("{what} is {size}, and the limit is {limit}")) }
    }

    /// The number of doubles that checking it holds, besides those of measuring the answer.
    pub fn numbers_held(&self, problem: &Problem) -> f64 {
        match problem.question {
            Question::Signs | Question::Tree => {}
            Question::Split(_) | Question::EdgeSplit(_) | Question::Sparsifier(_) => return 0.0,
        }
        let items = problem.items();
        let written_out = |entries: Option<usize>, most: usize| entries.filter(|&entries| entries <= most).unwrap_or(0);
        match (self, &problem.data) {
            (Self::Exhaustive, Data::Graph(graph)) => {
                EXHAUSTIVE_COPIES * written_out(graph_entries(graph), Explicit::MAX_FOR_GRAPHS) as f64
            }
            (Self::Exhaustive, Data::Matrices(matrices)) if has_few_nonzero_items(matrices) => {
                EXHAUSTIVE_COPIES * written_out(family_entries(matrices), Explicit::MAX_FOR_MATRICES) as f64
            }
            (Self::Gram { .. }, data) if items <= Gram::MAX_ITEMS => {
                let entries = if let Data::Matrices(matrices) = data { family_entries(matrices) } else { None };
                (2 * written_out(entries, Explicit::MAX_FOR_MATRICES) + 4 * items * items) as f64
            }
            _ => 0.0,
        }
    }

    /// The most work of checking it, in nominal nanoseconds, besides work that grows as that of measuring does.
    pub fn most_work(&self) -> f64 {
        match self {
            Self::Exhaustive => VERIFIER_WORK_FACTOR * Limit::most_work(0),
            Self::Gram { .. } => WORK_PER_PRODUCT * (Gram::MAX_ITEMS * Explicit::MAX_FOR_MATRICES) as f64,
            _ => 0.0,
        }
    }
}

/// The entries of a graph's edges when they are written out, or `None` if there are too many edges to search.
fn graph_entries(graph: &Graph) -> Option<usize> {
    let edges = graph.proper_edges().take(MAX_ITEMS + 1).count();
    (edges <= MAX_ITEMS).then(|| edges * graph.weightings.len() * graph.rank().pow(2))
}

/// The entries of a family's items when they are written out, or `None` if that count overflows.
fn family_entries(matrices: &Matrices) -> Option<usize> {
    let order = match &matrices.terms {
        Terms::Factors { columns, .. } => columns.nrows().min(columns.ncols()),
        Terms::Dense(_) => matrices.order(),
    };
    matrices.items().checked_mul(order.checked_mul(order)?)
}

fn has_few_nonzero_items(matrices: &Matrices) -> bool {
    let is_nonzero = |&item: &usize| match &matrices.terms {
        Terms::Factors { columns, starts } => {
            columns.columns_range(starts[item]..starts[item + 1]).norm_squared() > 0.0
        }
        Terms::Dense(terms) => terms[item].amax() > 0.0,
    };
    (0..matrices.items()).filter(is_nonzero).nth(MAX_ITEMS).is_none()
}
