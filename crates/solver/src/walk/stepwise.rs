//! The walk in epochs, on the four-block potential.
//!
//! An epoch takes curvature steps and prepares reserves for as long as either lowers the potential. Then `a` is
//! doubled and the reserves are reset. The paper starts at `a = 1024q`, where it proves that no state stalls; we end
//! there, because small `a` makes the better answer.

use super::epoch::Epoch;
use super::{Closing, Log, Position, curvature, gathered, preparation, rounded, sweep_cost, theta};
use crate::budget::{Budget, costs};
use crate::family::Family;
use crate::potential::Potential;
use crate::random::Random;
use crate::run::Clock;
use crate::sdp;
use crate::watch::{EndReason, Moves};

pub(super) const FIRST_RESERVE_SCALE: f64 = 0.01;
/// Moves per item after which an epoch counts as stalled.
const PATIENCE: usize = 8;
/// The duality gap that a closing epoch aims for, as a share of its potential.
const GAP: f64 = 1e-6;

/// Walks from `position` to a corner.
pub(super) fn run<F: Family>(family: &F, position: &mut Position, budget: Budget, log: Log) {
    if position.unfinished().is_empty() {
        return;
    }
    let (theta, last_scale) = (theta(family.shape(), &family.squares(), 0.01), 1024.0 * family.power().q());
    let (mut first, mut work_left) = (0, budget.work);
    let (clock, slot) = (budget.clock(), log.journal.slot("steps", budget.seed));
    if let Some(saved) = slot.resumed() {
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

        items.iter().zip(&epoch.state.x).for_each(|(&item, &x)| position.x[item] = x);
        let left = position.unfinished();
        if let [last] = left[..] {
            // No direction is perpendicular to a single coefficient. The next rounding tries its other sign.
            position.try_rounding(family);
            position.x[last] = if position.x[last] < 0.0 { 1.0 } else { -1.0 };
            epoch.moves.roundings += 1;
        } else if !left.is_empty() && (end == EndReason::Stopped || position.reserve_scale >= last_scale) {
            position.x = rounded(&position.x);
            epoch.moves.roundings += left.len() as u64;
            end = if clock.has_stopped() { EndReason::Stopped } else { EndReason::RoundedRest };
        }
        let report = epoch.potential.maximise(GAP * epoch.potential.value, || clock.has_stopped());
        let (potential_end, potential_gap) = (report.value, Some(report.gap));
        let audit = log.audit(|| sdp::audit(&epoch.potential, clock));
        position.close_epoch(
            family,
            log,
            Closing { potential_start, potential_end, potential_gap, moves: epoch.moves, end, audit },
        );
        position.reserve_scale = (2.0 * position.reserve_scale).min(last_scale);
        slot.save(&(&*position, number + 1, work_left));
    }
}

/// `stop` sees the epoch before every move.
pub(super) fn run_epoch<F: Family>(
    epoch: &mut Epoch<F>,
    random: &mut Random,
    mut stop: impl FnMut(&Epoch<F>) -> bool,
) -> EndReason {
    for _ in 0..PATIENCE * (epoch.origin.len() + 4) {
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

/// Records, as an epoch of its own, that the rest was rounded. With no reserve and no root term the potential is `‖H‖`.
pub(super) fn round_rest<F: Family>(family: &F, position: &mut Position, clock: &Clock, log: Log) {
    let count = position.unfinished().len();
    let potential_start = position.bias.value(family, &position.x);
    position.x = rounded(&position.x);
    let moves = Moves { roundings: count as u64, ..Moves::default() };
    let (potential_end, end) = (position.bias.value(family, &position.x), EndReason::RoundedRest);
    let audit = log.audit(|| sdp::audit_norm(family, &position.x, clock));
    position.close_epoch(
        family,
        log,
        Closing { potential_start, potential_end, potential_gap: None, moves, end, audit },
    );
}
