//! Which coordinates a whitened family lives on.
//!
//! If the sum has rank `k`, any `k` coordinates on which it is positive definite give the same whitened problem. In
//! floating point the rank has to be decided, so the certificate lists the coordinates that were kept.

use std::borrow::Cow;

use super::ball::Matrix;
use super::exact::power_of_two;
use super::sums::sum;
use crate::problem::{Matrices, Terms};

/// A coordinate counts as dependent once no more than this share of its variance is its own.
const DEPENDENT: f64 = 1e-12;

/// The family on some coordinates, each divided by a power of two that brings its largest entry near 1; and the divisors.
pub(super) fn equilibrated<'a>(matrices: &Matrices, kept: &[usize]) -> (Cow<'a, Terms>, Vec<f64>) {
    match &matrices.terms {
        Terms::Factors { columns, starts } => {
            let mut sizes = vec![0.0f64; columns.nrows()];
            for column in columns.column_iter() {
                sizes.iter_mut().zip(column.iter()).for_each(|(size, entry)| *size = size.max(entry.abs()));
            }
            let units: Vec<f64> = kept.iter().map(|&k| power_of_two(sizes[k])).collect();
            let columns =
                Matrix::from_fn(kept.len(), columns.ncols(), |k, column| columns[(kept[k], column)] / units[k]);
            (Cow::Owned(Terms::Factors { columns, starts: starts.clone() }), units)
        }
        Terms::Dense(terms) => {
            let size = |k: usize| terms.iter().map(|term| term[(k, k)].abs()).fold(0.0, f64::max);
            let units: Vec<f64> =
                kept.iter().map(|&k| if size(k) > 0.0 { power_of_two(size(k).sqrt()) } else { 1.0 }).collect();
            let scaled = |term: &Matrix| {
                Matrix::from_fn(kept.len(), kept.len(), |i, j| term[(kept[i], kept[j])] / units[i] / units[j])
            };
            (Cow::Owned(Terms::Dense(terms.iter().map(scaled).collect())), units)
        }
    }
}

/// Eliminates coordinates from the sum, the one with the largest share of its own variance first, for as long as
/// `allowed` lets one with a share above the noise be picked. Returns them, and whether any such share is left.
fn eliminate(matrices: &Matrices, floor: f64, allowed: impl Fn(usize) -> bool) -> (Vec<usize>, bool) {
    let all: Vec<usize> = (0..matrices.order()).collect();
    let mut rest = sum(&equilibrated(matrices, &all).0, &vec![1.0; matrices.labels()]).mid;
    let variances = rest.diagonal();
    let mut open: Vec<usize> = all.into_iter().filter(|&k| variances[k] > 0.0).collect();
    let mut kept = Vec::new();
    // Matrices given whole are positive semidefinite only to a tolerance, and their noise must not be whitened.
    let noise = floor * if matches!(matrices.terms, Terms::Dense(_)) && is_noisy(&rest) { 1e6 } else { 1.0 };
    loop {
        let share = |k: usize| rest[(k, k)] / variances[k];
        let candidates = open.iter().copied().filter(|&k| allowed(k) && share(k) > 0.0);
        let best = candidates.max_by(|&a, &b| share(a).total_cmp(&share(b)).then(b.cmp(&a)));
        let Some(pivot) = best.filter(|&k| share(k) > noise || floor > DEPENDENT) else {
            kept.sort_unstable();
            return (kept, open.iter().any(|&k| share(k) > noise));
        };
        let column = rest.column(pivot).clone_owned();
        rest.ger(-column[pivot].recip(), &column, &column, 1.0);
        open.retain(|&k| k != pivot);
        kept.push(pivot);
    }
}

/// Whether the sum is indefinite by more than double precision explains.
fn is_noisy(sum: &Matrix) -> bool {
    let lifted = sum + Matrix::from_diagonal(&sum.diagonal().map(|variance| DEPENDENT * variance.abs() + 1e-300));
    lifted.cholesky().is_none()
}

/// The coordinates to whiten on; `None` if the family is not to be whitened.
pub(super) fn independent_coordinates(matrices: &Matrices) -> Option<Vec<usize>> {
    matrices.whiten.then(|| eliminate(matrices, DEPENDENT, |_| true).0)
}

/// Checks a certificate's choice: every coordinate that it leaves out must depend on those that it keeps.
pub(super) fn checked_coordinates(matrices: &Matrices, listed: Option<&[usize]>) -> Result<Option<Vec<usize>>, String> {
    let Some(listed) = listed.filter(|_| matrices.whiten) else {
        return Ok(matrices.whiten.then(|| (0..matrices.order()).collect()));
    };
    let (kept, left_out) = eliminate(matrices, 10.0 * DEPENDENT, |k| listed.contains(&k));
    if kept != listed || left_out {
        return Err("the certificate's coordinates are not a basis for the range of the sum".into());
    }
    Ok(Some(kept))
}
