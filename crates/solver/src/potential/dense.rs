//! A dense block of the density. Its matrix functions come from symmetric eigendecompositions.

use super::block::Block;
use crate::linalg::{Eigen, add_scaled, dot, product, scale, square, symmetric_product};

/// Eigenvalues of `XᵀWX` below this share of the largest belong to the source's kernel.
const KERNEL: f64 = 2e-15;
/// The density's eigenvalues are raised to this share of the largest, so that `X` can be inverted.
const DENSITY_FLOOR: f64 = 1e-18;
/// The least weight of a pole. A positive weight keeps the multiplier `ℓ` strictly above every pole.
const LEAST_WEIGHT: f64 = 1e-200;

pub(super) struct DenseBlock {
    order: usize,
    density: Vec<f64>,
    transport: Vec<f64>,
    resolvent: Vec<f64>,
    /// `YYᵀ`.
    rhs_gram: Vec<f64>,
    /// `Y`.
    rhs: Vec<f64>,
    /// `X⁻ᵀ`, for `S = XXᵀ`.
    inverse_root: Vec<f64>,
    /// `YYᵀ` in the eigenbasis of the resolvent.
    rotated_gram: Vec<f64>,
    /// The diagonal of `rotated_gram`.
    weights: Vec<f64>,
    eigen: Eigen,
    scratch: [Vec<f64>; 3],
}

impl DenseBlock {
    pub fn new(order: usize, level: f64) -> Self {
        let zero = || vec![0.0; order * order];
        let mut density = zero();
        add_to_diagonal(&mut density, order, level);
        Self {
            order,
            density,
            transport: zero(),
            resolvent: zero(),
            rhs_gram: zero(),
            rhs: zero(),
            inverse_root: zero(),
            rotated_gram: zero(),
            weights: vec![0.0; order],
            eigen: Eigen::new(order),
            scratch: [zero(), zero(), zero()],
        }
    }
}

fn add_to_diagonal(matrix: &mut [f64], order: usize, value: f64) {
    for entry in matrix.iter_mut().step_by(order + 1) {
        *entry += value;
    }
}

impl Block for DenseBlock {
    fn density(&self) -> &[f64] {
        &self.density
    }

    fn transport(&self) -> &[f64] {
        &self.transport
    }

    fn rhs_gram(&mut self) -> &mut [f64] {
        &mut self.rhs_gram
    }

    fn evaluate(&mut self, source: &[f64], theta: f64) -> f64 {
        let n = self.order;
        let eigen = &mut self.eigen;
        let [root, image, scratch] = &mut self.scratch;

        // With S = U s Uᵀ and X = U √s, the root term's share of Y is θU.
        eigen.decompose(&self.density, n);
        let floor = DENSITY_FLOOR * eigen.values()[n - 1];
        let root_trace: f64 = eigen.values().iter().map(|s| s.max(0.0).sqrt()).sum();
        eigen.scaled_vectors(root, |s| s.max(floor).sqrt());
        eigen.scaled_vectors(&mut self.inverse_root, |s| s.max(floor).sqrt().recip());
        eigen.scaled_vectors(&mut self.rhs, |_| theta);

        // The fidelity is Tr √C, for C = XᵀWX.
        product(image, square(source, n), square(root, n));
        symmetric_product(scratch, square(root, n).transpose(), square(image, n));
        eigen.decompose(scratch, n);
        let kernel = (KERNEL * eigen.values()[n - 1]).max(0.0);
        let fidelity: f64 = eigen.values().iter().map(|&c| if c <= kernel { 0.0 } else { c.sqrt() }).sum();
        eigen.scaled_vectors(scratch, |c| if c > kernel { c.sqrt().sqrt().recip() } else { 0.0 });

        // C^(−1/2) = EEᵀ stays factored: multiplied out, its large entries would swamp the small ones.
        let half = &mut self.rotated_gram;
        product(half, square(root, n), square(scratch, n));
        symmetric_product(&mut self.transport, square(half, n), square(half, n).transpose());
        product(half, square(image, n), square(scratch, n));
        product(image, square(half, n), square(scratch, n).transpose());
        add_scaled(&mut self.rhs, 1.0, image);
        symmetric_product(&mut self.rhs_gram, square(&self.rhs, n), square(&self.rhs, n).transpose());
        2.0 * (fidelity + theta * root_trace)
    }

