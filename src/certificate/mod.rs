//! Results, their certificates, and the verifier. `docs/certificates.md` gives the format and the mathematics.
//!
//! This module reads the problem and the answer and nothing of the search: it imports no search module, and its
//! linear algebra is nalgebra's where the search's is faer's. A certificate is issued by the same checks that verify it.

mod balance;
mod ball;
mod branches;
mod claims;
mod digest;
mod exact;
mod exhaustive;
mod explicit;
mod gram;
mod graph;
mod incidence;
mod limits;
mod matrices;
mod measure;
mod moments;
mod solution;
mod split;
mod sums;
mod theorem;
mod verify;
mod whitening;

pub(crate) use balance::{Balance, ColumnBalance, Counts, Reading};
pub use claims::Certificate;
pub(crate) use claims::{Theorem, Witness};
pub(crate) use exhaustive::Limit;
pub(crate) use gram::Gram;
pub(crate) use graph::GraphCheck;
pub(crate) use incidence::IncidenceCheck;
pub(crate) use matrices::MatrixCheck;
pub(crate) use moments::MomentCheck;
pub use solution::{HalvingRound, Solution, Stage, StoppedBy};
pub(crate) use verify::verify_until;
pub use verify::{Rejection, verify};

use measure::Measure;
use rayon::prelude::*;

use crate::model::{Data, Problem, Split, TableFamily};

/// The relative gap within which real bounds count as meeting, and an upper bound as sharp.
const TOLERANCE: f64 = 1e-6;

/// A stated value is confirmed only if it is proved right to within this share of itself.
const PRECISION: f64 = 1e-4;
/// A value that cancellation has left near zero, to within this share of the mass that cancelled.
const PRECISION_NEAR_ZERO: f64 = 1e-10;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Answer {
    Signs(Vec<i8>),
    /// Ascending indices into the input's edges.
    Tree(Vec<usize>),
    /// A part for each label.
    Parts(Vec<usize>),
}

/// A proved bound on every answer.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct LowerBound {
    pub value: f64,
    pub witness: Witness,
}

