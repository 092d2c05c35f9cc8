//! The step of a sweep: Polyak's heavy-ball method, preconditioned by `τ` and projected onto the cube.
//!
//! ```text
//! gᵢ = Tr Aᵢ(S₁ − S₂) − 2a·priorityᵢ·(xᵢ − origin)·τᵢ
//! vᵢ ← momentum·vᵢ − length·gᵢ/τᵢ,  within ±top_speed
//! xᵢ ← xᵢ + vᵢ − μ·length·wᵢ/τᵢ,    within [−1, 1]
//! ```
//!
//! With equal priorities and the origin at zero, `g` is the potential's gradient. The last term makes the step implicit
//! (backward Euler) along the Hessian's outlying direction `w`, so that `length` need only suit the other directions.
//! A coefficient that reaches a face loses its velocity, but may leave the face again, which the paper's never do.

use serde::{Deserialize, Serialize};

use super::hessian::HessianEstimate;
use super::tuning::{CONTROL, Tuning};
use crate::family::Family;
use crate::linalg::{scale, vectorised};
use crate::potential::{H, Potential};
use crate::random::Random;
use crate::walk::gathered;

/// What the method remembers from one sweep to the next.
#[derive(Serialize, Deserialize)]
pub(super) struct HeavyBall {
    /// The point from which the coefficients are pushed away.
    origin: f64,
    /// How much harder than the median item each is pushed towards a face. Heavy items then get their signs first,
    /// while there are still light ones to make up for them.
    priorities: Vec<f64>,
    velocity: Vec<f64>,
    /// A running mean of `τ`, which is the model Hessian's diagonal up to a factor near one.
    mean_tau: Vec<f64>,
    /// The preconditioner, `1/τ`.
    inverse_tau: Vec<f64>,
    slopes: Vec<f64>,
    hessian: HessianEstimate,
    /// A running mean of the potential.
    mean_value: f64,
    /// The share of the full step that is taken. It falls when the potential spikes above its running mean.
    step_share: f64,
}

impl HeavyBall {
    /// `squares` are the items' `Tr Aᵢ²`.
    pub fn at_rest(squares: &[f64], origin: f64, tuning: &Tuning, random: &mut Random) -> Self {
        let items = squares.len();
        let median = *squares.to_vec().select_nth_unstable_by(items / 2, f64::total_cmp).1;
        let most = CONTROL.most_priority;
        let priority =
            |square: &f64| (square / median.max(1e-300)).powf(tuning.priority_exponent).clamp(most.recip(), most);
        let priorities = squares.iter().map(priority).collect();
        let zero = || vec![0.0; items];
        let hessian = HessianEstimate::new(items, random);
        Self {
            origin,
            priorities,
            velocity: zero(),
            mean_tau: zero(),
            inverse_tau: zero(),
            slopes: zero(),
            hessian,
            mean_value: 0.0,
            step_share: 1.0,
        }
    }

    pub fn restricted(&self, kept: &[usize]) -> Self {
        Self {
            priorities: gathered(&self.priorities, kept),
            velocity: gathered(&self.velocity, kept),
            mean_tau: gathered(&self.mean_tau, kept),
            inverse_tau: gathered(&self.inverse_tau, kept),
            slopes: gathered(&self.slopes, kept),
            hessian: self.hessian.restricted(kept),
            ..*self
        }
    }

