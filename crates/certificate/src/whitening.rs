//! The choice of the coordinates on which a family is whitened.
//!
//! If the sum has rank `k`, any `k` coordinates on which it is positive definite give the same whitened problem. In
//! floating point the rank has to be decided, which Cholesky's algorithm with diagonal pivoting does here. So the
//! certificate lists the coordinates that were kept, and the verifier repeats the elimination on those.

use std::borrow::Cow;

use signwalk_model::{Matrices, Terms};
use signwalk_numerics::power_of_two;

use crate::ball::Matrix;
use crate::exact::SMALLEST;
use crate::sums::sum;

/// A coordinate counts as dependent once regression on the others leaves no more than this share of its variance.
const DEPENDENT: f64 = 1e-12;
/// The share that applies to matrices that show the rounding of single precision, since that noise must not be
/// whitened.
const DEPENDENT_IN_NOISE: f64 = 1e-6;
/// The verifier accepts a choice of coordinates that is right for a threshold within this factor of its own.
const VERIFIER_LENIENCE: f64 = 10.0;
/// An entry under this share of the largest may underflow when the largest is scaled to 1.
const UNDERFLOW_RATIO: f64 = 1e-300;
/// The least shift in a test of definiteness, which lets a zero matrix pass.
const LEAST_SHIFT: f64 = 1e-300;

/// Restricts the family to the `kept` coordinates, and divides each by a power of two that brings its largest entry
/// near 1. Also returns those divisors.
pub(super) fn equilibrated<'a>(matrices: &Matrices, kept: &[usize]) -> (Cow<'a, Terms>, Vec<f64>) {
    match &matrices.terms {
        Terms::Factors { columns, starts } => {
            let mut sizes = vec![0.0f64; columns.nrows()];
            for column in columns.column_iter() {
                for (size, entry) in sizes.iter_mut().zip(column.iter()) {
                    *size = size.max(entry.abs());
                }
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
    sizes.clone().fold(f64::INFINITY, f64::min) < UNDERFLOW_RATIO * sizes.fold(0.0, f64::max)
}

/// Runs a pivoted Cholesky elimination of the sum on the `allowed` coordinates. Each pivot is the coordinate with the
/// largest share of its variance left, down to the threshold of dependence over `lenience`. Returns the pivots, and
/// whether any coordinate is left whose share is above that threshold times `lenience`.
fn eliminate(matrices: &Matrices, lenience: f64, allowed: impl Fn(usize) -> bool) -> (Vec<usize>, bool) {
    let all: Vec<usize> = (0..matrices.order()).collect();
    let terms = equilibrated(matrices, &all).0;
    let threshold = if is_noisy(&terms) { DEPENDENT_IN_NOISE } else { DEPENDENT };
    let mut schur_complement = sum(&terms, &vec![1.0; matrices.items()]).mid;
    let variances = schur_complement.diagonal();
    let mut open: Vec<usize> = all.into_iter().filter(|&k| variances[k] > 0.0).collect();
    let mut kept = Vec::new();
    loop {
        let share = |k: usize| schur_complement[(k, k)] / variances[k];
        let candidates = open.iter().copied().filter(|&k| allowed(k) && share(k) > threshold / lenience);
        let Some(pivot) = candidates.max_by(|&a, &b| share(a).total_cmp(&share(b)).then(b.cmp(&a))) else {
            kept.sort_unstable();
            return (kept, open.iter().any(|&k| share(k) > threshold * lenience));
        };
        let column = schur_complement.column(pivot).clone_owned();
        schur_complement.ger(-column[pivot].recip(), &column, &column, 1.0);
        open.retain(|&k| k != pivot);
        kept.push(pivot);
    }
}

/// Whether a matrix given whole is indefinite by more than double precision explains.
fn is_noisy(terms: &Terms) -> bool {
    let is_indefinite = |term: &Matrix| {
        let shift = Matrix::identity(term.nrows(), term.nrows()) * (DEPENDENT * term.amax() + LEAST_SHIFT);
        (term + term.transpose() + shift).cholesky().is_none()
    };
    matches!(terms, Terms::Dense(terms) if terms.iter().any(is_indefinite))
}

/// Chooses the coordinates to whiten on. Returns `None` if the family is not to be whitened.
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
    let (kept, left_out) = eliminate(matrices, VERIFIER_LENIENCE, |k| listed.binary_search(&k).is_ok());
    if kept != listed || left_out {
        return Err("the certificate's coordinates are not a basis for the range of the sum".into());
    }
    Ok(Some(kept))
}
