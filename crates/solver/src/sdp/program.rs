//! The paper's value program: maximise `Tr 𝓗S + 2 Tr X + 2θ Tr U` over `Tr S = 1` and
//!
//! ```text
//! [ Mᵢ    Yᵢⱼ   ]          [ S   X    ]          [ S  U ]
//! [ Yᵢⱼ  Yᵢ,ⱼ₋₁ ] ⪰ 0      [ Xᵀ  R(Y) ] ⪰ 0      [ U  I ] ⪰ 0
//!    the chain             the fidelity           the root
//! ```
//!
//! with `Mᵢ = VᵢᵀTVᵢ`, `Yᵢ₀ = (Tr Mᵢ)·I` and `R(Y) = Σ cᵢ VᵢYᵢℓVᵢᵀ`. The value is the paper's, in a smaller form: `S` is
//! block diagonal, a chain has its item's rank for its order, and `R(Y)` is whitened on its range, so that the
//! program has an interior even where the source is singular.

use nalgebra::DMatrix;

use super::conic::{Affine, Conic, Symmetric, triangle};
use super::solver::{Interrupted, maximise};
use crate::family::{Family, Shape};

/// Eigenvalues of the source below this share of the largest belong to its kernel.
const KERNEL: f64 = 1e-14;

/// What the program needs of a family.
pub(crate) struct ValueProgram {
    blocks: usize,
    order: usize,
    /// `ℓ = log₂ q`.
    roots: u32,
    items: Vec<Item>,
}

struct Item {
    /// `‖Aᵢ‖`.
    norm: f64,
    /// The factor of `Aᵢ / ‖Aᵢ‖` in each block that it touches.
    factors: Vec<(usize, DMatrix<f64>)>,
}

/// One term `weight · V Y Vᵀ` of a block of `R(Y)`.
struct Term<'a> {
    weight: f64,
    factor: &'a DMatrix<f64>,
    power: Symmetric,
}

impl ValueProgram {
    pub fn new<F: Family>(family: &F) -> Self {
        let (blocks, order) = match family.shape() {
            Shape::Diagonal { order } => (order, 1),
            Shape::Blocks { count, order } => (count, order),
        };
        let item = |item: usize| {
            let matrix =
                |(block, columns): (usize, Vec<f64>)| (block, DMatrix::from_vec(order, columns.len() / order, columns));
            let mut factors: Vec<_> = family.block_factors(item).into_iter().map(matrix).collect();
            let columns = factors.iter().flat_map(|(_, factor)| factor.column_iter());
            let norm = columns.map(|column| column.norm_squared()).fold(f64::MIN_POSITIVE, f64::max);
            factors.iter_mut().for_each(|(_, factor)| *factor /= norm.sqrt());
            Item { norm, factors }
        };
        Self { blocks, order, roots: family.power().roots, items: (0..family.items()).map(item).collect() }
    }

    /// `‖Aᵢ‖` for each item.
    pub fn norms(&self) -> impl Iterator<Item = f64> {
        self.items.iter().map(|item| item.norm)
    }

    /// The potential over `±centre` for each of `centres`, to about `tolerance` of itself.
    pub fn value(
        &self,
        centres: &[Vec<f64>],
        reserves: &[f64],
        theta: f64,
        tolerance: f64,
        stop: impl Fn() -> bool,
    ) -> Result<f64, Interrupted> {
        let mut conic = Conic::default();
        // The variables are `size · S`, whose eigenvalues are about one.
        let size = (2 * centres.len() * self.blocks * self.order) as f64;
        let densities: Vec<Vec<Symmetric>> =
            (0..self.blocks).map(|_| (0..2 * centres.len()).map(|_| conic.symmetric(self.order)).collect()).collect();
        let marginals = self.marginals(&mut conic, &densities, size);

        let mut terms: Vec<Vec<Term>> = (0..self.blocks).map(|_| Vec::new()).collect();
        for (item, reserve) in self.items.iter().zip(reserves).filter(|(_, reserve)| **reserve > 0.0) {
            for ((block, factor), power) in item.factors.iter().zip(self.chain(&mut conic, item, &marginals)) {
                terms[*block].push(Term { weight: reserve * item.norm * item.norm, factor, power });
            }
        }

        for (block, (sides, terms)) in densities.iter().zip(&terms).enumerate() {
            let (root, source) = self.whitened_source(&mut conic, terms)?;
            for (side, density) in sides.iter().enumerate() {
                let centre = &centres[side / 2][block * self.order * self.order..];
                reward_centre(&mut conic, density, centre, if side % 2 == 0 { 1.0 } else { -1.0 });
                reward_fidelity(&mut conic, density, &root, &source);
                reward_root(&mut conic, density, theta * size.sqrt());
            }
        }
        Ok(maximise(conic, tolerance, stop)? / size)
    }

