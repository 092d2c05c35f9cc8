//! The parts' sizes: how near their shares the groups allow, and how to get there.
//!
//! This is multiway number partitioning. The first try takes the units largest first, each to the emptiest part, and
//! later ones start at random. Each is improved by moves and swaps that lower the sum of the squared excesses. The best
//! outcome sets the tolerance that all later stages keep to.

use std::collections::BTreeMap;

use signwalk_model::Split;

use crate::random::Random;

/// Sizes this near their shares are the shares rounded up or down.
const ROUNDED: f64 = 1.0 - 1e-7;
/// The steps that all tries may take together. More can find a tighter tolerance.
const RESTART_STEPS: usize = 3_000_000;
/// About what one try takes.
const STEPS_PER_UNIT_AND_PART: usize = 8;
/// The most tries, however small the problem.
const MAX_TRIES: usize = 2000;
/// An exchange that gains no more than this is not made.
const LEAST_GAIN: f64 = 1e-6;

/// Amounts are counted in whole numbers, of which the mean item has this many.
const RESOLUTION: f64 = 1e6;

pub(crate) struct Sizes<'a> {
    split: &'a Split,
    /// The items in each unit, or with `size_by` its amount.
    pub of_unit: Vec<usize>,
    /// Each part's share of all that.
    pub ideal: Vec<f64>,
    /// A size this near its share is exact.
    pub rounding: f64,
    /// How far a size may be from its share; infinite without `exact_sizes`.
    pub tolerance: f64,
    /// Parts that are known to keep to the tolerance.
    fallback: Vec<usize>,
}

impl<'a> Sizes<'a> {
    /// With no search for a tolerance: any size will do.
    pub fn loose(split: &'a Split) -> Self {
        let mut of_unit = vec![0; split.fixed.len()];
        let amounts = split.size_by.as_ref().map(|size_by| &size_by.amounts);
        let total: f64 = amounts.map_or(1.0, |amounts| amounts.iter().sum());
        let scale = RESOLUTION * split.units.len() as f64;
        for (item, &unit) in split.units.iter().enumerate() {
            of_unit[unit] += amounts.map_or(1, |amounts| (amounts[item] / total * scale).round() as usize);
        }
        let (ideal, rounding) = match amounts {
            Some(_) => (split.shares.iter().map(|share| share * scale).collect(), 0.5 * RESOLUTION),
            None => ((0..split.parts()).map(|part| split.ideal_size(part)).collect(), ROUNDED),
        };
        Self { split, of_unit, ideal, rounding, tolerance: f64::INFINITY, fallback: Vec::new() }
    }

    pub fn new(split: &'a Split) -> Self {
        let mut sizes = Self::loose(split);
        if !split.exact_sizes {
            return sizes;
        }
        // Many small groups make the problem easy, and a few large ones make it small.
        let mut random = Random::new(0);
        let mut start = sizes.completed(&split.fixed);
        for _ in 0..(RESTART_STEPS / (start.len() * split.parts()).saturating_mul(STEPS_PER_UNIT_AND_PART))
            .clamp(1, MAX_TRIES)
        {
            let deviation = sizes.balance(&mut start, sizes.rounding);
            if deviation < sizes.tolerance {
                (sizes.tolerance, sizes.fallback) = (deviation.max(sizes.rounding), start);
            }
            if deviation <= sizes.rounding {
                break;
            }
            start = split.fixed.iter().map(|fixed| fixed.unwrap_or_else(|| random.below(split.parts()))).collect();
        }
        sizes
    }

    /// Each part's size less its share.
    pub fn excesses(&self, parts: impl Iterator<Item = Option<usize>>) -> Vec<f64> {
        let mut sizes = vec![0; self.split.parts()];
        for (part, size) in parts.zip(&self.of_unit) {
            if let Some(part) = part {
                sizes[part] += size;
            }
        }
        sizes.iter().enumerate().map(|(part, &size)| size as f64 - self.ideal[part]).collect()
    }

    /// Gives the units without a part, the largest first, to whichever part is then furthest below its share.
    pub fn completed(&self, parts: &[Option<usize>]) -> Vec<usize> {
        let mut excesses = self.excesses(parts.iter().copied());
        let mut open: Vec<usize> = (0..parts.len()).filter(|&unit| parts[unit].is_none()).collect();
        open.sort_by_key(|&unit| std::cmp::Reverse(self.of_unit[unit]));
        let mut complete: Vec<usize> = parts.iter().map(|part| part.unwrap_or(0)).collect();
        for unit in open {
            complete[unit] = (0..excesses.len()).min_by(|&a, &b| excesses[a].total_cmp(&excesses[b])).unwrap_or(0);
            excesses[complete[unit]] += self.of_unit[unit] as f64;
        }
        complete
    }

    /// The same parts, changed until their sizes are as near their shares as they will come.
    pub fn repaired(&self, mut parts: Vec<usize>) -> Vec<usize> {
        if self.split.exact_sizes && self.balance(&mut parts, 0.5 * self.rounding) > self.tolerance {
            self.fallback.clone()
        } else {
            parts
        }
    }