    /// Moves `x`, for which `potential` has just been evaluated with reserve scale `a`.
    pub fn step<F: Family>(
        &mut self,
        potential: &mut Potential<F>,
        x: &mut [f64],
        a: f64,
        sweep: usize,
        tuning: &Tuning,
        random: &mut Random,
    ) {
        potential.slopes(H, &mut self.slopes);
        self.precondition(&potential.tau, sweep == 0);
        let is_due = sweep.is_multiple_of(tuning.hessian_period);
        let power_steps = if sweep == 0 { CONTROL.warm_up } else { usize::from(is_due) };
        for _ in 0..power_steps {
            self.hessian.refresh(potential, x, &self.inverse_tau, random);
        }
        // The potential grows as √a, by (2.9), and that growth is no spike.
        self.adapt_step(potential.value / a.sqrt(), sweep == 0);
        let length = self.step_share * tuning.rate / (self.hessian.bulk + 2.0 * a);
        let Tuning { momentum, top_speed, .. } = *tuning;
        let origin = self.origin;
        // Slices of one length let the compiler drop the bounds checks.
        let n = x.len();
        let velocity = &mut self.velocity[..n];
        let slopes = &self.slopes[..n];
        let inverse_tau = &self.inverse_tau[..n];
        let tau = &potential.tau[..n];
        let outlier = &self.hessian.outlier[..n];
        let priorities = &self.priorities[..n];
        vectorised(
            #[inline(always)]
            || {
                for i in 0..n {
                    let gradient = slopes[i] - 2.0 * a * priorities[i] * (x[i] - origin) * tau[i];
                    // Unlike `clamp`, this also turns NaN into a number.
                    velocity[i] =
                        (momentum * velocity[i] - length * inverse_tau[i] * gradient).max(-top_speed).min(top_speed);
                }
                let correction = length * implicit_multiplier(x, velocity, outlier, inverse_tau, length);
                for i in 0..n {
                    let speed = velocity[i] - correction * outlier[i] * inverse_tau[i];
                    x[i] = if speed.is_nan() { x[i] } else { (x[i] + speed).clamp(-1.0, 1.0) };
                    velocity[i] = if x[i].abs() < 1.0 { speed } else { 0.0 };
                }
            },
        );
    }

    fn precondition(&mut self, tau: &[f64], is_first: bool) {
        let least = CONTROL.tau_floor * tau.iter().sum::<f64>() / tau.len() as f64;
        let memory = if is_first { 0.0 } else { CONTROL.tau_memory };
        for ((mean, inverse_tau), &tau) in self.mean_tau.iter_mut().zip(&mut self.inverse_tau).zip(tau) {
            *mean = memory * *mean + (1.0 - memory) * tau;
            *inverse_tau = (mean.max(tau) + least).recip();
        }
    }

    /// Shortens the steps for a while after the potential spikes. The model Hessian sees no curvature in a direction
    /// where the density has no mass, so an eigenvalue can grow there unnoticed.
    fn adapt_step(&mut self, value: f64, is_first: bool) {
        if !is_first && value > CONTROL.spike * self.mean_value {
            self.step_share = (CONTROL.step_decrease * self.step_share).max(CONTROL.least_step);
            scale(&mut self.velocity, CONTROL.velocity_decrease);
        } else {
            self.step_share = (CONTROL.step_increase * self.step_share).min(1.0);
        }
        let weight = CONTROL.value_weight;
        self.mean_value = if is_first { value } else { (1.0 - weight) * self.mean_value + weight * value };
    }
}

/// The `μ` of the implicit step along `w`: the root of `μ = wᵀ(clamp(x + v − μ·length·w/τ) − x)`, by Newton's method
/// safeguarded with bisection.
#[inline(always)]
fn implicit_multiplier(x: &[f64], velocity: &[f64], outlier: &[f64], inverse_tau: &[f64], length: f64) -> f64 {
    let mut multiplier = 0.0;
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    for _ in 0..CONTROL.implicit_steps {
        let (mut residual, mut slope) = (-multiplier, 1.0);
        for (((x, velocity), w), inverse_tau) in x.iter().zip(velocity).zip(outlier).zip(inverse_tau) {
            let response = length * w * inverse_tau;
            let to = x + velocity - multiplier * response;
            residual += w * (to.clamp(-1.0, 1.0) - x);
            slope += f64::from(to.abs() < 1.0) * w * response;
        }
        if residual.is_nan() || residual.abs() <= CONTROL.implicit_tolerance * f64::abs(multiplier) {
            break;
        }
        if residual > 0.0 {
            low = multiplier;
        } else {
            high = multiplier;
        }
        multiplier += residual / slope;
        if (multiplier < low || multiplier > high) && (high - low).is_finite() {
            multiplier = 0.5 * (low + high);
        }
    }
    multiplier
}
