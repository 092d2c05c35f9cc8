//! The walk on probes, for families too large for a dense density. It is ours.
//!
//! From the paper it keeps two ideas: a density that weighs both ends of the spectrum, and a reserve that pushes the
//! coefficients to the faces. It does not evaluate the potential (2.8). Sixteen vectors `Z` sample the density, as a
//! first-order autoregression. With `H = Σ cᵢAᵢ` and fresh white noise `Ξ`, a sweep is
//!
//! ```text
//! Y = H·Z      u = max(floor, √(mean of Y² / image_variance))      Z ← Y/u + Ξ
//! vᵢ ← momentum·vᵢ + rate·(a·(xᵢ − originᵢ) − gᵢ/radiusᵢ)      xᵢ ← xᵢ + vᵢ, within [−1, 1]
//! ```
//!
//! `Z` settles to the covariance `(1 − H²/u²)⁻¹`, a two-sided resolvent, and `u` to just over `‖H‖`. The scaled
//! gradient `gᵢ` comes from the mean of `yᵀAᵢz`, so the step is stochastic gradient descent with momentum on the
//! barrier `−log det(1 − H²/u²)`. The term in `a` is the reserve's push, and `a` rises geometrically through the walk.
//!
//! An epoch is only the interval between two reports. It ends once `a` has at least doubled, or the walk is over.

mod gain;
mod tuning;

pub(crate) use gain::GainControl;
use serde::{Deserialize, Serialize};
use signwalk_certificate::Answer;
use signwalk_numerics::laplacian::{Lanes, Single, update};

use self::tuning::TUNING;
use super::Log;
use crate::budget::{Budget, geometric};
use crate::probes::{Probed, Response};
use crate::random::Seed;
use crate::watch::{EndReason, Epoch, Moves};

/// Outside this range, dividing by `u` is not safe in single precision, and the probes start again from noise.
const SAFE_SCALES: std::ops::Range<f64> = 1e-30..1e30;

/// The interval in which each item's coefficient moves: `cᵢ = midpointᵢ + radiusᵢ·xᵢ` for `xᵢ` in `[−1, 1]`. An item
/// with a radius of zero does not move.
pub(crate) struct Intervals {
    pub midpoint: Vec<f32>,
    pub radius: Vec<f32>,
    /// The `xᵢ` around which each item starts, and from which it is pushed away.
    pub origin: Vec<f32>,
    /// How many of the items that move must end with a plus, if that is prescribed.
    pub pluses: Option<usize>,
}

impl Intervals {
    /// The intervals of plain signs, for which `cᵢ = xᵢ`.
    pub fn of_signs(items: usize) -> Self {
        Self { midpoint: vec![0.0; items], radius: vec![1.0; items], origin: vec![0.0; items], pluses: None }
    }

    fn moving(&self) -> impl Iterator<Item = usize> {
        (0..self.radius.len()).filter(|&item| self.radius[item] > 0.0)
    }

    fn coefficients(&self, x: &[f32]) -> Vec<f32> {
        self.midpoint.iter().zip(&self.radius).zip(x).map(|((midpoint, radius), x)| midpoint + radius * x).collect()
    }

    /// The signs of `x`. If the number of pluses is prescribed, they go to the largest entries.
    fn rounded(&self, x: &[f32]) -> Vec<f32> {
        let mut signs: Vec<f32> = x.iter().map(|&x| if x < 0.0 { -1.0 } else { 1.0 }).collect();
        if let Some(pluses) = self.pluses {
            let mut items: Vec<usize> = self.moving().collect();
            items.sort_by(|&a, &b| x[b].total_cmp(&x[a]).then(self.origin[b].total_cmp(&self.origin[a])));
            for (rank, &item) in items.iter().enumerate() {
                signs[item] = if rank < pluses { 1.0 } else { -1.0 };
            }
        }
        signs
    }
}

/// The probes `Z`, which sample the density.
#[derive(Serialize, Deserialize)]
pub(crate) struct Density {
    probes: Vec<Single>,
    /// The `u` of the last step.
    pub scale: f64,
}

impl Density {
    pub fn new(family: &impl Probed, seed: Seed) -> Self {
        Self { probes: family.noise(seed), scale: 0.0 }
    }

