//! The order in which the search meets the units. It depends on what they hold and on the seed, so that an item's
//! place in the input has no bearing on its part.

use signwalk_model::{Sparse, Split};

use crate::random::{Seed, mixed};

pub(crate) struct Arrangement {
    /// The split, with its units numbered anew.
    pub split: Split,
    /// The items, unit after unit, and where each unit starts among them.
    items: Vec<usize>,
    starts: Vec<usize>,
}

impl Arrangement {
    /// `fingerprint` must be equal for identical items.
    pub fn new(split: &Split, fingerprint: impl Fn(usize) -> u64, seed: Seed) -> Self {
        let mut random = seed.random();
        let salt = random.bits();
        let of_item: Vec<u64> = (0..split.units.len()).map(|item| mixed(salt, fingerprint(item))).collect();
        let mut of_unit: Vec<u64> = split.fixed.iter().map(|fixed| fixed.map_or(0, |part| part as u64 + 1)).collect();
        for (&unit, &hash) in split.units.iter().zip(&of_item) {
            of_unit[unit] = of_unit[unit].wrapping_add(hash);
        }
        // Sorting by hash forgets the input's order, with ties broken at random. The shuffle then separates identical
        // units.
        let mut order: Vec<(u64, u64, usize)> =
            of_unit.iter().zip(0..).map(|(&hash, unit)| (hash, random.bits(), unit)).collect();
        order.sort_unstable();
        random.shuffle(&mut order);

        let mut arranged = split.clone();
        let mut places = vec![0; order.len()];
        for (place, &(.., unit)) in order.iter().enumerate() {
            places[unit] = place;
            arranged.fixed[place] = split.fixed[unit];
        }
        let mut starts = vec![0; order.len() + 1];
        for unit in &mut arranged.units {
            *unit = places[*unit];
            starts[*unit + 1] += 1;
        }
        for unit in 0..order.len() {
            starts[unit + 1] += starts[unit];
        }
        let mut items: Vec<usize> = (0..of_item.len()).collect();
        items.sort_unstable_by_key(|&item| (arranged.units[item], of_item[item]));
        Self { split: arranged, items, starts }
    }

    pub fn units(&self) -> usize {
        self.split.fixed.len()
    }

    /// All the items, unit after unit.
    pub fn items(&self) -> &[usize] {
        &self.items
    }

    /// Where a unit's items are in [`Self::items`]. Their order is as good as random.
    pub fn span(&self, unit: usize) -> std::ops::Range<usize> {
        self.starts[unit]..self.starts[unit + 1]
    }

    pub fn members(&self, unit: usize) -> &[usize] {
        &self.items[self.span(unit)]
    }

    /// A line for each unit: the sums of its items' entries, without those that come to nothing.
    pub fn merged<I: Iterator<Item = (usize, f64)>>(&self, width: usize, entries: impl Fn(usize) -> I) -> Sparse {
        let line = |unit: usize| {
            let mut line: Vec<(usize, f64)> = self.members(unit).iter().flat_map(|&item| entries(item)).collect();
            line.sort_by_key(|entry| entry.0);
            line.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
                next.0 == kept.0
            });
            line.retain(|entry| entry.1.abs() > 1e-100);
            line
        };
        Sparse::from_lines(width, (0..self.units()).map(line))
    }

    /// Each item's part, from each unit's.
    pub fn assignment(&self, parts: &[usize]) -> Vec<usize> {
        self.split.units.iter().map(|&unit| parts[unit]).collect()
    }
}
