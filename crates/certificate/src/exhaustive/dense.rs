//! The exhaustive search's classes, for items that are dense matrices.
//!
//! A class's *slack* is `ΣA − 2ΣAᵢ` for signs and `−ΣAᵢ` for a tree, where `i` runs over the class. The class fits
//! under the threshold `t` while Cholesky's algorithm succeeds on its slack plus `t·I`. The algorithm succeeds whenever
//! the least eigenvalue exceeds `n·γ` times the largest diagonal entry (Demmel; Higham, *Accuracy and Stability of
//! Numerical Algorithms*, theorem 10.7). So a failure proves that the least eigenvalue is no more than that.

use signwalk_numerics::Spectrum;

use super::{Classes, costs};
use crate::ball::{Matrix, norm_bound};
use crate::exact::gamma;
use crate::explicit::{Explicit, Scale};

pub(super) struct DenseClasses {
    order: usize,
    /// What each item takes from the slack of its class: its diagonal blocks, one after another.
    loads: Vec<Vec<f64>>,
    /// For each class, a stack of its slack after each push so far.
    slacks: Vec<Vec<f64>>,
    /// The number of entries in one load or slack.
    size: usize,
    /// How much the items still to come could give back, were they not quite positive semidefinite.
    allowance: f64,
    /// Scratch space for the Cholesky factor.
    factor: Vec<f64>,
    work: f64,
}

impl DenseClasses {
    /// Makes two classes, whose slack starts as the sum of the items that are `branched` on. The other items go into
    /// the scale's radius.
    pub fn for_signs(family: &Explicit, branched: &[usize]) -> (Self, Scale) {
        let (mut blocks, mut scale) = Self::new(family, 2.0, 2);
        for (item, terms) in family.terms.iter().enumerate() {
            if !branched.contains(&item) {
                scale.radius += 2.0 * norm_bound(&terms[0]);
                continue;
            }
            for slack in &mut blocks.slacks {
                for (slack, entry) in slack.iter_mut().zip(terms[0].iter()) {
                    *slack += entry;
                }
            }
        }
        (blocks, scale)
    }

    /// Makes one class, whose slack starts at zero.
    pub fn for_trees(family: &Explicit) -> (Self, Scale) {
        Self::new(family, 1.0, 1)
    }

    fn new(family: &Explicit, weight: f64, classes: usize) -> (Self, Scale) {
        let flat = |blocks: &Vec<Matrix>| blocks.iter().flatten().map(|entry| weight * entry).collect();
        let loads: Vec<Vec<f64>> = family.terms.iter().map(flat).collect();
        let (order, size) = (family.terms[0][0].nrows(), loads[0].len());
        let allowance = 2.0 * family.indefiniteness();
        let blocks = Self {
            order,
            loads,
            slacks: vec![vec![0.0; size]; classes],
            size,
            allowance,
            factor: vec![0.0; size],
            work: 0.0,
        };

        // No slack, nor any threshold that can matter, has a norm above `mass`.
        let terms = family.terms.iter().flatten();
        let (mass, count) =
            terms.map(norm_bound).fold((0.0, 0), |(mass, count), norm| (mass + norm, count + usize::from(norm > 0.0)));
        let rounding = (gamma(order * (order + 1)) + gamma(count)) * (mass + allowance) * 1.5;
        (blocks, Scale { radius: family.scale.radius + rounding, ..family.scale })
    }

    fn slack(&self, class: usize) -> &[f64] {
        &self.slacks[class][self.slacks[class].len() - self.size..]
    }

    /// Whether Cholesky's algorithm succeeds on every block of the class's slack plus `threshold·I`.
    fn is_definite(&mut self, class: usize, threshold: f64) -> bool {
        let (n, slack) = (self.order, &self.slacks[class]);
        self.factor.copy_from_slice(&slack[slack.len() - self.size..]);
        let mut operations = self.size;
        let fits = self.factor.chunks_exact_mut(n * n).all(|block| {
            (0..n).all(|j| {
                // Row j of the factor, held in column j: every inner product runs along stored columns.
                let (done, column) = block.split_at_mut(j * n);
                let mut pivot = column[j] + threshold;
                for (k, earlier) in done.chunks_exact(n).enumerate() {
                    let known: f64 = earlier[..k].iter().zip(&column[..k]).map(|(a, b)| a * b).sum();
                    column[k] = (column[k] - known) / earlier[k];
                    pivot -= column[k] * column[k];
                }
                operations += 8 + j * (6 + j / 2);
                column[j] = pivot.sqrt();
                pivot > 0.0
            })
        });
        self.work += costs::block_update(operations);
        fits
    }
}

impl Classes for DenseClasses {
    fn push(&mut self, item: usize, class: usize, threshold: f64) -> bool {
        let slack = &mut self.slacks[class];
        slack.extend_from_within(slack.len() - self.size..);
        slack.iter_mut().rev().zip(self.loads[item].iter().rev()).for_each(|(slack, load)| *slack -= load);
        let fits = self.is_definite(class, threshold + self.allowance);
        if !fits {
            self.pop(item, class);
        }
        fits
    }

    fn pop(&mut self, _: usize, class: usize) {
        let slack = &mut self.slacks[class];
        slack.truncate(slack.len() - self.size);
    }

    fn fits(&mut self, threshold: f64) -> bool {
        (0..self.slacks.len()).all(|class| self.is_definite(class, threshold))
    }

    fn value(&self) -> f64 {
        let blocks = self.slack(0).chunks_exact(self.order * self.order);
        let spectra = blocks.map(|block| Spectrum::of(&Matrix::from_column_slice(self.order, self.order, block)));
        spectra.map(|spectrum| spectrum.map_or(f64::INFINITY, |spectrum| spectrum.norm())).fold(0.0, f64::max)
    }

    fn work(&self) -> f64 {
        self.work
    }
}
