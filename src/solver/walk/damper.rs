//! Keeps the pulls of probes from overshooting.
//!
//! A pull is scaled for a label that moves alone. Where many share few directions they all correct the same error, and
//! together they overshoot: `N` labels in `D` dimensions answer an error in the trace `N/D` times over. That part is
//! taken out beforehand. What else is stiff shows itself by pulls that turn round with every sweep.

use serde::{Deserialize, Serialize};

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
    /// The last sweep's pulls, each times its label's size.
    last: Vec<f32>,
}

impl Damper {
    pub fn new(labels: usize) -> Self {
        Self { share: 1.0, last: vec![0.0; labels] }
    }

    /// `sizes` gives the labels that may move, with `‖Aᵢ‖_F`. `crowding` is a step's length, times the labels that are
    /// free, over the dimension.
    pub fn damp(&mut self, pulls: &mut [f32], sizes: impl Iterator<Item = (usize, f32)> + Clone, crowding: f32) {
        let sizes = sizes.filter(|&(_, size)| size > 1e-17);
        let (mut total, mut count) = (0.0, 0.0f64);
        for (label, size) in sizes.clone() {
            (total, count) = (total + f64::from(pulls[label] * size), count + 1.0);
        }
        let excess = (total / count.max(1.0)) as f32 * (1.0 - TRACE_GAIN / (self.share * crowding)).max(0.0);
        let (mut cross, mut now_square, mut last_square) = (0.0, 0.0, 0.0);
        for (label, size) in sizes {
            pulls[label] -= excess / size;
            let last = f64::from(std::mem::replace(&mut self.last[label], pulls[label] * size));
            let now = f64::from(self.last[label]);
            (cross, now_square, last_square) = (cross + now * last, now_square + now * now, last_square + last * last);
        }
        let has_turned = cross < TURNED * f64::sqrt(now_square * last_square);
        self.share = (self.share * if has_turned { FALL } else { RISE }).clamp(1e-9, 1.0);
        pulls.iter_mut().for_each(|pull| *pull *= self.share);
    }
}
