//! The verifier, which recomputes every claim of a result from the problem alone.
//!
//! It checks the input's digest, that the answer is valid, its values and their upper bound, the figures that follow
//! from those, the lower bound's witness, and the theorem's figures, and stops at the first claim that fails. A result
//! that an earlier release may have computed in another way is checked that way too before it is rejected.

use signwalk_model::{Data, Graph, Problem, Question, Size};

use crate::bridges::WithoutBridges;
use crate::exhaustive::Stop;
use crate::measure::Measure;
use crate::shares::check_shares;
use crate::sparse::{FAILURE_PROBABILITY, TestSeed};
use crate::{
    Answer, Certificate, Checker, Findings, GraphCheck, Proof, Solution, Theorem, Witness, check_connected, digest,
    whitening,
};

/// How far a value near zero may differ from an earlier release's, as a share of the mass.
const DRIFT_OF_MASS: f64 = 1e-10;
/// The share by which a stated tolerance may exceed the verifier's own, for rounding.
const TOLERANCE_ROUNDING: f64 = 1e-9;
/// Each of the theorem's figures must be within this share of the verifier's own.
const THEOREM_PRECISION: f64 = 1e-4;

/// The first claim of a result that does not hold.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{reason}")]
pub struct Rejection {
    code: &'static str,
    reason: String,
}

impl Rejection {
    /// A stable name for the claim, such as `wrong_value`. `docs/certificates.md` lists them.
    pub fn code(&self) -> &'static str {
        self.code
    }
}

fn rejected(code: &'static str) -> impl Fn(String) -> Rejection {
    move |reason| Rejection { code, reason }
}

fn require(holds: bool, code: &'static str, reason: impl FnOnce() -> String) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(Rejection { code, reason: reason() }) }
}

/// Checks that `solution` answers `problem`, that its value is as stated, and that its certificate holds.
pub fn verify(problem: &Problem, solution: &Solution) -> Result<(), Rejection> {
    verify_until(problem, solution, &|| false)
}

/// Verifies as [`verify`] does. Once `stop` returns true, an exhaustive search ends, and its bound is rejected as
/// unproved.
pub fn verify_until(problem: &Problem, solution: &Solution, stop: Stop) -> Result<(), Rejection> {
    let certificate = &solution.certificate;
    certificate.witness.check_size(problem).map_err(rejected("too_large"))?;
    let digest = digest::of_problem(problem);
    // The first release answered a table as the family that its deviation is measured on.
    if certificate.input_digest != digest
        && solution.balance.is_none()
        && certificate.proof.is_none()
        && let Some(family) = problem.as_family()
    {
        return verify_until(&family, solution, stop);
    }
    // The first release digested a matrix given whole as its symmetric part. Such a result's claims are still held
    // against the matrices as given.
    let symmetrised = certificate.input_digest != digest
        && digest::of_symmetrised(problem).is_some_and(|digest| digest == certificate.input_digest);
    require(
        solution.kind == problem.kind() && (certificate.input_digest == digest || symmetrised),
        "other_input",
        || {
            format!(
                "the result is for another input: its digest is {}, and this problem's is {digest}",
                certificate.input_digest
            )
        },
    )?;
    require(problem.order() <= Problem::MAX_ORDER, "too_large", || {
        format!(
            "the problem needs dense matrices of order {}, over the limit of {}",
            problem.order(),
            Problem::MAX_ORDER
        )
    })?;
    let kept = match &problem.data {
        Data::Matrices(matrices) => whitening::checked_coordinates(matrices, certificate.coordinates.as_deref()),
        _ if certificate.coordinates.is_some() => Err("the problem has no matrices to whiten".to_owned()),
        _ => Ok(None),
    };
    let verification = Verification { problem, solution, symmetrised, test_seed: fresh_seed()?, stop };
    let checker =
        Checker::on_coordinates(problem, kept.map_err(rejected("wrong_coordinates"))?, verification.test_seed);
    // A result that claims no more than the random test is spared the factorisation that its solver had no time for.
    let factor_work = if certificate.proof == Some(Proof::Randomised) { 0.0 } else { f64::INFINITY };
    let verdict = verification.check(&checker.with_factor_work(factor_work));
    match verdict {
        Err(rejection) if verification.may_be_rounded_as_released() => {
            problem.as_released().map_or(Err(rejection), |released| verification.check(&Checker::new(&released)))
        }
        Err(rejection) if !["invalid_answer", "other_answer"].contains(&rejection.code) => {
            let Some(graph) = solution.may_be_dense(problem) else { return Err(rejection) };
            verification.check(&Checker::Graph(GraphCheck::new(graph)))
        }
        verdict => verdict,
    }
}

