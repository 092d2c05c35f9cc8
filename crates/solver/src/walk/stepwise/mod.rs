//! The stepwise walk: the epochs and the two moves of Algorithm 1, at a practical cost.
//!
//! An epoch gives each unfinished item the reserve `aR`. It then takes curvature steps, and prepares reserves when no
//! step helps, for as long as either lowers the four-block potential (2.8). It departs from the paper in these ways:
//!
//! - Values come from the fixed point and derivatives are analytic, where the paper solves a program for each value.
//! - A curvature step is tried before a preparation, so that the reserve is spent on movement where it can be. The
//!   paper prepares first, because failed preparations are what prove that a step exists (Section 9.2).
//! - `a` starts small and doubles with each epoch, up to the paper's `1024q`. A small `a` gives the better answer, but
//!   an epoch may then stall with reserve left.
//! - `H` is the whole signed sum, where (2.4) starts it from zero in each epoch. A later epoch can then cancel an
//!   earlier one's error.
//! - Epochs go on until every item has its sign, where line 6 ends them at the unfinished mass `δ²`.

mod curvature;
mod epoch;
mod preparation;
#[cfg(test)]
mod tests;
mod tuning;

use self::epoch::Epoch;
use self::tuning::TUNING;
use super::{Bias, EpochSummary, Log, Position, Signing, gathered, printed_reserve_scale, rounded, sweep_cost, theta};
use crate::budget::{Budget, costs};
use crate::family::Family;
use crate::potential::Potential;
use crate::random::Random;
use crate::run::Clock;
use crate::sdp;
use crate::watch::{EndReason, Moves};

/// Walks from the middle of the cube to a corner. It takes the steps that it needs, whatever the budget's work.
pub(super) fn from_middle<F: Family>(family: &F, bias: Bias, budget: Budget, log: Log) -> Signing {
    let mut position = Position::start(family, bias, budget.seed, 0.0, TUNING.first_scale);
    run(family, &mut position, budget.with_work(f64::INFINITY), log);
    position.best
}

/// Walks from `position` to a corner, and rounds what is left when the budget runs out.
pub(super) fn run<F: Family>(family: &F, position: &mut Position, budget: Budget, log: Log) {
    if position.unfinished().is_empty() {
        return;
    }
    let theta = theta(family.shape(), &family.squares(), TUNING.smoothing);
    let last_scale = printed_reserve_scale(family.power().q());
    let clock = budget.clock();
    let save_point = log.journal.save_point("steps", budget.seed);
    let mut first = 0;
    let mut work_left = budget.work;
    if let Some(saved) = save_point.resumed() {
        (*position, first, work_left) = saved;
    }
    for number in first.. {
        let items = position.unfinished();
        if items.is_empty() {
            return;
        }
        let unfinished = family.restricted(&items);
        let pass_cost = costs::walk::four_block_pass(sweep_cost(&unfinished));
        if work_left < costs::walk::curvature_step(pass_cost) || clock.has_stopped() {
            return round_rest(family, position, clock, log);
        }

        let x = gathered(&position.x, &items);
        let total = position.bias.centre(family, &position.x);
        let mut epoch = Epoch::open(Potential::new(&unfinished, 2, theta), x, total, position.reserve_scale, clock);
        let potential_start = epoch.potential.value;
        let mut random = budget.seed.derive(number).random();
        let mut end = run_epoch(&mut epoch, &mut random, |epoch| {
            let finished = family.items() - items.len() + epoch.moves.roundings as usize;
            budget.advance(finished as f64 / (family.items() + 1) as f64) >= 1.0
                || epoch.passes as f64 * pass_cost > work_left
        });
        work_left -= epoch.passes as f64 * pass_cost;

        for (&item, &x) in items.iter().zip(&epoch.state.x) {
            position.x[item] = x;
        }
        let left = position.unfinished();
        if let [last] = left[..] {
            // No direction is perpendicular to a single coefficient. This rounding tries one of its signs, and the
            // one that closes the epoch tries the other.
            position.try_rounding(family);
            position.x[last] = if position.x[last] < 0.0 { 1.0 } else { -1.0 };
            epoch.moves.roundings += 1;
        } else if !left.is_empty() && (end == EndReason::Stopped || position.reserve_scale >= last_scale) {
            position.x = rounded(&position.x);
            epoch.moves.roundings += left.len() as u64;
            end = if clock.has_stopped() { EndReason::Stopped } else { EndReason::RoundedRest };
        }
        let report = epoch.potential.maximise(TUNING.report_gap * epoch.potential.value, || clock.has_stopped());
        let (potential_end, potential_gap) = (report.value, Some(report.gap));
        let audit = log.audit(|| sdp::audit(&epoch.potential, clock));
        position.close_epoch(
            family,
            log,
            EpochSummary { potential_start, potential_end, potential_gap, moves: epoch.moves, end, audit },
        );
        position.reserve_scale = (2.0 * position.reserve_scale).min(last_scale);
        save_point.save(&(&*position, number + 1, work_left));
    }
}

/// Moves until the reserves are spent, no move helps, or `stop` returns true. `stop` sees the epoch before every move.
fn run_epoch<F: Family>(
    epoch: &mut Epoch<F>,
    random: &mut Random,
    mut stop: impl FnMut(&Epoch<F>) -> bool,
) -> EndReason {
    for _ in 0..TUNING.moves_per_item * (epoch.origin.len() + TUNING.extra_items) {
        epoch.clean_up();
        if stop(epoch) {
            return EndReason::Stopped;
        }
        if !epoch.has_reserve() {
            return EndReason::ReservesSpent;
        }
        if !curvature::step(epoch, random) && !preparation::step(epoch) {
            break;
        }
    }
    EndReason::Stalled
}

/// Rounds the unfinished items, as line 27 of Algorithm 1 does, and reports that as an epoch of its own. With no
/// reserve and no root term, its potential is `‖H‖`.
pub(super) fn round_rest<F: Family>(family: &F, position: &mut Position, clock: &Clock, log: Log) {
    let count = position.unfinished().len();
    let potential_start = position.bias.value(family, &position.x);
    position.x = rounded(&position.x);
    let moves = Moves { roundings: count as u64, ..Moves::default() };
    let potential_end = position.bias.value(family, &position.x);
    let end = EndReason::RoundedRest;
    let audit = log.audit(|| sdp::audit_norm(family, &position.x, clock));
    position.close_epoch(
        family,
        log,
        EpochSummary { potential_start, potential_end, potential_gap: None, moves, end, audit },
    );
}
