//! From a problem to its certified answer.

mod budget;
mod estimate;
mod presolve;
mod proof;
mod signs;
mod splits;
mod stages;
mod trees;

pub(crate) use self::estimate::Estimate;
use self::stages::Stages;
use crate::bounds;
use crate::certificate::{Answer, Examiner};
use crate::family::Family;
use crate::observer::{Observer, Phase};
use crate::options::{Method, Options};
use crate::problem::{Data, InputError, Problem};
use crate::solution::Solution;
use crate::task::{Run, Task};
use crate::walk::{self, Bias, Signing};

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
    #[error("the problem needs dense matrices of order {order}, and the solver takes at most {}", Problem::MAX_ORDER)]
    TooLarge {
        /// The dimension (doubled for complex input), or the number of vertices.
        order: usize,
    },
}

/// Solves `problem` on the current rayon pool. The answer does not depend on the pool's size.
pub fn solve(problem: &Problem, options: &Options, observer: &dyn Observer) -> Result<Solution, SolveError> {
    options.check()?;
    crate::sdp::check_size(problem, options)?;
    if problem.order() > Problem::MAX_ORDER {
        return Err(SolveError::TooLarge { order: problem.order() });
    }
    // From outside the pool, every parallel step would have to wake a thread and wait for it.
    rayon::scope(|_| search_and_certify(problem, options, observer))
}

fn search_and_certify(problem: &Problem, options: &Options, observer: &dyn Observer) -> Result<Solution, SolveError> {
    let run = Run::new(observer, options.time_limit_s.map(|limit| budget::search_seconds(problem, limit)));
    let task = run.task(0.0, options.seed, 1.0).with_audit(options.audit);
    let for_bounds = budget::for_bounds(problem.labels(), options.effort);
    let examiner = Examiner::new(problem);
    let mut lower = bounds::quick(&examiner, &task.with_work(for_bounds));
    let mut stages = Stages::new(&run);
    let search = task.part(0.0, 0.95).content_with(lower.value);
    let mut halving_rounds = None;
    let mut answer = match (&problem.data, &problem.split) {
        (Data::Matrices(matrices), None) => {
            Answer::Signs(signs::for_matrices(matrices, &examiner, options, &search, &mut stages))
        }
        (Data::Incidence(rows), None) => {
            Answer::Signs(signs::for_incidence(rows, &examiner, options, &search, &mut stages))
        }
        (Data::Matrices(matrices), Some(split)) => {
            Answer::Parts(splits::for_matrices(matrices, split, &examiner, options, &search, &mut stages))
        }
        (Data::Incidence(rows), Some(split)) => {
            Answer::Parts(splits::for_incidence(rows, split, options, &search, &mut stages))
        }
        (Data::Graph(graph), _) => {
            let (tree, rounds) = trees::search(graph, options, &search, &mut stages);
            halving_rounds = Some(rounds);
            Answer::Tree(tree)
        }
    };

    if let Some(message) = run.failure() {
        return Err(SolveError::Numerical(message.clone()));
    }
    run.enter(Phase::Certifying);
    proof::complete(
        &examiner,
        &mut answer,
        &mut lower,
        options,
        &task.part(0.95, 1.0).with_work(for_bounds),
        &mut stages,
    );
    let (values, certificate) = examiner.certify(problem, &answer, lower).map_err(SolveError::Numerical)?;
    let (warnings, stopped_by) = ([warnings(problem, options), certificate.notes.clone()].concat(), run.stopped_by());
    let solution = Solution::of(problem, answer, values, certificate);
    Ok(Solution {
        halving_rounds,
        stages: stages.done,
        stopped_by,
        warnings: [warnings, solution.warnings.clone()].concat(),
        ..solution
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
    biased_walk(options, family, Bias::default(), task)
}

fn biased_walk<F: Family>(options: &Options, family: &F, bias: Bias, task: &Task) -> Signing {
    task.remembered("walk", || match options.method {
        Method::Auto => walk::auto(family, bias, task),
        Method::Stepwise => walk::stepwise(family, bias, task),
        Method::Reference => walk::reference(family, options.constants.as_ref(), task),
    })
}
