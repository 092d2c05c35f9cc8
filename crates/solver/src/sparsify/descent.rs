//! Stochastic gradient descent on a sparsifier's multipliers, with the same probes and the same barrier as the walk.
//!
//! A sweep gives each item's scaled gradient `gᵢ`, and sets `mᵢ ← mᵢ − rate·gᵢ`. The steps are noisy, so the outcome is
//! the mean of the last ones, which is Polyak and Ruppert's averaging.
//!
//! [`reweight`] moves only the items that stay. [`exchange`] moves all, under the minimax concave penalty, which pushes a
//! multiplier below `θ/ℓᵢ` towards zero and leaves a larger one alone. Items then go and come back as the gradient asks.
//! A feedback loop sets the penalty's strength so that their number stays at the count.

use serde::{Deserialize, Serialize};

use super::{Items, LEAST_LEVERAGE, MUST_KEEP, count_kept, descending, error_coefficients};
use crate::budget::{Budget, geometric};
use crate::probes::Probed;
use crate::random::Seed;
use crate::walk::Log;
use crate::walk::probing::{Density, GainControl};

/// How one descent goes. A pair goes geometrically from its first value to its last.
struct Schedule {
    /// The length of a step. Long steps make progress, and leave more noise to be averaged out.
    rates: [f64; 2],
    /// The mean square of the probes' images. A larger one attends more to the very ends of the spectrum, and is
    /// noisier.
    image_variances: [f64; 2],
    /// The least share of the density's `u` that survives a sweep. More steadies `u`, and follows a falling error slowly.
    scale_memory: f64,
    /// The share of the sweeps after which the averaging starts.
    averaged_from: f64,
}

/// The settings of the descents.
struct Tuning {
    exchange: Schedule,
    reweight: Schedule,
    /// The most of the images' energy that one step may remove, to first order. Where one eigenvector fills the probes,
    /// thousands of items each try to correct all of it, and a longer step would diverge.
    largest_fall: f64,
    /// The share of an error in the trace that one sweep may correct. More makes the whole spectrum swing.
    trace_gain: f32,
    /// The most by which one step changes a multiplier, as a share of it or of `t/ℓᵢ`.
    step_limit: f32,
    /// `θ`, as a share of `t`. A larger one keeps the items' weights more alike.
    reach: f32,
    /// The share of its velocity that a multiplier keeps in an exchange.
    momentum: f32,
    /// How far below zero an item that is out may sink, as a share of `θ/ℓᵢ`. Its gradient must lift it from there, so
    /// more keeps noise from bringing it back.
    depth: f32,
    /// An item counts as a whole one from this share of `θ/ℓᵢ` on, and below that in proportion.
    whole_from: f32,
    /// The proportional and the integral gain from the logarithm of the count to that of the penalty's strength.
    gains: [f32; 2],
    /// The limits on the logarithm of the count's error, and on that of the strength.
    feedback_limits: [f32; 2],
    /// The least multiplier of an item that must be kept.
    least_kept: f32,
    /// The sweeps between two checkpoints. It does not affect the answer.
    checkpoint_period: u64,
}

const TUNING: Tuning = Tuning {
    exchange: Schedule { rates: [0.1, 0.03], image_variances: [4.0, 8.0], scale_memory: 0.7, averaged_from: 0.9 },
    reweight: Schedule { rates: [0.12, 0.03], image_variances: [8.0, 32.0], scale_memory: 0.9, averaged_from: 0.4 },
    largest_fall: 0.015,
    trace_gain: 0.15,
    step_limit: 0.1,
    reach: 0.6,
    momentum: 0.3,
    depth: 0.1,
    whole_from: 0.5,
    gains: [10.0, 0.3],
    feedback_limits: [0.1, 4.0],
    least_kept: 0.5,
    checkpoint_period: 128,
};

/// This keeps every multiplier finite in single precision.
const MAX_MULTIPLIER: f32 = 1e15;

/// What one sweep hands to the next, and so what a checkpoint holds.
#[derive(Serialize, Deserialize)]
struct Descent {
    /// The multipliers. A negative value stands for a multiplier of zero.
    values: Vec<f32>,
    /// Their mean over the sweeps that have been averaged, and the number of those.
    means: Vec<f32>,
    averaged: f32,
    density: Density,
    gain: GainControl,
    sweeps: u64,
}

impl Descent {
    fn new(family: &impl Probed, values: Vec<f32>, may_move: impl Fn(usize) -> bool, seed: Seed) -> Self {
        let gain = GainControl::new(family.squares(), may_move, TUNING.trace_gain);
        Self { means: values.clone(), values, averaged: 0.0, density: Density::new(family, seed), gain, sweeps: 0 }
    }

    /// Returns the scaled gradients, and the length of the step to take along them.
    fn gradients(&mut self, family: &impl Probed, schedule: &Schedule, done: f64, seed: Seed) -> (Vec<f32>, f32) {
        let multipliers: Vec<f32> = self.values.iter().map(|value| value.max(0.0)).collect();
        let (floor, variance) = (schedule.scale_memory * self.density.scale, geometric(schedule.image_variances, done));
        let response =
            self.density.advance(family, &error_coefficients(&multipliers), floor, variance, seed.derive(self.sweeps));
        let (mut gradients, rate) = (response.scaled_gradients(), geometric(schedule.rates, done));
        self.gain.apply(&mut gradients, rate as f32 * count_kept(&multipliers) as f32 / family.rows() as f32);
        let falls = gradients.iter().zip(&response.forms).zip(multipliers);
        let fall: f64 = falls.map(|((scaled, form), m)| if m > 0.0 { f64::from(scaled * form[0]) } else { 0.0 }).sum();
        let longest = TUNING.largest_fall * response.mean_square * family.rows() as f64 / fall;
        (gradients, if longest > 0.0 { rate.min(longest) } else { rate } as f32)
    }

