//! The block-diagonal density over the centres `H, −H` and, for the whole potential, `K, −K`.

use std::ops::Range;

use super::block::Block;
use super::dense::DenseBlock;
use super::diagonal::DiagonalBlock;
use crate::family::Shape;
use crate::linalg::{add_scaled, dot, for_each, vectorised};

/// Rows in one piece of a diagonal density.
const DIAGONAL_PIECE: usize = 8192;
/// From this order on, a dense block is worth a thread.
const SPREAD_ORDER: usize = 16;

/// One block under one signed centre.
struct Side {
    block: Box<dyn Block>,
    /// 0 for `H`, 1 for `K`.
    centre: usize,
    sign: f64,
    span: Range<usize>,
    /// What the last parallel pass over the sides returned.
    returned: (f64, f64),
}

pub(crate) struct Density {
    sides: Vec<Side>,
    spread: bool,
    /// `G`, the source's pull on the density.
    pub(super) pull: Vec<f64>,
    /// Whether the drives and the pull have been set.
    pub(super) warm: bool,
}

impl Density {
    /// The uniform density over `centres` pairs of blocks.
    pub fn uniform(shape: Shape, centres: usize) -> Self {
        let level = ((2 * centres * shape.dimension()) as f64).recip();
        let (piece, spread) = match shape {
            Shape::Diagonal { order } => (DIAGONAL_PIECE, order >= DIAGONAL_PIECE / 2),
            Shape::Blocks { order, .. } => (order * order, order >= SPREAD_ORDER),
        };
        let mut sides = Vec::new();
        for start in (0..shape.len()).step_by(piece) {
            let span = start..shape.len().min(start + piece);
            for (centre, sign) in (0..centres).flat_map(|centre| [(centre, 1.0), (centre, -1.0)]) {
                let block: Box<dyn Block> = match shape {
                    Shape::Diagonal { .. } => Box::new(DiagonalBlock::new(span.len(), level)),
                    Shape::Blocks { order, .. } => Box::new(DenseBlock::new(order, level)),
                };
                sides.push(Side { block, centre, sign, span: span.clone(), returned: (0.0, 0.0) });
            }
        }
        Self { sides, spread, pull: shape.zero(), warm: false }
    }

    /// All that the next iteration reads, so that [`Density::restore`] continues bit for bit. Empty while cold.
    pub fn snapshot(&mut self) -> Vec<f64> {
        if !self.warm {
            return Vec::new();
        }
        let mut snapshot = self.pull.clone();
        self.sides.iter_mut().for_each(|side| snapshot.extend_from_slice(side.block.drive()));
        snapshot
    }

    pub fn restore(&mut self, mut snapshot: &[f64]) {
        self.warm = !snapshot.is_empty();
        let drives = self.sides.iter_mut().map(|side| side.block.drive());
        for part in std::iter::once(&mut self.pull[..]).chain(drives) {
            if let Some(saved) = snapshot.split_off(..part.len()) {
                part.copy_from_slice(saved);
            }
        }
    }

    fn each(&mut self, task: impl Fn(&mut Side, &[f64]) -> (f64, f64) + Sync + Send) {
        let pull = &self.pull;
        for_each(&mut self.sides, self.spread, |side| side.returned = task(side, &pull[side.span.clone()]));
    }

    fn totals(&self) -> (f64, f64) {
        self.sides.iter().fold((0.0, 0.0), |sum, side| (sum.0 + side.returned.0, sum.1 + side.returned.1))
    }

    /// Sums one matrix of each block: of all blocks, or with their signs over those of one centre.
    fn collect(&self, centre: Option<usize>, part: impl Fn(&dyn Block) -> &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for side in self.sides.iter().filter(|side| centre.is_none_or(|centre| centre == side.centre)) {
            let sign = if centre.is_some() { side.sign } else { 1.0 };
            add_scaled(&mut out[side.span.clone()], sign, part(side.block.as_ref()));
        }
    }

    /// `T = ΣSₗ`.
    pub(super) fn marginal(&self, out: &mut [f64]) {
        self.collect(None, |block| block.density(), out);
    }

    /// `ΣZₗ`.
    pub(super) fn transport(&self, out: &mut [f64]) {
        self.collect(None, |block| block.transport(), out);
    }

