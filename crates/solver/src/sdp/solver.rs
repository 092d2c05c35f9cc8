//! Runs Clarabel so that it can be stopped, and turns its failures and panics into messages.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus};

use super::conic::Conic;
use crate::linalg::max_abs;
use crate::run::Clock;

/// How often a running solve is asked whether to stop.
const POLL: Duration = Duration::from_millis(20);
/// A solve that can get no further is accepted within this factor of its tolerance, up to [`LOOSEST`].
const SLACK: f64 = 1e4;
/// The loosest tolerance at which a solve is ever accepted.
const LOOSEST: f64 = 1e-3;

/// Why there is no value.
#[derive(Debug, PartialEq)]
pub(crate) enum Interrupted {
    /// A cancel or the time limit.
    Stopped,
    Failed(String),
}

impl Interrupted {
    /// Ends the job if the solve failed. A stop needs no report, because it came from the job's clock.
    pub fn report(self, clock: &Clock) {
        if let Self::Failed(cause) = self {
            clock.fail(format!("the semidefinite program for the potential was not solved: {cause}"));
        }
    }
}

/// The program's maximum.
pub(super) fn maximise(conic: Conic, tolerance: f64, stop: impl Fn() -> bool) -> Result<f64, Interrupted> {
    if !conic.objective.iter().chain(&conic.values).all(|entry| entry.is_finite()) {
        return Err(Interrupted::Failed("its coefficients are not all finite".into()));
    }
    supervised(move |halt| run(conic, tolerance, halt), stop)
}

/// Runs `work` on a thread of its own, and sets its flag once `stop` returns true. There are two reasons for the
/// thread: Clarabel's callback may borrow nothing, so it cannot call `stop` itself, and Clarabel panics when an
/// eigendecomposition fails.
pub(super) fn supervised(
    work: impl FnOnce(Arc<AtomicBool>) -> Result<f64, Interrupted> + Send + 'static,
    stop: impl Fn() -> bool,
) -> Result<f64, Interrupted> {
    if stop() {
        return Err(Interrupted::Stopped);
    }
    let halt = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&halt);
    // Nothing is sent. The channel closes when the thread ends, even by a panic.
    let (alive, ended) = mpsc::channel::<()>();
    let thread = std::thread::Builder::new().name("clarabel".into()).spawn(move || {
        let _alive = alive;
        work(flag)
    });
    let thread = thread.map_err(|error| Interrupted::Failed(format!("Clarabel got no thread: {error}")))?;
    while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        halt.fetch_or(stop(), Ordering::Relaxed);
    }
    thread.join().unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Interrupted::Failed(format!("Clarabel panicked: {}", message.unwrap_or("no message"))))
    })
}

fn run(conic: Conic, tolerance: f64, halt: Arc<AtomicBool>) -> Result<f64, Interrupted> {
    let Conic { objective, rows, columns, values, constants, cones } = conic;
    let unit = max_abs(&objective).max(f64::MIN_POSITIVE);
    let cost: Vec<f64> = objective.iter().map(|gain| -gain / unit).collect();
    let constraints = CscMatrix::new_from_triplets(constants.len(), cost.len(), rows, columns, values);
    let quadratic = CscMatrix::zeros((cost.len(), cost.len()));
    let mut solver = DefaultSolver::new(&quadratic, &cost, &constraints, &constants, &cones, settings(tolerance))
        .map_err(|error| Interrupted::Failed(format!("Clarabel refused it: {error}")))?;
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| halt.load(Ordering::Relaxed));
    solver.solve();
    let solution = &solver.solution;
    match solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => {
            Ok(-0.5 * (solution.obj_val + solution.obj_val_dual) * unit)
        }
        SolverStatus::CallbackTerminated => Err(Interrupted::Stopped),
        status => {
            Err(Interrupted::Failed(format!("Clarabel ended with {status:?} after {} iterations", solution.iterations)))
        }
    }
}

fn settings(tolerance: f64) -> DefaultSettings<f64> {
    let reduced = (SLACK * tolerance).min(LOOSEST);
    DefaultSettings {
        verbose: false,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        reduced_tol_gap_abs: reduced,
        reduced_tol_gap_rel: reduced,
        reduced_tol_feas: reduced,
        // The inequalities are dense apart from their identities, so there is almost nothing to decompose.
        chordal_decomposition_enable: false,
        ..DefaultSettings::default()
    }
}
