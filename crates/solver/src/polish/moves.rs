//! The moves that one tabu search chooses among: disjoint sets of items to flip.
//!
//! With many items in few dimensions, every single flip is far larger than the error that is left. Two flips that
//! nearly cancel make a much smaller move, and two of those a smaller one still. This is Karmarkar and Karp's
//! differencing, in the metric of the expansion. It helps most where the items are alike in size, so that none is
//! short.

use super::expansion::{Expansion, Pack};
use crate::linalg::{add_scaled, dot, symmetric_product, view};
use crate::random::Random;

#[derive(Default)]
pub(super) struct Moves {
    /// The items that each move flips.
    pub members: Vec<Vec<usize>>,
    /// What each move adds to `H`, packed.
    effects: Vec<f64>,
    /// The effects, times the expansion's curvatures.
    weighted: Vec<f64>,
    /// Taking the moves `s ∈ {0, 1}ⁿ` changes the model by `linearᵀs + ½ sᵀ·couplings·s`.
    pub linear: Vec<f64>,
    pub couplings: Vec<f64>,
    /// The diagonal of `couplings`: each move's squared length.
    squares: Vec<f64>,
}

impl Moves {
    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn effect(&self, index: usize) -> &[f64] {
        let length = self.effects.len() / self.len();
        &self.effects[index * length..][..length]
    }

    /// One move for each of `items`.
    pub fn flip_each<F: Pack>(&mut self, family: &F, items: &[usize], signs: &[f64], expansion: &Expansion) {
        let length = expansion.centre.len();
        self.members.resize_with(items.len(), Vec::new);
        self.effects.resize(items.len() * length, 0.0);
        family.pack(items, expansion, &mut self.effects);
        for ((members, effect), &item) in self.members.iter_mut().zip(self.effects.chunks_exact_mut(length)).zip(items)
        {
            members.clear();
            members.push(item);
            crate::linalg::scale(effect, -2.0 * signs[item]);
        }
        self.expand(expansion);
    }

    /// Works out the model's coefficients from the effects.
    fn expand(&mut self, expansion: &Expansion) {
        let length = expansion.centre.len();
        self.linear.clear();
        self.weighted.clear();
        for effect in self.effects.chunks_exact(length) {
            self.linear.push(dot(&expansion.slopes, effect));
            self.weighted.extend(effect.iter().zip(&expansion.curvatures).map(|(entry, curvature)| entry * curvature));
        }
        self.couplings.resize(self.len() * self.len(), 0.0);
        symmetric_product(&mut self.couplings, view(&self.weighted, length).transpose(), view(&self.effects, length));
        self.squares = self.couplings.iter().step_by(self.len() + 1).copied().collect();
    }

    /// The median of the moves' squared lengths.
    pub fn typical_square(&self) -> f64 {
        *self.squares.clone().select_nth_unstable_by(self.len() / 2, f64::total_cmp).1
    }

    /// The squared length of two moves taken together, or of one alone if they are the same.
    fn joined_square(&self, i: usize, j: usize) -> f64 {
        if i == j {
            self.squares[i]
        } else {
            self.squares[i] + self.squares[j] + 2.0 * self.couplings[i * self.len() + j]
        }
    }

    /// The move of `among` that cancels move `i` best, with the squared length of the two together.
    fn nearest(&self, i: usize, among: impl Iterator<Item = usize>) -> Option<(f64, usize)> {
        among.map(|j| (self.joined_square(i, j), j)).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Joins moves two by two, those that cancel best first. A move that no other shortens stays as it is.
    pub fn join_pairs(&mut self, expansion: &Expansion) {
        let shortening =
            |i: usize| self.nearest(i, 0..self.len()).map_or(1.0, |(square, _)| square / self.joined_square(i, i));
        self.join(expansion, (0..self.len()).map(shortening).collect(), |_, _| true);
    }

    /// Joins each move, in random order, with the nearest that it `may_swap` with, and drops those that find none.
    pub fn join_swaps(&mut self, expansion: &Expansion, may_swap: impl Fn(usize, usize) -> bool, random: &mut Random) {
        self.join(expansion, (0..self.len()).map(|_| random.uniform()).collect(), may_swap);
    }

    /// Moves choose their partners in the order of their `priorities`. One that is its own partner stays alone.
    fn join(&mut self, expansion: &Expansion, priorities: Vec<f64>, may_join: impl Fn(usize, usize) -> bool) {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by(|&a, &b| priorities[a].total_cmp(&priorities[b]));
        let mut free = vec![true; self.len()];
        let (mut members, mut effects) = (Vec::new(), Vec::new());
        for i in order {
            if !free[i] {
                continue;
            }
            let partners = (0..self.len()).filter(|&j| free[j] && may_join(i, j));
            let Some((_, j)) = self.nearest(i, partners) else { continue };
            (free[i], free[j]) = (false, false);
            let start = effects.len();
            let mut joined = self.members[i].clone();
            effects.extend_from_slice(self.effect(i));
            if j != i {
                add_scaled(&mut effects[start..], 1.0, self.effect(j));
                joined.extend(&self.members[j]);
            }
            members.push(joined);
        }
        (self.members, self.effects) = (members, effects);
        if !self.members.is_empty() {
            self.expand(expansion);
        }
    }
}
