//! A dense block of the density.

use super::block::Block;
use crate::linalg::{Eigen, add_scaled, dot, product, scale, square, symmetric_product};

/// Eigenvalues of `XᵀWX` below this share of the largest belong to the source's kernel.
const KERNEL: f64 = 2e-15;

pub(super) struct DenseBlock {
    order: usize,
    density: Vec<f64>,
    transport: Vec<f64>,
    resolvent: Vec<f64>,
    drive: Vec<f64>,
    /// `Y`, and `X⁻ᵀ` for `S = XXᵀ`.
    drive_root: Vec<f64>,
    inverse_root: Vec<f64>,
    /// The drive in the eigenbasis of the resolvent, and its diagonal.
    turned_drive: Vec<f64>,
    weights: Vec<f64>,
    eigen: Eigen,
    spare: [Vec<f64>; 3],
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
            drive: zero(),
            drive_root: zero(),
            inverse_root: zero(),
            turned_drive: zero(),
            weights: vec![0.0; order],
            eigen: Eigen::new(order),
            spare: [zero(), zero(), zero()],
        }
    }
}

fn add_to_diagonal(matrix: &mut [f64], order: usize, value: f64) {
    matrix.iter_mut().step_by(order + 1).for_each(|entry| *entry += value);
}

impl Block for DenseBlock {
    fn density(&self) -> &[f64] {
        &self.density
    }

    fn transport(&self) -> &[f64] {
        &self.transport
    }

    fn drive(&mut self) -> &mut [f64] {
        &mut self.drive
    }

    fn meet(&mut self, source: &[f64], theta: f64) -> f64 {
        let (n, eigen) = (self.order, &mut self.eigen);
        let [root, image, spare] = &mut self.spare;

        // With S = U s Uᵀ and X = U √s, the root term's share of Y is θU.
        eigen.decompose(&self.density, n);
        let floor = 1e-18 * eigen.values()[n - 1];
        let root_trace: f64 = eigen.values().iter().map(|s| s.max(0.0).sqrt()).sum();
        eigen.scaled_vectors(root, |s| s.max(floor).sqrt());
        eigen.scaled_vectors(&mut self.inverse_root, |s| s.max(floor).sqrt().recip());
        eigen.scaled_vectors(&mut self.drive_root, |_| theta);

        product(image, square(source, n), square(root, n));
        symmetric_product(spare, square(root, n).transpose(), square(image, n));
        eigen.decompose(spare, n);
        let kernel = (KERNEL * eigen.values()[n - 1]).max(0.0);
        let fidelity: f64 = eigen.values().iter().map(|&c| if c <= kernel { 0.0 } else { c.sqrt() }).sum();
        eigen.scaled_vectors(spare, |c| if c > kernel { c.sqrt().sqrt().recip() } else { 0.0 });

        // C^(−1/2) = EEᵀ stays factored: multiplied out, its large entries would swamp the small ones.
        let half = &mut self.turned_drive;
        product(half, square(root, n), square(spare, n));
        symmetric_product(&mut self.transport, square(half, n), square(half, n).transpose());
        product(half, square(image, n), square(spare, n));
        product(image, square(half, n), square(spare, n).transpose());
        add_scaled(&mut self.drive_root, 1.0, image);
        symmetric_product(&mut self.drive, square(&self.drive_root, n), square(&self.drive_root, n).transpose());
        2.0 * (fidelity + theta * root_trace)
    }

    /// With the root term folded into the source as `W + θ²I`, the fixed point has `Z = R` and `YYᵀ = W + θ²I`.
    /// Taking those for granted saves two of an iteration's three eigendecompositions.
    fn follow(&mut self, source: &[f64], theta: f64) -> f64 {
        self.transport.copy_from_slice(&self.resolvent);
        self.drive.copy_from_slice(source);
        add_to_diagonal(&mut self.drive, self.order, theta * theta);
        2.0 * dot(&self.resolvent, &self.drive)
    }

    fn diagonalise(&mut self, sign: f64, centre: &[f64], pull: &[f64]) {
        let (n, spare) = (self.order, &mut self.spare[0]);
        spare.copy_from_slice(pull);
        add_scaled(spare, sign, centre);
        self.eigen.decompose(spare, n);
        product(spare, square(&self.drive, n), self.eigen.vectors());
        symmetric_product(&mut self.turned_drive, self.eigen.vectors().transpose(), square(spare, n));
        for (k, weight) in self.weights.iter_mut().enumerate() {
            *weight = self.turned_drive[k * n + k].max(1e-200);
        }
    }

    fn poles(&self) -> (&[f64], &[f64]) {
        (self.eigen.values(), &self.weights)
    }

    fn resolve(&mut self, top: f64, offset: f64) {
        let (n, [scaled, image, _]) = (self.order, &mut self.spare);
        self.eigen.scaled_vectors(scaled, |pole| (top - pole + offset).recip());
        symmetric_product(&mut self.resolvent, square(scaled, n), self.eigen.vectors().transpose());
        product(image, square(scaled, n), square(&self.turned_drive, n));
        symmetric_product(&mut self.density, square(image, n), square(scaled, n).transpose());
    }

    fn gradient_bounds(&mut self, sign: f64, centre: &[f64], pull: &[f64]) -> (f64, f64) {
        let (n, gradient) = (self.order, &mut self.spare[0]);
        product(gradient, square(&self.drive_root, n), square(&self.inverse_root, n).transpose());
        add_transpose(gradient, n);
        scale(gradient, 0.5);
        add_scaled(gradient, 1.0, pull);
        add_scaled(gradient, sign, centre);
        (self.eigen.spectrum(gradient, n)[n - 1], dot(gradient, &self.density))
    }

    fn moments(&mut self, direction: &[f64]) -> (f64, f64) {
        let (n, image) = (self.order, &mut self.spare[0]);
        product(image, square(&self.resolvent, n), square(direction, n));
        (dot(image, &self.density), dot(&self.resolvent, &self.density))
    }

    fn respond(&mut self, sign: f64, _: &[f64], shift: f64) {
        // `moments` has left RD in the first spare matrix.
        let (n, [image, response, _]) = (self.order, &mut self.spare);
        scale(image, sign);
        add_scaled(image, -shift, &self.resolvent);
        product(response, square(image, n), square(&self.density, n));
        add_transpose(response, n);
    }

    fn response(&self) -> &[f64] {
        &self.spare[1]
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
