//! The features whose sums over a part are its means, spreads and correlations.

use std::ops::Range;

use super::scores::Scores;
use crate::linalg::{add_scaled, dot};
use crate::split::Arrangement;
use crate::split::annealing::Features;

/// What the moments count in the sum of squares. Triples are for the means, the spreads and the correlations.
struct Tuning {
    /// The weights in a short table.
    weights: [f64; 3],
    /// The most units in a short table.
    short_table: f64,
    /// In a longer table the weights fall as these powers of its length. Its moments are nearly exact anyway, and at
    /// full weight the search would bend a part's shape to make up for one outlier.
    decay: [f64; 3],
    /// The weights fall no further past this multiple of a short table's length.
    longest_ratio: f64,
    /// The least mean variance by which the features of means and spreads are divided. The squares of an evenly divided
    /// column of two values have none.
    least_variance: f64,
    /// The rows from which the features' means and variances are estimated. Only their scales depend on that.
    sample: usize,
}

const TUNING: Tuning = Tuning {
    weights: [30.0, 26.0, 20.0],
    short_table: 1000.0,
    decay: [0.45, 1.3, 1.3],
    longest_ratio: 20.0,
    least_variance: 0.5,
    sample: 20_000,
};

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
        let sample = (0..rows).step_by(rows.div_ceil(TUNING.sample));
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
        let length_ratio = (arrangement.units() as f64 / TUNING.short_table).clamp(1.0, TUNING.longest_ratio);
        for (span, (weight, decay)) in moments.kinds().into_iter().zip(TUNING.weights.into_iter().zip(TUNING.decay)) {
            let weight = weight / length_ratio.powf(decay);
            let count = span.len() as f64;
            let total = variances[span.clone()].iter().sum::<f64>() - dot(&means[span.clone()], &means[span.clone()]);
            for k in span {
                // The joint coordinates carry their columns' weights, and dividing by their variance takes those out.
                let own = if k < 2 * columns { scores.weights[k % columns] } else { scores.mean_weight };
                let floor = if k < 2 * columns { TUNING.least_variance * count } else { 0.0 };
                // A column with a weight over 1 has it squared for its mean, which is what users look at first.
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

    /// Adds a row's scaled features, times `factor` and without their offsets, to `out`.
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
