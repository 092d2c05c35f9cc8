//! Classes of dense items. A class fits while Cholesky's algorithm succeeds on its room plus the threshold.
//!
//! The algorithm succeeds whenever the least eigenvalue exceeds `n·γ` times the largest diagonal entry (Demmel; Higham,
//! *Accuracy and Stability of Numerical Algorithms*, theorem 10.7). So a failure proves that it does not.

use signwalk_numerics::Spectrum;

use super::{Classes, costs};
use crate::ball::{Matrix, norm_bound};
use crate::exact::gamma;
use crate::explicit::{Explicit, Scale};

pub(super) struct Blocks {
    order: usize,
    /// What each item takes from the room of its class: its blocks, one after another.
    loads: Vec<Vec<f64>>,
    /// For each class, its room after each push so far, one after another.
    rooms: Vec<Vec<f64>>,
    size: usize,
    /// How much the items still to come could give back, were they not quite positive semidefinite.
    allowance: f64,
    factor: Vec<f64>,
    work: f64,
}

impl Blocks {
    /// Two classes, each with the sum of the items `branched` on as its room.
    pub fn for_signs(family: &Explicit, branched: &[usize]) -> (Self, Scale) {
        let (mut blocks, mut scale) = Self::new(family, 2.0, 2);
        for (item, terms) in family.terms.iter().enumerate() {
            if !branched.contains(&item) {
                scale.radius += 2.0 * norm_bound(&terms[0]);
                continue;
            }
            for room in &mut blocks.rooms {
                room.iter_mut().zip(terms[0].iter()).for_each(|(room, entry)| *room += entry);
            }
        }
        (blocks, scale)
    }

    /// One class, with no room but the threshold.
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
            rooms: vec![vec![0.0; size]; classes],
            size,
            allowance,
            factor: vec![0.0; size],
            work: 0.0,
        };

        // No room, nor any threshold that can matter, has a norm above `mass`.
        let terms = family.terms.iter().flatten();
        let (mass, count) =
            terms.map(norm_bound).fold((0.0, 0), |(mass, count), norm| (mass + norm, count + usize::from(norm > 0.0)));
        let rounding = (gamma(order * (order + 1)) + gamma(count)) * (mass + allowance) * 1.5;
        (blocks, Scale { radius: family.scale.radius + rounding, ..family.scale })
    }

    fn room(&self, class: usize) -> &[f64] {
        &self.rooms[class][self.rooms[class].len() - self.size..]
    }

    fn has_room(&mut self, class: usize, threshold: f64) -> bool {
        let (n, room) = (self.order, &self.rooms[class]);
        self.factor.copy_from_slice(&room[room.len() - self.size..]);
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

impl Classes for Blocks {
    fn push(&mut self, item: usize, class: usize, threshold: f64) -> bool {
        let (room, top) = (&mut self.rooms[class], self.size);
        room.extend_from_within(room.len() - top..);
        room.iter_mut().rev().zip(self.loads[item].iter().rev()).for_each(|(room, load)| *room -= load);
        let fits = self.has_room(class, threshold + self.allowance);
        if !fits {
            self.pop(item, class);
        }
        fits
    }

    fn pop(&mut self, _: usize, class: usize) {
        let room = &mut self.rooms[class];
        room.truncate(room.len() - self.size);
    }

    fn fits(&mut self, threshold: f64) -> bool {
        (0..self.rooms.len()).all(|class| self.has_room(class, threshold))
    }

    fn value(&self) -> f64 {
        let blocks = self.room(0).chunks_exact(self.order * self.order);
        let spectra = blocks.map(|block| Spectrum::of(&Matrix::from_column_slice(self.order, self.order, block)));
        spectra.map(|spectrum| spectrum.map_or(f64::INFINITY, |spectrum| spectrum.norm())).fold(0.0, f64::max)
    }

    fn work(&self) -> f64 {
        self.work
    }
}
