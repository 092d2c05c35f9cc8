//! Issues a result with its certificate, from an answer and a lower bound.
//!
//! [`Checker::findings`] measures the answer and proves an upper bound on each of its values. A value is *confirmed* if
//! its error bound is small enough; otherwise the result states the upper bound in its place. [`Checker::certify`] then
//! adds the lower bound, the digests and the notes.

use rayon::prelude::*;
use signwalk_model::{Data, Problem, Question, Remark};

use crate::bridges::WithoutBridges;
use crate::measure::Measure;
use crate::sparse::{FAILURE_PROBABILITY, TestSeed};
use crate::{Answer, Certificate, Checker, LowerBound, Proof, Solution, SparseCheck, TOLERANCE, digest, remarks};

/// For a graph that is checked with sparse matrices, an uncertainty up to this fraction of the value gets no note.
/// Raising it means fewer notes.
const SPARSE_USUAL_WIDTH: f64 = 0.01;
/// An uncertainty that is allowed besides, since a sparsifier's error may be 0. Raising it means fewer notes.
const NEGLIGIBLE_WIDTH: f64 = 1e-9;

/// One weighting's or part's value.
struct BoundedValue {
    /// The estimate if it is confirmed, and otherwise the upper bound.
    value: f64,
    upper_bound: f64,
    error_bound: f64,
    /// How much further from the estimate a stated value could be, and still be confirmed.
    slack: f64,
    is_confirmed: bool,
}

impl BoundedValue {
    fn of(measure: &Measure, mass: f64) -> Self {
        let estimate = measure.estimate();
        let (upper_bound, error_bound) = (measure.upper_bound(estimate), measure.error_bound(estimate));
        let slack = measure.widest_error(estimate, mass) - error_bound;
        let is_confirmed = slack >= 0.0;
        Self { value: if is_confirmed { estimate } else { upper_bound }, upper_bound, error_bound, slack, is_confirmed }
    }

    /// Raises the value to the lower bound, if rounding has left it just below that.
    fn raise_to(&mut self, lower_bound: f64) {
        if lower_bound > self.value {
            self.is_confirmed &= lower_bound - self.value <= self.slack;
            self.value = if self.is_confirmed { lower_bound } else { self.upper_bound };
        }
    }
}

/// What the checker found about the answer alone. It needs no lower bound, so the search for one can run meanwhile.
pub struct Findings {
    figures: Vec<BoundedValue>,
    is_rigorous: bool,
    thinness_without_bridges: Option<f64>,
    /// Whether the graph has bridges, but the thinness without them could not be confirmed.
    lacks_thinness_without_bridges: bool,
}

impl Findings {
    fn largest(&self, pick: fn(&BoundedValue) -> f64) -> f64 {
        self.figures.iter().map(pick).fold(0.0, f64::max)
    }

    /// The value that the result will state.
    pub fn value(&self) -> f64 {
        self.largest(|figures| figures.value)
    }

    /// The upper bound that the certificate will state.
    pub fn upper_bound(&self) -> f64 {
        self.largest(|figures| figures.upper_bound)
    }

    /// Whether that bound rests on no random test.
    pub fn is_rigorous(&self) -> bool {
        self.is_rigorous
    }

    /// Whether every value was confirmed. If not, the search's estimates, made with less care, are not to be trusted.
    pub fn are_confirmed(&self) -> bool {
        !self.lacks_thinness_without_bridges && self.figures.iter().all(|figures| figures.is_confirmed)
    }
}