    /// Parts drawn at random, with the sizes that were asked for as far as exchanges can bring them there.
    pub fn drawn(&self, random: &mut Random) -> Vec<usize> {
        let mut lacking: Vec<f64> =
            self.excesses(self.split.fixed.iter().copied()).iter().map(|excess| -excess).collect();
        let mut free: Vec<usize> = (0..self.of_unit.len()).filter(|&unit| self.split.fixed[unit].is_none()).collect();
        random.shuffle(&mut free);
        let mut parts: Vec<usize> = self.split.fixed.iter().map(|fixed| fixed.unwrap_or(0)).collect();
        let mut part = 0;
        for unit in free {
            while part + 1 < lacking.len() && lacking[part] < 0.5 * self.of_unit[unit] as f64 {
                lacking[part + 1] += lacking[part];
                part += 1;
            }
            parts[unit] = part;
            lacking[part] -= self.of_unit[unit] as f64;
        }
        self.balance(&mut parts, self.rounding);
        parts
    }

    /// Gives each empty part the smallest free unit that another can spare. `None` if that changes nothing.
    pub fn filled(&self, parts: &[usize]) -> Option<Vec<usize>> {
        let (mut filled, mut counts) = (parts.to_vec(), self.split.sizes(parts));
        let mut excesses = self.excesses(parts.iter().copied().map(Some));
        for part in (0..counts.len()).filter(|&part| counts[part] == 0).collect::<Vec<_>>() {
            let can_go = |&unit: &usize| {
                let (size, from) = (self.of_unit[unit] as f64, filled[unit]);
                self.split.fixed[unit].is_none()
                    && counts[from] > 1
                    && (size - excesses[from]).max(excesses[part] + size) <= self.tolerance
            };
            if let Some(unit) = (0..parts.len()).filter(can_go).min_by_key(|&unit| self.of_unit[unit]) {
                let from = std::mem::replace(&mut filled[unit], part);
                counts[from] -= 1;
                excesses[from] -= self.of_unit[unit] as f64;
            }
        }
        (filled != parts).then_some(filled)
    }

    /// Moves and swaps free units while that lowers the sum of the squared excesses and one is over `enough`. Returns
    /// the largest that is left.
    fn balance(&self, parts: &mut [usize], enough: f64) -> f64 {
        let mut excesses = self.excesses(parts.iter().copied().map(Some));
        let mut by_size: Vec<BTreeMap<usize, Vec<usize>>> = vec![BTreeMap::new(); excesses.len()];
        for unit in (0..parts.len()).filter(|&unit| self.split.fixed[unit].is_none()) {
            by_size[parts[unit]].entry(self.of_unit[unit]).or_default().push(unit);
        }
        loop {
            let largest = crate::linalg::max_abs(&excesses);
            if largest <= enough {
                return largest;
            }
            let Some(SizeExchange { from, to, out, back }) = best_exchange(&excesses, &by_size) else { return largest };
            for (from, to, size) in [(from, to, out), (to, from, back)] {
                if let Some(unit) = by_size[from].get_mut(&size).and_then(Vec::pop) {
                    by_size[from].retain(|_, units| !units.is_empty());
                    by_size[to].entry(size).or_default().push(unit);
                    parts[unit] = to;
                    excesses[from] -= size as f64;
                    excesses[to] += size as f64;
                }
            }
        }
    }
}

/// A unit of size `out` goes from one part to another, and one of size `back` returns, unless that is zero.
struct SizeExchange {
    from: usize,
    to: usize,
    out: usize,
    back: usize,
}

/// The best exchange between the first two parts that have one that gains. The fullest and the emptiest come first.
fn best_exchange(excesses: &[f64], by_size: &[BTreeMap<usize, Vec<usize>>]) -> Option<SizeExchange> {
    let mut order: Vec<usize> = (0..excesses.len()).collect();
    order.sort_by(|&a, &b| excesses[b].total_cmp(&excesses[a]));
    let between = |from: usize, to: usize| {
        let gap = excesses[from] - excesses[to];
        let exchanges = by_size[from].keys().flat_map(|&out| {
            // The best exchange carries half of the gap.
            let ideal = (out as f64 - 0.5 * gap).max(0.0) as usize;
            let near = by_size[to].range(..=ideal).next_back().into_iter().chain(by_size[to].range(ideal + 1..).next());
            [0].into_iter().chain(near.map(|(&back, _)| back)).map(move |back| (out, back))
        });
        let gain = |&(out, back): &(usize, usize)| (out as f64 - back as f64) * (gap - (out as f64 - back as f64));
        exchanges
            .filter(|exchange| gain(exchange) > LEAST_GAIN)
            .max_by(|a, b| gain(a).total_cmp(&gain(b)))
            .map(|(out, back)| SizeExchange { from, to, out, back })
    };
    let mut pairs = (0..order.len()).flat_map(|high| (high + 1..order.len()).rev().map(move |low| (high, low)));
    pairs.find_map(|(high, low)| between(order[high], order[low]))
}
