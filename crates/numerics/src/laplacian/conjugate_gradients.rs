//! Conjugate gradients on `CᵀAC`, in each lane apart, where `A` is the Laplacian of some weights.

use super::{Lanes, Laplacian, dots, update};

pub struct ConjugateGradients<'a, P: Lanes> {
    laplacian: &'a Laplacian<P>,
    weights: &'a [P::Real],
    residual: Vec<P>,
    direction: Vec<P>,
    image: Vec<P>,
    /// The squared length of the residual.
    pub squares: P,
    /// The last step's direction and the solution so far, both as potentials.
    pub potentials: Vec<P>,
    pub solution: Vec<P>,
}

impl<'a, P: Lanes> ConjugateGradients<'a, P> {
    pub fn new(laplacian: &'a Laplacian<P>, weights: &'a [P::Real], residual: Vec<P>) -> Self {
        let [image, potentials, solution] = [(); 3].map(|()| vec![P::default(); residual.len()]);
        let (squares, direction) = (dots(&residual, &residual), residual.clone());
        Self { laplacian, weights, residual, direction, image, squares, potentials, solution }
    }

    /// Moves the solution. Returns the curvature along the direction, and the step's length.
    fn advance(&mut self) -> (P, P) {
        update(&mut self.potentials, &self.direction, |_, direction| direction);
        self.laplacian.factor.backward(&mut self.potentials);
        self.laplacian.topology.product(self.weights, &self.potentials, &mut self.image);
        let curvature = dots(&self.potentials, &self.image);
        let length = self.squares.over(curvature);
        update(&mut self.solution, &self.potentials, |x, z| x + length * z);
        (curvature, length)
    }

    /// Returns the curvature along the step. A lane in which that is not positive stays where it is.
    pub fn step(&mut self) -> P {
        let (curvature, length) = self.advance();
        self.laplacian.factor.forward(&mut self.image);
        update(&mut self.residual, &self.image, |r, image| r - length * image);
        let before = std::mem::replace(&mut self.squares, dots(&self.residual, &self.residual));
        let memory = self.squares.over(before);
        update(&mut self.direction, &self.residual, |p, r| r + memory * p);
        curvature
    }

    /// The solution after one more step.
    pub fn finish(mut self) -> Vec<P> {
        self.advance();
        self.solution
    }
}
