//! Recursive bisection by the paper's walk. The parts are divided into two sides, and the units between the sides by a
//! walk that starts at `x⁰ = 2·share − 1` and keeps `Σ (xᵢ − x⁰)Aᵢ` small. Each side is then divided again. The biased
//! start and the recursion are ours.

use std::ops::Range;

use super::Units;
use crate::budget::Budget;
use crate::family::{Family, Part};
use crate::walk::{Bias, Signing, sweep_cost};

/// The most sweeps in one walk. Polish makes better use of what a longer one would cost.
const MAX_SWEEPS: f64 = 1200.0;
/// A walk on few units takes at most this many for each.
const MAX_SWEEPS_PER_UNIT: f64 = 20.0;
/// A walk starts no further than this from the cube's centre, so that it has room to move.
const MAX_BIAS: f64 = 0.98;

type Walk<'a, F> = &'a dyn Fn(&F, Bias, Budget) -> Signing;

/// A part for every unit, with the sizes that were asked for.
pub(crate) fn bisect<F: Family>(units: &Units<F>, budget: Budget, walk: Walk<F>) -> Vec<usize> {
    let squares = units.family.squares();
    let mut parts = units.split.fixed.clone();
    let nonzero = (0..squares.len()).filter(|&unit| squares[unit] > 0.0).collect();
    divide(units, nonzero, 0..units.split.parts(), &mut parts, budget, walk);
    // The walk has no use for a zero unit, so those go where the sizes need them.
    units.sizes.repaired(units.sizes.completed(&parts))
}

/// Gives each of the units `members` one of the parts `among`.
fn divide<F: Family>(
    units: &Units<F>,
    members: Vec<usize>,
    among: Range<usize>,
    parts: &mut [Option<usize>],
    budget: Budget,
    walk: Walk<F>,
) {
    if among.len() == 1 || members.is_empty() {
        for unit in members {
            parts[unit] = Some(among.start);
        }
        return;
    }
    let middle = among.start + among.len() / 2;
    let total = |range: Range<usize>| units.split.shares[range].iter().sum::<f64>();
    let share = total(among.start..middle) / total(among.clone());
    let origin = 2.0 * share - 1.0;

    // A fixed unit has its sign already, and a free one counts as zero until the walk gives it one.
    let side = |unit: usize| units.split.fixed[unit].map_or(0.0, |part| if part < middle { 1.0 } else { -1.0 });
    let mut signs: Vec<f64> = members.iter().map(|&unit| side(unit)).collect();
    let free: Vec<usize> = members.iter().copied().filter(|&unit| side(unit) == 0.0).collect();
    let levels = f64::from(among.len().next_power_of_two().ilog2());
    if !free.is_empty() {
        let mut offsets = vec![0.0; parts.len()];
        for &unit in &members {
            offsets[unit] = side(unit) - origin;
        }
        let size = |unit: &usize| units.sizes.of_unit[*unit] as f64;
        // The free units must have this mean sign, by size, for each side to get its share.
        let mean_sign =
            -members.iter().map(|unit| offsets[*unit] * size(unit)).sum::<f64>() / free.iter().map(size).sum::<f64>();
        let bias =
            Bias { origin: mean_sign.clamp(-MAX_BIAS, MAX_BIAS), base: units.family.summed(Part::Signed, &offsets) };

        let family = units.family.restricted(&free);
        let most = MAX_SWEEPS.min(MAX_SWEEPS_PER_UNIT * free.len() as f64) * sweep_cost(&family);
        let mut found = walk(&family, bias, budget.share(0.0..levels.recip()).at_most(most)).signs.into_iter();
        for sign in signs.iter_mut().filter(|sign| **sign == 0.0) {
            *sign = found.next().unwrap_or(1.0);
        }
    }

    let class =
        |wanted: f64| members.iter().zip(&signs).filter(|&(_, &sign)| sign == wanted).map(|(&unit, _)| unit).collect();
    let rest = budget.share(levels.recip()..1.0);
    // A side of one part needs no work.
    let cut = if middle - among.start == 1 { 0.0 } else { share };
    divide(units, class(1.0), among.start..middle, parts, rest.share(0.0..cut), walk);
    divide(units, class(-1.0), middle..among.end, parts, rest.share(cut..1.0), walk);
}
