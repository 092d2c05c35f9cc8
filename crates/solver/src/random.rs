//! Seeded random numbers. Each use draws from a stream of its own, so that no result depends on scheduling.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Names one stream of random numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed(pub u64);

impl Seed {
    /// The `index`th seed that is derived from this one.
    pub fn derive(self, index: u64) -> Self {
        Self(Random::new(self.random().bits().wrapping_add(index)).bits())
    }

    pub fn random(self) -> Random {
        Random::new(self.0)
    }
}

/// A stream of random numbers from the generator xoshiro256++.
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    /// The stream that this seed starts.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// The next 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `[0, 1)`.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform on `[-1, 1)`.
    #[inline]
    pub fn signed(&mut self) -> f64 {
        2.0 * self.uniform() - 1.0
    }

    /// Puts `items` in a uniformly random order, by the Fisher–Yates shuffle.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Uniform on `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform on `0..bound` without `excluded`.
    #[inline]
    pub(crate) fn other_than(&mut self, excluded: usize, bound: usize) -> usize {
        (excluded + 1 + self.below(bound - 1)) % bound
    }

    /// All of `0..length` in cyclic order from a random start, so that a scan that stops early favours no index.
    #[inline]
    pub(crate) fn cyclic_order(&mut self, length: usize) -> impl Iterator<Item = usize> + use<> {
        let first = self.below(length);
        (first..length).chain(0..first)
    }
}

/// Folds a word into a hash. Unlike the standard library's hasher, it is the same in every build.
pub(crate) fn mixed(hash: u64, word: u64) -> u64 {
    let bits = (hash.rotate_left(23) ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (bits ^ bits >> 29).wrapping_mul(0x94d0_49bb_1331_11eb) ^ bits >> 32
}

/// A hash of some entries of a vector, in which −0 is 0.
pub(crate) fn fingerprint(entries: impl Iterator<Item = (usize, f64)>) -> u64 {
    entries.fold(0, |hash, (index, value)| mixed(mixed(hash, index as u64), (value + 0.0).to_bits()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cyclic_order_has_every_index_once() {
        for length in 0..6 {
            let mut order: Vec<usize> = Random::new(7).cyclic_order(length).collect();
            order.sort_unstable();
            assert!(order.into_iter().eq(0..length));
        }
    }

    #[test]
    fn the_excluded_value_is_never_drawn() {
        let mut random = Random::new(7);
        assert!((0..50).all(|_| matches!(random.other_than(1, 3), 0 | 2)));
    }
}
