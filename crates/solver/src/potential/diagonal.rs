//! A diagonal block of the density: the matrix formulas, entry by entry.

use super::block::Block;
use crate::linalg::{dot, vectorised};

pub(super) struct DiagonalBlock {
    density: Vec<f64>,
    transport: Vec<f64>,
    resolvent: Vec<f64>,
    drive: Vec<f64>,
    poles: Vec<f64>,
    spare: Vec<f64>,
}

impl DiagonalBlock {
    pub fn new(order: usize, level: f64) -> Self {
        let zero = || vec![0.0; order];
        let density = vec![level; order];
        Self { density, transport: zero(), resolvent: zero(), drive: zero(), poles: zero(), spare: zero() }
    }
}

impl Block for DiagonalBlock {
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
        vectorised(
            #[inline(always)]
            || {
                let n = source.len();
                let (density, transport) = (&self.density[..n], &mut self.transport[..n]);
                let (drive, roots, drive_roots) = (&mut self.drive[..n], &mut self.spare[..n], &mut self.poles[..n]);
                for j in 0..n {
                    let source_root = source[j].sqrt();
                    roots[j] = density[j].sqrt();
                    transport[j] = if source_root > 0.0 { roots[j] / source_root } else { 0.0 };
                    drive_roots[j] = source_root + theta;
                    drive[j] = drive_roots[j] * drive_roots[j];
                }
                2.0 * dot(roots, drive_roots)
            },
        )
    }

    fn diagonalise(&mut self, sign: f64, centre: &[f64], pull: &[f64]) {
        for ((pole, centre), pull) in self.poles.iter_mut().zip(centre).zip(pull) {
            *pole = sign * centre + pull;
        }
    }

    fn poles(&self) -> (&[f64], &[f64]) {
        (&self.poles, &self.drive)
    }

    fn resolve(&mut self, top: f64, offset: f64) {
        vectorised(
            #[inline(always)]
            || {
                let outputs = self.resolvent.iter_mut().zip(&mut self.density);
                for ((resolvent, density), (pole, drive)) in outputs.zip(self.poles.iter().zip(&self.drive)) {
                    *resolvent = (top - pole + offset).recip();
                    *density = *resolvent * *resolvent * drive;
                }
            },
        );
    }

    fn gradient_bounds(&mut self, sign: f64, centre: &[f64], pull: &[f64]) -> (f64, f64) {
        for (j, gradient) in self.spare.iter_mut().enumerate() {
            *gradient = sign * centre[j] + pull[j] + (self.drive[j] / self.density[j]).sqrt();
        }
        (self.spare.iter().copied().fold(f64::NEG_INFINITY, f64::max), dot(&self.spare, &self.density))
    }

    fn moments(&mut self, direction: &[f64]) -> (f64, f64) {
        for ((stiffness, resolvent), density) in self.spare.iter_mut().zip(&self.resolvent).zip(&self.density) {
            *stiffness = resolvent * density;
        }
        (dot(&self.spare, direction), dot(&self.resolvent, &self.density))
    }

    fn respond(&mut self, sign: f64, direction: &[f64], shift: f64) {
        // `moments` has left RS in the spare vector.
        for (response, direction) in self.spare.iter_mut().zip(direction) {
            *response *= 2.0 * (sign * direction - shift);
        }
    }

    fn response(&self) -> &[f64] {
        &self.spare
    }
}
