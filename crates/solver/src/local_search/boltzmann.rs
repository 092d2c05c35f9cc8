//! The heat-bath rule, or Gibbs sampling: choose among candidates with probabilities proportional to `exp(−cost / T)`.
//!
//! There are two ways to draw from that law. [`draw`] works out the weights. The Gumbel-max trick instead takes the
//! least of `cost − T·G`, with an independent standard Gumbel variate `G` for each candidate. That needs no
//! exponential, so it suits the searches whose steps are shortest. They draw their variates once, and read them from a
//! random offset.

use crate::random::Random;

/// A candidate that costs this many temperatures more than the cheapest is left out of a draw by weights.
const CUTOFF: f64 = 10.0;
const TABLE_LENGTH: usize = 4096;

/// A standard Gumbel variate.
pub(crate) fn gumbel(random: &mut Random) -> f64 {
    -(-(random.uniform() + 1e-300).ln()).ln()
}

/// A fixed cycle of Gumbel variates in single precision.
pub(crate) struct GumbelTable(Box<[f32; TABLE_LENGTH]>);

impl GumbelTable {
    pub fn new() -> Self {
        let mut random = Random::new(0);
        Self(Box::new(std::array::from_fn(|_| gumbel(&mut random) as f32)))
    }

    /// Where one draw starts to read. Its candidates take the variates that follow, one each.
    #[inline(always)]
    pub fn offset(random: &mut Random) -> usize {
        random.bits() as usize >> 1
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> f32 {
        self.0[index % TABLE_LENGTH]
    }
}

/// Draws an index into `costs` by weighted reservoir sampling, or `None` if no cost is finite. `on_weight` is called
/// for each weight that is worked out, so that the caller can count the work.
#[inline]
pub(crate) fn draw(costs: &[f64], temperature: f64, random: &mut Random, mut on_weight: impl FnMut()) -> Option<usize> {
    let least = costs.iter().fold(f64::INFINITY, |least, &cost| if cost < least { cost } else { least });
    let mut total = 0.0;
    let mut drawn = None;
    for (index, &cost) in costs.iter().enumerate() {
        if cost < least + CUTOFF * temperature {
            let weight = ((least - cost) / temperature).exp();
            total += weight;
            drawn = if random.uniform() * total < weight { Some(index) } else { drawn };
            on_weight();
        }
    }
    drawn
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_of_drawing_follow_the_boltzmann_weights() {
        let costs = [0.0, 2.0 * f64::ln(3.0), f64::INFINITY];
        let (table, mut random) = (GumbelTable::new(), Random::new(1));
        let (mut by_weights, mut by_gumbel) = ([0_u32; 3], [0_u32; 3]);
        for _ in 0..10_000 {
            by_weights[draw(&costs, 2.0, &mut random, || ()).unwrap()] += 1;
            let offset = GumbelTable::offset(&mut random);
            let score = |index: usize| costs[index] - 2.0 * f64::from(table.at(offset + index));
            by_gumbel[(0..3).min_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap()] += 1;
        }
        for counts in [by_weights, by_gumbel] {
            assert!(counts[0].abs_diff(7500) < 400 && counts[2] == 0, "{counts:?}");
        }
    }

    #[test]
    fn nothing_is_drawn_if_every_cost_is_infinite() {
        assert_eq!(draw(&[f64::INFINITY; 2], 1.0, &mut Random::new(1), || ()), None);
    }
}
