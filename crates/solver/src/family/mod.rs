//! Families of positive semidefinite matrices, the paper's input (2.1), in the three representations that the walk runs
//! on: dense factors, an incidence matrix, and the edges of a graph.
//!
//! Each item is held as a factor, `Aᵢ = VᵢVᵢᵀ` with orthogonal columns, where the paper uses `Aᵢ^(1/2)`. The two give
//! the same source, and the factor makes a carrier as small as the item's rank. The walk needs two linear maps of a
//! family: the *lift* `Σ VᵢCᵢVᵢᵀ`, and its adjoint, the *compression* `VᵢᵀXVᵢ`. Each of [`Family`]'s products is one
//! of these, or one fused with the other. An *operator* is a symmetric matrix, stored flat in the family's [`Shape`].

mod carrier;
mod dense;
mod diagonal;
mod factoring;
mod graph;
mod power;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) use dense::DenseFamily;
pub(crate) use diagonal::DiagonalFamily;
pub(crate) use factoring::Factors;
pub(crate) use graph::{GraphFamily, Network};
pub(crate) use power::Power;

use crate::linalg::{extreme_eigenvalues, max_abs};

/// How a symmetric operator is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape {
    /// Its diagonal.
    Diagonal { order: usize },
    /// Its `count` diagonal blocks, each whole and column-major.
    Blocks { count: usize, order: usize },
}

impl Shape {
    /// The number of stored entries.
    pub fn len(self) -> usize {
        match self {
            Self::Diagonal { order } => order,
            Self::Blocks { count, order } => count * order * order,
        }
    }

    /// The paper's `D`.
    pub fn dimension(self) -> usize {
        match self {
            Self::Diagonal { order } => order,
            Self::Blocks { count, order } => count * order,
        }
    }

    pub fn zero(self) -> Vec<f64> {
        vec![0.0; self.len()]
    }

    /// The spectral norm, or infinity if it cannot be computed.
    pub fn norm(self, operator: &[f64]) -> f64 {
        match self {
            Self::Diagonal { .. } => max_abs(operator),
            Self::Blocks { order, .. } => operator
                .chunks_exact(order * order)
                .map(|block| extreme_eigenvalues(block, order))
                .map(|(least, greatest)| if least.is_nan() { f64::INFINITY } else { greatest.max(-least) })
                .fold(0.0, f64::max),
        }
    }
}

/// Which matrices a sum or a trace is over. The two differ only for an incidence matrix with negative entries, which
/// the paper does not allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The columns of `B`, as in the centre `H`.
    Signed,
    /// The columns of `|B|`, as in the centre `K` and the unfinished mass.
    Mass,
}

/// The three representations, for the few constants that differ between them.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Dense,
    Diagonal,
    Graph,
}

/// Matrices `Aᵢ`, none of them zero, scaled so that `‖ΣAᵢ‖ ≤ 1`.
pub(crate) trait Family: Sized + Sync + Send {
    const FORM: Form;

    /// Scratch space, which also keeps the carriers from [`Family::source`] for [`Family::pull_back`].
    type Work: Send;

    fn items(&self) -> usize;

    fn shape(&self) -> Shape;

    /// The source's exponent `β`.
    fn power(&self) -> Power;

    /// `Tr Aᵢ²` for each item.
    fn squares(&self) -> Vec<f64>;

    /// About how many nanoseconds one core needs for a lift or a compression. Budgets of work are counted in this.
    fn cost(&self) -> f64;

    /// New scratch space for this family's products.
    fn work(&self) -> Self::Work;

    /// The family of the given items alone, in the same coordinates.
    fn restricted(&self, items: &[usize]) -> Self;

    /// One item's `Vᵢ`, as orthogonal columns in each block that it touches. A diagonal has blocks of order one.
    fn block_factors(&self, item: usize) -> Vec<(usize, Vec<f64>)>;

    /// `out = Σ uᵢAᵢ`.
    fn sum(&self, part: Part, u: &[f64], out: &mut [f64], work: &mut Self::Work);

    /// `outᵢ = Tr AᵢX`.
    fn traces(&self, part: Part, operator: &[f64], out: &mut [f64], work: &mut Self::Work);

    /// The source (2.7): `out = Σ cᵢ VᵢF(Mᵢ)Vᵢᵀ`, for the carriers `Mᵢ = VᵢᵀTVᵢ` (2.6) of the marginal `T`.
    fn source(&self, marginal: &[f64], reserves: &[f64], out: &mut [f64], work: &mut Self::Work);

    /// Pulls the transport `Z` back through the last source: `out = DΩ_c*(Z)` of (4.7), and `τᵢ = Tr ZΩᵢ` of (5.12).
    fn pull_back(&self, transport: &[f64], reserves: &[f64], out: &mut [f64], tau: &mut [f64], work: &mut Self::Work);

    /// `Σ uᵢAᵢ`, for use outside inner loops.
    fn summed(&self, part: Part, u: &[f64]) -> Vec<f64> {
        let mut sum = self.shape().zero();
        self.sum(part, u, &mut sum, &mut self.work());
        sum
    }

    /// `‖Σ xᵢAᵢ‖`.
    fn discrepancy(&self, x: &[f64]) -> f64 {
        self.shape().norm(&self.summed(Part::Signed, x))
    }
}
