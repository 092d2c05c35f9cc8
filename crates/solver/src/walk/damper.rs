//! Keeps the pulls of probes from overshooting.
//!
//! A pull is scaled for an item that moves alone. Where many share few directions they all correct the same error, and
//! together they overshoot: `N` items in `D` dimensions answer an error in the trace `N/D` times over. That part is
//! taken out beforehand. What else is stiff shows itself by pulls that turn round with every sweep.

use serde::{Deserialize, Serialize};
use signwalk_numerics::laplacian::{Lanes, Single};

/// The share of an error in the trace that one sweep may correct.
const TRACE_GAIN: f32 = 0.5;
/// The cosine between two sweeps' pulls, under which they have turned round; and the factors on the damping then, and else.
const TURNED: f64 = -0.1;
const FALL: f32 = 0.8;
const RISE: f32 = 1.03;

#[derive(Serialize, Deserialize)]
pub(crate) struct Damper {
    /// The share of each pull that is let through.
    share: f32,
    /// `‖Aᵢ‖_F`, or 0 for an item that may not move; and how many may.
    sizes: Vec<f32>,
    moving: usize,
    /// The last sweep's pulls, each times its item's size.
    last: Vec<f32>,
}

impl Damper {
    /// `squares` has each item's `Tr Aᵢ²`.
    pub fn new(squares: &[f32], may_move: impl Fn(usize) -> bool) -> Self {
        let size = |(item, &square): (usize, &f32)| if may_move(item) && square > 1e-34 { square.sqrt() } else { 0.0 };
        let sizes: Vec<f32> = squares.iter().enumerate().map(size).collect();
        Self {
            share: 1.0,
            moving: sizes.iter().filter(|&&size| size > 0.0).count(),
            last: vec![0.0; sizes.len()],
            sizes,
        }
    }

    /// `crowding` is a step's length, times the items that are free, over the dimension.
    pub fn damp(&mut self, pulls: &mut [f32], crowding: f32) {
        let trace = (dot(pulls, &self.sizes) / self.moving.max(1) as f64) as f32;
        let excess = trace * (1.0 - TRACE_GAIN / (self.share * crowding)).max(0.0);
        let sized = |(pull, &size): (&f32, &f32)| if size > 0.0 { pull * size - excess } else { 0.0 };
        let now: Vec<f32> = pulls.iter().zip(&self.sizes).map(sized).collect();
        let has_turned = dot(&now, &self.last) < TURNED * f64::sqrt(dot(&now, &now) * dot(&self.last, &self.last));
        self.share = (self.share * if has_turned { FALL } else { RISE }).clamp(1e-9, 1.0);
        for ((pull, now), size) in pulls.iter_mut().zip(&now).zip(&self.sizes) {
            *pull = self.share * now / size.max(f32::MIN_POSITIVE);
        }
        self.last = now;
    }
}

fn dot(left: &[f32], right: &[f32]) -> f64 {
    let ((left_rows, left_rest), (right_rows, right_rest)) = (left.as_chunks(), right.as_chunks());
    let rows = left_rows.iter().zip(right_rows).fold(Single::default(), |sum, (&a, &b)| sum + Single(a) * Single(b));
    rows.sum() + left_rest.iter().zip(right_rest).map(|(a, b)| f64::from(a * b)).sum::<f64>()
}