impl Solution {
    /// Returns the large graph whose tree may have been certified with dense matrices, as in the first release. They
    /// cost the cube of its vertices, so they are not spent on a result with a field that the first release did not
    /// write.
    #[doc(hidden)]
    pub fn may_be_dense<'a>(&self, problem: &'a Problem) -> Option<&'a Graph> {
        let Data::Graph(graph) = &problem.data else { return None };
        let is_in_range =
            matches!(problem.question, Question::Tree) && graph.is_large() && graph.vertices <= Problem::MAX_ORDER;
        let Certificate { proof, failure_probability, .. } = self.certificate;
        (is_in_range && proof.is_none() && failure_probability.is_none() && self.components.is_none()).then_some(graph)
    }
}

/// A result whose digest matches its problem, with all that its checks share.
struct Verification<'a> {
    problem: &'a Problem,
    solution: &'a Solution,
    /// Whether the digest is the first release's, of the matrices' symmetric parts.
    symmetrised: bool,
    test_seed: TestSeed,
    stop: Stop<'a>,
}

impl Verification<'_> {
    /// Whether a wide table's stated values fail, but by no more than earlier releases may have rounded otherwise.
    /// Only such a result is worth measuring their way, which costs the cube of the columns.
    fn may_be_rounded_as_released(&self) -> bool {
        let Some(drift) = self.problem.shortcut_family().and_then(|family| family.drift) else { return false };
        let Some((answer, claimed)) = self.solution.answer_and_values() else { return false };
        let checker = Checker::new(self.problem);
        let (mass, bound) = (checker.mass(), self.solution.certificate.upper_bound);
        let mut has_failed = false;
        for (measure, &claimed) in checker.measure(&answer).iter().flatten().zip(&claimed) {
            let value = measure.estimate();
            let allowed = measure.allowed_disagreement(value) + drift * value + DRIFT_OF_MASS * mass;
            if (claimed - value).abs() > allowed || bound < claimed {
                return false;
            }
            has_failed |= confirmed(measure, claimed, mass, false).is_err() || !measure.is_at_most(bound);
        }
        has_failed
    }

    /// Checks every claim but the input's digest and the coordinates.
    fn check(&self, checker: &Checker) -> Result<(), Rejection> {
        let Self { problem, solution, symmetrised, test_seed, stop } = *self;
        let certificate = &solution.certificate;
        let (answer, claimed) = solution.answer_and_values().ok_or_else(|| {
            let cause = "a result needs signs and discrepancy; tree and thinness_by_weighting; assignment and \
                         deviation_by_part; or kept, multipliers and error";
            rejected("invalid_answer")(cause.into())
        })?;
        let measures = checker.measure(&answer).map_err(rejected("invalid_answer"))?;
        require(measures.len() == claimed.len(), "invalid_answer", || {
            format!("there are {} values for {} weightings or parts", claimed.len(), measures.len())
        })?;
        check_request(problem, &answer, certificate.upper_bound)?;
        let mass = checker.mass();
        let are_bounds = solution.are_upper_bounds(claimed.len());
        let mut is_rigorous = true;
        for ((measure, &claimed), &is_bound) in measures.iter().zip(&claimed).zip(&are_bounds) {
            if is_bound {
                is_rigorous &= bounded(measure, claimed, certificate.proof)? == Proof::Rigorous;
                continue;
            }
            let value = confirmed(measure, claimed, mass, symmetrised)?;
            let bound = certificate.upper_bound;
            require(bound.is_finite() && measure.is_at_most(bound), "wrong_upper_bound", || {
                format!("the upper bound {bound:?} cannot be proved: the answer's value is {value:?}")
            })?;
            is_rigorous &= measure.is_rigorous();
        }
        check_proof(certificate, is_rigorous)?;
        drop(measures);
        if let Some(claimed) = solution.thinness_without_bridges {
            let rest = match (checker.graph(), &answer) {
                (Some(graph), Answer::Tree(tree)) => WithoutBridges::new(graph, tree, test_seed, 0.0),
                _ => None,
            };
            let misplaced =
                || rejected("wrong_value")("thinness_without_bridges does not apply to this problem".into());
            let rest = rest.ok_or_else(misplaced)?;
            confirmed(&rest.thickest, claimed, 0.0, false)?;
            require(rest.are_others_thinner(), "unconfirmed_value", || {
                "thinness_without_bridges cannot be confirmed: the tree may be thicker in another weighting".into()
            })?;
        }
        check_summary(problem, solution, &answer, &claimed, &are_bounds)?;
        require(certificate.answer_digest == digest::of_answer(&answer), "other_answer", || {
            "the answer was changed after the certificate was issued: its digest differs".into()
        })?;
        check_lower_bound(checker, certificate, stop)?;

        let Certificate { upper_bound, lower_bound, tolerance, optimal, .. } = *certificate;
        require((lower_bound.max(0.0)..=upper_bound).contains(&solution.value()), "wrong_value", || {
            format!(
                "the stated value {:?} is not between the bounds {lower_bound:?} and {upper_bound:?}",
                solution.value()
            )
        })?;
        require(upper_bound.is_finite(), "wrong_upper_bound", || "the upper bound is not finite".into())?;
        let allowed = checker.tolerance(upper_bound) * (1.0 + TOLERANCE_ROUNDING);
        require((0.0..=allowed).contains(&tolerance), "not_optimal", || {
            format!("the tolerance {tolerance:?} is not from 0 to {allowed:?}")
        })?;
        require(!optimal || upper_bound - lower_bound <= tolerance, "not_optimal", || {
            format!("the result is called optimal, but its bounds are {lower_bound:?} and {upper_bound:?}")
        })?;
        check_theorem(certificate.theorem, checker.theorem(solution.value()))
    }
}

