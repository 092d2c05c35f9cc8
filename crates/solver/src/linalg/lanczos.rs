//! The Lanczos method for the lowest eigenpair of a symmetric operator that is known only by its action.
//!
//! Each step applies the operator to the newest basis vector and orthogonalises the image against all earlier ones. In
//! that basis of the Krylov space the operator is tridiagonal, and the tridiagonal's lowest eigenpair is the answer.

use super::{Eigen, add_scaled, dot, scale};

/// The Krylov space counts as invariant once orthogonalisation leaves less than this share of an image.
const BREAKDOWN: f64 = 1e-8;

/// Runs at most `steps` Lanczos steps from `start`, with full reorthogonalisation, and returns the lowest Ritz
/// value with its unit vector. It returns `None` if `start` is zero or the operator gives no finite answer.
pub(crate) fn lowest_eigenpair(
    start: Vec<f64>,
    steps: usize,
    mut apply: impl FnMut(&[f64], &mut [f64]),
) -> Option<(f64, Vec<f64>)> {
    let length = start.len();
    let mut basis: Vec<Vec<f64>> = Vec::with_capacity(steps);
    let (mut diagonal, mut subdiagonal) = (Vec::new(), Vec::new());
    let mut next = start;
    let mut least_norm = 0.0;
    while basis.len() < steps {
        let norm = dot(&next, &next).sqrt();
        if norm.is_nan() || norm <= least_norm {
            break;
        }
        scale(&mut next, norm.recip());
        let mut image = vec![0.0; length];
        apply(&next, &mut image);
        least_norm = BREAKDOWN * dot(&image, &image).sqrt();
        diagonal.push(dot(&next, &image));
        subdiagonal.push(norm);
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
    let eigen = Eigen::of_tridiagonal(&diagonal, &subdiagonal[1..]);
    let mut lowest = vec![0.0; length];
    for (vector, &weight) in basis.iter().zip(eigen.vector(0)) {
        add_scaled(&mut lowest, weight, vector);
    }
    eigen.values()[0].is_finite().then(|| (eigen.values()[0], lowest))
}
