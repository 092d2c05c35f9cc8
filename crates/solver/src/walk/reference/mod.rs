//! The paper's Algorithm 1, line by line, on values from its semidefinite program.
//!
//! Between two epochs its whole state is a [`Position`]. Unlike our other walks it returns its last rounding, not its
//! best.

mod epoch;
mod hessian;

use signwalk_model::{ChosenConstants, Constants};

use self::epoch::Epoch;
use super::epoch::RESERVE;
use super::stepwise::round_rest;
use super::{Bias, Closing, Log, Position, Signing, gathered};
use crate::budget::Budget;
use crate::family::{Family, Part};
use crate::run::Clock;
use crate::sdp::{self, ValueProgram};
use crate::watch::EndReason;

pub(super) fn run<F: Family>(family: &F, constants: Option<&Constants>, budget: Budget, log: Log) -> Signing {
    match constants {
        Some(Constants::Paper) => as_printed(family, budget.clock()),
        Some(Constants::Chosen(constants)) => walk(family, constants, budget, log),
        _ => walk(family, &ChosenConstants::default(), budget, log),
    }
}

fn all_plus<F: Family>(family: &F) -> Signing {
    let signs = vec![1.0; family.items()];
    Signing { value: family.discrepancy(&signs), signs }
}

/// The printed `δ = 5√(2aRε)`, with `a = 1024q`.
pub(crate) fn printed_delta(q: f64, epsilon: f64) -> f64 {
    5.0 * (2.0 * 1024.0 * q * RESERVE * epsilon).sqrt()
}

/// With the printed constants the algorithm returns at its first test, for every input that is let in.
fn as_printed<F: Family>(family: &F, clock: &Clock) -> Signing {
    let epsilon = ValueProgram::new(family).norms().fold(0.0, f64::max);
    if printed_delta(family.power().q(), epsilon) < 1.0 {
        clock.fail("the paper's step sizes for this input are zero in double precision".into());
    }
    all_plus(family)
}

fn walk<F: Family>(family: &F, constants: &ChosenConstants, budget: Budget, log: Log) -> Signing {
    let x = ValueProgram::new(family).norms().map(|norm| f64::from(norm <= constants.eta)).collect();
    let slot = log.journal.slot("reference", budget.seed);
    let mut position = slot.resumed().unwrap_or_else(|| Position {
        bias: Bias::default(),
        x,
        reserve_scale: constants.a,
        best: all_plus(family),
    });
    while unfinished_mass(family, &position) > constants.delta.powi(2) {
        if !run_epoch(family, &mut position, constants, budget, log) {
            break;
        }
        slot.save(&position);
    }
    if !position.unfinished().is_empty() {
        position.best.value = f64::INFINITY;
        round_rest(family, &mut position, budget.clock(), log);
    }
    position.best
}

fn unfinished_mass<F: Family>(family: &F, position: &Position) -> f64 {
    let open: Vec<f64> = position.x.iter().map(|x| f64::from(x.abs() < 1.0)).collect();
    family.shape().norm(&family.summed(Part::Mass, &open))
}

/// Returns whether another epoch could get further.
fn run_epoch<F: Family>(
    family: &F,
    position: &mut Position,
    constants: &ChosenConstants,
    budget: Budget,
    log: Log,
) -> bool {
    let items = position.unfinished();
    let (unfinished, origin) = (family.restricted(&items), gathered(&position.x, &items));
    let mut epoch = Epoch::open(&unfinished, origin.clone(), constants, budget);
    let potential_start = match epoch.current_value() {
        Ok(value) => value,
        Err(interrupted) => {
            interrupted.report(budget.clock());
            return false;
        }
    };
    let end = epoch.run(family.items()).unwrap_or_else(|interrupted| {
        interrupted.report(budget.clock());
        EndReason::Stopped
    });
    items.iter().zip(&epoch.x).for_each(|(&item, &x)| position.x[item] = x);
    let (potential_end, audit) = (epoch.last_value, log.audit(|| sdp::audit(&epoch.potential, budget.clock())));
    position.best.value = f64::INFINITY;
    let closing = Closing { potential_start, potential_end, potential_gap: None, moves: epoch.moves, end, audit };
    position.close_epoch(family, log, closing);
    end != EndReason::Stopped && epoch.x != origin
}
