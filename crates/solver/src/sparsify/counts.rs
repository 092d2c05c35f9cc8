//! The search for the fewest items that have a given error, by the secant method.
//!
//! A sparsifier's error is nearly proportional to that of sampling as many items, whose variance is
//! `Σ ℓᵢ·max(0, t − ℓᵢ)`. So the secant is taken between the logarithms of the two, and even one trial predicts well.

use super::{Items, MUST_KEEP, bracket, expected_count};
use crate::probes::Probed;

/// The limits on the secant's slope, which the noise of two close trials would otherwise decide.
const SLOPES: [f64; 2] = [0.6, 2.5];
/// The secant is taken only through trials whose logarithms are this far apart.
const LEAST_BASE: f64 = 0.05;
/// The threshold for an error is sought in this range.
const THRESHOLD_RANGE: (f64, f64) = (1e-15, 1e3);

/// What the trials so far predict.
pub(crate) struct CountSearch<'a> {
    leverages: &'a [f32],
    /// The last trial, as the logarithms of sampling's error and of ours.
    last: Option<[f64; 2]>,
    slope: f64,
}

impl<'a> CountSearch<'a> {
    pub fn new(items: &'a Items<impl Probed>) -> Self {
        Self { leverages: &items.leverages, last: None, slope: 1.0 }
    }

    /// The logarithm of the root mean square of sampling's eigenvalues at a threshold.
    fn sampling_error(&self, threshold: f64) -> f64 {
        let free =
            || self.leverages.iter().filter(|&&leverage| leverage < MUST_KEEP).map(|&leverage| f64::from(leverage));
        let variance: f64 = free().map(|leverage| leverage * (threshold - leverage).max(0.0)).sum();
        0.5 * (variance / free().sum::<f64>()).max(f64::MIN_POSITIVE).ln()
    }

    /// Takes in the error that a count gave. `is_comparable` says whether it had as much work as the last.
    pub fn record(&mut self, items: &Items<impl Probed>, keep: usize, error: f64, is_comparable: bool) {
        let trial = [self.sampling_error(items.threshold(keep).into()), error.max(f64::MIN_POSITIVE).ln()];
        if let Some(last) = self.last.filter(|last| is_comparable && (last[0] - trial[0]).abs() > LEAST_BASE) {
            self.slope = ((trial[1] - last[1]) / (trial[0] - last[0])).clamp(SLOPES[0], SLOPES[1]);
        }
        self.last = Some(trial);
    }

    /// The count that is expected to have this error.
    pub fn count_for(&self, error: f64) -> usize {
        // Before any trial, our error is taken to be the root mean square of sampling's eigenvalues.
        let [sampling, ours] = self.last.unwrap_or_default();
        let wanted = sampling + (error.ln() - ours) / self.slope;
        let is_too_high = |threshold| self.sampling_error(threshold) > wanted;
        let (low, _) = bracket(THRESHOLD_RANGE, |threshold| !is_too_high(threshold));
        expected_count(self.leverages, low).ceil() as usize
    }
}
