//! The verifier: recomputes every claim of a result from the problem alone.

use super::{Answer, Certificate, Examiner, Limit, Measure, Solution, Theorem, Witness, digest, whitening};
use crate::model::{Data, Problem};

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
    let certificate = &solution.certificate;
    let digest = digest::of_problem(problem);
    // The first release answered a table as the family that its deviation is measured on.
    if certificate.input_digest != digest
        && solution.balance.is_none()
        && let Some(family) = problem.as_family()
    {
        return verify(&family, solution);
    }
    require(solution.kind == problem.kind() && certificate.input_digest == digest, "other_input", || {
        format!(
            "the result is for another input: its digest is {}, and this problem's is {digest}",
            certificate.input_digest
        )
    })?;
    require(problem.order() <= Problem::MAX_ORDER, "too_large", || {
        format!(
            "the problem needs dense matrices of order {}, over the limit of {}",
            problem.order(),
            Problem::MAX_ORDER
        )
    })?;
    let kept = match &problem.data {
        Data::Matrices(matrices) => whitening::checked_coordinates(matrices, certificate.coordinates.as_deref()),
        _ => Ok(None),
    };
    let examiner = Examiner::on_coordinates(problem, kept.map_err(rejected("wrong_coordinates"))?);

    let (answer, claimed) = claims_of(solution).map_err(rejected("invalid_answer"))?;
    let measures = examiner.measure(&answer).map_err(rejected("invalid_answer"))?;
    check_values(&measures, &claimed, certificate.upper_bound)?;
    check_summary(problem, solution, &answer, claimed)?;
    require(certificate.answer_digest == digest::of_answer(&answer), "other_answer", || {
        "the answer was changed after the certificate was issued: its digest differs".into()
    })?;
    check_lower_bound(&examiner, certificate)?;

    let Certificate { upper_bound, lower_bound, tolerance, optimal, .. } = *certificate;
    require((lower_bound.max(0.0)..=upper_bound).contains(&solution.value()), "wrong_value", || {
        format!("the stated value {} is not between the bounds {lower_bound} and {upper_bound}", solution.value())
    })?;
    let allowed = examiner.tolerance(upper_bound) * (1.0 + 1e-9);
    require((0.0..=allowed).contains(&tolerance), "not_optimal", || {
        format!("the tolerance {tolerance} is not from 0 to {allowed}")
    })?;
    require(!optimal || upper_bound - lower_bound <= tolerance, "not_optimal", || {
        format!("the result is called optimal, but its bounds are {lower_bound} and {upper_bound}")
    })?;
    check_theorem(certificate.theorem, examiner.theorem(solution.value()))
}

/// The answer, and its stated values: one for signs, one for each weighting of a tree, or one for each part.
fn claims_of(solution: &Solution) -> Result<(Answer, Vec<f64>), String> {
    match solution {
        Solution { signs: Some(signs), discrepancy: Some(value), .. } => {
            Ok((Answer::Signs(signs.clone()), vec![*value]))
        }
        Solution { tree: Some(tree), thinness_by_weighting: Some(values), .. } => {
            Ok((Answer::Tree(tree.clone()), values.clone()))
        }
        Solution { assignment: Some(parts), deviation_by_part: Some(values), .. } => {
            Ok((Answer::Parts(parts.clone()), values.clone()))
        }
        _ => Err(
            "a result needs signs and discrepancy, tree and thinness_by_weighting, or assignment and deviation_by_part"
                .into(),
        ),
    }
}

/// The figures that follow from a valid answer and its values must be there, and no others.
fn check_summary(problem: &Problem, solution: &Solution, answer: &Answer, values: Vec<f64>) -> Result<(), Rejection> {
    let summary = |s: &Solution| {
        [
            ("signs", s.signs.is_some().to_string()),
            ("tree", s.tree.is_some().to_string()),
            ("assignment", s.assignment.is_some().to_string()),
            ("discrepancy", format!("{:?}", s.discrepancy)),
            ("thinness", format!("{:?}", s.thinness)),
            ("deviation", format!("{:?}", s.deviation)),
            ("sizes", format!("{:?}", s.sizes)),
            ("size_deviation", format!("{:?}", s.size_deviation)),
            ("part_names", format!("{:?}", s.part_names)),
        ]
    };
    let expected = Solution::of(problem, answer.clone(), values, solution.certificate.clone());
    summary(solution).into_iter().zip(summary(&expected)).try_for_each(|((name, stated), (_, expected))| {
        require(stated == expected, "wrong_value", || {
            format!("{name} does not follow from the answer and its other values")
        })
    })?;
    let difference = match (&expected.balance, &solution.balance) {
        (Some(found), Some(stated)) => found.difference_from(stated),
        (None, Some(_)) => Some(" is stated, but the problem is not a table".to_owned()),
        // A client that drops the fields it does not know makes fewer claims.
        (_, None) => None,
    };
    difference.map_or(Ok(()), |difference| Err(rejected("wrong_balance")(format!("balance{difference}"))))
}

fn check_values(measures: &[Measure], claimed: &[f64], upper_bound: f64) -> Result<(), Rejection> {
    require(measures.len() == claimed.len(), "invalid_answer", || {
        format!("there are {} values for {} weightings or parts", claimed.len(), measures.len())
    })?;
    for (measure, &claimed) in measures.iter().zip(claimed) {
        let value = measure.estimate();
        require((claimed - value).abs() <= 4.0 * measure.doubt(value), "wrong_value", || {
            format!("the answer's value is {value}, not the stated {claimed}")
        })?;
        require(measure.is_at_most(upper_bound), "wrong_upper_bound", || {
            format!("the upper bound {upper_bound} cannot be proved: the answer's value is {value}")
        })?;
    }
    Ok(())
}

fn check_lower_bound(examiner: &Examiner, certificate: &Certificate) -> Result<(), Rejection> {
    let claimed = certificate.lower_bound;
    let proved = match &certificate.witness {
        Witness::Exhaustive => examiner.confirm_by_search(claimed, &Limit::FOR_VERIFYING),
        witness => examiner.bound_from(witness).map(|(bound, _)| examiner.rounded_up(bound)),
    };
    let proved =
        proved.map_err(|cause| rejected("wrong_lower_bound")(format!("the lower bound's witness fails: {cause}")))?;
    require(claimed <= proved, "wrong_lower_bound", || {
        format!("the lower bound is {claimed}, but its witness gives only {proved}")
    })
}

fn check_theorem(claimed: Theorem, found: Theorem) -> Result<(), Rejection> {
    let figures = |t: Theorem| [t.epsilon, t.rank as f64, t.sum_norm, t.bound, t.paper_constant, t.constant_reached];
    let names = ["epsilon", "rank", "sum_norm", "bound", "paper_constant", "constant_reached"];
    for ((name, claimed), found) in names.into_iter().zip(figures(claimed)).zip(figures(found)) {
        require((claimed - found).abs() <= 1e-4 * found, "wrong_theorem", || {
            format!("theorem.{name} is {found}, not {claimed}")
        })?;
    }
    Ok(())
}
