//! Polish for a split of matrices: take the worst part and another, and even out their deviations.
//!
//! Moving a unit between two parts keeps the sum of their deviations, so the best that the two can do is to make their
//! difference small. That is a signing problem with an offset.

use super::{Parting, Units};
use crate::budget::{Budget, Goal};
use crate::family::{DenseFamily, Family, Part};
use crate::linalg::add_scaled;
use crate::polish::{Setup, by_model};
use crate::run::Reporter;
use crate::walk::Signing;

/// How many times each part is taken up, on average.
const TURNS: usize = 8;

pub(super) fn search(
    units: &Units<DenseFamily>,
    mut current: Parting,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> Parting {
    let (count, mut random) = (units.split.parts(), budget.seed.random());
    let turns = if count == 2 { 1 } else { TURNS * count };
    let mut norms = units.norms(&current.parts);
    for turn in 0..turns {
        if goal.is_met(current.value) || budget.clock().has_stopped() {
            break;
        }
        let worst = (0..count).max_by(|&a, &b| norms[a].total_cmp(&norms[b])).unwrap_or(0);
        let pair = [worst, (worst + 1 + random.below(count - 1)) % count];
        let parts = evened(units, &current.parts, pair, budget.turn(turn, turns), reporter.for_piece());
        let after = pair.map(|part| units.family.shape().norm(&units.deviation(&parts, part)));
        if after[0].max(after[1]) < norms[worst] {
            (norms[pair[0]], norms[pair[1]]) = (after[0], after[1]);
            current = Parting { parts, value: norms.iter().copied().fold(0.0, f64::max) };
            reporter.found(current.value);
        }
    }
    current
}

fn evened(
    units: &Units<DenseFamily>,
    parts: &[usize],
    pair: [usize; 2],
    budget: Budget,
    reporter: Reporter,
) -> Vec<usize> {
    let is_free = |&unit: &usize| {
        pair.contains(&parts[unit]) && units.split.fixed[unit].is_none() && units.family.factors.rank(unit) > 0
    };
    let (free, mut parts): (Vec<usize>, _) = ((0..parts.len()).filter(is_free).collect(), parts.to_vec());
    if free.is_empty() {
        return parts;
    }
    let family = units.family.restricted(&free);
    let signs: Vec<f64> = free.iter().map(|&unit| if parts[unit] == pair[0] { 1.0 } else { -1.0 }).collect();
    let mut base = units.deviation(&parts, pair[0]);
    add_scaled(&mut base, -1.0, &units.deviation(&parts, pair[1]));
    let value = family.shape().norm(&base);
    add_scaled(&mut base, -1.0, &family.summed(Part::Signed, &signs));

    let sizes: Vec<usize> = free.iter().map(|&unit| units.sizes.of_unit[unit]).collect();
    let setup = Setup { base: &base, sizes: units.split.exact_sizes.then_some(&sizes) };
    let found = by_model(&family, setup, Signing { signs, value }, budget, Goal::NONE, reporter);
    free.iter().zip(found.signs).for_each(|(&unit, sign)| parts[unit] = pair[usize::from(sign < 0.0)]);
    parts
}
