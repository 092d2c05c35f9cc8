//! Sparsifiers: rounds of the walk choose which items stay, and a descent on the same density weighs them.
//!
//! With `t` such that `Σ min(1, ℓᵢ/t)` is the count to keep, an item that stays ends with the multiplier `max(1, t/ℓᵢ)`.
//! Each round lets an item's multiplier double, or fall to zero, with the error of the earlier rounds in the centre.

use crate::budget::{Budget, between};
use crate::probes::Probed;
use crate::random::Random;
use crate::walk::Log;
use crate::walk::damper::Damper;
use crate::walk::probing::{self, Density, Stakes};

const MOST_ROUNDS: i32 = 6;
/// In weighing: a step's length at the start and at the end, and the least share of its level that the density keeps.
const RATES: [f64; 2] = [0.04, 0.004];
const LEVEL_KEPT: f64 = 0.7;
const SWEEPS_PER_CHECKPOINT: u64 = 128;
/// The steps that go into a value that is compared, or stated.
pub(crate) const MEASURING_STEPS: usize = 40;

/// A multiplier for each item, of which at most `keep` are positive.
pub(crate) fn thin_out(family: &impl Probed, keep: usize, budget: Budget, log: Log) -> Vec<f32> {
    let leverages = family.leverages();
    let mut multipliers: Vec<f32> = leverages.iter().map(|&leverage| f32::from(leverage > 0.0)).collect();
    let alive = |multipliers: &[f32]| multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count();
    let rounds = ((alive(&multipliers) as f64 / keep as f64).log2().ceil() as i32).clamp(1, MOST_ROUNDS);
    let threshold = threshold(&leverages, keep);
    // Each round gets twice the work of the one before, as its error is the larger.
    let start_of = |round: i32| (2f64.powi(round) - 1.0) / (2f64.powi(rounds) - 1.0);
    for round in 0..rounds {
        // After a stop, one last round does the work of all that are left.
        let is_last = round + 1 == rounds || budget.clock().has_stopped();
        if alive(&multipliers) <= keep {
            break;
        }
        let size = if is_last { threshold } else { threshold / 2f32.powi(rounds - 1 - round) };
        let mut stakes = stakes(&multipliers, leverages.iter().map(|leverage| size / leverage));
        let settled = multipliers.iter().zip(&stakes.reach).filter(|&(&m, &reach)| m > 0.0 && reach == 0.0).count();
        stakes.pluses = is_last.then(|| keep.saturating_sub(settled));
        let log = log.with_reporter(log.reporter.in_halving_round(round as u32 + 1));
        let (signs, _) = probing::walk(family, &stakes, budget.share(start_of(round)..start_of(round + 1)), log);
        for ((multiplier, reach), sign) in multipliers.iter_mut().zip(&stakes.reach).zip(signs) {
            *multiplier = if *reach > 0.0 { reach * (1.0 + sign) } else { *multiplier };
        }
        if is_last {
            break;
        }
    }
    multipliers
}

/// The multiplier 1 for `keep` items: those that `spanning` picks, and then those of the highest leverage.
pub(crate) fn heaviest(family: &impl Probed, keep: usize, spanning: impl Fn(Vec<usize>) -> Vec<usize>) -> Vec<f32> {
    let mut multipliers = vec![1.0; family.squares().len()];
    let needed = spanning(by_weight(family, &multipliers));
    keep_spanning(family, &mut multipliers, &needed, keep);
    multipliers
}

/// The errors of some sparsifiers that keep each item by chance, with the same odds and multipliers as the walk.
pub(crate) fn sampling_errors(family: &impl Probed, keep: usize, samples: usize, random: &mut Random) -> Vec<f64> {
    let leverages = family.leverages();
    let threshold = threshold(&leverages, keep);
    let mut error = || {
        let chances = leverages.iter().map(|leverage| (leverage / threshold).min(1.0));
        let draw = |chance: f32| if random.unit() < chance.into() { chance.recip() } else { 0.0 };
        centre(family, &mut chances.map(draw).collect::<Vec<f32>>(), MEASURING_STEPS)
    };
    (0..samples).map(|_| error()).collect()
}

/// `t`, by bisection.
fn threshold(leverages: &[f32], keep: usize) -> f32 {
    let (mut low, mut high) = (1e-30f64, 1e6f64);
    for _ in 0..30 {
        let middle = (low * high).sqrt();
        let count: f64 = leverages.iter().map(|&leverage| (f64::from(leverage) / middle).min(1.0)).sum();
        *if count > keep as f64 { &mut low } else { &mut high } = middle;
    }
    high as f32
}

