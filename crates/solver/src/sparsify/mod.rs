//! Sparsifiers: multipliers `mᵢ ≥ 0`, of which only a given number are positive, that keep `Σ (mᵢ − 1)Aᵢ` small.
//!
//! The paper has no such result: its halving (Lemma 10.1) never reweights. We start from the multipliers of Spielman
//! and Srivastava's sampling by leverage. With the threshold `t` such that `Σ min(1, ℓᵢ/t)` is the count to keep, an
//! item that stays has `mᵢ = max(1, t/ℓᵢ)`. Sampling would choose the items independently, and [`selection`] chooses them
//! by the walk. [`descent`] then exchanges items and improves their multipliers. Where an error is asked for in place of
//! a count, [`counts`] says which counts to try.

mod counts;
mod descent;
mod selection;

pub(crate) use counts::CountSearch;
pub(crate) use descent::{exchange, reweight};
pub(crate) use selection::select;

use crate::probes::Probed;
use crate::random::Random;

/// The steps of the estimate of a spectrum's ends, for a value that is compared or stated.
pub(crate) const MEASURING_STEPS: usize = 40;
/// The multiplier of an item that is brought back because it is needed to span, as a share of `t/ℓᵢ`. The others have
/// been balanced without it, so a larger share adds more error above, and a smaller one leaves more below.
const RESTORED_SHARE: f32 = 0.5;
/// The threshold for a count is sought in this range. Any threshold is sought by this many bisections of its logarithm.
const THRESHOLD_RANGE: (f64, f64) = (1e-30, 1e6);
const BISECTIONS: usize = 30;
/// The leverage that stands for an item that must be kept. It is above every threshold.
const MUST_KEEP: f32 = 1e9;
/// This keeps every multiplier finite in single precision.
const LEAST_LEVERAGE: f32 = 1e-12;

/// The items of a family, with their leverages.
pub(crate) struct Items<'a, F> {
    pub family: &'a F,
    leverages: Vec<f32>,
}

impl<'a, F: Probed> Items<'a, F> {
    pub fn new(family: &'a F, must_keep: impl IntoIterator<Item = usize>) -> Self {
        let mut leverages = family.leverages();
        for item in must_keep {
            leverages[item] = MUST_KEEP;
        }
        Self { family, leverages }
    }

    pub fn len(&self) -> usize {
        self.leverages.len()
    }

    /// The `t` at which `Σ min(1, ℓᵢ/t)` is `keep`, by bisection.
    fn threshold(&self, keep: usize) -> f32 {
        let (_, high) = bracket(THRESHOLD_RANGE, |threshold| expected_count(&self.leverages, threshold) > keep as f64);
        high as f32
    }

    /// Gives the multiplier 1 to `keep` items: those that `spanning` picks, and then those of the highest leverage.
    pub fn heaviest(&self, keep: usize, spanning: impl Fn(Vec<usize>) -> Vec<usize>) -> Vec<f32> {
        let mut multipliers = vec![1.0; self.len()];
        self.keep_spanning(&mut multipliers, keep, spanning);
        multipliers
    }

    /// The multipliers of a sparsifier from independent sampling by leverage, as a baseline.
    pub fn sampled(&self, keep: usize, random: &mut Random) -> Vec<f32> {
        let threshold = self.threshold(keep);
        let chances = self.leverages.iter().map(|leverage| (leverage / threshold).min(1.0));
        chances.map(|chance| if random.uniform() < chance.into() { chance.recip() } else { 0.0 }).collect()
    }

    /// Keeps the items that `spanning` picks from all in the order of their weights, and drops the lightest of the
    /// others until no more than `keep` are left.
    pub fn keep_spanning(&self, multipliers: &mut [f32], keep: usize, spanning: impl Fn(Vec<usize>) -> Vec<usize>) {
        let order = self.by_weight(multipliers);
        let (needed, threshold) = (spanning(order.clone()), self.threshold(keep));
        let mut is_needed = vec![false; multipliers.len()];
        for &item in &needed {
            is_needed[item] = true;
            if multipliers[item] == 0.0 {
                multipliers[item] = (RESTORED_SHARE * threshold / self.leverages[item].max(LEAST_LEVERAGE)).max(1.0);
            }
        }
        for item in order.into_iter().filter(|&item| !is_needed[item]).skip(keep.saturating_sub(needed.len())) {
            multipliers[item] = 0.0;
        }
    }

    /// All items in order: those that stay, by falling `mᵢℓᵢ`, and then the others, by falling leverage.
    fn by_weight(&self, multipliers: &[f32]) -> Vec<usize> {
        // A leverage is at most 1, so subtracting 2 puts the dropped items after all that stay.
        let key = |(&multiplier, leverage): (&f32, &f32)| {
            if multiplier > 0.0 { multiplier * leverage } else { leverage - 2.0 }
        };
        descending(multipliers.iter().zip(&self.leverages).map(key))
    }

    /// Scales the multipliers so that the spectrum of `Σ mᵢAᵢ` is centred on 1, and returns an estimate of the error.
    pub fn centre(&self, multipliers: &mut [f32], steps: usize) -> f64 {
        let [least, greatest] = self.family.range(&error_coefficients(multipliers), steps);
        let middle = 1.0 + 0.5 * (least + greatest);
        if middle.is_nan() || middle <= 0.0 {
            return 1.0;
        }
        for multiplier in multipliers.iter_mut() {
            *multiplier /= middle as f32;
        }
        0.5 * (greatest - least) / middle
    }
}

/// How many items sampling keeps on average at the threshold `t`, which is `Σ min(1, ℓᵢ/t)`.
fn expected_count(leverages: &[f32], threshold: f64) -> f64 {
    leverages.iter().map(|&leverage| (f64::from(leverage) / threshold).min(1.0)).sum()
}

/// Narrows a range of thresholds to where `is_too_low` turns false.
fn bracket((mut low, mut high): (f64, f64), is_too_low: impl Fn(f64) -> bool) -> (f64, f64) {
    for _ in 0..BISECTIONS {
        let middle = (low * high).sqrt();
        if is_too_low(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low, high)
}

/// The items in descending order of their keys. Ties go to the lower index.
fn descending(keys: impl Iterator<Item = f32>) -> Vec<usize> {
    let mut keyed: Vec<(f32, usize)> = keys.zip(0..).collect();
    keyed.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    keyed.into_iter().map(|(_, item)| item).collect()
}

/// The coefficients `mᵢ − 1` of the error `Σ mᵢAᵢ − I`.
fn error_coefficients(multipliers: &[f32]) -> Vec<f32> {
    multipliers.iter().map(|multiplier| multiplier - 1.0).collect()
}

/// How many multipliers are positive.
pub(crate) fn count_kept(multipliers: &[f32]) -> usize {
    multipliers.iter().filter(|&&multiplier| multiplier > 0.0).count()
}