/// Checks what was asked of a valid answer beyond what it takes to measure it.
fn check_request(problem: &Problem, answer: &Answer, upper_bound: f64) -> Result<(), Rejection> {
    match (&problem.question, &problem.data, answer) {
        (Question::Split(split), _, Answer::Split(parts)) => check_shares(split, parts),
        (Question::EdgeSplit(split), Data::Graph(graph), Answer::Split(parts)) => check_connected(graph, split, parts),
        (Question::Sparsifier(Size::Error(allowed)), ..) if upper_bound > *allowed => {
            Err(format!("the error is only shown to be at most {upper_bound:?}, and {allowed:?} was asked for"))
        }
        _ => Ok(()),
    }
    .map_err(rejected("invalid_answer"))
}

/// Checks an answer that comes with no certificate, and proves a bound on its value.
pub fn verify_answer(problem: &Problem, answer: &Answer) -> Result<Findings, Rejection> {
    let findings = Checker::with_seed(problem, fresh_seed()?).findings(answer).map_err(rejected("invalid_answer"))?;
    check_request(problem, answer, findings.upper_bound())?;
    Ok(findings)
}

fn fresh_seed() -> Result<TestSeed, Rejection> {
    let no_seed = |error| rejected("unconfirmed_value")(format!("the system gives no random numbers: {error}"));
    getrandom::u64().map(TestSeed).map_err(no_seed)
}

/// Checks that the stated kind of proof is no stronger than the one that was found.
fn check_proof(certificate: &Certificate, is_rigorous: bool) -> Result<(), Rejection> {
    match (certificate.proof, certificate.failure_probability) {
        (Some(Proof::Randomised), stated) => {
            require(stated.is_some_and(|stated| (FAILURE_PROBABILITY..=1.0).contains(&stated)), "wrong_proof", || {
                format!("a randomised proof needs a failure_probability from {FAILURE_PROBABILITY:e} to 1")
            })
        }
        (_, Some(_)) => require(false, "wrong_proof", || "only a randomised proof has a failure_probability".into()),
        (proof, None) => require(is_rigorous, "wrong_proof", || {
            let claim = if proof.is_some() { "the proof is called" } else { "a result with no `proof` claims to be" };
            format!("{claim} rigorous, but only the random test bears out the upper bound")
        }),
    }
}

