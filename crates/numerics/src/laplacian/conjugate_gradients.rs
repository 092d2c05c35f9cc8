//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), with an independent system in each lane.
//!
//! The iteration runs on `CᵀAC`, where `A` is the Laplacian of some weights and `C` is the preconditioner's factor. For
//! the residual `r` and the direction `p`, a step takes `α = rᵀr / pᵀCᵀACp`, moves the solution by `α·Cp` and the
//! residual by `−α·CᵀACp`, and sets `p ← r + β·p`, where `β` is the new `rᵀr` over the old.

use super::{Lanes, Laplacian, dots, update};

/// The state of the iteration. `A` need not be definite: [`Self::step`] returns the curvature, which tells if it is
/// not.
pub struct ConjugateGradients<'a, P: Lanes> {
    laplacian: &'a Laplacian<P>,
    weights: &'a [P::Real],
    residual: Vec<P>,
    direction: Vec<P>,
    /// `CᵀAC` times the direction.
    image: Vec<P>,
    /// The squared length of the residual.
    pub residual_squares: P,
    /// The last step's direction as vertex potentials, `Cp`.
    pub potentials: Vec<P>,
    /// The solution so far, as vertex potentials.
    pub solution: Vec<P>,
}

impl<'a, P: Lanes> ConjugateGradients<'a, P> {
    /// Starts from zero. `A` has the `weights` on the edges of `laplacian`, which also gives `C`. The right-hand side
    /// `residual` has already been multiplied by `Cᵀ`.
    pub fn new(laplacian: &'a Laplacian<P>, weights: &'a [P::Real], residual: Vec<P>) -> Self {
        let [image, potentials, solution] = [(); 3].map(|()| vec![P::default(); residual.len()]);
        let residual_squares = dots(&residual, &residual);
        let direction = residual.clone();
        Self { laplacian, weights, residual, direction, image, residual_squares, potentials, solution }
    }

    /// Moves the solution. Returns the curvature along the direction, and the step's length.
    fn advance(&mut self) -> (P, P) {
        update(&mut self.potentials, &self.direction, |_, direction| direction);
        self.laplacian.factor.backward(&mut self.potentials);
        self.laplacian.topology.product(self.weights, &self.potentials, &mut self.image);
        let curvature = dots(&self.potentials, &self.image);
        let length = self.residual_squares.div_or_zero(curvature);
        update(&mut self.solution, &self.potentials, |x, z| x + length * z);
        (curvature, length)
    }

    /// Takes one step, and returns the curvature `pᵀCᵀACp` along it. A lane whose curvature is not positive stays where
    /// it is.
    pub fn step(&mut self) -> P {
        let (curvature, length) = self.advance();
        self.laplacian.factor.forward(&mut self.image);
        update(&mut self.residual, &self.image, |r, image| r - length * image);
        let before = std::mem::replace(&mut self.residual_squares, dots(&self.residual, &self.residual));
        let beta = self.residual_squares.div_or_zero(before);
        update(&mut self.direction, &self.residual, |p, r| r + beta * p);
        curvature
    }

    /// Returns the solution after one more step, for which no new residual is computed.
    pub fn finish(mut self) -> Vec<P> {
        self.advance();
        self.solution
    }
}