/// An item whose multiplier is under its target walks to that target or to zero, from the point that keeps its mean.
fn stakes(multipliers: &[f32], targets: impl Iterator<Item = f32>) -> Stakes {
    let mut stakes = Stakes::of_signs(multipliers.len());
    for (item, (&multiplier, target)) in multipliers.iter().zip(targets).enumerate() {
        let reach = if multiplier > 0.0 && multiplier < target { 0.5 * target } else { 0.0 };
        stakes.reach[item] = reach;
        stakes.base[item] = if reach > 0.0 { reach } else { multiplier } - 1.0;
        stakes.origin[item] = if reach > 0.0 { multiplier / reach - 1.0 } else { 0.0 };
    }
    stakes
}

/// Makes the items of `spanning` stay, at the cost of those that weigh least.
pub(crate) fn keep_spanning(family: &impl Probed, multipliers: &mut [f32], spanning: &[usize], keep: usize) {
    let leverages = family.leverages();
    let threshold = threshold(&leverages, keep);
    let mut is_needed = vec![false; multipliers.len()];
    for &item in spanning {
        is_needed[item] = true;
        if multipliers[item] == 0.0 {
            multipliers[item] = (0.5 * threshold / leverages[item].max(1e-12)).max(1.0);
        }
    }
    let spare = by_weight(family, multipliers).into_iter().filter(|&item| !is_needed[item]);
    spare.skip(keep.saturating_sub(spanning.len())).for_each(|item| multipliers[item] = 0.0);
}

/// All items: those that stay, the weightiest first, and then the others by their leverage.
pub(crate) fn by_weight(family: &impl Probed, multipliers: &[f32]) -> Vec<usize> {
    let key =
        |(&multiplier, leverage): (&f32, f32)| if multiplier > 0.0 { multiplier * leverage } else { leverage - 2.0 };
    let mut keyed: Vec<(f32, usize)> = multipliers.iter().zip(family.leverages()).map(key).zip(0..).collect();
    keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    keyed.into_iter().map(|(_, item)| item).collect()
}

/// Scales the multipliers so that the spectrum's middle is 1, and returns about the error.
pub(crate) fn centre(family: &impl Probed, multipliers: &mut [f32], steps: usize) -> f64 {
    let [least, greatest] = family.range(&excesses(multipliers), steps);
    let middle = 1.0 + 0.5 * (least + greatest);
    if middle.is_nan() || middle <= 0.0 {
        return 1.0;
    }
    multipliers.iter_mut().for_each(|multiplier| *multiplier /= middle as f32);
    0.5 * (greatest - least) / middle
}

fn excesses(multipliers: &[f32]) -> Vec<f32> {
    multipliers.iter().map(|multiplier| multiplier - 1.0).collect()
}

/// Moves each multiplier down its pull, by steps that shrink.
pub(crate) fn reweigh(family: &impl Probed, multipliers: Vec<f32>, budget: Budget, log: Log) -> Vec<f32> {
    let (sweeps, slot) = (budget.work / family.sweep_cost(), log.journal.slot("weights", budget.seed));
    let kept = multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count();
    let damper = Damper::new(family.squares(), |item| multipliers[item] > 0.0);
    let fresh = || (multipliers, Density::new(family, budget.seed), damper, 0u64);
    let (mut multipliers, mut density, mut damper, mut sweep) = slot.resumed().unwrap_or_else(fresh);
    let mut done = budget.advance(sweep as f64 / sweeps);
    while done < 1.0 {
        let floor = LEVEL_KEPT * density.level;
        let mut pulls = density.follow(family, &excesses(&multipliers), floor, budget.seed.derive(sweep));
        let rate = between(RATES, done) as f32;
        damper.damp(&mut pulls, rate * kept as f32 / family.rows() as f32);
        for (multiplier, pull) in multipliers.iter_mut().zip(pulls) {
            *multiplier = (*multiplier - rate * pull).clamp(0.9 * *multiplier, 1.1 * *multiplier).min(1e15);
        }
        sweep += 1;
        if sweep.is_multiple_of(SWEEPS_PER_CHECKPOINT) {
            slot.save(&(&multipliers, &density, &damper, sweep));
        }
        done = budget.advance(sweep as f64 / sweeps);
    }
    multipliers
}