/// Checks that the figures that follow from a valid answer and its values are there, and no others.
fn check_summary(
    problem: &Problem,
    solution: &Solution,
    answer: &Answer,
    values: &[f64],
    are_bounds: &[bool],
) -> Result<(), Rejection> {
    let expected = Solution::of(problem, answer.clone(), values.to_vec(), solution.certificate.clone())
        .with_upper_bounds(values, are_bounds);
    for ((name, stated), (_, expected)) in solution.derived_fields().into_iter().zip(expected.derived_fields()) {
        require(stated == expected, "wrong_value", || {
            format!("{name} does not follow from the answer and its other values")
        })?;
    }
    // Earlier releases took only connected graphs, and did not say so.
    require(solution.components.is_none() || solution.components == expected.components, "wrong_value", || {
        "components is not the graph's number of components".into()
    })?;
    let is_called_certified = solution.profile.as_ref().is_some_and(|profile| profile.certified)
        || solution.deviation_profile.as_ref().is_some_and(|profile| profile.certified);
    require(!is_called_certified, "wrong_value", || {
        "the profile is called certified, but no certificate covers it".into()
    })?;
    let place = solution.certificate.witness.place();
    require(solution.pinned.as_ref().is_none_or(|pinned| place == Some(&pinned.edges)), "wrong_value", || {
        "pinned.edges are not those of the lower bound's witness".into()
    })?;
    let difference = match (&expected.balance, &solution.balance) {
        (Some(found), Some(stated)) => found.difference_from(stated),
        (None, Some(_)) => Some(" is stated, but the problem is not a table".to_owned()),
        // A client that drops the fields it does not know makes fewer claims.
        (_, None) => None,
    };
    difference.map_or(Ok(()), |difference| Err(rejected("wrong_balance")(format!("balance{difference}"))))
}

/// Returns the verifier's own estimate, if that proves the claimed value right. `symmetrised` allows for a rounded
/// input.
fn confirmed(measure: &Measure, claimed: f64, mass: f64, symmetrised: bool) -> Result<f64, Rejection> {
    let value = measure.estimate();
    require(value.is_finite(), "unconfirmed_value", || "the answer's value is beyond double precision".into())?;
    let error = (claimed - value).abs();
    let error_bound = measure.error_bound(value);
    let widest = measure.widest_error(value, mass);
    let is_near = symmetrised || error <= measure.allowed_disagreement(value);
    require(is_near && error - error_bound <= widest, "wrong_value", || {
        format!("the answer's value is {value:?}, not the stated {claimed:?}")
    })?;
    require(error + error_bound <= widest, "unconfirmed_value", || {
        format!(
            "the stated value {claimed:?} cannot be confirmed: rounding leaves {value:?} in doubt by {error_bound:.1e}"
        )
    })?;
    Ok(value)
}

/// Returns the kind of proof that bears out a value that is claimed as an upper bound only. The kind that is `stated`
/// is tried first.
fn bounded(measure: &Measure, claimed: f64, stated: Option<Proof>) -> Result<Proof, Rejection> {
    let proofs = match stated {
        Some(Proof::Randomised) => &[Proof::Randomised][..],
        _ => &[Proof::Rigorous, Proof::Randomised],
    };
    let found = proofs.iter().copied().find(|&proof| claimed.is_finite() && measure.is_at_most_by(claimed, proof));
    found.ok_or_else(|| {
        rejected("wrong_upper_bound")(format!(
            "the value {claimed:?} is stated as an upper bound, but cannot be proved one"
        ))
    })
}

fn check_lower_bound(checker: &Checker, certificate: &Certificate, stop: Stop) -> Result<(), Rejection> {
    let claimed = certificate.lower_bound;
    let proved = match &certificate.witness {
        Witness::Exhaustive => checker.confirm_by_search(claimed, stop),
        witness => checker.bound_from(witness).map(|(bound, _)| checker.rounded_up(bound)),
    };
    let proved =
        proved.map_err(|cause| rejected("wrong_lower_bound")(format!("the lower bound's witness fails: {cause}")))?;
    require(claimed <= proved, "wrong_lower_bound", || {
        format!("the lower bound is {claimed:?}, but its witness gives only {proved:?}")
    })
}

fn check_theorem(claimed: Theorem, found: Theorem) -> Result<(), Rejection> {
    let figures = |t: Theorem| [t.epsilon, t.rank as f64, t.sum_norm, t.bound, t.paper_constant, t.constant_reached];
    let names = ["epsilon", "rank", "sum_norm", "bound", "paper_constant", "constant_reached"];
    for ((name, claimed), found) in names.into_iter().zip(figures(claimed)).zip(figures(found)) {
        require(found.is_finite() && (claimed - found).abs() <= THEOREM_PRECISION * found, "wrong_theorem", || {
            format!("theorem.{name} is {found:?}, not {claimed:?}")
        })?;
    }
    Ok(())
}