    /// The blocks of `T`, whose traces must add up to `size`.
    fn marginals(&self, conic: &mut Conic, densities: &[Vec<Symmetric>], size: f64) -> Vec<Symmetric> {
        let mut trace = Affine::default();
        let mut marginals = Vec::new();
        for sides in densities {
            let mut sum = Symmetric::zero(self.order);
            sides.iter().for_each(|density| sum.add(1.0, density));
            let marginal = conic.named_matrix(&sum);
            trace.add(1.0, &marginal.trace());
            marginals.push(marginal);
        }
        conic.require_equal(&trace, &Affine::constant(size));
        marginals
    }

    /// The blocks of `Yᵢℓ ⪯ (Tr Mᵢ)^β Mᵢ^(1−β)`, by `ℓ` geometric means. At rank one that bound is `Mᵢ` itself.
    fn chain(&self, conic: &mut Conic, item: &Item, marginals: &[Symmetric]) -> Vec<Symmetric> {
        let carrier = |(block, factor): &(usize, DMatrix<f64>)| marginals[*block].congruent(factor);
        let carriers: Vec<Symmetric> = item.factors.iter().map(|part| conic.named_matrix(&carrier(part))).collect();
        if carriers.iter().map(|carrier| carrier.order).sum::<usize>() == 1 {
            return carriers;
        }
        let mut trace = Affine::default();
        carriers.iter().for_each(|carrier| trace.add(1.0, &carrier.trace()));
        let trace = conic.named(&trace);
        let last_mean = |carrier: &Symmetric| {
            (0..self.roots).fold(Symmetric::scalar(carrier.order, &trace), |previous, _| {
                let mean = conic.symmetric(carrier.order);
                conic.require_block(carrier, |_, row, column| mean.at(row, column).clone(), &previous);
                mean
            })
        };
        carriers.iter().map(last_mean).collect()
    }

    /// `P` and `W` with `PWPᵀ` a block of `R(Y)`, where `P` has full column rank and `W = I` if every `Y` is.
    fn whitened_source(&self, conic: &mut Conic, terms: &[Term]) -> Result<(DMatrix<f64>, Symmetric), Interrupted> {
        let mut nominal = DMatrix::zeros(self.order, self.order);
        terms.iter().for_each(|term| nominal += term.factor * term.factor.transpose() * term.weight);
        let eigen = nominal.try_symmetric_eigen(f64::EPSILON, 10_000);
        let eigen = eigen.ok_or_else(|| Interrupted::Failed("the source has no eigendecomposition".into()))?;
        let floor = KERNEL * eigen.eigenvalues.amax();
        let range: Vec<usize> = (0..self.order).filter(|&k| eigen.eigenvalues[k] > floor).collect();
        let scaled_basis = |exponent: f64| {
            DMatrix::from_fn(self.order, range.len(), |row, k| {
                eigen.eigenvectors[(row, range[k])] * eigen.eigenvalues[range[k]].powf(exponent)
            })
        };
        let (whitener, mut source) = (scaled_basis(-0.5), Symmetric::zero(range.len()));
        terms.iter().for_each(|term| source.add(term.weight, &term.power.congruent(&term.factor.tr_mul(&whitener))));
        Ok((scaled_basis(0.5), conic.named_matrix(&source)))
    }
}

/// `sign · Tr HS`.
fn reward_centre(conic: &mut Conic, density: &Symmetric, centre: &[f64], sign: f64) {
    for (row, column) in triangle(density.order) {
        let copies = if row == column { 1.0 } else { 2.0 };
        conic.reward(sign * copies * centre[column * density.order + row], density.at(row, column));
    }
}

/// `2 Fid(S, PWPᵀ)`, the most that `2 Tr PᵀX` can be. The block also makes `S` semidefinite.
fn reward_fidelity(conic: &mut Conic, density: &Symmetric, root: &DMatrix<f64>, source: &Symmetric) {
    let coupling = |conic: &mut Conic, row, column| {
        let entry = conic.variable();
        conic.reward(2.0 * root[(row, column)], &entry);
        entry
    };
    conic.require_block(density, coupling, source);
}

/// `2θ Tr √S`.
fn reward_root(conic: &mut Conic, density: &Symmetric, theta: f64) {
    if theta > 0.0 {
        let root = conic.symmetric(density.order);
        conic.reward(2.0 * theta, &root.trace());
        let identity = Symmetric::scalar(density.order, &Affine::constant(1.0));
        conic.require_block(density, |_, row, column| root.at(row, column).clone(), &identity);
    }
}
