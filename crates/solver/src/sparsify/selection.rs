//! The choice of a sparsifier's items by rounds of the walk on probes.
//!
//! The threshold doubles with each round, up to `t`. In a round, every multiplier under `threshold/ℓᵢ` walks to that
//! value or to zero. The error of the earlier rounds stays in the centre, so a later round can cancel it.

use super::{Items, count_kept};
use crate::budget::Budget;
use crate::probes::Probed;
use crate::walk::Log;
use crate::walk::probing::{self, Intervals};

/// The most rounds of the walk. With more, each drops a smaller share of the items, and gets less of the work.
const MOST_ROUNDS: i32 = 6;

/// Chooses the items by rounds of the walk. Returns a multiplier for each item, of which at most `keep` are positive.
pub(crate) fn select(items: &Items<impl Probed>, keep: usize, budget: Budget, log: Log) -> Vec<f32> {
    let Items { family, leverages } = items;
    let mut multipliers: Vec<f32> = leverages.iter().map(|&leverage| f32::from(leverage > 0.0)).collect();
    let rounds = ((count_kept(&multipliers) as f64 / keep as f64).log2().ceil() as i32).clamp(1, MOST_ROUNDS);
    let threshold = items.threshold(keep);
    // Each round gets twice the work of the one before, as its error is the larger.
    let start_of = |round: i32| (2f64.powi(round) - 1.0) / (2f64.powi(rounds) - 1.0);
    for round in 0..rounds {
        // After a stop, one last round does the work of all that are left.
        let is_last = round + 1 == rounds || budget.clock().has_stopped();
        if count_kept(&multipliers) <= keep {
            break;
        }
        let round_threshold = if is_last { threshold } else { threshold / 2f32.powi(rounds - 1 - round) };
        let mut intervals = intervals(&multipliers, leverages.iter().map(|leverage| round_threshold / leverage));
        let settled =
            multipliers.iter().zip(&intervals.radius).filter(|&(&m, &radius)| m > 0.0 && radius == 0.0).count();
        intervals.pluses = is_last.then(|| keep.saturating_sub(settled));
        let log = log.with_reporter(log.reporter.in_halving_round(round as u32 + 1));
        let (signs, _) = probing::walk(*family, &intervals, budget.share(start_of(round)..start_of(round + 1)), log);
        for ((multiplier, radius), sign) in multipliers.iter_mut().zip(&intervals.radius).zip(signs) {
            if *radius > 0.0 {
                *multiplier = radius * (1.0 + sign);
            }
        }
        if is_last {
            break;
        }
    }
    multipliers
}

/// The intervals of one round. A multiplier under its target moves between zero and that target, from the value that
/// it has. The coefficients are `mᵢ − 1`.
fn intervals(multipliers: &[f32], targets: impl Iterator<Item = f32>) -> Intervals {
    let mut intervals = Intervals::of_signs(multipliers.len());
    for (item, (&multiplier, target)) in multipliers.iter().zip(targets).enumerate() {
        let radius = if multiplier > 0.0 && multiplier < target { 0.5 * target } else { 0.0 };
        intervals.radius[item] = radius;
        intervals.midpoint[item] = if radius > 0.0 { radius } else { multiplier } - 1.0;
        intervals.origin[item] = if radius > 0.0 { multiplier / radius - 1.0 } else { 0.0 };
    }
    intervals
}
