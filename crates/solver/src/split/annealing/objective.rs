//! The sum of squares over a batch, and what any exchange would add to it.
//!
//! Moving unit `i` from part `p` to part `q` adds `2(w_q⟨φᵢ, D_q⟩ − wₚ⟨φᵢ, Dₚ⟩) + (wₚ + w_q)‖φᵢ‖²`. Swapping it with
//! unit `j` adds the same with `φᵢ − φⱼ` in place of `φᵢ`. Such a change is called a *delta*.

use super::batch::Batch;
use crate::linalg::max_abs;
use crate::random::Random;

/// More than there can be parts. A table of this size is read with no check of its bounds.
const PART_SLOTS: usize = 1024;
/// The random pairs from which a typical delta is estimated.
const SAMPLES: usize = 64;
/// Two units are identical, to single precision, if their squared distance is at most this share of `‖φᵢ‖²`.
const IDENTICAL: f64 = 3e-7;

/// Units are known here by their places in the batch.
pub(super) struct SumOfSquares<'a> {
    pub batch: Batch<'a>,
    /// `wₚ`.
    weights: &'a [f64],
    pub parts: Vec<usize>,
    /// The sum of squares, less what it was at the start.
    pub value: f64,
    /// For each unit `i`, in part `p`: `‖φᵢ‖²`, `wₚ`, and `wₚ⟨φᵢ, Dₚ⟩`.
    squares: Vec<f64>,
    own_weights: Vec<f64>,
    own_slopes: Vec<f64>,
    /// For each part, the share of a delta that depends on the first unit alone.
    first_unit_terms: Box<[f64; PART_SLOTS]>,
}

impl<'a> SumOfSquares<'a> {
    pub fn new(batch: Batch<'a>, weights: &'a [f64], parts: Vec<usize>) -> Self {
        let size = parts.len();
        Self {
            squares: batch.gram.iter().step_by(size + 1).map(|&square| f64::from(square)).collect(),
            own_weights: parts.iter().map(|&part| weights[part]).collect(),
            own_slopes: (0..size)
                .map(|place| weights[parts[place]] * batch.deviation_products[parts[place] * size + place])
                .collect(),
            first_unit_terms: Box::new([0.0; PART_SLOTS]),
            value: 0.0,
            batch,
            weights,
            parts,
        }
    }

    /// The median delta of a swap between parts that have no deviation.
    pub fn typical_delta(&self, random: &mut Random) -> f64 {
        let size = self.parts.len();
        let mut deltas = Vec::new();
        for _ in 0..SAMPLES {
            let (i, j) = (random.below(size), random.below(size));
            let squared_distance = self.squares[i] + self.squares[j] - 2.0 * f64::from(self.batch.gram[i * size + j]);
            deltas.push((self.own_weights[i] + self.own_weights[j]) * squared_distance);
        }
        deltas.retain(|&delta| delta > 0.0);
        deltas.sort_by(f64::total_cmp);
        let alone = self.squares.iter().zip(&self.own_weights).map(|(square, weight)| square * weight);
        deltas.get(deltas.len() / 2).copied().unwrap_or_else(|| alone.fold(f64::MIN_POSITIVE, f64::max))
    }

    /// About the most that moving one unit can cost.
    pub fn largest_delta(&self) -> f64 {
        max_abs(&self.squares) * max_abs(self.weights)
    }

    /// The delta if a unit went to another part alone.
    #[inline(always)]
    pub fn delta_of_move(&self, place: usize, to: usize) -> f64 {
        let slope = self.weights[to] * self.batch.deviation_products[to * self.parts.len() + place];
        2.0 * (slope - self.own_slopes[place]) + (self.own_weights[place] + self.weights[to]) * self.squares[place]
    }

    /// The delta if a unit were swapped with each other one; infinite for those of its own part, and for those
    /// identical to it.
    #[inline(always)]
    pub fn deltas_of_swaps(&mut self, i: usize, out: &mut [f64]) {
        let (size, from) = (out.len(), self.parts[i]);
        for (part, term) in self.first_unit_terms[..self.batch.parts].iter_mut().enumerate() {
            *term = 2.0 * (self.weights[part] * self.batch.deviation_products[part * size + i] - self.own_slopes[i]);
        }
        self.first_unit_terms[from] = f64::INFINITY;
        for (out, &part) in out.iter_mut().zip(&self.parts) {
            *out = self.first_unit_terms[part % PART_SLOTS];
        }
        let (weight, square) = (self.own_weights[i], self.squares[i]);
        let (products, with_source) =
            (&self.batch.gram[i * size..][..size], &self.batch.deviation_products[from * size..][..size]);
        let (squares, weights, slopes) = (&self.squares[..size], &self.own_weights[..size], &self.own_slopes[..size]);
        for j in 0..size {
            let squared_distance = square + squares[j] - 2.0 * f64::from(products[j]);
            let delta = out[j] + 2.0 * (weight * with_source[j] - slopes[j]) + (weight + weights[j]) * squared_distance;
            out[j] = if squared_distance > IDENTICAL * square { delta } else { f64::INFINITY };
        }
    }

    #[inline(always)]
    pub fn transfer(&mut self, place: usize, to: usize) {
        let size = self.parts.len();
        self.value += self.delta_of_move(place, to);
        let from = std::mem::replace(&mut self.parts[place], to);
        self.batch.transfer(place, from, to);
        let (leaving, joining) = (-self.weights[from], self.weights[to]);
        let products = &self.batch.gram[place * size..][..size];
        for ((slope, &part), &product) in self.own_slopes.iter_mut().zip(&self.parts).zip(products) {
            let factor = if part == from { leaving } else { 0.0 } + if part == to { joining } else { 0.0 };
            *slope += factor * f64::from(product);
        }
        self.own_weights[place] = joining;
        self.own_slopes[place] = joining * self.batch.deviation_products[to * size + place];
    }
}