    /// Ends a sweep, and returns the share of the budget that is done.
    fn advance(&mut self, family: &impl Probed, schedule: &Schedule, budget: Budget) -> f64 {
        self.sweeps += 1;
        let done = self.done(family, budget);
        if done >= schedule.averaged_from {
            self.averaged += 1.0;
            for (mean, value) in self.means.iter_mut().zip(&self.values) {
                *mean += (value - *mean) / self.averaged;
            }
        }
        done
    }

    fn done(&self, family: &impl Probed, budget: Budget) -> f64 {
        budget.advance(self.sweeps as f64 * family.sweep_cost() / budget.work)
    }
}

/// Improves the multipliers that are positive.
pub(crate) fn reweight(items: &Items<impl Probed>, multipliers: Vec<f32>, budget: Budget, log: Log) -> Vec<f32> {
    let (family, save_point) = (items.family, log.journal.save_point("weights", budget.seed));
    let fresh = || Descent::new(family, multipliers.clone(), |item| multipliers[item] > 0.0, budget.seed);
    let mut descent = save_point.resumed().unwrap_or_else(fresh);
    let mut done = descent.done(family, budget);
    while done < 1.0 {
        let (gradients, rate) = descent.gradients(family, &TUNING.reweight, done, budget.seed);
        for ((value, gradient), &leverage) in descent.values.iter_mut().zip(gradients).zip(&items.leverages) {
            let limit = TUNING.step_limit * *value;
            let least = if leverage == MUST_KEEP { TUNING.least_kept } else { 0.0 };
            *value = (*value - (rate * gradient).min(limit).max(-limit)).clamp(least, MAX_MULTIPLIER);
        }
        done = descent.advance(family, &TUNING.reweight, budget);
        if descent.sweeps.is_multiple_of(TUNING.checkpoint_period) {
            save_point.save(&descent);
        }
    }
    descent.means
}

/// Exchanges items, and returns multipliers of which `keep` are positive. Those given may have more or fewer. The
/// schedule starts at the share `from`, so a later start disturbs them less.
pub(crate) fn exchange(
    items: &Items<impl Probed>,
    multipliers: Vec<f32>,
    keep: usize,
    from: f64,
    budget: Budget,
    log: Log,
) -> Vec<f32> {
    let (family, save_point) = (items.family, log.journal.save_point("exchanges", budget.seed));
    let theta = TUNING.reach * items.threshold(keep);
    let reaches: Vec<f32> = items.leverages.iter().map(|leverage| theta / leverage.max(LEAST_LEVERAGE)).collect();
    let least = |(&leverage, reach): (&f32, &f32)| {
        if leverage == MUST_KEEP { TUNING.least_kept } else { -TUNING.depth * reach }
    };
    let floors: Vec<f32> = items.leverages.iter().zip(&reaches).map(least).collect();
    let fresh = || {
        let values = multipliers.iter().zip(&floors).map(|(&m, &floor)| if m > 0.0 { m } else { floor }).collect();
        (Descent::new(family, values, |_| true, budget.seed), vec![0.0_f32; items.len()], 0.0_f32)
    };
    let (mut descent, mut velocities, mut integral) = save_point.resumed().unwrap_or_else(fresh);
    let mut done = descent.done(family, budget);
    while done < 1.0 {
        let (gradients, rate) = descent.gradients(family, &TUNING.exchange, from + (1.0 - from) * done, budget.seed);
        let counted = |(value, reach): (&f32, &f32)| f64::from((value / (TUNING.whole_from * reach)).clamp(0.0, 1.0));
        let count: f64 = descent.values.iter().zip(&reaches).map(counted).sum();
        let ([most_excess, most_integral], [proportional, integral_gain]) = (TUNING.feedback_limits, TUNING.gains);
        let excess = ((count / keep as f64).ln() as f32).clamp(-most_excess, most_excess);
        integral = (integral + integral_gain * excess).clamp(-most_integral, most_integral);
        let strength = (integral + proportional * excess).exp();
        let moving = descent.values.iter_mut().zip(&mut velocities).zip(gradients).zip(reaches.iter().zip(&floors));
        for (((value, velocity), gradient), (&reach, &floor)) in moving {
            let push = strength * (reach - value.max(0.0)).max(0.0);
            let limit = TUNING.step_limit * value.max(reach / TUNING.reach);
            *velocity = (TUNING.momentum * *velocity - rate * (gradient + push)).min(limit).max(-limit);
            *value = (*value + *velocity).max(floor).min(MAX_MULTIPLIER);
        }
        done = descent.advance(family, &TUNING.exchange, budget);
        if descent.sweeps.is_multiple_of(TUNING.checkpoint_period) {
            save_point.save(&(&descent, &velocities, integral));
        }
    }
    highest(&descent.means, &reaches, keep)
}

/// Keeps the values that are highest against their reaches. One that is not positive starts as small as one step.
fn highest(values: &[f32], reaches: &[f32], keep: usize) -> Vec<f32> {
    let order = descending(values.iter().zip(reaches).map(|(value, reach)| value / reach));
    let mut multipliers = vec![0.0; values.len()];
    for item in order.into_iter().take(keep) {
        multipliers[item] =
            if values[item] > 0.0 { values[item] } else { (TUNING.step_limit * reaches[item]).min(1.0) };
    }
    multipliers
}
