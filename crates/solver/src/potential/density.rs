//! The block-diagonal density over the centres `H, −H` and, for the whole potential, `K, −K`.
//!
//! The blocks are updated apart from one another, in parallel where they are large. Given the source, only the
//! multiplier `ℓ` of (4.7) couples them. It is the root of a secular equation, `Tr S = Σₖ wₖ/(ℓ − poleₖ)² = 1`, which
//! is solved by Newton's method on `(Tr S)^(−1/2)`, as in the trust-region subproblem.

use std::ops::Range;

use super::block::Block;
use super::dense::DenseBlock;
use super::diagonal::DiagonalBlock;
use crate::family::Shape;
use crate::linalg::{add_scaled, dot, for_each, vectorised};

/// The rows in one block of a diagonal density, which is cut up so that threads can share it.
const DIAGONAL_CHUNK: usize = 8192;
/// From this order on, a dense block is worth a thread.
const PARALLEL_ORDER: usize = 16;
/// Newton's method for `ℓ` ends after this many steps, or at a step under this share of `ℓ`'s distance from the poles.
const MAX_NEWTON_STEPS: usize = 60;
const NEWTON_TOLERANCE: f64 = 1e-8;

/// One block under one signed centre.
struct SignedBlock {
    block: Box<dyn Block>,
    /// 0 for `H`, 1 for `K`.
    centre: usize,
    sign: f64,
    /// The block's place in an operator of the family.
    span: Range<usize>,
    /// This block's result from the last [`Density::for_each_block`].
    partial_result: (f64, f64),
}

/// The density `S`, with what the fixed-point iteration keeps from one step to the next.
pub(crate) struct Density {
    blocks: Vec<SignedBlock>,
    is_parallel: bool,
    /// `G = DΩ_c*(Z)`, the part of the objective's gradient that passes through the source.
    pub(super) source_gradient: Vec<f64>,
    /// Whether `G` and every block's `YYᵀ` have been set.
    pub(super) is_warm: bool,
}

impl Density {
    /// The uniform density over `centres` pairs of blocks.
    pub fn uniform(shape: Shape, centres: usize) -> Self {
        let level = ((2 * centres * shape.dimension()) as f64).recip();
        let (chunk, is_parallel) = match shape {
            Shape::Diagonal { order } => (DIAGONAL_CHUNK, order >= DIAGONAL_CHUNK / 2),
            Shape::Blocks { order, .. } => (order * order, order >= PARALLEL_ORDER),
        };
        let mut blocks = Vec::new();
        for start in (0..shape.len()).step_by(chunk) {
            let span = start..shape.len().min(start + chunk);
            for (centre, sign) in (0..centres).flat_map(|centre| [(centre, 1.0), (centre, -1.0)]) {
                let block: Box<dyn Block> = match shape {
                    Shape::Diagonal { .. } => Box::new(DiagonalBlock::new(span.len(), level)),
                    Shape::Blocks { order, .. } => Box::new(DenseBlock::new(order, level)),
                };
                blocks.push(SignedBlock { block, centre, sign, span: span.clone(), partial_result: (0.0, 0.0) });
            }
        }
        Self { blocks, is_parallel, source_gradient: shape.zero(), is_warm: false }
    }

    /// Everything that the next iteration reads, so that [`Density::restore`] continues bit for bit. It is empty before
    /// the first iteration.
    pub fn snapshot(&mut self) -> Vec<f64> {
        if !self.is_warm {
            return Vec::new();
        }
        let mut snapshot = self.source_gradient.clone();
        for signed in &mut self.blocks {
            snapshot.extend_from_slice(signed.block.rhs_gram());
        }
        snapshot
    }

    pub fn restore(&mut self, mut snapshot: &[f64]) {
        self.is_warm = !snapshot.is_empty();
        let grams = self.blocks.iter_mut().map(|signed| signed.block.rhs_gram());
        for part in std::iter::once(&mut self.source_gradient[..]).chain(grams) {
            if let Some(saved) = snapshot.split_off(..part.len()) {
                part.copy_from_slice(saved);
            }
        }
    }

    fn for_each_block(&mut self, task: impl Fn(&mut SignedBlock, &[f64]) -> (f64, f64) + Sync + Send) {
        let source_gradient = &self.source_gradient;
        for_each(&mut self.blocks, self.is_parallel, |signed| {
            signed.partial_result = task(signed, &source_gradient[signed.span.clone()])
        });
    }

    fn totals(&self) -> (f64, f64) {
        let results = self.blocks.iter().map(|signed| signed.partial_result);
        results.fold((0.0, 0.0), |sum, result| (sum.0 + result.0, sum.1 + result.1))
    }