/// A problem, with what all its checks share.
pub(crate) enum Examiner<'a> {
    Matrices(MatrixCheck<'a>),
    Incidence(IncidenceCheck<'a>),
    Graph(GraphCheck<'a>),
    /// A table with numbers, which is only ever split.
    Moments(MomentCheck<'a>),
    /// The family's own checks, whose lower bounds are on signs and say nothing of a split.
    Split(Box<Examiner<'a>>, &'a Split),
}

impl<'a> Examiner<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let kept = if let Data::Matrices(matrices) = &problem.data {
            whitening::independent_coordinates(matrices)
        } else {
            None
        };
        Self::on_coordinates(problem, kept)
    }

    /// `kept` are the coordinates on which a family is whitened, if it is.
    fn on_coordinates(problem: &'a Problem, kept: Option<Vec<usize>>) -> Self {
        let family = match &problem.data {
            Data::Matrices(matrices) => Self::Matrices(MatrixCheck::new(matrices, kept)),
            Data::Incidence(incidence) => Self::Incidence(IncidenceCheck::new(incidence)),
            Data::Graph(graph) => Self::Graph(GraphCheck::new(graph)),
            Data::Table(table) => match &table.family {
                TableFamily::Counts(incidence) => Self::Incidence(IncidenceCheck::new(incidence)),
                TableFamily::Moments(moments) => Self::Moments(MomentCheck(moments)),
            },
        };
        match &problem.split {
            Some(split) => Self::Split(Box::new(family), split),
            None => family,
        }
    }

    fn measure(&self, answer: &Answer) -> Result<Vec<Measure>, String> {
        let coefficients = |signs: &[i8], labels: usize| match signs.iter().position(|&sign| sign != 1 && sign != -1) {
            _ if signs.len() != labels => Err(format!("there are {} signs for {labels} labels", signs.len())),
            Some(label) => Err(format!("signs[{label}] is {}, not 1 or -1", signs[label])),
            None => Ok(signs.iter().map(|&sign| f64::from(sign)).collect::<Vec<_>>()),
        };
        match (self, answer) {
            (Self::Matrices(check), Answer::Signs(signs)) => {
                Ok(vec![check.measure(&coefficients(signs, check.labels())?)])
            }
            (Self::Incidence(check), Answer::Signs(signs)) => {
                Ok(vec![check.measure(&coefficients(signs, check.labels())?)])
            }
            (Self::Graph(check), Answer::Tree(tree)) => check.measure(tree),
            (Self::Split(family, split), Answer::Parts(parts)) => split::measure(family, split, parts),
            _ => Err("the answer is for another kind of problem".into()),
        }
    }

    /// The bound that a witness proves, with a little left over for a verifier whose rounding differs.
    pub fn accept(&self, witness: Witness) -> Option<LowerBound> {
        let (value, exact) = self.bound_from(&witness).ok()?;
        Some(LowerBound { value: self.rounded_up(if exact { value } else { value * (1.0 - 1e-9) }), witness })
    }

    /// The bound that a witness proves, and whether every verifier will compute just the same number.
    fn bound_from(&self, witness: &Witness) -> Result<(f64, bool), String> {
        let (bound, exact) = match (self, witness) {
            (_, Witness::Trivial) => (0.0, true),
            (Self::Incidence(check), Witness::RowParity { row }) => (check.parity_bound(*row)?, true),
            (Self::Incidence(check), Witness::OddCycle { rows }) => (check.cycle_bound(rows)?, true),
            (Self::Incidence(check), Witness::HeavyEntry { row, label }) => (check.heavy_bound(*row, *label)?, true),
            (Self::Matrices(check), Witness::HeavyLabel { label, vector }) => {
                (check.heavy_bound(*label, vector)?, false)
            }
            (Self::Matrices(_) | Self::Incidence(_), Witness::Gram { unit, diagonal }) => {
                (self.gram().ok_or("the Gram matrix is too large to form")?.bound(*unit, diagonal)?, false)
            }
            (Self::Graph(check), Witness::Bridge { edge }) => (check.bridge_bound(*edge)?, true),
            (Self::Graph(check), Witness::Bottleneck { edge }) => (check.bottleneck_bound(*edge)?, false),
            (Self::Graph(check), Witness::Density { vectors }) => (check.density_bound(vectors)?, false),
            (Self::Split(family, split), Witness::RowRounding { row }) => {
                (split::rounding_bound(family, split, *row)?, true)
            }
            _ => return Err("a witness of that type says nothing of this kind of problem".into()),
        };
        if bound.is_finite() { Ok((bound.max(0.0), exact)) } else { Err("it overflows".into()) }
    }

    /// The least value from `bound` up that an answer can have, as far as is known.
    fn rounded_up(&self, bound: f64) -> f64 {
        match self {
            Self::Incidence(check) => check.rounded_up(bound),
            _ => bound,
        }
    }

    /// The coordinates on which a singular sum is whitened.
    pub fn kept_coordinates(&self) -> Option<Vec<usize>> {
        match self {
            Self::Matrices(check) => check.kept_coordinates(),
            Self::Split(family, _) => family.kept_coordinates(),
            _ => None,
        }
    }

    /// Every answer's value is a multiple of this, unless it is zero.
    pub fn step(&self) -> f64 {
        if let Self::Incidence(check) = self { check.step() } else { 0.0 }
    }

    /// The value of a valid answer, estimated.
    pub fn value_of(&self, answer: &Answer) -> f64 {
        self.measure(answer).iter().flatten().map(Measure::estimate).fold(0.0, f64::max)
    }

    pub fn gram(&self) -> Option<&Gram> {
        match self {
            Self::Matrices(check) => check.gram(),
            Self::Incidence(check) => check.gram(),
            Self::Graph(_) | Self::Moments(_) | Self::Split(..) => None,
        }
    }

    /// `Σ Tr Aᵢ`, or the largest absolute row sum; 0 for a graph, in which nothing cancels.
    fn mass(&self) -> f64 {
        match self {
            Self::Incidence(check) => check.largest_row_sum,
            Self::Matrices(check) => check.mass(),
            Self::Moments(check) => check.mass(),
            Self::Graph(_) => 0.0,
            Self::Split(family, _) => family.mass(),
        }
    }

    /// The widest gap between the bounds at which an answer with this upper bound counts as optimal.
    pub fn tolerance(&self, upper_bound: f64) -> f64 {
        let mass = match self {
            Self::Incidence(check) if check.is_integer() => return 0.0,
            Self::Moments(_) | Self::Split(..) => 0.0,
            _ => self.mass(),
        };
        (TOLERANCE * upper_bound).max(1e-14 * mass)
    }

    /// The answer's value (for a tree, one per weighting) and its certificate.
    pub fn certify(
        &self,
        problem: &Problem,
        answer: &Answer,
        lower: LowerBound,
    ) -> Result<(Vec<f64>, Certificate), String> {
        let measures = self.measure(answer)?;
        let bounded = measures.par_iter().map(|measure| {
            let estimate = measure.estimate();
            (estimate, measure.upper_bound(estimate), measure.doubt(estimate))
        });
        let bounded: Vec<(f64, f64, f64)> = bounded.collect();
        let largest = |pick: fn(&(f64, f64, f64)) -> f64| bounded.iter().map(pick).fold(0.0, f64::max);
        let (value, upper_bound, doubt) =
            (largest(|figures| figures.0), largest(|figures| figures.1), largest(|figures| figures.2));
        if !upper_bound.is_finite() {
            return Err("the answer's value cannot be bounded in double precision".into());
        }

        let mut notes = Vec::new();
        // A table's deviation is in units in which one row counts more than 1, and may well be 0.
        let scale = if matches!(problem.data, Data::Table(_)) { value.max(1.0) } else { value };
        if upper_bound - value + doubt > TOLERANCE * scale {
            notes.push(format!(
                "the input's conditioning forces a looser bound than usual: the answer's value is known only to within \
                 {:.1e}; the upper bound still holds",
                upper_bound - value + doubt
            ));
        }
        let mass = self.mass();
        if bounded.iter().any(|&(estimate, _, doubt)| doubt > widest_error(estimate, mass)) {
            notes.push("double precision cannot confirm the answer's value, so verifying this result fails".to_owned());
        }
        let coordinates = self.kept_coordinates();
        if coordinates.is_some() {
            notes.push(
                "the sum is singular or nearly so: it was whitened on the certificate's `coordinates`, and the others were \
                 taken for combinations of these"
                    .to_owned(),
            );
        }
        let tolerance = self.tolerance(upper_bound);
        let certificate = Certificate {
            upper_bound,
            lower_bound: lower.value,
            optimal: upper_bound - lower.value <= tolerance,
            tolerance,
            witness: lower.witness,
            coordinates,
            theorem: self.theorem(value.max(lower.value)),
            input_digest: digest::of_problem(problem),
            answer_digest: digest::of_answer(answer),
            notes,
        };
        // Where the bounds meet, rounding must not leave the estimate under the lower one.
        let values = bounded.iter().map(|figures| if figures.0 == value { value.max(lower.value) } else { figures.0 });
        Ok((values.collect(), certificate))
    }
}

/// How far a confirmed value may be from the true one.
fn widest_error(value: f64, mass: f64) -> f64 {
    // Further down, underflow takes the digits.
    (PRECISION * value).max(PRECISION_NEAR_ZERO * mass).max(1e-280)
}
