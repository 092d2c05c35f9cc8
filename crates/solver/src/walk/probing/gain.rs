//! Gain control, which keeps the gradient steps on probes from overshooting.
//!
//! An item's gradient is scaled for that item moving alone. Where many items share few directions they all correct the
//! same error, and together they overshoot: `N` items in `D` dimensions correct an error in the trace `N/D` times over.
//! That excess is known, and is subtracted beforehand. Any other overshoot shows as a gradient that reverses from one
//! sweep to the next. One gain on all the gradients is then cut by a factor, and otherwise it grows back slowly, much
//! as Rprop adapts its steps.

use serde::{Deserialize, Serialize};
use signwalk_numerics::laplacian::{Lanes, Single};

use super::tuning::TUNING;

/// An item whose `Tr Aᵢ²` is no more than this is too light for single precision, and is held still.
const LEAST_SQUARE: f32 = 1e-34;

/// The gain, and what is needed to see a reversal.
#[derive(Serialize, Deserialize)]
pub(crate) struct GainControl {
    /// The factor on every gradient, at most 1.
    gain: f32,
    /// The share of an error in the trace that one sweep may correct.
    trace_gain: f32,
    /// `‖Aᵢ‖_F`, or 0 for an item that may not move.
    sizes: Vec<f32>,
    /// The number of items that may move.
    moving: usize,
    /// The last sweep's gradients, each times its item's size.
    last: Vec<f32>,
}

impl GainControl {
    /// `squares` has each item's `Tr Aᵢ²`.
    pub fn new(squares: &[f32], may_move: impl Fn(usize) -> bool, trace_gain: f32) -> Self {
        let size =
            |(item, &square): (usize, &f32)| if may_move(item) && square > LEAST_SQUARE { square.sqrt() } else { 0.0 };
        let sizes: Vec<f32> = squares.iter().enumerate().map(size).collect();
        Self {
            gain: 1.0,
            trace_gain,
            moving: sizes.iter().filter(|&&size| size > 0.0).count(),
            last: vec![0.0; sizes.len()],
            sizes,
        }
    }

    /// Corrects and scales `gradients` in place. `loop_gain` is how many times over a full step would correct an error
    /// in the trace: the step's length, times the number of free items, over the dimension.
    pub fn apply(&mut self, gradients: &mut [f32], loop_gain: f32) {
        let trace = (dot(gradients, &self.sizes) / self.moving.max(1) as f64) as f32;
        let excess = trace * (1.0 - self.trace_gain / (self.gain * loop_gain)).max(0.0);
        let sized = |(gradient, &size): (&f32, &f32)| if size > 0.0 { gradient * size - excess } else { 0.0 };
        let now: Vec<f32> = gradients.iter().zip(&self.sizes).map(sized).collect();
        let has_reversed =
            dot(&now, &self.last) < TUNING.reversal_cosine * f64::sqrt(dot(&now, &now) * dot(&self.last, &self.last));
        let factor = if has_reversed { TUNING.gain_decrease } else { TUNING.gain_increase };
        self.gain = (self.gain * factor).clamp(TUNING.least_gain, 1.0);
        for ((gradient, now), size) in gradients.iter_mut().zip(&now).zip(&self.sizes) {
            *gradient = self.gain * now / size.max(f32::MIN_POSITIVE);
        }
        self.last = now;
    }
}

fn dot(left: &[f32], right: &[f32]) -> f64 {
    let ((left_rows, left_rest), (right_rows, right_rest)) = (left.as_chunks(), right.as_chunks());
    let rows = left_rows.iter().zip(right_rows).fold(Single::default(), |sum, (&a, &b)| sum + Single(a) * Single(b));
    rows.sum() + left_rest.iter().zip(right_rest).map(|(a, b)| f64::from(a * b)).sum::<f64>()
}
