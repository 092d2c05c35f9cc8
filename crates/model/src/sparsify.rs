//! Validates a request for a sparsifier.
//!
//! A sparsifier must span what the whole does, so `keep` has a minimum: a spanning forest's edges for a graph, or
//! enough matrices to span the range of their sum. The latter are chosen greedily, by Gram–Schmidt.

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use signwalk_numerics::power_of_two;
use utoipa::ToSchema;

use crate::{Code, Data, InputError, Matrices, Problem, Question, Size, Terms};

/// A vector adds a direction if more than this fraction of its length lies outside the span so far. Raising it treats
/// more vectors as dependent.
const RANK_TOLERANCE: f64 = 1e-6;
/// The same for a column of a dense matrix, which may carry the rounding errors of single precision.
const DENSE_RANK_TOLERANCE: f64 = 1e-5;
/// Added before a fraction of the items is rounded down, so that 0.29 of 100 is 29 in floating point too.
const COUNT_ROUNDING: f64 = 1e-6;

/// Asks for few edges or matrices, reweighted so that they stand for the whole. It has one of its two fields.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Sparsify)]
pub struct SparsifyRequest {
    /// The most that are kept: a count, or a fraction below 1.
    #[schema(exclusive_minimum = 0)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub keep: Option<f64>,
    /// The largest error that is allowed. The answer is then the fewest that were found.
    #[schema(minimum = 0, exclusive_maximum = 1)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
}

impl Problem {
    /// Asks for a sparsifier in place of signs or a tree.
    #[doc(hidden)]
    pub fn sparsify(&mut self, request: SparsifyRequest) -> Result<(), InputError> {
        let conflict = |cause: &str| Err(InputError::new(Code::ConflictingFields, cause).at("sparsify"));
        if self.question.split().is_some() {
            return conflict("cannot be given together with split");
        }
        self.question = Question::Sparsifier(request.size(self).map_err(|error| error.at("sparsify"))?);
        match &mut self.data {
            // A sparsifier's error is always relative to the whole.
            Data::Matrices(matrices) => matrices.whiten = true,
            Data::Graph(_) => self.drop_remark_on_bridges(),
            _ => return conflict("applies only to a graph or to matrices"),
        }
        Ok(())
    }
}

impl SparsifyRequest {
    fn size(self, problem: &Problem) -> Result<Size, InputError> {
        match (self.keep, self.error) {
            (Some(keep), None) => Self::count(keep, problem).map(Size::Keep),
            (None, Some(error)) if (0.0..1.0).contains(&error) => Ok(Size::Error(error)),
            (None, Some(error)) => {
                let cause = format!("must be at least 0 and below 1, such as 0.3, not {error}");
                Err(InputError::new(Code::InvalidOption, cause).at("error"))
            }
            (Some(_), Some(_)) => {
                Err(InputError::new(Code::ConflictingFields, "cannot be given together with `keep`").at("error"))
            }
            (None, None) => Err(InputError::new(Code::MissingField, "needs keep or error")),
        }
    }

    /// How many items to keep. Fails if so few cannot span what all the items do.
    fn count(keep: f64, problem: &Problem) -> Result<usize, InputError> {
        let invalid = |cause: String| Err(InputError::new(Code::InvalidOption, cause).at("keep"));
        if !(keep > 0.0 && (keep < 1.0 || keep.fract() == 0.0)) {
            return invalid(format!("must be a whole number, or a fraction between 0 and 1, not {keep}"));
        }
        // Repeats that were merged, and edges with no weight, are no part of the whole.
        let items = match &problem.data {
            Data::Graph(graph) => (0..graph.edges.len()).filter(|&edge| graph.is_present(edge)).count(),
            _ => problem.items(),
        };
        let count = if keep < 1.0 { keep * items as f64 + COUNT_ROUNDING } else { keep } as usize;
        let (least, reason) = match &problem.data {
            Data::Graph(graph) => {
                let kept = graph.must_keep.len();
                let held = if kept == 0 { String::new() } else { format!("hold the {kept} of `must_keep` and to ") };
                (graph.fewest_spanning(), format!("edges to {held}connect what the graph connects"))
            }
            Data::Matrices(matrices) if count < matrices.order() => {
                (matrices.fewest_spanning().len(), "matrices to span the range of their sum".to_owned())
            }
            _ => (0, String::new()),
        };
        if count < least {
            let hint = if keep == 1.0 { "; only a number below 1 is a fraction" } else { "" };
            return invalid(format!("is too small: it keeps {count}, and it takes at least {least} {reason}{hint}"));
        }
        Ok(count.min(problem.items()))
    }
}

impl Matrices {
    /// Items that span the range of the sum, chosen greedily with the highest ranks first. For vectors, no fewer can.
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

/// An orthonormal basis of the span so far. Each coordinate is first divided by a power of two near its largest entry,
/// so that the units of the input do not matter.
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
            Terms::Factors { columns, .. } => {
                for column in columns.column_iter() {
                    raise(column.into());
                }
            }
            Terms::Dense(terms) => {
                for term in terms {
                    raise(term.diagonal().abs().map(f64::sqrt));
                }
            }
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
            Terms::Factors { columns, starts } => {
                (columns.columns_range(starts[item]..starts[item + 1]).into(), RANK_TOLERANCE)
            }
            Terms::Dense(terms) => (terms[item].clone(), DENSE_RANK_TOLERANCE),
        };
        for mut column in columns.column_iter_mut() {
            column.component_div_assign(&self.units);
            column /= power_of_two(column.amax());
            let length = column.norm();
            // Orthogonalising twice removes what rounding leaves after the first pass.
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
