//! The walk's split of a graph's edges. The parts are divided into two sets, and each set again, by one walk on probes
//! for each division. A walk starts at `x = 2·share − 1`, where the first set is to get that share of the edges.
//!
//! On most real graphs a few edges of high leverage pin the deviation, and the walk would then attend to nothing else.
//! So, as for trees, each edge's matrix is divided by a power of its leverage, which makes every level of leverage count
//! about alike.

use std::collections::VecDeque;
use std::ops::Range;

use super::Edges;
use crate::budget::Budget;
use crate::probes::{GraphProbes, Probed};
use crate::walk::Log;
use crate::walk::probing::{self, Intervals};

/// A division after the first is made at random if its work affords fewer sweeps than this.
const LEAST_SWEEPS: f64 = 40.0;
/// The power of its leverage by which an edge's matrix is divided. A higher one evens out the low levels at the cost of
/// the high ones.
const EXPONENT: f32 = 0.75;
/// Lower leverages are scaled as this one, or as the median if that is lower still.
const LEAST_LEVERAGE: f32 = 0.01;

/// Returns a part for each edge. The sizes are exact.
pub(crate) fn bisect(edges: &Edges, probes: &GraphProbes, budget: Budget, log: Log) -> Vec<usize> {
    let family = probes.scaled(&factors(edges.leverages)).with_closer_solves();
    let sizes = edges.free_sizes();
    let mut parts: Vec<usize> = (0..edges.len()).map(|edge| edges.fixed(edge).unwrap_or(0)).collect();
    let free = edges.free();
    // Each level of the divisions goes through all the edges, and a division's work is in proportion to its own.
    let total = (free.len() * edges.parts().next_power_of_two().ilog2() as usize).max(1) as f64;
    let (mut done, mut round) = (0.0, 0);
    let mut pending: VecDeque<(Range<usize>, Vec<usize>)> = VecDeque::from([(0..edges.parts(), free)]);
    while let Some((set, mut members)) = pending.pop_front() {
        if set.len() == 1 {
            for edge in members {
                parts[edge] = set.start;
            }
            continue;
        }
        let middle = set.start + set.len() / 2;
        let first: usize = sizes[set.start..middle].iter().sum();
        let share = done..done + members.len() as f64 / total;
        done = share.end;
        let budget = budget.share(share);
        let is_affordable = budget.work >= LEAST_SWEEPS * family.sweep_cost() && !budget.clock().has_stopped();
        if (round == 0 || is_affordable) && (1..members.len()).contains(&first) {
            round += 1;
            let log = log.with_reporter(log.reporter.in_halving_round(round));
            let (signs, _) = probing::walk(&family, &intervals(edges.len(), &members, first), budget, log);
            members.sort_by_key(|&edge| signs[edge] < 0.0);
        } else {
            budget.seed.random().shuffle(&mut members);
        }
        let rest = members.split_off(first);
        pending.extend([(set.start..middle, members), (middle..set.end, rest)]);
    }
    parts
}

fn factors(leverages: &[f32]) -> Vec<f32> {
    let median = *leverages.to_vec().select_nth_unstable_by(leverages.len() / 2, f32::total_cmp).1;
    let least = median.clamp(f32::MIN_POSITIVE, LEAST_LEVERAGE);
    leverages.iter().map(|leverage| (least / leverage.max(least)).powf(EXPONENT)).collect()
}

/// The intervals in which `pluses` of the `members` end with the coefficient `1 − share`, and the rest with `−share`.
fn intervals(edges: usize, members: &[usize], pluses: usize) -> Intervals {
    let share = pluses as f32 / members.len() as f32;
    let zeros = vec![0.0; edges];
    let mut intervals =
        Intervals { midpoint: zeros.clone(), radius: zeros.clone(), origin: zeros, pluses: Some(pluses) };
    for &edge in members {
        intervals.midpoint[edge] = 0.5 - share;
        intervals.radius[edge] = 0.5;
        intervals.origin[edge] = 2.0 * share - 1.0;
    }
    intervals
}
