//! The constants of the sweeps.
//!
//! [`Tuning`] has those that depend on the family's form and the walk's length. They were fitted by an evolution
//! strategy on generated frames, heavy-tailed tables, real matrices and graphs, once for short walks and once for long
//! ones. A walk of another length gets a geometric blend. [`CONTROL`] has those that are the same for every walk.

use crate::budget::geometric;
use crate::family::Form;

/// The numbers of sweeps in the short and the long walks that were fitted.
const SHORT: f64 = 70.0;
const LONG: f64 = 550.0;

/// The settings that depend on the family's form and the walk's length.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The size of the random start, as a share of the distance to the nearer face. A larger start breaks the symmetry
    /// sooner, and leaves more error to undo.
    pub amplitude: f64,
    /// `a` at the first sweep. A smaller one lets the first items decide more slowly.
    pub first_scale: f64,
    /// `a` at the last sweep that is planned. A larger one leaves fewer items fractional, and makes `a` rise faster.
    pub last_scale: f64,
    /// The share of `a` that a finished item keeps as its reserve, where (2.3) would let it keep none. More keeps the
    /// potential smoother at the end, and further above the norm.
    pub reserve_floor: f64,
    /// The weight of the root term, relative to the typical eigenvalue of a random signed sum. It has the same effect.
    pub smoothing: f64,
    /// The length of a step, times the largest curvature. A longer step converges faster until it oscillates.
    pub rate: f64,
    /// The share of its velocity that a coefficient keeps. More speeds up the flat directions, and overshoots more.
    pub momentum: f64,
    /// The most that a coefficient moves in one sweep. A lower limit keeps the density closer behind the centre.
    pub top_speed: f64,
    /// An item is pushed towards a face in proportion to this power of `Tr Aᵢ²`. A larger one signs heavy items
    /// earlier.
    pub priority_exponent: f64,
    /// The sweeps between two updates of the source. More make a sweep cheaper and its gradient staler.
    pub source_period: u64,
    /// The sweeps between two estimates of the Hessian's largest eigenvalues, with the same trade.
    pub hessian_period: usize,
}

/// The settings of the schedule and of the control of the step.
pub(super) struct Control {
    /// The fewest sweeps that are planned, whatever the budget.
    pub least_sweeps: f64,
    /// The sweeps that a walk is expected to take, for each one planned. The last items finish after the plan's end.
    pub overrun: f64,
    /// The sweeps end at this `a` at the latest, and leave what is still fractional to the curvature steps.
    pub highest_scale: f64,
    /// While the mean of `1 − x²` is above this, the coefficients have not begun to move, and `a` rises faster by the
    /// factor `idle_speedup`. A lower threshold saves sweeps, and risks hurrying the first decisions.
    pub idle_above: f64,
    pub idle_speedup: f64,
    /// Past `last_scale`, `ln a` rises by this much over as many sweeps as were planned. More forces the last items to
    /// a face sooner.
    pub final_rise: f64,
    /// Once the mean of `1 − x²` is below this, the rounding is measured every `rounding_period` sweeps. Each
    /// measurement costs a norm, and is one more chance of a better answer.
    pub rounding_below: f64,
    pub rounding_period: usize,
    /// The iterations that the density and the Hessian's estimate get at the first sweep, where both start cold.
    pub warm_up: usize,
    /// No item is pushed more than this many times as hard as the median item, or as gently.
    pub most_priority: f64,
    /// The share of the running mean of `τ` that survives a sweep. More gives a steadier preconditioner.
    pub tau_memory: f64,
    /// The share of the mean `τ` that is added to each, which bounds the preconditioner.
    pub tau_floor: f64,
    /// The weight of the newest value in the running mean of the potential.
    pub value_weight: f64,
    /// A potential over this multiple of its running mean is a spike. A lower one shortens the steps more readily.
    pub spike: f64,
    /// The factor on the step after a spike, down to the share `least_step` of the full step.
    pub step_decrease: f64,
    pub least_step: f64,
    /// The factor on the velocities after a spike.
    pub velocity_decrease: f64,
    /// The factor on the step after any other sweep, up to the full step. A larger one recovers sooner.
    pub step_increase: f64,
    /// The relative size of the noise in the power iterations. More finds a new direction sooner, and blurs the
    /// estimate.
    pub power_noise: f64,
    /// The least share of the estimated curvature that survives an update. Items can leave a face at any time and bring
    /// their curvature back, so a larger share is safer and gives shorter steps.
    pub curvature_memory: f64,
    /// The implicit step ends after this many Newton steps, or at this relative residual.
    pub implicit_steps: usize,
    pub implicit_tolerance: f64,
}

pub(super) const CONTROL: Control = Control {
    least_sweeps: 24.0,
    overrun: 1.1,
    highest_scale: 4.0,
    idle_above: 0.97,
    idle_speedup: 2.0,
    final_rise: 16.0,
    rounding_below: 0.1,
    rounding_period: 4,
    warm_up: 3,
    most_priority: 10.0,
    tau_memory: 0.9,
    tau_floor: 1e-9,
    value_weight: 0.2,
    spike: 1.16,
    step_decrease: 0.7,
    least_step: 0.05,
    velocity_decrease: 0.5,
    step_increase: 1.01,
    power_noise: 0.1,
    curvature_memory: 0.85,
    implicit_steps: 12,
    implicit_tolerance: 0.05,
};

impl Tuning {
    pub fn new(form: Form, sweeps: f64) -> Self {
        let length = ((sweeps / SHORT).ln() / (LONG / SHORT).ln()).clamp(0.0, 1.0);
        let blend = |short: f64, long: f64| geometric([short, long], length);
        match form {
            Form::Dense => Self {
                amplitude: blend(0.45, 0.25),
                first_scale: blend(0.035, 0.007),
                last_scale: 0.42,
                reserve_floor: 0.055,
                smoothing: blend(0.35, 0.13),
                rate: blend(3.2, 2.2),
                momentum: 1.0 - blend(0.08, 0.02),
                top_speed: blend(0.2, 0.11),
                priority_exponent: 0.3,
                source_period: blend(2.0, 4.0).round() as u64,
                hessian_period: blend(6.0, 12.0) as usize,
            },
            Form::Graph => Self {
                amplitude: blend(0.25, 0.15),
                first_scale: blend(0.06, 0.02),
                last_scale: blend(0.65, 0.42),
                reserve_floor: 0.04,
                smoothing: blend(0.55, 0.33),
                rate: 3.2,
                momentum: 0.93,
                top_speed: 0.18,
                // More would sort the classes by weight, and leave one without the light edges that trees need.
                priority_exponent: 0.15,
                source_period: 2,
                hessian_period: 8,
            },
            Form::Diagonal => Self {
                amplitude: blend(0.12, 0.07),
                first_scale: blend(0.022, 0.005),
                last_scale: 0.25,
                reserve_floor: blend(0.25, 0.11),
                smoothing: blend(0.1, 0.08),
                rate: 1.7,
                momentum: 1.0 - blend(0.12, 0.07),
                top_speed: 0.16,
                priority_exponent: 0.4,
                source_period: 1,
                hessian_period: blend(6.0, 8.0) as usize,
            },
        }
    }
}
