//! The operations of the fixed-point iteration on one diagonal block of the density.

/// One block `Sₗ`, with its transport `Zₗ`, its resolvent `Rₗ` and the Gram matrix `YₗYₗᵀ` of its right-hand side.
/// Every slice holds only this block's part of an operator.
pub(super) trait Block: Send + Sync {
    fn density(&self) -> &[f64];

    fn transport(&self) -> &[f64];

    /// `YYᵀ`. The next iteration reads only this and `G`.
    fn rhs_gram(&mut self) -> &mut [f64];

    /// Sets the transport (4.4) and `YYᵀ` for the source `W`, and returns `2 Fid(S, W) + 2θ Tr √S`.
    fn evaluate(&mut self, source: &[f64], theta: f64) -> f64;

    /// A cheaper [`Block::evaluate`] for a density that is only being tracked, with nearly the same fixed point.
    fn evaluate_approximately(&mut self, source: &[f64], theta: f64) -> f64 {
        self.evaluate(source, theta)
    }

    /// Diagonalises `sign · centre + G`.
    fn diagonalise(&mut self, sign: f64, centre: &[f64], source_gradient: &[f64]);

    /// The eigenvalues from [`Block::diagonalise`], and the diagonal of `YYᵀ` in their eigenbasis. These are the poles
    /// and the weights of the secular equation for `ℓ`.
    fn poles(&self) -> (&[f64], &[f64]);

    /// Sets `R = (ℓ − sign · centre − G)⁻¹` and `S = R·YYᵀ·R`, for `ℓ = top + offset`.
    fn resolve(&mut self, top: f64, offset: f64);

    /// The largest eigenvalue of the objective's gradient, which is the left side of (4.7), and the gradient's inner
    /// product with the density.
    fn gradient_bounds(&mut self, sign: f64, centre: &[f64], source_gradient: &[f64]) -> (f64, f64);

    /// `Tr DRS` and `Tr RS`, for a change `D` of the centre. They give the change of `ℓ` that keeps the trace.
    fn moments(&mut self, direction: &[f64]) -> (f64, f64);

    /// Prepares [`Block::response`] as `RES + SER`, for `E = sign · D − shift`. It must follow [`Block::moments`].
    fn respond(&mut self, sign: f64, direction: &[f64], shift: f64);

    fn response(&self) -> &[f64];
}
