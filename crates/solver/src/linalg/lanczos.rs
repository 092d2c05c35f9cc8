//! The lowest eigenpair of an operator that is known only by its action.

use super::{Eigen, add_scaled, dot, scale};

/// Runs at most `steps` Lanczos steps from `start`, with full reorthogonalisation, and returns the lowest Ritz
/// value with its unit vector. `None` if `start` is zero or the operator gives no finite answer.
pub(crate) fn lowest_eigenpair(
    start: Vec<f64>,
    steps: usize,
    mut apply: impl FnMut(&[f64], &mut [f64]),
) -> Option<(f64, Vec<f64>)> {
    let length = start.len();
    let mut basis: Vec<Vec<f64>> = Vec::with_capacity(steps);
    let (mut diagonal, mut below) = (Vec::new(), Vec::new());
    let mut next = start;
    let mut exhausted = 0.0;
    while basis.len() < steps {
        let norm = dot(&next, &next).sqrt();
        if norm.is_nan() || norm <= exhausted {
            break;
        }
        scale(&mut next, norm.recip());
        let mut image = vec![0.0; length];
        apply(&next, &mut image);
        exhausted = 1e-8 * dot(&image, &image).sqrt();
        diagonal.push(dot(&next, &image));
        below.push(norm);
        basis.push(next);
        for earlier in basis.iter().rev() {
            let overlap = dot(earlier, &image);
            add_scaled(&mut image, -overlap, earlier);
        }
        next = image;
    }

    let order = basis.len();
    if order == 0 {
        return None;
    }
    let mut tridiagonal = vec![0.0; order * order];
    for k in 0..order {
        tridiagonal[k * order + k] = diagonal[k];
        if k > 0 {
            tridiagonal[(k - 1) * order + k] = below[k];
        }
    }
    let mut eigen = Eigen::new(order);
    eigen.decompose(&tridiagonal, order);
    let mut lowest = vec![0.0; length];
    for (vector, &weight) in basis.iter().zip(eigen.vector(0)) {
        add_scaled(&mut lowest, weight, vector);
    }
    eigen.values()[0].is_finite().then(|| (eigen.values()[0], lowest))
}
