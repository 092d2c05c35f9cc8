//! Small random families for tests.

use signwalk_model::Sparse;

use super::{DenseFamily, DiagonalFamily, Factors, Family, GraphFamily, Network, Part, Shape};
use crate::linalg::{Eigen, scale};
use crate::random::Random;

/// Items of mixed ranks up to `rank`.
pub(crate) fn random_frame(items: usize, order: usize, rank: usize, seed: u64) -> DenseFamily {
    let mut random = Random::new(seed);
    let item = |item: usize| (0..order * (rank - item % rank)).map(|_| random.signed()).collect::<Vec<_>>();
    let mut factors = Factors::from_items(order, (0..items).map(item)).orthogonalised();
    let norm = DenseFamily::new(factors.clone()).discrepancy(&vec![1.0; items]);
    scale(&mut factors.columns, norm.sqrt().recip());
    DenseFamily::new(factors)
}

pub(crate) fn random_incidence(rows: usize, items: usize, signed: bool, seed: u64) -> DiagonalFamily {
    let mut random = Random::new(seed);
    let mut column = |item: usize| {
        let members: Vec<usize> = (0..rows).filter(|&row| row == item % rows || random.uniform() < 0.4).collect();
        let mut entry = || if signed && random.uniform() < 0.5 { -1.0 } else { 1.0 } * (0.2 + 0.8 * random.uniform());
        members.into_iter().map(|row| (row, entry() / items as f64)).collect::<Vec<_>>()
    };
    DiagonalFamily::new(Sparse::from_lines(rows, (0..items).map(&mut column)), false)
}

/// A path, and random edges beyond it.
pub(crate) fn random_graph(vertices: usize, edges: usize, weightings: usize, seed: u64) -> GraphFamily {
    let mut random = Random::new(seed);
    let mut ends: Vec<[usize; 2]> = (1..vertices).map(|v| [v - 1, v]).collect();
    while ends.len() < edges {
        let v = 1 + random.below(vertices - 1);
        ends.push([random.below(v), v]);
    }
    let weightings = (0..weightings).map(|_| (0..edges).map(|_| random.signed().exp()).collect()).collect();
    GraphFamily::new(Network { vertices, must_keep: vec![false; ends.len()], ends, weightings })
}

/// An operator as one whole matrix.
pub(crate) fn expanded(shape: Shape, operator: &[f64]) -> nalgebra::DMatrix<f64> {
    let order = match shape {
        Shape::Diagonal { .. } => 1,
        Shape::Blocks { order, .. } => order,
    };
    nalgebra::DMatrix::from_fn(shape.dimension(), shape.dimension(), |row, column| {
        if row / order == column / order { operator[column * order + row % order] } else { 0.0 }
    })
}

/// The same items, as dense factors.
pub(crate) fn as_dense<F: Family>(family: &F) -> DenseFamily {
    let order = family.shape().dimension();
    let root = |item: usize| {
        let term = family.restricted(&[item]).summed(Part::Mass, &[1.0]);
        let (mut eigen, mut root) = (Eigen::new(order), vec![0.0; order * order]);
        eigen.decompose(expanded(family.shape(), &term).as_slice(), order);
        eigen.scaled_vectors(&mut root, |value| value.max(0.0).sqrt());
        root
    };
    DenseFamily::new(Factors::from_items(order, (0..family.items()).map(root)).orthogonalised())
}
