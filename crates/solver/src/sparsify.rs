//! Sparsifiers: multipliers `mᵢ ≥ 0`, of which only a given number are positive, that keep `Σ (mᵢ − 1)Aᵢ` small.
//!
//! The paper has no such result: its halving (Lemma 10.1) never reweights. The multipliers here are those of Spielman
//! and Srivastava's sampling by leverage. With the threshold `t` such that `Σ min(1, ℓᵢ/t)` is the count to keep, an
//! item that stays ends with `mᵢ = max(1, t/ℓᵢ)`. Sampling would choose the items independently, and we choose them by
//! rounds of the walk on probes. The threshold doubles with each round, up to `t`. In a round, every multiplier under
//! `threshold/ℓᵢ` walks to that value or to zero. The error of the earlier rounds stays in the centre, so a later round
//! can cancel it.
//!
//! [`reweight`] then improves the multipliers by stochastic gradient descent on the same density, `mᵢ ← mᵢ − rate·gᵢ`.

use crate::budget::{Budget, geometric};
use crate::probes::Probed;
use crate::random::Random;
use crate::walk::Log;
use crate::walk::probing::{self, Density, GainControl, Intervals};

/// The settings of the search for a sparsifier.
struct Tuning {
    /// The most rounds of the walk. With more, each drops a smaller share of the items, and gets less of the work.
    most_rounds: i32,
    /// The multiplier of an item that is brought back because it is needed to span, as a share of `t/ℓᵢ`. The walk has
    /// balanced the others without it, so a larger share adds more error above, and a smaller one leaves more below.
    restored_share: f32,
    /// The length of a step of reweighting, at the start and at the end. Short steps average out the probes' noise.
    rates: [f64; 2],
    /// The least and the greatest factor by which one step may change a multiplier. Wider limits follow a noisy
    /// gradient further.
    step_limits: [f32; 2],
    /// The least share of the density's `u` that survives a sweep. A larger one steadies `u`, and follows a falling
    /// error more slowly.
    scale_memory: f64,
    /// The sweeps of reweighting between two checkpoints. It does not affect the answer.
    checkpoint_period: u64,
}

const TUNING: Tuning = Tuning {
    most_rounds: 6,
    restored_share: 0.5,
    rates: [0.04, 0.004],
    step_limits: [0.9, 1.1],
    scale_memory: 0.7,
    checkpoint_period: 128,
};

/// The steps of the estimate of a spectrum's ends, for a value that is compared or stated.
pub(crate) const MEASURING_STEPS: usize = 40;
/// The threshold is sought in this range, by this many bisections of its logarithm.
const THRESHOLD_RANGE: (f64, f64) = (1e-30, 1e6);
const BISECTIONS: usize = 30;
/// These two keep every multiplier finite in single precision.
const LEAST_LEVERAGE: f32 = 1e-12;
const MAX_MULTIPLIER: f32 = 1e15;

