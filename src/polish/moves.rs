//! The moves that one tabu search chooses among: disjoint sets of labels to flip.
//!
//! With many labels in few dimensions, every single flip is far larger than the error that is left. Two flips that
//! nearly cancel make a much smaller move, and two of those a smaller one still. This is Karmarkar and Karp's
//! differencing, in the metric of the expansion.

use super::expansion::{Expansion, Flatten};
use crate::linalg::{add_scaled, dot, symmetric_product, view};

#[derive(Default)]
pub(super) struct Moves {
    pub members: Vec<Vec<usize>>,
    /// What each move adds to `H`, flat.
    effects: Vec<f64>,
    weighted: Vec<f64>,
    /// Taking the moves `s ∈ {0, 1}ⁿ` changes the model by `linearᵀs + ½ sᵀ·couplings·s`.
    pub linear: Vec<f64>,
    pub couplings: Vec<f64>,
}

impl Moves {
    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn effect(&self, index: usize) -> &[f64] {
        let length = self.effects.len() / self.len();
        &self.effects[index * length..][..length]
    }

    /// One move for each of `labels`.
    pub fn flip_each<F: Flatten>(&mut self, family: &F, labels: &[usize], signs: &[f64], expansion: &Expansion) {
        let length = expansion.centre.len();
        self.members.resize_with(labels.len(), Vec::new);
        self.effects.resize(labels.len() * length, 0.0);
        family.flatten(labels, expansion, &mut self.effects);
        for ((members, effect), &label) in
            self.members.iter_mut().zip(self.effects.chunks_exact_mut(length)).zip(labels)
        {
            members.clear();
            members.push(label);
            crate::linalg::scale(effect, -2.0 * signs[label]);
        }
        self.expand(expansion);
    }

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
    }

    /// The median of the moves' squared lengths.
    pub fn typical_square(&self) -> f64 {
        let mut squares: Vec<f64> = self.couplings.iter().step_by(self.len() + 1).copied().collect();
        *squares.select_nth_unstable_by(self.len() / 2, f64::total_cmp).1
    }

    /// Joins moves two by two, those that cancel best first. A move that no other shortens stays as it is.
    pub fn join_pairs(&mut self, expansion: &Expansion) {
        let n = self.len();
        let squares: Vec<f64> = self.couplings.iter().step_by(n + 1).copied().collect();
        let mut free = vec![true; n];
        let nearest = |i: usize, free: &[bool]| {
            let joined = (0..n)
                .filter(|&j| free[j] && j != i)
                .map(|j| (squares[i] + squares[j] + 2.0 * self.couplings[i * n + j], j));
            joined.fold((squares[i], i), |best, other| if other.0 < best.0 { other } else { best })
        };
        let mut order: Vec<(f64, usize)> = (0..n).map(|i| (nearest(i, &free).0 / squares[i], i)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut members, mut effects) = (Vec::new(), Vec::new());
        for (_, i) in order {
            if std::mem::take(&mut free[i]) {
                let (j, start) = (nearest(i, &free).1, effects.len());
                effects.extend_from_slice(self.effect(i));
                let mut joined = self.members[i].clone();
                if std::mem::take(&mut free[j]) {
                    add_scaled(&mut effects[start..], 1.0, self.effect(j));
                    joined.extend(&self.members[j]);
                }
                members.push(joined);
            }
        }
        (self.members, self.effects) = (members, effects);
        self.expand(expansion);
    }
}