impl Checker<'_> {
    /// Measures an answer, and bounds its value from above.
    pub fn findings(&self, answer: &Answer) -> Result<Findings, String> {
        // The theorem's figures will need a large graph's largest leverage, which takes solves of its own.
        let (measures, _) = rayon::join(|| self.measure(answer), || self.sparse().map(SparseCheck::largest_leverage));
        let (measures, mass) = (measures?, self.mass());
        let figures: Vec<BoundedValue> = measures.par_iter().map(|measure| BoundedValue::of(measure, mass)).collect();
        let is_rigorous = measures.iter().all(Measure::is_rigorous);
        drop(measures);
        if !figures.iter().all(|figures| figures.upper_bound.is_finite()) {
            return Err("the answer's value cannot be bounded in double precision".into());
        }
        let rest = match (self.graph(), answer) {
            (Some(graph), Answer::Tree(tree)) => WithoutBridges::new(graph, tree, TestSeed(0), self.factor_work()),
            _ => None,
        };
        let thinness_without_bridges = rest.as_ref().and_then(WithoutBridges::confirmed_value);
        let lacks_thinness_without_bridges = rest.is_some() && thinness_without_bridges.is_none();
        Ok(Findings { figures, is_rigorous, thinness_without_bridges, lacks_thinness_without_bridges })
    }

    /// Makes the result. Its remarks are those in its certificate's `notes`, and then those on a table's balance.
    pub fn certify(&self, problem: &Problem, answer: Answer, mut findings: Findings, lower: LowerBound) -> Solution {
        let largest = findings.value();
        for figures in findings.figures.iter_mut().filter(|figures| figures.value == largest) {
            figures.raise_to(lower.value);
        }
        let (value, upper_bound) = (findings.value(), findings.upper_bound());
        let (is_rigorous, tolerance) = (findings.is_rigorous, self.tolerance(upper_bound));
        let certificate = Certificate {
            upper_bound,
            lower_bound: lower.value,
            optimal: upper_bound - lower.value <= tolerance,
            tolerance,
            proof: Some(if is_rigorous { Proof::Rigorous } else { Proof::Randomised }),
            failure_probability: (!is_rigorous).then_some(FAILURE_PROBABILITY),
            witness: lower.witness,
            coordinates: self.kept_coordinates(),
            theorem: self.theorem(value),
            input_digest: digest::of_problem(problem),
            answer_digest: digest::of_answer(&answer),
            notes: Vec::new(),
        };
        let values: Vec<f64> = findings.figures.iter().map(|figures| figures.value).collect();
        let are_bounds: Vec<bool> = findings.figures.iter().map(|figures| !figures.is_confirmed).collect();
        let mut solution =
            Solution::of(problem, answer, values.clone(), certificate).with_upper_bounds(&values, &are_bounds);
        solution.thinness_without_bridges = findings.thinness_without_bridges;
        let notes = self.notes(problem, &solution, &findings);
        solution.certificate.notes = Remark::messages(&notes);
        solution.set_remarks([&notes[..], &solution.remarks].concat());
        solution
    }

    fn notes(&self, problem: &Problem, solution: &Solution, findings: &Findings) -> Vec<Remark> {
        let mut notes = Vec::new();
        let (at, is_overall) = (&solution.upper_bounds_at, solution.value_is_upper_bound);
        if is_overall || !at.is_empty() {
            notes.push(remarks::unconfirmed_value(&problem.question, at, is_overall));
        }
        if !solution.value_is_upper_bound {
            let error_bound = findings.largest(|figures| if figures.is_confirmed { figures.error_bound } else { 0.0 });
            let width = solution.certificate.upper_bound - solution.value() + error_bound;
            notes.extend(self.looseness(problem, solution.value(), width));
        }
        if !findings.is_rigorous {
            notes.push(remarks::randomised_proof(self.factor_work().is_finite()));
        }
        if findings.lacks_thinness_without_bridges {
            notes.push(remarks::unconfirmed_without_bridges());
        }
        if solution.certificate.coordinates.is_some() {
            notes.push(remarks::singular_sum());
        }
        notes
    }

    /// A note, if `width`, the uncertainty of the value, is larger than is usual for this kind of problem.
    fn looseness(&self, problem: &Problem, value: f64, width: f64) -> Option<Remark> {
        let usual = match (&problem.question, &problem.data) {
            // A table's deviation is in units in which one row counts more than 1, and may well be 0.
            (_, Data::Table(_)) => TOLERANCE * value.max(1.0),
            (_, Data::Graph(_)) if !matches!(self, Self::Graph(_)) => SPARSE_USUAL_WIDTH * value + NEGLIGIBLE_WIDTH,
            (Question::Sparsifier(_), _) => TOLERANCE * value + NEGLIGIBLE_WIDTH,
            (Question::Signs | Question::Tree | Question::Split(_) | Question::EdgeSplit(_), _) => TOLERANCE * value,
        };
        (width > usual).then(|| remarks::loose_bound(width))
    }
}