    /// Takes one step towards the density of `Σ cᵢAᵢ`, with `u` at least `floor`, and returns the response of the
    /// probes before it. `u` is set so that the images `Y/u` have the mean square `image_variance`.
    pub fn advance(
        &mut self,
        family: &impl Probed,
        coefficients: &[f32],
        floor: f64,
        image_variance: f64,
        seed: Seed,
    ) -> Response {
        let (response, mut noise) = rayon::join(|| family.respond(coefficients, &self.probes), || family.noise(seed));
        let Response { images, mean_square, .. } = &response;
        self.scale = (mean_square / image_variance).sqrt().max(floor);
        if SAFE_SCALES.contains(&self.scale) && mean_square.is_finite() {
            let inverse = self.scale.recip() as f32;
            update(&mut noise, images, |noise, image| noise + image.times(inverse));
        }
        self.probes = noise;
        response
    }
}

/// Everything that one epoch hands to the next.
#[derive(Serialize, Deserialize)]
struct WalkState {
    x: Vec<f32>,
    velocity: Vec<f32>,
    density: Density,
    gain: GainControl,
    /// The Lagrange multiplier for the number of pluses: a push on all items alike, updated by dual ascent.
    count_multiplier: f32,
    sweeps_done: usize,
    /// The share of the walk that is done.
    done: f64,
    /// The best rounding so far, and an estimate of its norm.
    best: Option<(Vec<f32>, f64)>,
}

/// Returns signs for the items that move, and an estimate of the norm that they give.
pub(crate) fn walk(family: &impl Probed, intervals: &Intervals, budget: Budget, log: Log) -> (Vec<f32>, f64) {
    log.journal.remembered("walk", budget.seed, || {
        let save_point = log.journal.save_point("probes", budget.seed);
        let mut state = save_point.resumed().unwrap_or_else(|| WalkState::new(family, intervals, budget.seed));
        let schedule = Schedule::new(family, intervals, budget);
        while state.done < 1.0 {
            state.epoch(family, intervals, &schedule, log);
            save_point.save(&state);
        }
        state.best.unwrap_or_default()
    })
}

/// What stays the same through a walk.
struct Schedule<'a> {
    budget: Budget<'a>,
    sweeps: f64,
    /// The least `u`: the root mean square of a random signing's eigenvalues.
    floor: f64,
}

impl<'a> Schedule<'a> {
    fn new(family: &impl Probed, intervals: &Intervals, budget: Budget<'a>) -> Self {
        let variance = |item: usize| {
            f64::from(family.squares()[item] * intervals.radius[item].powi(2) * (1.0 - intervals.origin[item].powi(2)))
        };
        Self {
            budget,
            sweeps: (budget.work / family.sweep_cost()).max(TUNING.least_sweeps),
            floor: (intervals.moving().map(variance).sum::<f64>() / family.rows() as f64).sqrt(),
        }
    }
}

impl WalkState {
    fn new(family: &impl Probed, intervals: &Intervals, seed: Seed) -> Self {
        let mut random = seed.random();
        let start = |origin: &f32| origin + (1.0 - origin.abs()) * TUNING.amplitude * random.signed() as f32;
        let x: Vec<f32> = intervals.origin.iter().map(start).collect();
        let velocity = vec![0.0; x.len()];
        let density = Density::new(family, seed);
        let gain = GainControl::new(family.squares(), |item| intervals.radius[item] > 0.0, TUNING.trace_gain);
        Self { gain, x, velocity, density, count_multiplier: 0.0, sweeps_done: 0, done: 0.0, best: None }
    }

