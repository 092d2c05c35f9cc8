//! The paper's Algorithm 1, line by line, with every value from its semidefinite program.
//!
//! This file has the outer loop, `epoch` has lines 7 to 24, and `hessian` has line 21. The walk departs from the paper
//! in its constants. With those of (3.1) and (3.2) it would return at line 3, so it takes others, which the proof does
//! not cover. With them an epoch can stall, and after an epoch in which nothing moved the walk rounds the rest.
//!
//! Between two epochs its whole state is a [`Position`]. Like the paper's, and unlike our other walks, it returns its
//! last rounding and not its best.

mod epoch;
mod hessian;

use signwalk_model::{ChosenConstants, Constants};

use self::epoch::Epoch;
use super::stepwise::round_rest;
use super::{Bias, EpochSummary, Log, Position, RESERVE, Signing, gathered, printed_reserve_scale};
use crate::budget::Budget;
use crate::family::Family;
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

/// The printed `δ = 5√(2aRε)` of (3.1).
pub(crate) fn printed_delta(q: f64, epsilon: f64) -> f64 {
    5.0 * (2.0 * printed_reserve_scale(q) * RESERVE * epsilon).sqrt()
}

/// Lines 1 to 4 with the printed constants. Every input within the limits on size has `δ ≥ 1`, and gets all plus signs.
fn as_printed<F: Family>(family: &F, clock: &Clock) -> Signing {
    let epsilon = ValueProgram::new(family).norms().fold(0.0, f64::max);
    if printed_delta(family.power().q(), epsilon) < 1.0 {
        clock.fail("the paper's step sizes for this input are zero in double precision".into());
    }
    all_plus(family)
}

/// Lines 5 to 27. The test of line 2 is not needed, because a chosen `δ` is under 1.
fn walk<F: Family>(family: &F, constants: &ChosenConstants, budget: Budget, log: Log) -> Signing {
    // Line 5: an item of norm at most η is set aside with a plus, and the others start at zero.
    let x = ValueProgram::new(family).norms().map(|norm| f64::from(norm <= constants.eta)).collect();
    let save_point = log.journal.save_point("reference", budget.seed);
    let mut position = save_point.resumed().unwrap_or_else(|| Position {
        bias: Bias::default(),
        x,
        reserve_scale: constants.a,
        best: all_plus(family),
    });
    // Line 6.
    while position.unfinished_mass(family) > constants.delta.powi(2) {
        if !run_epoch(family, &mut position, constants, budget, log) {
            break;
        }
        save_point.save(&position);
    }
    // Line 27. Forgetting the best value makes this rounding the answer.
    if !position.unfinished().is_empty() {
        position.best.value = f64::INFINITY;
        round_rest(family, &mut position, budget.clock(), log);
    }
    position.best
}

/// Runs lines 7 to 25, and returns whether another epoch could get further.
fn run_epoch<F: Family>(
    family: &F,
    position: &mut Position,
    constants: &ChosenConstants,
    budget: Budget,
    log: Log,
) -> bool {
    let items = position.unfinished();
    let unfinished = family.restricted(&items);
    let origin = gathered(&position.x, &items);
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
    for (&item, &x) in items.iter().zip(&epoch.x) {
        position.x[item] = x;
    }
    let potential_end = epoch.last_value;
    let audit = log.audit(|| sdp::audit(&epoch.potential, budget.clock()));
    position.best.value = f64::INFINITY;
    let summary = EpochSummary { potential_start, potential_end, potential_gap: None, moves: epoch.moves, end, audit };
    position.close_epoch(family, log, summary);
    end != EndReason::Stopped && epoch.x != origin
}
