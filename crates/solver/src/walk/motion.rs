//! The projected heavy-ball step of a sweep.

use serde::{Deserialize, Serialize};

use super::gathered;
use super::stiffness::Stiffness;
use super::tuning::Tuning;
use crate::family::Family;
use crate::linalg::vectorised;
use crate::potential::{H, Potential};
use crate::random::Random;

/// No item is pushed more than this many times as hard as the typical one, or as gently.
const MOST_URGENCY: f64 = 10.0;
/// A potential this far above its running mean has flared up.
const FLARE: f64 = 1.16;

#[derive(Serialize, Deserialize)]
pub(super) struct Motion {
    /// The point from which the coefficients are pushed away.
    origin: f64,
    /// How much harder than the typical item each is pushed towards a face. Heavy items so get their signs first,
    /// while there are still light ones to make up for them.
    urgency: Vec<f64>,
    velocity: Vec<f64>,
    /// A running mean of `τ`, which is the model Hessian's diagonal up to a factor near one.
    mean_tau: Vec<f64>,
    /// The preconditioner, `1/τ`.
    mobility: Vec<f64>,
    slopes: Vec<f64>,
    stiffness: Stiffness,
    /// A running mean of the potential, and the share of the full step that is taken since it last leapt above that.
    usual_value: f64,
    daring: f64,
}

impl Motion {
    /// `squares` are the items' `Tr Aᵢ²`.
    pub fn at_rest(squares: &[f64], origin: f64, tuning: &Tuning, random: &mut Random) -> Self {
        let items = squares.len();
        let typical = *squares.to_vec().select_nth_unstable_by(items / 2, f64::total_cmp).1;
        let urgency = squares
            .iter()
            .map(|square| (square / typical.max(1e-300)).powf(tuning.urgency).clamp(MOST_URGENCY.recip(), MOST_URGENCY))
            .collect();
        let zero = || vec![0.0; items];
        let stiffness = Stiffness::new(items, random);
        Self {
            origin,
            urgency,
            velocity: zero(),
            mean_tau: zero(),
            mobility: zero(),
            slopes: zero(),
            stiffness,
            usual_value: 0.0,
            daring: 1.0,
        }
    }

    pub fn restricted(&self, kept: &[usize]) -> Self {
        Self {
            urgency: gathered(&self.urgency, kept),
            velocity: gathered(&self.velocity, kept),
            mean_tau: gathered(&self.mean_tau, kept),
            mobility: gathered(&self.mobility, kept),
            slopes: gathered(&self.slopes, kept),
            stiffness: self.stiffness.restricted(kept),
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
        for _ in 0..if sweep == 0 { 3 } else { usize::from(sweep.is_multiple_of(tuning.stiffness_period)) } {
            self.stiffness.refresh(potential, x, &self.mobility, random);
        }
        // The potential grows as √a of itself.
        self.watch(potential.value / a.sqrt(), sweep == 0);
        let length = self.daring * tuning.rate / (self.stiffness.bulk + 2.0 * a);
        let Tuning { momentum, top_speed, .. } = *tuning;
        let (n, origin) = (x.len(), self.origin);
        let (velocity, slopes, mobility, tau) =
            (&mut self.velocity[..n], &self.slopes[..n], &self.mobility[..n], &potential.tau[..n]);
        let (outlier, urgency) = (&self.stiffness.outlier[..n], &self.urgency[..n]);
        vectorised(
            #[inline(always)]
            || {
                for i in 0..n {
                    let gradient = slopes[i] - 2.0 * a * urgency[i] * (x[i] - origin) * tau[i];
                    // Unlike `clamp`, this also turns NaN into a number.
                    velocity[i] =
                        (momentum * velocity[i] - length * mobility[i] * gradient).max(-top_speed).min(top_speed);
                }
                let push = length * outlier_push(x, velocity, outlier, mobility, length);
                for i in 0..n {
                    let speed = velocity[i] - push * outlier[i] * mobility[i];
                    x[i] = if speed.is_nan() { x[i] } else { (x[i] + speed).clamp(-1.0, 1.0) };
                    velocity[i] = if x[i].abs() < 1.0 { speed } else { 0.0 };
                }
            },
        );
    }

    fn precondition(&mut self, tau: &[f64], first: bool) {
        let least = 1e-9 * tau.iter().sum::<f64>() / tau.len() as f64;
        let memory = if first { 0.0 } else { 0.9 };
        for ((mean, mobility), &tau) in self.mean_tau.iter_mut().zip(&mut self.mobility).zip(tau) {
            *mean = memory * *mean + (1.0 - memory) * tau;
            *mobility = (mean.max(tau) + least).recip();
        }
    }

    /// The model cannot see a direction that the density has left. When one flares up, the steps shorten for a while.
    fn watch(&mut self, value: f64, first: bool) {
        if !first && value > FLARE * self.usual_value {
            self.daring = (0.7 * self.daring).max(0.05);
            crate::linalg::scale(&mut self.velocity, 0.5);
        } else {
            self.daring = (1.01 * self.daring).min(1.0);
        }
        self.usual_value = if first { value } else { 0.8 * self.usual_value + 0.2 * value };
    }
}

/// The implicit step along the stiff direction `w`: the root of `μ = wᵀ(clamp(x + v − μ·length·w/τ) − x)`, by
/// Newton's method inside a bracket.
#[inline(always)]
fn outlier_push(x: &[f64], velocity: &[f64], outlier: &[f64], mobility: &[f64], length: f64) -> f64 {
    let (mut push, mut low, mut high) = (0.0, f64::NEG_INFINITY, f64::INFINITY);
    for _ in 0..12 {
        let (mut excess, mut slope) = (-push, 1.0);
        for (((x, velocity), w), mobility) in x.iter().zip(velocity).zip(outlier).zip(mobility) {
            let give = length * w * mobility;
            let to = x + velocity - push * give;
            excess += w * (to.clamp(-1.0, 1.0) - x);
            slope += f64::from(to.abs() < 1.0) * w * give;
        }
        if excess.is_nan() || excess.abs() <= 0.05 * f64::abs(push) {
            break;
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = push;
        push += excess / slope;
        if (push < low || push > high) && (high - low).is_finite() {
            push = 0.5 * (low + high);
        }
    }
    push
}