    /// This departs from (2.8) by folding the root term into the source, as `Fid(S, W + θ²I)`. The fixed point then has
    /// `Z = R` and `YYᵀ = W + θ²I`, and assuming both saves two of an iteration's three eigendecompositions.
    fn evaluate_approximately(&mut self, source: &[f64], theta: f64) -> f64 {
        self.transport.copy_from_slice(&self.resolvent);
        self.rhs_gram.copy_from_slice(source);
        add_to_diagonal(&mut self.rhs_gram, self.order, theta * theta);
        2.0 * dot(&self.resolvent, &self.rhs_gram)
    }

    fn diagonalise(&mut self, sign: f64, centre: &[f64], source_gradient: &[f64]) {
        let n = self.order;
        let scratch = &mut self.scratch[0];
        scratch.copy_from_slice(source_gradient);
        add_scaled(scratch, sign, centre);
        self.eigen.decompose(scratch, n);
        product(scratch, square(&self.rhs_gram, n), self.eigen.vectors());
        symmetric_product(&mut self.rotated_gram, self.eigen.vectors().transpose(), square(scratch, n));
        for (k, weight) in self.weights.iter_mut().enumerate() {
            *weight = self.rotated_gram[k * n + k].max(LEAST_WEIGHT);
        }
    }

    fn poles(&self) -> (&[f64], &[f64]) {
        (self.eigen.values(), &self.weights)
    }

    fn resolve(&mut self, top: f64, offset: f64) {
        let n = self.order;
        let [scaled, image, _] = &mut self.scratch;
        self.eigen.scaled_vectors(scaled, |pole| (top - pole + offset).recip());
        symmetric_product(&mut self.resolvent, square(scaled, n), self.eigen.vectors().transpose());
        product(image, square(scaled, n), square(&self.rotated_gram, n));
        symmetric_product(&mut self.density, square(image, n), square(scaled, n).transpose());
    }

    fn gradient_bounds(&mut self, sign: f64, centre: &[f64], source_gradient: &[f64]) -> (f64, f64) {
        let n = self.order;
        let gradient = &mut self.scratch[0];
        product(gradient, square(&self.rhs, n), square(&self.inverse_root, n).transpose());
        add_transpose(gradient, n);
        scale(gradient, 0.5);
        add_scaled(gradient, 1.0, source_gradient);
        add_scaled(gradient, sign, centre);
        (self.eigen.spectrum(gradient, n)[n - 1], dot(gradient, &self.density))
    }

    fn moments(&mut self, direction: &[f64]) -> (f64, f64) {
        let n = self.order;
        let image = &mut self.scratch[0];
        product(image, square(&self.resolvent, n), square(direction, n));
        (dot(image, &self.density), dot(&self.resolvent, &self.density))
    }

    fn respond(&mut self, sign: f64, _: &[f64], shift: f64) {
        // `moments` has left RD in the first scratch matrix.
        let n = self.order;
        let [image, response, _] = &mut self.scratch;
        scale(image, sign);
        add_scaled(image, -shift, &self.resolvent);
        product(response, square(image, n), square(&self.density, n));
        add_transpose(response, n);
    }

    fn response(&self) -> &[f64] {
        &self.scratch[1]
    }
}

fn add_transpose(matrix: &mut [f64], order: usize) {
    for column in 0..order {
        for row in column..order {
            let sum = matrix[column * order + row] + matrix[row * order + column];
            matrix[column * order + row] = sum;
            matrix[row * order + column] = sum;
        }
    }
}