    fn epoch(&mut self, family: &impl Probed, intervals: &Intervals, schedule: &Schedule, log: Log) {
        let reserve_scale = geometric(TUNING.scales, self.done);
        let unfinished_before = self.unfinished(intervals).count();
        let mut potential_start = f64::NAN;
        let mut moves = Moves::default();
        while moves.sweeps == 0 || (self.done < 1.0 && geometric(TUNING.scales, self.done) < 2.0 * reserve_scale) {
            self.sweep(family, intervals, schedule);
            if moves.sweeps == 0 {
                potential_start = self.density.scale;
            }
            moves.sweeps += 1;
            self.done = schedule.budget.advance(self.sweeps_done as f64 / schedule.sweeps);
        }

        let signs = intervals.rounded(&self.x);
        let has_stopped = schedule.budget.clock().has_stopped();
        if self.done >= 1.0 {
            self.x.clone_from(&signs);
        }
        let mut unfinished_radii = vec![0.0; signs.len()];
        for item in self.unfinished(intervals) {
            unfinished_radii[item] = intervals.radius[item];
        }
        let unfinished_items = self.unfinished(intervals).count();
        let steps = if has_stopped { TUNING.report_steps_when_stopped } else { TUNING.report_steps };
        let (value, unfinished_mass) = rayon::join(
            || family.norm(&intervals.coefficients(&signs), steps),
            || if unfinished_items == 0 { 0.0 } else { family.norm(&unfinished_radii, TUNING.report_steps / 2) },
        );
        if self.best.as_ref().is_none_or(|best| value < best.1 || has_stopped) {
            self.best = Some((signs, value));
        }
        moves.roundings = unfinished_before.saturating_sub(unfinished_items) as u64;
        let epoch = Epoch {
            index: 0,
            reserve_scale,
            potential_start,
            potential_end: self.density.scale,
            potential_gap: None,
            unfinished_labels: unfinished_items,
            unfinished_mass,
            moves,
            end_reason: match unfinished_items {
                _ if has_stopped => EndReason::Stopped,
                0 => EndReason::Finished,
                _ => EndReason::SweepsDone,
            },
            best_value: self.best.as_ref().map_or(value, |best| best.1),
            halving_round: None,
            audit: None,
        };
        log.close_epoch(epoch, || Answer::of_signs(self.best.iter().flat_map(|best| best.0.iter().copied())));
    }

    fn unfinished<'s>(&'s self, intervals: &'s Intervals) -> impl Iterator<Item = usize> + 's {
        intervals.moving().filter(|&item| self.x[item].abs() < 1.0)
    }

    fn sweep(&mut self, family: &impl Probed, intervals: &Intervals, schedule: &Schedule) {
        self.sweeps_done += 1;
        let seed = schedule.budget.seed.derive(self.sweeps_done as u64);
        let mut gradients = self
            .density
            .advance(family, &intervals.coefficients(&self.x), schedule.floor, TUNING.image_variance, seed)
            .scaled_gradients();
        let [a, rate] = [TUNING.scales, TUNING.rates].map(|ends| geometric(ends, self.done) as f32);
        let Intervals { radius, origin, .. } = intervals;
        let is_free = |(x, &radius): (&f32, &f32)| u32::from((radius > 0.0) & (x.abs() < 1.0));
        let free: u32 = self.x.iter().zip(radius).map(is_free).sum();
        self.gain.apply(&mut gradients, rate * free as f32 / family.rows() as f32);
        // The loop does not skip the items that stay still, so that the compiler can vectorise it.
        let items = self.x.iter_mut().zip(&mut self.velocity).zip(gradients).zip(radius.iter().zip(origin));
        for (((x, velocity), gradient), (&radius, origin)) in items {
            let force = a * (*x - origin) + self.count_multiplier - gradient / radius;
            let speed = (TUNING.momentum * *velocity + rate * force).clamp(-TUNING.top_speed, TUNING.top_speed);
            let speed = if radius > 0.0 { speed } else { 0.0 };
            *x = (*x + speed).clamp(-1.0, 1.0);
            *velocity = if x.abs() < 1.0 { speed } else { 0.0 };
        }
        if let Some(pluses) = intervals.pluses {
            let (mut moving, mut total) = (0.0, 0.0);
            for (&x, &radius) in self.x.iter().zip(radius) {
                let moves = f64::from(radius > 0.0);
                moving += moves;
                total += moves * f64::from(x);
            }
            self.count_multiplier += ((2.0 * pluses as f64 - moving - total) / f64::max(moving, 1.0)) as f32;
        }
    }
}

/// Returns a closure that takes one sweep at the start of the schedule, for a benchmark.
pub(crate) fn repeated_sweep(family: &impl Probed, budget: Budget) -> impl FnMut() {
    let intervals = Intervals::of_signs(family.squares().len());
    let schedule = Schedule::new(family, &intervals, budget);
    let mut state = WalkState::new(family, &intervals, budget.seed);
    move || state.sweep(family, &intervals, &schedule)
}