/// Chooses the items by rounds of the walk. Returns a multiplier for each item, of which at most `keep` are positive.
pub(crate) fn select(family: &impl Probed, keep: usize, budget: Budget, log: Log) -> Vec<f32> {
    let leverages = family.leverages();
    let mut multipliers: Vec<f32> = leverages.iter().map(|&leverage| f32::from(leverage > 0.0)).collect();
    let count_kept = |multipliers: &[f32]| multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count();
    let rounds = ((count_kept(&multipliers) as f64 / keep as f64).log2().ceil() as i32).clamp(1, TUNING.most_rounds);
    let threshold = threshold(&leverages, keep);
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
        let (signs, _) = probing::walk(family, &intervals, budget.share(start_of(round)..start_of(round + 1)), log);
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

/// Gives the multiplier 1 to `keep` items: those that `spanning` picks, and then those of the highest leverage.
pub(crate) fn heaviest(family: &impl Probed, keep: usize, spanning: impl Fn(Vec<usize>) -> Vec<usize>) -> Vec<f32> {
    let mut multipliers = vec![1.0; family.squares().len()];
    let needed = spanning(by_weight(family, &multipliers));
    keep_spanning(family, &mut multipliers, &needed, keep);
    multipliers
}

/// The errors of some sparsifiers from independent sampling by leverage, as a baseline for the walk.
pub(crate) fn sampling_errors(family: &impl Probed, keep: usize, samples: usize, random: &mut Random) -> Vec<f64> {
    let leverages = family.leverages();
    let threshold = threshold(&leverages, keep);
    let mut error = || {
        let chances = leverages.iter().map(|leverage| (leverage / threshold).min(1.0));
        let draw = |chance: f32| if random.uniform() < chance.into() { chance.recip() } else { 0.0 };
        centre(family, &mut chances.map(draw).collect::<Vec<f32>>(), MEASURING_STEPS)
    };
    (0..samples).map(|_| error()).collect()
}

/// The `t` at which `Σ min(1, ℓᵢ/t)` is `keep`, by bisection.
fn threshold(leverages: &[f32], keep: usize) -> f32 {
    let (mut low, mut high) = THRESHOLD_RANGE;
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        let count: f64 = leverages.iter().map(|&leverage| (f64::from(leverage) / middle).min(1.0)).sum();
        if count > keep as f64 {
            low = middle;
        } else {
            high = middle;
        }
    }
    high as f32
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

/// Keeps the items of `spanning`, and drops the lightest of the others until no more than `keep` are left.
pub(crate) fn keep_spanning(family: &impl Probed, multipliers: &mut [f32], spanning: &[usize], keep: usize) {
    let leverages = family.leverages();
    let threshold = threshold(&leverages, keep);
    let mut is_needed = vec![false; multipliers.len()];
    for &item in spanning {
        is_needed[item] = true;
        if multipliers[item] == 0.0 {
            multipliers[item] = (TUNING.restored_share * threshold / leverages[item].max(LEAST_LEVERAGE)).max(1.0);
        }
    }
    let optional = by_weight(family, multipliers).into_iter().filter(|&item| !is_needed[item]);
    for item in optional.skip(keep.saturating_sub(spanning.len())) {
        multipliers[item] = 0.0;
    }
}

/// All items in order: those that stay, by falling `mᵢℓᵢ`, and then the others, by falling leverage.
pub(crate) fn by_weight(family: &impl Probed, multipliers: &[f32]) -> Vec<usize> {
    // A leverage is at most 1, so subtracting 2 puts the dropped items after all that stay.
    let key =
        |(&multiplier, leverage): (&f32, f32)| if multiplier > 0.0 { multiplier * leverage } else { leverage - 2.0 };
    let mut keyed: Vec<(f32, usize)> = multipliers.iter().zip(family.leverages()).map(key).zip(0..).collect();
    keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    keyed.into_iter().map(|(_, item)| item).collect()
}

/// Scales the multipliers so that the spectrum of `Σ mᵢAᵢ` is centred on 1, and returns an estimate of the error.
pub(crate) fn centre(family: &impl Probed, multipliers: &mut [f32], steps: usize) -> f64 {
    let [least, greatest] = family.range(&error_coefficients(multipliers), steps);
    let middle = 1.0 + 0.5 * (least + greatest);
    if middle.is_nan() || middle <= 0.0 {
        return 1.0;
    }
    for multiplier in multipliers.iter_mut() {
        *multiplier /= middle as f32;
    }
    0.5 * (greatest - least) / middle
}

/// The coefficients `mᵢ − 1` of the error `Σ mᵢAᵢ − I`.
fn error_coefficients(multipliers: &[f32]) -> Vec<f32> {
    multipliers.iter().map(|multiplier| multiplier - 1.0).collect()
}

/// Moves each positive multiplier down its gradient, by steps that shrink geometrically.
pub(crate) fn reweight(family: &impl Probed, multipliers: Vec<f32>, budget: Budget, log: Log) -> Vec<f32> {
    let sweeps = budget.work / family.sweep_cost();
    let save_point = log.journal.save_point("weights", budget.seed);
    let kept = multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count();
    let gain = GainControl::new(family.squares(), |item| multipliers[item] > 0.0);
    let fresh = || (multipliers, Density::new(family, budget.seed), gain, 0u64);
    let (mut multipliers, mut density, mut gain, mut sweep) = save_point.resumed().unwrap_or_else(fresh);
    let mut done = budget.advance(sweep as f64 / sweeps);
    while done < 1.0 {
        let floor = TUNING.scale_memory * density.scale;
        let mut gradients =
            density.advance(family, &error_coefficients(&multipliers), floor, budget.seed.derive(sweep));
        let rate = geometric(TUNING.rates, done) as f32;
        gain.apply(&mut gradients, rate * kept as f32 / family.rows() as f32);
        let [least, most] = TUNING.step_limits;
        for (multiplier, gradient) in multipliers.iter_mut().zip(gradients) {
            *multiplier =
                (*multiplier - rate * gradient).clamp(least * *multiplier, most * *multiplier).min(MAX_MULTIPLIER);
        }
        sweep += 1;
        if sweep.is_multiple_of(TUNING.checkpoint_period) {
            save_point.save(&(&multipliers, &density, &gain, sweep));
        }
        done = budget.advance(sweep as f64 / sweeps);
    }
    multipliers
}
