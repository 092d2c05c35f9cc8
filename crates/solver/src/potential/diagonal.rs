//! A block of a diagonal density, for the scalar potential (11.4). The matrix formulas apply entry by entry.

use super::block::Block;
use crate::linalg::{dot, vectorised};

pub(super) struct DiagonalBlock {
    density: Vec<f64>,
    transport: Vec<f64>,
    resolvent: Vec<f64>,
    rhs_gram: Vec<f64>,
    poles: Vec<f64>,
    scratch: Vec<f64>,
}

impl DiagonalBlock {
    pub fn new(order: usize, level: f64) -> Self {
        let zero = || vec![0.0; order];
        let density = vec![level; order];
        Self { density, transport: zero(), resolvent: zero(), rhs_gram: zero(), poles: zero(), scratch: zero() }
    }
}

impl Block for DiagonalBlock {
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
        vectorised(
            #[inline(always)]
            || {
                let n = source.len();
                let density = &self.density[..n];
                let transport = &mut self.transport[..n];
                let rhs_gram = &mut self.rhs_gram[..n];
                let roots = &mut self.scratch[..n];
                // The poles are free to use until the next `diagonalise`.
                let rhs = &mut self.poles[..n];
                for j in 0..n {
                    let source_root = source[j].sqrt();
                    roots[j] = density[j].sqrt();
                    transport[j] = if source_root > 0.0 { roots[j] / source_root } else { 0.0 };
                    rhs[j] = source_root + theta;
                    rhs_gram[j] = rhs[j] * rhs[j];
                }
                2.0 * dot(roots, rhs)
            },
        )
    }

    fn diagonalise(&mut self, sign: f64, centre: &[f64], source_gradient: &[f64]) {
        for ((pole, centre), source_gradient) in self.poles.iter_mut().zip(centre).zip(source_gradient) {
            *pole = sign * centre + source_gradient;
        }
    }

    fn poles(&self) -> (&[f64], &[f64]) {
        (&self.poles, &self.rhs_gram)
    }

    fn resolve(&mut self, top: f64, offset: f64) {
        vectorised(
            #[inline(always)]
            || {
                let outputs = self.resolvent.iter_mut().zip(&mut self.density);
                for ((resolvent, density), (pole, rhs_gram)) in outputs.zip(self.poles.iter().zip(&self.rhs_gram)) {
                    *resolvent = (top - pole + offset).recip();
                    *density = *resolvent * *resolvent * rhs_gram;
                }
            },
        );
    }

    fn gradient_bounds(&mut self, sign: f64, centre: &[f64], source_gradient: &[f64]) -> (f64, f64) {
        for (j, gradient) in self.scratch.iter_mut().enumerate() {
            *gradient = sign * centre[j] + source_gradient[j] + (self.rhs_gram[j] / self.density[j]).sqrt();
        }
        (self.scratch.iter().copied().fold(f64::NEG_INFINITY, f64::max), dot(&self.scratch, &self.density))
    }

    fn moments(&mut self, direction: &[f64]) -> (f64, f64) {
        for ((product, resolvent), density) in self.scratch.iter_mut().zip(&self.resolvent).zip(&self.density) {
            *product = resolvent * density;
        }
        (dot(&self.scratch, direction), dot(&self.resolvent, &self.density))
    }

    fn respond(&mut self, sign: f64, direction: &[f64], shift: f64) {
        // `moments` has left RS in the scratch vector.
        for (response, direction) in self.scratch.iter_mut().zip(direction) {
            *response *= 2.0 * (sign * direction - shift);
        }
    }

    fn response(&self) -> &[f64] {
        &self.scratch
    }
}
