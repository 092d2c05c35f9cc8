//! Polish for a split of matrices, two parts at a time: the one with the largest deviation, and another at random.
//!
//! Moving a unit between two parts keeps the sum of their deviations, so the best that the two can do is to make their
//! difference small. That is a signing problem with an offset, which goes to the polish by a quadratic model. Its
//! outcome is kept if both parts end below the larger deviation that they had.

use signwalk_certificate::Answer;

use super::{Partition, Units};
use crate::budget::{Budget, Goal};
use crate::family::{DenseFamily, Family, Part};
use crate::linalg::add_scaled;
use crate::polish::{SplitTerms, by_quadratic_model};
use crate::run::Reporter;
use crate::walk::Signing;

/// How many times each part is taken up, on average.
const TURNS: usize = 8;

pub(super) fn search(
    units: &Units<DenseFamily>,
    mut current: Partition,
    budget: Budget,
    goal: Goal,
    reporter: Reporter,
) -> Partition {
    let count = units.split.parts();
    let mut random = budget.seed.random();
    let turns = if count == 2 { 1 } else { TURNS * count };
    let mut norms = units.norms(&current.parts);
    for turn in 0..turns {
        if goal.is_met(current.value) || budget.clock().has_stopped() {
            break;
        }
        let worst = (0..count).max_by(|&a, &b| norms[a].total_cmp(&norms[b])).unwrap_or(0);
        let pair = [worst, random.other_than(worst, count)];
        let parts = rebalanced(units, &current.parts, pair, budget.turn(turn, turns), reporter.for_piece());
        let after = pair.map(|part| units.family.shape().norm(&units.deviation(&parts, part)));
        if after[0].max(after[1]) < norms[worst] {
            (norms[pair[0]], norms[pair[1]]) = (after[0], after[1]);
            current = Partition { parts, value: norms.iter().copied().fold(0.0, f64::max) };
            reporter.found(current.value, || Answer::Split(current.parts.clone()));
        }
    }
    current
}

/// `parts`, with the free units of a `pair` of parts divided anew between the two.
fn rebalanced(
    units: &Units<DenseFamily>,
    parts: &[usize],
    pair: [usize; 2],
    budget: Budget,
    reporter: Reporter,
) -> Vec<usize> {
    let is_free = |&unit: &usize| {
        pair.contains(&parts[unit]) && units.split.fixed[unit].is_none() && units.family.factors.rank(unit) > 0
    };
    let free: Vec<usize> = (0..parts.len()).filter(is_free).collect();
    let mut parts = parts.to_vec();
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
    let terms = SplitTerms { base: &base, sizes: units.split.exact_sizes.then_some(&sizes) };
    let found = by_quadratic_model(&family, terms, Signing { signs, value }, budget, Goal::NONE, reporter);
    for (&unit, sign) in free.iter().zip(found.signs) {
        parts[unit] = pair[usize::from(sign < 0.0)];
    }
    parts
}
