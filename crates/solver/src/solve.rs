//! One job, from its problem to its result.

use signwalk_certificate::{Answer, Checker, Solution};
use signwalk_model::{Data, InputError, Options, Problem, Question, Remark, Size};

use crate::budget::Budget;
use crate::plan::{Planner, check_size, has_time_for_profile, search_seconds, work_left};
use crate::profile::{Profiler, pinned};
use crate::random::Seed;
use crate::run::Run;
use crate::search::{Driver, Stages};
use crate::walk::Log;
use crate::watch::{Observer, Phase};
use crate::{bounds, remarks};

/// The search's share of the progress, and of the time. The rest is the proof's.
const SEARCH: f64 = 0.95;
const USELESS_ERROR: f64 = 0.9;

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
        /// The dimension (doubled for complex input).
        order: usize,
    },
}

/// Solves `problem` on the current rayon pool. The answer does not depend on the pool's size.
pub fn solve(problem: &Problem, options: &Options, observer: &dyn Observer) -> Result<Solution, SolveError> {
    options.check()?;
    check_size(problem, options)?;
    if problem.order() > Problem::MAX_ORDER {
        return Err(SolveError::TooLarge { order: problem.order() });
    }
    // From outside the pool, every parallel step would have to wake a thread and wait for it.
    rayon::scope(|_| search_and_certify(problem, options, observer))
}

fn search_and_certify(problem: &Problem, options: &Options, observer: &dyn Observer) -> Result<Solution, SolveError> {
    let run = Run::new(observer, options.time_limit_s.map(|limit| search_seconds(problem, limit)));
    let whole = Budget::of(&run, Seed(options.seed));
    let planner = Planner::new(options);
    let proof = planner.for_proof(problem.items());
    let checker = Checker::new(problem);
    let mut lower = bounds::quick(&checker, proof.work);

    let log = Log::new(run.reporter(), run.journal(), options.audit);
    let mut driver = Driver { planner, log, bound: lower.value, stages: Stages::new(&run.clock), warnings: Vec::new() };
    let budget = whole.share(0.0..SEARCH);
    let (mut thickest, mut halving_rounds, mut deviation_profile) = (None, None, None);
    let mut larger_sparsifiers = Vec::new().into_iter();
    // Validation lets through no other pair of a question and its data.
    let mismatched = || SolveError::Numerical("that cannot be asked of this kind of problem".into());
    let mut answer = match &problem.question {
        Question::Signs => Answer::Signs(match &problem.data {
            Data::Matrices(matrices) => driver.sign_matrices(matrices, &checker, budget),
            Data::Incidence(rows) => driver.sign_incidence(rows, &checker, budget),
            Data::Graph(_) | Data::Table(_) => return Err(mismatched()),
        }),
        Question::Tree => {
            let found = driver.tree(checker.graph().ok_or_else(mismatched)?, budget);
            (thickest, halving_rounds) = (found.thickest, Some(found.rounds));
            Answer::Tree(found.edges)
        }
        Question::Split(split) => Answer::Split(match &problem.data {
            Data::Matrices(matrices) => driver.split_matrices(matrices, split, &checker, budget),
            Data::Incidence(rows) => driver.split_incidence(rows, split, budget),
            Data::Table(table) => driver.split_table(table, split, &checker, budget),
            Data::Graph(_) => return Err(mismatched()),
        }),
        Question::EdgeSplit(request) => {
            let (parts, profile) = driver.split_edges(problem.sparse_graph().ok_or_else(mismatched)?, request, budget);
            deviation_profile = profile;
            Answer::Split(parts)
        }
        Question::Sparsifier(_) => {
            larger_sparsifiers = driver.sparsifiers(&checker, budget).into_iter();
            larger_sparsifiers.next().ok_or_else(mismatched)?
        }
    };
    if let Some(message) = run.clock.failure() {
        return Err(SolveError::Numerical(message.clone()));
    }

    log.reporter.enter(Phase::Certifying);
    let budget = whole.share(SEARCH..1.0).with_work(proof.work);
    let checker = checker.with_factor_work(work_left(options, run.clock.seconds()));
    driver.exhaust(&checker, &mut answer, &mut lower, &proof, &run.clock);
    let is_open = checker.is_open(&lower, driver.stages.best());
    let sharpen = || match thickest {
        _ if !is_open => None,
        Some(block) => bounds::for_trees(&checker, &block, budget),
        None => bounds::by_gram(&checker, budget),
    };
    let profile = || match (&answer, checker.graph()) {
        (Answer::Tree(tree), Some(graph)) if has_time_for_profile(graph, options, run.clock.seconds()) => {
            Some(Profiler::new(graph).profile(tree))
        }
        _ => None,
    };
    let (mut findings, (sharper, profile)) = rayon::join(|| checker.findings(&answer), || (sharpen(), profile()));
    lower.keep_better(sharper);
    if let Question::Sparsifier(Size::Error(allowed)) = problem.question {
        while !findings.as_ref().is_ok_and(|findings| findings.upper_bound() <= allowed)
            && let Some(larger) = larger_sparsifiers.next()
        {
            (findings, answer) = (checker.findings(&larger), larger);
        }
        // Only the whole has none that is larger.
        driver.warnings.extend((larger_sparsifiers.len() == 0).then(|| remarks::whole_kept(allowed)));
    }
    let findings = findings.map_err(SolveError::Numerical)?;
    let pinned = checker.graph().and_then(|graph| pinned(graph, &lower, findings.value()));
    let are_confirmed = findings.are_confirmed();
    let mut solution = checker.certify(problem, answer, findings, lower);
    solution.profile = profile.filter(|_| are_confirmed).map(|profile| profile.at_most(solution.value()));
    solution.deviation_profile = deviation_profile.filter(|_| are_confirmed);
    solution.pinned = pinned;
    driver.stages.fill_in(solution.value());
    if !are_confirmed {
        // The search's remarks quote its own estimates.
        driver.warnings.clear();
        for stage in &mut driver.stages.done {
            stage.value = stage.value.max(solution.value());
        }
    }
    let (on_proof, on_balance) = solution.remarks.split_at(solution.certificate.notes.len());
    let mut all_remarks =
        [problem.remarks(), &on_options(problem, options), on_proof, &driver.warnings, on_balance].concat();
    if matches!(problem.question, Question::Sparsifier(Size::Keep(_)))
        && !solution.value_is_upper_bound
        && solution.value() > USELESS_ERROR
    {
        all_remarks.push(remarks::error_near_one());
    }
    solution.set_remarks(all_remarks);
    solution.halving_rounds = halving_rounds;
    solution.stages = driver.stages.done;
    solution.stopped_by = run.clock.stopped_by();
    Ok(solution)
}

fn on_options(problem: &Problem, options: &Options) -> Vec<Remark> {
    let mut found = Vec::new();
    if options.has_paper_constants() {
        found.push(remarks::paper_constants(problem.kind(), problem.items()));
    }
    if options.polish && !options.polishes() {
        found.push(remarks::polish_skipped());
    }
    found
}
