//! Which coordinates a whitened family lives on.
//!
//! If the sum has rank `k`, any `k` coordinates on which it is positive definite give the same whitened problem. In
//! floating point the rank has to be decided, so the certificate lists the coordinates that were kept.

use std::borrow::Cow;

use signwalk_model::{Matrices, Terms};
use signwalk_numerics::power_of_two;

use crate::ball::Matrix;
use crate::exact::SMALLEST;
use crate::sums::sum;

/// A coordinate counts as dependent once no more than this share of its variance is its own.
const DEPENDENT: f64 = 1e-12;
/// The same for matrices that show the rounding of single precision, which must not be whitened.
const DEPENDENT_IN_NOISE: f64 = 1e-6;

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
                Matrix::from_fn(kept.len(), kept.len(), |i, j| {
                    term[(kept[i], kept[j])] / (units[i] * units[j]).max(SMALLEST)
                })
            };
            (Cow::Owned(Terms::Dense(terms.iter().map(scaled).collect())), units)
        }
    }
}

/// Whether a nonzero entry is so much smaller than the largest that equilibrating may have rounded it.
pub(super) fn may_underflow(terms: &Terms) -> bool {
    let entries = match terms {
        Terms::Factors { columns, .. } => std::slice::from_ref(columns),
        Terms::Dense(terms) => terms,
    };
    let sizes = entries.iter().flatten().map(|entry| entry.abs()).filter(|&size| size > 0.0);
    sizes.clone().fold(f64::INFINITY, f64::min) < 1e-300 * sizes.fold(0.0, f64::max)
}

/// Eliminates from the sum the `allowed` coordinates, the one with the largest share of its own variance first, down
/// to `lenience` times below the share that counts as none. Returns them, and whether any coordinate is left whose
/// share is as many times above it.
fn eliminate(matrices: &Matrices, lenience: f64, allowed: impl Fn(usize) -> bool) -> (Vec<usize>, bool) {
    let all: Vec<usize> = (0..matrices.order()).collect();
    let terms = equilibrated(matrices, &all).0;
    let none = if is_noisy(&terms) { DEPENDENT_IN_NOISE } else { DEPENDENT };
    let mut rest = sum(&terms, &vec![1.0; matrices.items()]).mid;
    let variances = rest.diagonal();
    let mut open: Vec<usize> = all.into_iter().filter(|&k| variances[k] > 0.0).collect();
    let mut kept = Vec::new();
    loop {
        let share = |k: usize| rest[(k, k)] / variances[k];
        let candidates = open.iter().copied().filter(|&k| allowed(k) && share(k) > none / lenience);
        let Some(pivot) = candidates.max_by(|&a, &b| share(a).total_cmp(&share(b)).then(b.cmp(&a))) else {
            kept.sort_unstable();
            return (kept, open.iter().any(|&k| share(k) > none * lenience));
        };
        let column = rest.column(pivot).clone_owned();
        rest.ger(-column[pivot].recip(), &column, &column, 1.0);
        open.retain(|&k| k != pivot);
        kept.push(pivot);
    }
}

/// Whether a matrix given whole is indefinite by more than double precision explains.
fn is_noisy(terms: &Terms) -> bool {
    let is_indefinite = |term: &Matrix| {
        let lift = Matrix::identity(term.nrows(), term.nrows()) * (DEPENDENT * term.amax() + 1e-300);
        (term + term.transpose() + lift).cholesky().is_none()
    };
    matches!(terms, Terms::Dense(terms) if terms.iter().any(is_indefinite))
}

/// The coordinates to whiten on; `None` if the family is not to be whitened.
pub(super) fn independent_coordinates(matrices: &Matrices) -> Option<Vec<usize>> {
    matrices.whiten.then(|| eliminate(matrices, 1.0, |_| true).0)
}

/// Checks a certificate's choice: every coordinate that it leaves out must depend on those that it keeps.
pub(super) fn checked_coordinates(matrices: &Matrices, listed: Option<&[usize]>) -> Result<Option<Vec<usize>>, String> {
    if !matrices.whiten {
        return if listed.is_none() {
            Ok(None)
        } else {
            Err("the problem is not whitened, so it has no coordinates".into())
        };
    }
    let listed = listed.map_or_else(|| (0..matrices.order()).collect(), <[usize]>::to_vec);
    let (kept, left_out) = eliminate(matrices, 10.0, |k| listed.binary_search(&k).is_ok());
    if kept != listed || left_out {
        return Err("the certificate's coordinates are not a basis for the range of the sum".into());
    }
    Ok(Some(kept))
}
