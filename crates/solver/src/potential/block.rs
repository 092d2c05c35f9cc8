//! What the fixed point asks of one diagonal block of the density.

/// One block `Sₗ`, with its transport `Zₗ`, its resolvent `Rₗ` and its drive `YₗYₗᵀ`. Every slice is the block's own
/// share of an operator.
pub(super) trait Block: Send + Sync {
    fn density(&self) -> &[f64];

    fn transport(&self) -> &[f64];

    /// `YYᵀ`: with `G`, all that the next iteration reads.
    fn drive(&mut self) -> &mut [f64];

    /// Sets the transport and the drive for the source `W`, and returns `2 Fid(S, W) + 2θ Tr √S`.
    fn meet(&mut self, source: &[f64], theta: f64) -> f64;

    /// A cheaper [`Block::meet`] for a density that is only being tracked, with nearly the same fixed point.
    fn follow(&mut self, source: &[f64], theta: f64) -> f64 {
        self.meet(source, theta)
    }

    /// Diagonalises `sign · centre + G`.
    fn diagonalise(&mut self, sign: f64, centre: &[f64], pull: &[f64]);

    /// The eigenvalues from [`Block::diagonalise`], and the drive's weight on each.
    fn poles(&self) -> (&[f64], &[f64]);

    /// Sets `R = (ℓ − sign · centre − G)⁻¹` and `S = R·YYᵀ·R`, for `ℓ = top + offset`.
    fn resolve(&mut self, top: f64, offset: f64);

    /// The largest eigenvalue of the objective's gradient, and its inner product with the density.
    fn gradient_bounds(&mut self, sign: f64, centre: &[f64], pull: &[f64]) -> (f64, f64);

    /// `Tr DRS` and `Tr RS`.
    fn moments(&mut self, direction: &[f64]) -> (f64, f64);

    /// Prepares [`Block::response`] as `RES + SER`, for `E = sign · D − shift`.
    fn respond(&mut self, sign: f64, direction: &[f64], shift: f64);

    fn response(&self) -> &[f64];
}
