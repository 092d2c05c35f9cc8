//! The value program of Proposition 8.2: maximise `Tr 𝓗S + 2 Tr X + 2θ Tr U`, which is (8.3), over `Tr S = 1` and
//!
//! ```text
//! [ Mᵢ    Yᵢⱼ   ]          [ S   X    ]          [ S  U ]
//! [ Yᵢⱼ  Yᵢ,ⱼ₋₁ ] ⪰ 0      [ Xᵀ  R(Y) ] ⪰ 0      [ U  I ] ⪰ 0
//!  the chain (8.1)        the fidelity (8.2)     the root (8.2)
//! ```
//!
//! with `Mᵢ = VᵢᵀTVᵢ`, `Yᵢ₀ = (Tr Mᵢ)·I` and `R(Y) = Σ cᵢ VᵢYᵢℓVᵢᵀ`. Our form is smaller, with the same value:
//!
//! - `S` is block diagonal, as its maximiser is (Proposition 4.3).
//! - A chain has its item's rank for its order, in place of `D`.
//! - `U` and the last `Y` of a chain are not required to be semidefinite. The upper bounds `U ⪯ √S` and Lemma 8.1 hold
//!   without that.
//! - `R(Y)` is whitened on its range, so that the program has an interior even where the source is singular.

use nalgebra::DMatrix;

use super::conic::{Affine, Conic, Symmetric, triangle};
use super::solver::{Interrupted, maximise};
use crate::family::{Family, Shape};

/// Eigenvalues of the source below this share of the largest belong to its kernel.
const KERNEL: f64 = 1e-14;
/// The limit on the iterations of nalgebra's eigendecomposition.
const MAX_QR_ITERATIONS: usize = 10_000;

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
            for (_, factor) in &mut factors {
                *factor /= norm.sqrt();
            }
            Item { norm, factors }
        };
        Self { blocks, order, roots: family.power().roots, items: (0..family.items()).map(item).collect() }
    }

    /// `‖Aᵢ‖` for each item.
    pub fn norms(&self) -> impl Iterator<Item = f64> {
        self.items.iter().map(|item| item.norm)
    }

    /// The potential (2.8) over `±centre` for each of `centres`, to a relative accuracy of about `tolerance`.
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

        for (block, (signed_blocks, terms)) in densities.iter().zip(&terms).enumerate() {
            let (root, source) = self.whitened_source(&mut conic, terms)?;
            for (index, density) in signed_blocks.iter().enumerate() {
                let centre = &centres[index / 2][block * self.order * self.order..];
                add_centre_term(&mut conic, density, centre, if index % 2 == 0 { 1.0 } else { -1.0 });
                add_fidelity_term(&mut conic, density, &root, &source);
                add_root_term(&mut conic, density, theta * size.sqrt());
            }
        }
        Ok(maximise(conic, tolerance, stop)? / size)
    }

    /// The blocks of `T`, whose traces must add up to `size`.
    fn marginals(&self, conic: &mut Conic, densities: &[Vec<Symmetric>], size: f64) -> Vec<Symmetric> {
        let mut trace = Affine::default();
        let mut marginals = Vec::new();
        for signed_blocks in densities {
            let mut sum = Symmetric::zero(self.order);
            for density in signed_blocks {
                sum.add(1.0, density);
            }
            let marginal = conic.auxiliary_matrix(&sum);
            trace.add(1.0, &marginal.trace());
            marginals.push(marginal);
        }
        conic.require_equal(&trace, &Affine::constant(size));
        marginals
    }

    /// The blocks of `Yᵢℓ ⪯ (Tr Mᵢ)^β Mᵢ^(1−β)`, by the `ℓ` geometric means of Lemma 8.1. At rank one that bound is
    /// `Mᵢ` itself, and no chain is needed.
    fn chain(&self, conic: &mut Conic, item: &Item, marginals: &[Symmetric]) -> Vec<Symmetric> {
        let carrier = |(block, factor): &(usize, DMatrix<f64>)| marginals[*block].congruent(factor);
        let carriers: Vec<Symmetric> = item.factors.iter().map(|part| conic.auxiliary_matrix(&carrier(part))).collect();
        if carriers.iter().map(|carrier| carrier.order).sum::<usize>() == 1 {
            return carriers;
        }
        let mut trace = Affine::default();
        for carrier in &carriers {
            trace.add(1.0, &carrier.trace());
        }
        let trace = conic.auxiliary(&trace);
        let last_mean = |carrier: &Symmetric| {
            (0..self.roots).fold(Symmetric::scalar(carrier.order, &trace), |previous, _| {
                let mean = conic.symmetric(carrier.order);
                conic.require_lmi(carrier, |_, row, column| mean.at(row, column).clone(), &previous);
                mean
            })
        };
        carriers.iter().map(last_mean).collect()
    }

    /// Returns `P` and `W` such that `PWPᵀ` is a block of `R(Y)`. `P` has full column rank, and `W = I` if every
    /// `Y = I`.
    fn whitened_source(&self, conic: &mut Conic, terms: &[Term]) -> Result<(DMatrix<f64>, Symmetric), Interrupted> {
        let mut nominal = DMatrix::zeros(self.order, self.order);
        for term in terms {
            nominal += term.factor * term.factor.transpose() * term.weight;
        }
        let eigen = nominal.try_symmetric_eigen(f64::EPSILON, MAX_QR_ITERATIONS);
        let eigen = eigen.ok_or_else(|| Interrupted::Failed("the source has no eigendecomposition".into()))?;
        let floor = KERNEL * eigen.eigenvalues.amax();
        let range: Vec<usize> = (0..self.order).filter(|&k| eigen.eigenvalues[k] > floor).collect();
        let scaled_basis = |exponent: f64| {
            DMatrix::from_fn(self.order, range.len(), |row, k| {
                eigen.eigenvectors[(row, range[k])] * eigen.eigenvalues[range[k]].powf(exponent)
            })
        };
        let whitener = scaled_basis(-0.5);
        let mut source = Symmetric::zero(range.len());
        for term in terms {
            source.add(term.weight, &term.power.congruent(&term.factor.tr_mul(&whitener)));
        }
        Ok((scaled_basis(0.5), conic.auxiliary_matrix(&source)))
    }
}

/// Adds `sign · Tr HS` to the objective.
fn add_centre_term(conic: &mut Conic, density: &Symmetric, centre: &[f64], sign: f64) {
    for (row, column) in triangle(density.order) {
        let multiplicity = if row == column { 1.0 } else { 2.0 };
        conic.add_to_objective(sign * multiplicity * centre[column * density.order + row], density.at(row, column));
    }
}

/// Adds `2 Fid(S, PWPᵀ)` to the objective, as the maximum of `2 Tr PᵀX`. The inequality also makes `S` semidefinite.
fn add_fidelity_term(conic: &mut Conic, density: &Symmetric, root: &DMatrix<f64>, source: &Symmetric) {
    let coupling = |conic: &mut Conic, row, column| {
        let entry = conic.variable();
        conic.add_to_objective(2.0 * root[(row, column)], &entry);
        entry
    };
    conic.require_lmi(density, coupling, source);
}

/// Adds `2θ Tr √S` to the objective, as the maximum of `2θ Tr U`.
fn add_root_term(conic: &mut Conic, density: &Symmetric, theta: f64) {
    if theta > 0.0 {
        let root = conic.symmetric(density.order);
        conic.add_to_objective(2.0 * theta, &root.trace());
        let identity = Symmetric::scalar(density.order, &Affine::constant(1.0));
        conic.require_lmi(density, |_, row, column| root.at(row, column).clone(), &identity);
    }
}
