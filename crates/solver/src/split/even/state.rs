//! Where a block's units are, and what any exchange of them would do to the sum of squares.

use super::block::Block;
use crate::linalg::max_abs;
use crate::random::Random;

/// More than there can be parts. A table of this size is read with no check of its bounds.
const PART_SLOTS: usize = 1024;

/// Units are known here by their places in the block.
pub(super) struct State<'a> {
    pub block: Block<'a>,
    /// `wₚ`.
    weights: &'a [f64],
    pub parts: Vec<usize>,
    /// The sum of squares, less what it was at the start.
    pub value: f64,
    /// For each unit: `‖φᵢ‖²`, its part's weight, and that weight times its part's field.
    squares: Vec<f64>,
    own_weights: Vec<f64>,
    own_pulls: Vec<f64>,
    /// For each part, the share of a rise that depends on the first unit alone.
    leads: Box<[f64; PART_SLOTS]>,
}

impl<'a> State<'a> {
    pub fn new(block: Block<'a>, weights: &'a [f64], parts: Vec<usize>) -> Self {
        let size = parts.len();
        Self {
            squares: block.gram.iter().step_by(size + 1).map(|&square| f64::from(square)).collect(),
            own_weights: parts.iter().map(|&part| weights[part]).collect(),
            own_pulls: (0..size)
                .map(|place| weights[parts[place]] * block.fields[parts[place] * size + place])
                .collect(),
            leads: Box::new([0.0; PART_SLOTS]),
            value: 0.0,
            block,
            weights,
            parts,
        }
    }

    /// The median rise of a swap between parts that have no deviation.
    pub fn typical_rise(&self, random: &mut Random) -> f64 {
        let size = self.parts.len();
        let mut rises = Vec::new();
        for _ in 0..64 {
            let (i, j) = (random.below(size), random.below(size));
            let apart = self.squares[i] + self.squares[j] - 2.0 * f64::from(self.block.gram[i * size + j]);
            rises.push((self.own_weights[i] + self.own_weights[j]) * apart);
        }
        rises.retain(|&rise| rise > 0.0);
        rises.sort_by(f64::total_cmp);
        let alone = self.squares.iter().zip(&self.own_weights).map(|(square, weight)| square * weight);
        rises.get(rises.len() / 2).copied().unwrap_or_else(|| alone.fold(f64::MIN_POSITIVE, f64::max))
    }

    /// About the most that moving one unit can cost.
    pub fn largest_rise(&self) -> f64 {
        max_abs(&self.squares) * max_abs(self.weights)
    }

    /// The rise if a unit went to another part alone.
    #[inline(always)]
    pub fn rise_of_move(&self, place: usize, to: usize) -> f64 {
        let pull = self.weights[to] * self.block.fields[to * self.parts.len() + place];
        2.0 * (pull - self.own_pulls[place]) + (self.own_weights[place] + self.weights[to]) * self.squares[place]
    }

    /// The rise if a unit were swapped with each other one; infinite for those of its own part, and for its twins.
    #[inline(always)]
    pub fn rises_of_swaps(&mut self, i: usize, out: &mut [f64]) {
        let (size, from) = (out.len(), self.parts[i]);
        for (part, lead) in self.leads[..self.block.parts].iter_mut().enumerate() {
            *lead = 2.0 * (self.weights[part] * self.block.fields[part * size + i] - self.own_pulls[i]);
        }
        self.leads[from] = f64::INFINITY;
        for (out, &part) in out.iter_mut().zip(&self.parts) {
            *out = self.leads[part % PART_SLOTS];
        }
        let (weight, square) = (self.own_weights[i], self.squares[i]);
        let (products, field) = (&self.block.gram[i * size..][..size], &self.block.fields[from * size..][..size]);
        let (squares, weights, pulls) = (&self.squares[..size], &self.own_weights[..size], &self.own_pulls[..size]);
        for j in 0..size {
            let apart = square + squares[j] - 2.0 * f64::from(products[j]);
            let rise = out[j] + 2.0 * (weight * field[j] - pulls[j]) + (weight + weights[j]) * apart;
            out[j] = if apart > 3e-7 * square { rise } else { f64::INFINITY };
        }
    }

    #[inline(always)]
    pub fn shift(&mut self, place: usize, to: usize) {
        let size = self.parts.len();
        self.value += self.rise_of_move(place, to);
        let from = std::mem::replace(&mut self.parts[place], to);
        self.block.shift(place, from, to);
        let (leaving, joining) = (-self.weights[from], self.weights[to]);
        let products = &self.block.gram[place * size..][..size];
        for ((pull, &part), &product) in self.own_pulls.iter_mut().zip(&self.parts).zip(products) {
            let factor = if part == from { leaving } else { 0.0 } + if part == to { joining } else { 0.0 };
            *pull += factor * f64::from(product);
        }
        self.own_weights[place] = joining;
        self.own_pulls[place] = joining * self.block.fields[to * size + place];
    }
}
