//! The features whose sums over a part are its means, spreads and correlations.

use std::ops::Range;

use super::scores::Scores;
use crate::linalg::{add_scaled, dot};
use crate::split::Arrangement;
use crate::split::even::Features;

/// Rows from which the features' means and variances are estimated. Only their scales depend on that.
const SAMPLE: usize = 20_000;
/// What the means, the spreads and the correlations count in the sum of squares.
const WEIGHTS: [f64; 3] = [30.0, 26.0, 20.0];
/// In a table of more than `SHORT` units they count less, by these powers of the ratio. There they are nearly exact
/// anyway, and at full weight the search would bend a part's shape to make up for one outlier.
const FADING: [f64; 3] = [0.45, 1.3, 1.3];
const SHORT: f64 = 1000.0;
const LONGEST_RATIO: f64 = 20.0;

pub(super) struct Moments<'a> {
    scores: &'a Scores,
    arrangement: &'a Arrangement,
    /// A feature is `scale·raw − offset`.
    scales: Vec<f64>,
    offsets: Vec<f64>,
}

impl<'a> Moments<'a> {
    /// Each kind of feature is divided by its total variance, so that it counts as much with many columns as with few.
    pub fn new(scores: &'a Scores, arrangement: &'a Arrangement) -> Self {
        let (columns, pairs) = (scores.columns, scores.coordinates * scores.coordinates.saturating_sub(1) / 2);
        let length = 2 * columns + pairs;
        let mut moments = Self { scores, arrangement, scales: vec![1.0; length], offsets: vec![0.0; length] };
        let rows = arrangement.items().len();
        let sample = (0..rows).step_by(rows.div_ceil(SAMPLE));
        let share = (sample.len() as f64).recip();
        let (mut means, mut variances, mut raw) = (vec![0.0; length], vec![0.0; length], vec![0.0; length]);
        for row in sample {
            raw.fill(0.0);
            moments.add_row(row, 1.0, &mut raw);
            add_scaled(&mut means, share, &raw);
            for (variance, value) in variances.iter_mut().zip(&raw) {
                *variance += share * value * value;
            }
        }
        let length_ratio = (arrangement.units() as f64 / SHORT).clamp(1.0, LONGEST_RATIO);
        for (span, (weight, fading)) in moments.kinds().into_iter().zip(WEIGHTS.into_iter().zip(FADING)) {
            let weight = weight / length_ratio.powf(fading);
            let count = span.len() as f64;
            let total = variances[span.clone()].iter().sum::<f64>() - dot(&means[span.clone()], &means[span.clone()]);
            for k in span {
                // The joint coordinates carry their columns' weights, and dividing by their variance takes those out.
                let own = if k < 2 * columns { scores.weights[k % columns] } else { scores.heaviness };
                // The squares of an evenly divided column of two values are all the same.
                let floor = if k < 2 * columns { 0.5 * count } else { 0.0 };
                // Whoever stresses a column looks first at its mean.
                let own = if k < columns { own * own.max(1.0) } else { own };
                moments.scales[k] =
                    if total.max(floor) > 1e-12 { (weight * own / total.max(floor)).sqrt() } else { 0.0 };
                moments.offsets[k] = moments.scales[k] * means[k];
            }
        }
        moments
    }

    /// The features of the means, of the spreads and of the correlations.
    pub fn kinds(&self) -> [Range<usize>; 3] {
        let columns = self.scores.columns;
        [0..columns, columns..2 * columns, 2 * columns..self.scales.len()]
    }

    /// With no offsets.
    fn add_row(&self, row: usize, factor: f64, out: &mut [f64]) {
        let columns = self.scores.columns;
        for k in 0..columns {
            let score = self.scores.standard[row * columns + k];
            let square = if self.scores.is_missing[row * columns + k] { 1.0 } else { score * score };
            out[k] += factor * self.scales[k] * score;
            out[columns + k] += factor * self.scales[columns + k] * square;
        }
        let (joint, mut rest) = (self.scores.joint_of(row), &mut out[2 * columns..]);
        let scale = factor * self.scales.last().unwrap_or(&0.0);
        for (k, coordinate) in joint.iter().enumerate() {
            add_scaled(rest.split_off_mut(..k).unwrap_or_default(), scale * coordinate, &joint[..k]);
        }
    }
}

impl Features for Moments<'_> {
    fn length(&self) -> usize {
        self.scales.len()
    }

    fn add_to(&self, unit: usize, factor: f64, out: &mut [f64]) {
        let rows = self.arrangement.span(unit);
        add_scaled(out, -factor * rows.len() as f64, &self.offsets);
        for row in rows {
            self.add_row(row, factor, out);
        }
    }
}
