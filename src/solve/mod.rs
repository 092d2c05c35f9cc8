//! From a problem to its certified answer.

mod signs;
mod trees;

use crate::certificate;
use crate::family::Family;
use crate::observer::{Observer, Phase};
use crate::options::{Effort, Method, Options};
use crate::problem::{Data, InputError, Problem};
use crate::solution::{Kind, Solution, Stage};
use crate::task::{Run, Task};
use crate::walk::{self, Signing};

/// A walk holds some thirty matrices of this order, 24 GB in all.
const MAX_ORDER: usize = 10_000;

/// Why a valid problem got no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Floating point could not cope with the input.
    #[error("{0}")]
    Numerical(String),
    /// An option is out of range, or asks for Clarabel on a problem too large for it.
    #[error(transparent)]
    Refused(#[from] InputError),
    /// The problem needs dense matrices of an order that no memory holds.
    #[error("the problem needs dense matrices of order {order}, and the solver takes at most {MAX_ORDER}")]
    TooLarge {
        /// The dimension (doubled for complex input), or the number of vertices.
        order: usize,
    },
}

/// Solves `problem` on the current rayon pool. The answer does not depend on the pool's size.
pub fn solve(problem: &Problem, options: &Options, observer: &dyn Observer) -> Result<Solution, SolveError> {
    options.check()?;
    crate::sdp::check_size(problem, options)?;
    let order = match &problem.data {
        Data::Matrices(matrices) => matrices.order(),
        Data::Incidence(_) => 0,
        Data::Graph(graph) => graph.vertices,
    };
    if order > MAX_ORDER {
        return Err(SolveError::TooLarge { order });
    }
    let run = Run::new(observer, options.time_limit_s);
    let work = match options.effort {
        Effort::Fast => 8e8,
        Effort::Default => 8e9,
        Effort::Thorough => 4e10,
    };
    let task = run.task(work, options.seed, 1.0).with_audit(options.audit);
    let mut stages = Stages { run: &run, done: Vec::new(), since: 0.0 };
    let (kind, signs, found) = match &problem.data {
        Data::Matrices(matrices) => {
            (Kind::Matrices, Some(signs::for_matrices(matrices, options, &task, &mut stages)), None)
        }
        Data::Incidence(rows) => (Kind::Incidence, Some(signs::for_incidence(rows, options, &task, &mut stages)), None),
        Data::Graph(graph) => (Kind::Graph, None, Some(trees::search(graph, options, &task, &mut stages))),
    };
    let (tree, halving_rounds) = found.unzip();

    if let Some(message) = run.failure() {
        return Err(SolveError::Numerical(message.clone()));
    }
    run.enter(Phase::Certifying);
    let (values, certificate) =
        certificate::certify(problem, signs.as_deref().unwrap_or_default(), tree.as_deref().unwrap_or_default());
    let value = values.iter().copied().fold(0.0, f64::max);
    if !values.iter().all(|value| value.is_finite()) {
        return Err(SolveError::Numerical("the answer's value could not be computed in double precision".into()));
    }
    Ok(Solution {
        kind,
        discrepancy: signs.is_some().then_some(value),
        thinness: tree.is_some().then_some(value),
        thinness_by_weighting: tree.is_some().then_some(values),
        signs,
        tree,
        halving_rounds,
        stages: stages.done,
        stopped_by: run.stopped_by(),
        warnings: warnings(problem, options),
        certificate,
    })
}

fn warnings(problem: &Problem, options: &Options) -> Vec<String> {
    let mut warnings = problem.warnings.clone();
    if options.has_paper_constants() {
        warnings.push(walk::paper_warning(problem.kind(), problem.labels()));
    }
    if options.polish && !options.polishes() {
        warnings.push("Polish was skipped, to show what the paper's constants return.".into());
    }
    warnings
}

fn walk_by<F: Family>(options: &Options, family: &F, task: &Task) -> Signing {
    match options.method {
        Method::Auto => walk::auto(family, task),
        Method::Stepwise => walk::stepwise(family, task),
        Method::Reference => walk::reference(family, options.constants.as_ref(), task),
    }
}

/// The stages that have run, each timed from the end of the one before.
struct Stages<'a> {
    run: &'a Run<'a>,
    done: Vec<Stage>,
    since: f64,
}

impl Stages<'_> {
    fn record(&mut self, name: &str, value: f64) {
        let now = self.run.seconds();
        self.done.push(Stage { name: name.to_owned(), value: value.min(f64::MAX), seconds: now - self.since });
        self.since = now;
    }
}