    /// `S₁ − S₂` or `S₃ − S₄`: the potential's derivative in that centre.
    pub(super) fn imbalance(&self, centre: usize, out: &mut [f64]) {
        self.collect(Some(centre), |block| block.density(), out);
    }

    /// Sets the transports and drives for `source`, and returns the objective.
    pub(super) fn meet(&mut self, centres: &[Vec<f64>], source: &[f64], theta: f64, exactly: bool) -> f64 {
        self.each(|Side { block, centre, sign, span, .. }, _| {
            let source = &source[span.clone()];
            let rest = if exactly { block.meet(source, theta) } else { block.follow(source, theta) };
            (*sign * dot(&centres[*centre][span.clone()], block.density()), rest)
        });
        self.warm = true;
        let (linear, rest) = self.totals();
        linear + rest
    }

    /// `Sₗ ← Rₗ YₗYₗᵀ Rₗ`, with the multiplier `ℓ` that makes the trace one.
    pub(super) fn advance(&mut self, centres: &[Vec<f64>]) {
        self.each(|Side { block, centre, sign, span, .. }, pull| {
            block.diagonalise(*sign, &centres[*centre][span.clone()], pull);
            let (poles, weights) = block.poles();
            let highest = (0..poles.len()).fold(0, |best, k| if poles[k] > poles[best] { k } else { best });
            (poles[highest], weights[highest])
        });
        let highest = self.sides.iter().map(|side| side.returned);
        let (top, weight) =
            highest.fold((f64::NEG_INFINITY, 0.0), |best, pole| if pole.0 > best.0 { pole } else { best });

        // The trace to the power −1/2 is concave in ℓ, so Newton's method rises to the root from below.
        let mut offset = weight.sqrt();
        for _ in 0..60 {
            self.each(|side, _| secular_sums(side.block.poles(), top, offset));
            let (trace, slope) = self.totals();
            let step = (trace.sqrt() - 1.0) * trace / slope;
            offset += step;
            if step.is_nan() || step <= 1e-8 * offset {
                break;
            }
        }
        self.each(|side, _| {
            side.block.resolve(top, offset);
            (0.0, 0.0)
        });
    }

    /// By concavity, the most that any density can add to the objective.
    pub(super) fn gap(&mut self, centres: &[Vec<f64>]) -> f64 {
        self.each(|Side { block, centre, sign, span, .. }, pull| {
            block.gradient_bounds(*sign, &centres[*centre][span.clone()], pull)
        });
        self.sides.iter().map(|side| side.returned.0).fold(f64::NEG_INFINITY, f64::max) - self.totals().1
    }

    /// Replaces a change of the centres by the change of their imbalances, with `W` and `G` frozen.
    pub(super) fn respond(&mut self, changes: &mut [Vec<f64>]) {
        self.each(|Side { block, centre, sign, span, .. }, _| {
            let (along, total) = block.moments(&changes[*centre][span.clone()]);
            (*sign * along, total)
        });
        let (along, total) = self.totals();
        self.each(|Side { block, centre, sign, span, .. }, _| {
            block.respond(*sign, &changes[*centre][span.clone()], along / total);
            (0.0, 0.0)
        });
        for (centre, change) in changes.iter_mut().enumerate() {
            self.collect(Some(centre), |block| block.response(), change);
        }
    }
}

/// `Σ w/d²` and `Σ w/d³` for the distances `d = ℓ − pole`.
fn secular_sums((poles, weights): (&[f64], &[f64]), top: f64, offset: f64) -> (f64, f64) {
    vectorised(
        #[inline(always)]
        || {
            let (mut squares, mut cubes) = ([0.0; 4], [0.0; 4]);
            let mut add = |lane: usize, pole: f64, weight: f64| {
                let inverse = (top - pole + offset).recip();
                squares[lane] += weight * inverse * inverse;
                cubes[lane] += weight * inverse * inverse * inverse;
            };
            let ((pole_chunks, pole_rest), (weight_chunks, weight_rest)) =
                (poles.as_chunks::<4>(), weights.as_chunks::<4>());
            for (poles, weights) in pole_chunks.iter().zip(weight_chunks) {
                (0..4).for_each(|lane| add(lane, poles[lane], weights[lane]));
            }
            pole_rest.iter().zip(weight_rest).for_each(|(&pole, &weight)| add(0, pole, weight));
            (squares.iter().sum(), cubes.iter().sum())
        },
    )
}
