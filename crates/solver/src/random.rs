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

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Uniform on `[-1, 1)`.
    #[inline]
    pub fn signed(&mut self) -> f64 {
        2.0 * self.unit() - 1.0
    }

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
