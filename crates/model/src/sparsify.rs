//! A request for a sparsifier, and the fewest items that can stand for a family.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use signwalk_numerics::power_of_two;
use utoipa::ToSchema;

use crate::{Code, Data, InputError, Matrices, Problem, Question, Terms};

/// A vector adds a direction if this share of its length lies outside those so far.
const NEW: f64 = 1e-6;
/// The same for a column of a matrix given whole, which may have the rounding of single precision.
const NEW_IN_NOISE: f64 = 1e-5;

/// Asks for few edges or matrices, reweighted so that they stand for the whole.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Sparsify)]
pub struct SparsifyRequest {
    /// The most that are kept: a count, or a fraction below 1.
    #[schema(exclusive_minimum = 0)]
    pub keep: f64,
}

impl Problem {
    /// Asks for a sparsifier in place of signs or a tree.
    #[doc(hidden)]
    pub fn sparsify(&mut self, request: SparsifyRequest) -> Result<(), InputError> {
        let conflict = |cause: &str| Err(InputError::new(Code::ConflictingFields, cause).at("sparsify"));
        if self.question.split().is_some() {
            return conflict("cannot be given together with split");
        }
        self.question = Question::Sparsifier { keep: request.count(self).map_err(|error| error.at("sparsify"))? };
        match &mut self.data {
            // A sparsifier's error is always relative to the whole.
            Data::Matrices(matrices) => matrices.whiten = true,
            Data::Graph(_) => {
                self.set_remarks(self.remarks().iter().filter(|remark| remark.code != "bridges").cloned().collect());
            }
            _ => return conflict("applies only to a graph or to matrices"),
        }
        Ok(())
    }
}

impl SparsifyRequest {
    /// The count, if so many can span what the problem's items do.
    fn count(self, problem: &Problem) -> Result<usize, InputError> {
        let (keep, invalid) = (self.keep, |cause: String| Err(InputError::new(Code::InvalidOption, cause).at("keep")));
        if !(keep > 0.0 && (keep < 1.0 || keep.fract() == 0.0)) {
            return invalid(format!("must be a whole number, or a fraction between 0 and 1, not {keep}"));
        }
        // Repeats that were merged, and edges with no weight, are no part of the whole.
        let items = match &problem.data {
            Data::Graph(graph) => (0..graph.edges.len()).filter(|&edge| graph.is_present(edge)).count(),
            _ => problem.items(),
        };
        let count = if keep < 1.0 { keep * items as f64 + 1e-6 } else { keep } as usize;
        let (least, reason) = match &problem.data {
            Data::Graph(graph) => (graph.rank(), "edges to connect what the graph connects"),
            Data::Matrices(matrices) if count < matrices.order() => {
                (matrices.fewest_spanning().len(), "matrices to span the range of their sum")
            }
            _ => (0, ""),
        };
        if count < least {
            let hint = if keep == 1.0 { "; only a number below 1 is a fraction" } else { "" };
            return invalid(format!("is too small: it keeps {count}, and it takes at least {least} {reason}{hint}"));
        }
        Ok(count.min(problem.items()))
    }
}

impl Matrices {
    /// Items that span the range of the sum. For vectors none are fewer; for higher ranks, the widest come first.
    pub fn fewest_spanning(&self) -> Vec<usize> {
        let empty = Span::new(self);
        let mut items: Vec<usize> = (0..self.items()).collect();
        items.sort_by_cached_key(|&item| std::cmp::Reverse(empty.clone().add(self, item)));
        self.spanning(items.into_iter())
    }

    /// Those of `items`, taken in order, that add to the range of the ones before.
    pub fn spanning(&self, items: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut span = Span::new(self);
        items.filter(|&item| span.add(self, item) > 0).collect()
    }
}

/// An orthonormal basis, in coordinates that are each divided by their size.
#[derive(Clone)]
struct Span {
    units: DVector<f64>,
    basis: Vec<DVector<f64>>,
}

impl Span {
    fn new(matrices: &Matrices) -> Self {
        let mut sizes = DVector::<f64>::zeros(matrices.order());
        let mut raise = |entries: DVector<f64>| sizes.zip_apply(&entries, |size, entry| *size = size.max(entry.abs()));
        match &matrices.terms {
            Terms::Factors { columns, .. } => columns.column_iter().for_each(|column| raise(column.into())),
            Terms::Dense(terms) => terms.iter().for_each(|term| raise(term.diagonal().abs().map(f64::sqrt))),
        }
        Self { units: sizes.map(power_of_two), basis: Vec::new() }
    }

    /// Returns how many directions the item adds.
    fn add(&mut self, matrices: &Matrices, item: usize) -> usize {
        let before = self.basis.len();
        if before == self.units.len() {
            return 0;
        }
        let (mut columns, new): (DMatrix<f64>, _) = match &matrices.terms {
            Terms::Factors { columns, starts } => (columns.columns_range(starts[item]..starts[item + 1]).into(), NEW),
            Terms::Dense(terms) => (terms[item].clone(), NEW_IN_NOISE),
        };
        for mut column in columns.column_iter_mut() {
            column.component_div_assign(&self.units);
            column /= power_of_two(column.amax());
            let length = column.norm();
            for direction in self.basis.iter().chain(&self.basis) {
                column.axpy(-direction.dot(&column), direction, 1.0);
            }
            if column.norm() > new * length {
                self.basis.push(column.normalize());
            }
        }
        self.basis.len() - before
    }
}