    /// Sums one matrix from each block. With a `centre`, the sum is over that centre's blocks and has their signs.
    fn collect(&self, centre: Option<usize>, part: impl Fn(&dyn Block) -> &[f64], out: &mut [f64]) {
        out.fill(0.0);
        for signed in self.blocks.iter().filter(|signed| centre.is_none_or(|centre| centre == signed.centre)) {
            let sign = if centre.is_some() { signed.sign } else { 1.0 };
            add_scaled(&mut out[signed.span.clone()], sign, part(signed.block.as_ref()));
        }
    }

    /// The marginal `T = ΣSₗ`.
    pub(super) fn marginal(&self, out: &mut [f64]) {
        self.collect(None, |block| block.density(), out);
    }

    /// `ΣZₗ`.
    pub(super) fn transport(&self, out: &mut [f64]) {
        self.collect(None, |block| block.transport(), out);
    }

    /// `S₁ − S₂` or `S₃ − S₄`: the potential's derivative in that centre.
    pub(super) fn centre_gradient(&self, centre: usize, out: &mut [f64]) {
        self.collect(Some(centre), |block| block.density(), out);
    }

    /// Sets each block's transport and `YYᵀ` for `source`, and returns the objective of (2.8).
    pub(super) fn evaluate(&mut self, centres: &[Vec<f64>], source: &[f64], theta: f64, exactly: bool) -> f64 {
        self.for_each_block(|SignedBlock { block, centre, sign, span, .. }, _| {
            let source = &source[span.clone()];
            let rest =
                if exactly { block.evaluate(source, theta) } else { block.evaluate_approximately(source, theta) };
            (*sign * dot(&centres[*centre][span.clone()], block.density()), rest)
        });
        self.is_warm = true;
        let (linear, rest) = self.totals();
        linear + rest
    }

    /// `Sₗ ← Rₗ YₗYₗᵀ Rₗ`, with the multiplier `ℓ` that makes the trace one.
    pub(super) fn advance(&mut self, centres: &[Vec<f64>]) {
        self.for_each_block(|SignedBlock { block, centre, sign, span, .. }, source_gradient| {
            block.diagonalise(*sign, &centres[*centre][span.clone()], source_gradient);
            let (poles, weights) = block.poles();
            let highest = (0..poles.len()).fold(0, |best, k| if poles[k] > poles[best] { k } else { best });
            (poles[highest], weights[highest])
        });
        let highest = self.blocks.iter().map(|signed| signed.partial_result);
        let (top, weight) =
            highest.fold((f64::NEG_INFINITY, 0.0), |best, pole| if pole.0 > best.0 { pole } else { best });

        // The trace to the power −1/2 is concave in ℓ, so Newton's method rises to the root from below.
        let mut offset = weight.sqrt();
        for _ in 0..MAX_NEWTON_STEPS {
            self.for_each_block(|signed, _| secular_sums(signed.block.poles(), top, offset));
            let (trace, slope) = self.totals();
            let step = (trace.sqrt() - 1.0) * trace / slope;
            offset += step;
            if step.is_nan() || step <= NEWTON_TOLERANCE * offset {
                break;
            }
        }
        self.for_each_block(|signed, _| {
            signed.block.resolve(top, offset);
            (0.0, 0.0)
        });
    }

    /// The Frank–Wolfe gap `λ_max(∇) − Tr ∇S`. The objective is concave, so no density improves on it by more.
    pub(super) fn gap(&mut self, centres: &[Vec<f64>]) -> f64 {
        self.for_each_block(|SignedBlock { block, centre, sign, span, .. }, source_gradient| {
            block.gradient_bounds(*sign, &centres[*centre][span.clone()], source_gradient)
        });
        self.blocks.iter().map(|signed| signed.partial_result.0).fold(f64::NEG_INFINITY, f64::max) - self.totals().1
    }

    /// Replaces a change of the centres by the change of the gradient in them, with `Y` and `G` held fixed.
    pub(super) fn respond(&mut self, changes: &mut [Vec<f64>]) {
        self.for_each_block(|SignedBlock { block, centre, sign, span, .. }, _| {
            let (along, total) = block.moments(&changes[*centre][span.clone()]);
            (*sign * along, total)
        });
        let (along, total) = self.totals();
        self.for_each_block(|SignedBlock { block, centre, sign, span, .. }, _| {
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
                for lane in 0..4 {
                    add(lane, poles[lane], weights[lane]);
                }
            }
            for (&pole, &weight) in pole_rest.iter().zip(weight_rest) {
                add(0, pole, weight);
            }
            (squares.iter().sum(), cubes.iter().sum())
        },
    )
}
