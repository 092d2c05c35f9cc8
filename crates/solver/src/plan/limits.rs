//! What is too large for the semidefinite program. Clarabel's memory grows as the fourth power of a block's order,
//! and its time as the sixth.

use signwalk_model::{Code, Data, InputError, Method, Options, Problem, Question};

use crate::family::Factors;

/// Entries of the density's marginal: a dense block of order 20.
const MAX_DENSITY: usize = 400;
/// The sum of the cubes of the orders of all the carriers' blocks.
const MAX_CARRIERS: usize = 20_000;
/// A step of the reference walk solves about `2N²` programs.
const MAX_REFERENCE_ITEMS: usize = 100;
/// Up to here the printed constants have `δ > 1`, and so solve no program.
const MAX_PAPER_ITEMS: usize = 400_000;

/// Refuses a problem that `options` would hand to Clarabel and that is too large for it.
pub fn check_size(problem: &Problem, options: &Options) -> Result<(), InputError> {
    let on_probes = match problem.question {
        Question::Sparsifier(_) => Some("problem.sparsify"),
        Question::EdgeSplit(_) => Some("problem.split"),
        Question::Signs | Question::Tree | Question::Split(_) => None,
    };
    if let Some(place) = on_probes.filter(|_| options.method != Method::Auto || options.audit) {
        let cause = "cannot be combined with `method` or `audit`: it always walks on probes";
        return Err(InputError::new(Code::InvalidOption, cause).at(place));
    }
    if let Data::Graph(graph) = &problem.data
        && options.method != Method::Auto
        && graph.vertices > Problem::MAX_ORDER
    {
        let cause = format!(
            "is too large for that `method`: it has {} vertices, and the limit is {}",
            graph.vertices,
            Problem::MAX_ORDER
        );
        return Err(InputError::new(Code::TooLarge, cause).at("problem"));
    }
    let asked = match options.method {
        Method::Reference if options.has_paper_constants() => "`constants: \"paper\"`",
        Method::Reference => "`method: \"reference\"`",
        _ if options.audit => "`audit`",
        _ => return Ok(()),
    };
    if problem.question.split().is_some() {
        return Err(
            InputError::new(Code::InvalidOption, format!("cannot be combined with {asked}")).at("problem.split")
        );
    }
    let within = |measure: &str, size: usize, limit: usize| {
        let cause = format!("is too large for {asked}: {measure} is {size}, and the limit is {limit}");
        if size <= limit { Ok(()) } else { Err(InputError::new(Code::TooLarge, cause).at("problem")) }
    };
    if options.has_paper_constants() {
        return within("the number of items", problem.items(), MAX_PAPER_ITEMS);
    }
    let most_items = if options.method == Method::Reference { MAX_REFERENCE_ITEMS } else { MAX_CARRIERS };
    within("the number of items", problem.items(), most_items)?;
    match &problem.data {
        Data::Matrices(matrices) => {
            let doubled = if matrices.complex { "twice the complex dimension" } else { "the dimension" };
            within(doubled, matrices.order(), MAX_DENSITY.isqrt())?;
            let (factors, _) = Factors::of(matrices, None).0.normalised(matrices.whiten);
            let cubes = (0..factors.items()).map(|item| factors.rank(item).pow(3)).sum();
            within("the sum of the cubes of the real ranks", cubes, MAX_CARRIERS)
        }
        Data::Incidence(incidence) => {
            within("the number of rows", incidence.rows.lines(), MAX_DENSITY)?;
            within("the number of nonzero entries", incidence.rows.values.len(), MAX_CARRIERS)
        }
        Data::Table(_) => Ok(()),
        Data::Graph(graph) => {
            let (weightings, order) = (graph.weightings.len(), graph.vertices - 1);
            within("weightings × (vertices − 1)²", weightings.saturating_mul(order * order), MAX_DENSITY)?;
            within("weightings × edges", weightings * graph.edges.len(), MAX_CARRIERS)
        }
    }
}
