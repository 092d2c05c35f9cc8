//! The constants of the sweeps.
//!
//! They were fitted by an evolution strategy on generated frames, heavy-tailed tables, real matrices and
//! graphs, once for short walks and once for long ones. A walk of another length gets a blend.

use crate::family::Form;

const SHORT: f64 = 70.0;
const LONG: f64 = 550.0;

#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// The size of the random start.
    pub amplitude: f64,
    /// `a` at the first sweep, and at the last one planned.
    pub first_scale: f64,
    pub last_scale: f64,
    /// The share of its first reserve that a finished item keeps, and the weight of the root term. Both keep the
    /// potential smooth to the end.
    pub floor: f64,
    pub softness: f64,
    /// The step, over the inverse of the stiffness; the share of its velocity that a coefficient keeps; and the most
    /// that it moves in one sweep.
    pub rate: f64,
    pub momentum: f64,
    pub top_speed: f64,
    /// An item is pushed towards a face in proportion to this power of `Tr Aᵢ²`.
    pub urgency: f64,
    /// Sweeps between two updates of the source, and between two estimates of the stiffness.
    pub source_period: u64,
    pub stiffness_period: usize,
}

impl Tuning {
    pub fn new(form: Form, sweeps: f64) -> Self {
        let length = ((sweeps / SHORT).ln() / (LONG / SHORT).ln()).clamp(0.0, 1.0);
        let blend = |short: f64, long: f64| short * (long / short).powf(length);
        match form {
            Form::Dense => Self {
                amplitude: blend(0.45, 0.25),
                first_scale: blend(0.035, 0.007),
                last_scale: 0.42,
                floor: 0.055,
                softness: blend(0.35, 0.13),
                rate: blend(3.2, 2.2),
                momentum: 1.0 - blend(0.08, 0.02),
                top_speed: blend(0.2, 0.11),
                urgency: 0.3,
                source_period: blend(2.0, 4.0).round() as u64,
                stiffness_period: blend(6.0, 12.0) as usize,
            },
            Form::Graph => Self {
                amplitude: blend(0.25, 0.15),
                first_scale: blend(0.06, 0.02),
                last_scale: blend(0.65, 0.42),
                floor: 0.04,
                softness: blend(0.55, 0.33),
                rate: 3.2,
                momentum: 0.93,
                top_speed: 0.18,
                // More would sort the classes by weight, and leave one without the light edges that trees need.
                urgency: 0.15,
                source_period: 2,
                stiffness_period: 8,
            },
            Form::Diagonal => Self {
                amplitude: blend(0.12, 0.07),
                first_scale: blend(0.022, 0.005),
                last_scale: 0.25,
                floor: blend(0.25, 0.11),
                softness: blend(0.1, 0.08),
                rate: 1.7,
                momentum: 1.0 - blend(0.12, 0.07),
                top_speed: 0.16,
                urgency: 0.4,
                source_period: 1,
                stiffness_period: blend(6.0, 8.0) as usize,
            },
        }
    }
}
