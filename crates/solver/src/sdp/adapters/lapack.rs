//! The LAPACK routines, which are factorisations and their solves.
//!
//! faer finds its own scratch space, so a query for workspace is answered with one entry.

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};

use faer::linalg::solvers::LltError;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Mat, Par, Side};

use super::{Flag, Int, as_lower, as_lower_mut, is, matrix, matrix_mut, mirrored, size};
use crate::linalg::Eigen;

const SUCCESS: c_int = 0;
const FAILED: c_int = 1;
const WORKSPACE_QUERY: c_int = -1;

/// Reports a mode that Clarabel never uses. The caller must be a program whose own LAPACK these routines have
/// displaced.
fn unsupported_mode() -> c_int {
    eprintln!("signwalk's bundled LAPACK lacks this mode; to use your own, turn off its feature `bundled-lapack`");
    -1
}

/// Returns the `info` of `routine`, with a panic as a failure. A panic that crossed the C interface would abort.
fn guarded(routine: impl FnOnce() -> c_int) -> c_int {
    catch_unwind(AssertUnwindSafe(routine)).unwrap_or(FAILED)
}

/// All the eigenvalues of a symmetric matrix, ascending, and for `jobz = 'V'` its eigenvectors.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dsyevr_(
    jobz: Flag,
    range: Flag,
    uplo: Flag,
    n: Int,
    a: *mut f64,
    lda: Int,
    _vl: *const f64,
    _vu: *const f64,
    _il: Int,
    _iu: Int,
    _abstol: *const f64,
    m: *mut c_int,
    w: *mut f64,
    z: *mut f64,
    ldz: Int,
    _isuppz: *mut c_int,
    work: *mut f64,
    lwork: Int,
    iwork: *mut c_int,
    liwork: Int,
    info: *mut c_int,
) {
    unsafe {
        *info = guarded(|| {
            if !is(range, b'A') {
                return unsupported_mode();
            }
            (*work, *iwork, *m) = (1.0, 1, *n);
            if *lwork == WORKSPACE_QUERY || *liwork == WORKSPACE_QUERY {
                return SUCCESS;
            }
            let order = size(n);
            let whole = mirrored(as_lower(uplo, a, n, lda));
            let entries: Vec<f64> = (0..order).flat_map(|column| whole.col_as_slice(column)).copied().collect();
            let mut eigen = Eigen::new(order);
            if is(jobz, b'V') {
                eigen.decompose(&entries, order);
                matrix_mut(z, n, n, ldz).copy_from(eigen.vectors());
            } else {
                eigen.spectrum(&entries, order);
            }
            w.copy_from_nonoverlapping(eigen.values().as_ptr(), order);
            if eigen.values().iter().any(|value| value.is_nan()) { FAILED } else { SUCCESS }
        });
    }
}

/// Replaces one triangle of a positive definite matrix by its Cholesky factor.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dpotrf_(uplo: Flag, n: Int, a: *mut f64, lda: Int, info: *mut c_int) {
    unsafe {
        *info = guarded(|| match mirrored(as_lower(uplo, a, n, lda)).llt(Side::Lower) {
            Ok(cholesky) => {
                as_lower_mut(uplo, a, n, lda).copy_from_triangular_lower(cholesky.L());
                SUCCESS
            }
            Err(LltError::NonPositivePivot { index }) => index as c_int + 1,
        });
    }
}

/// Solves `AX = B`, given the factor from [`dpotrf_`].
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dpotrs_(
    uplo: Flag,
    n: Int,
    nrhs: Int,
    a: *const f64,
    lda: Int,
    b: *mut f64,
    ldb: Int,
    info: *mut c_int,
) {
    unsafe {
        *info = guarded(|| {
            let (factor, mut sides) = (as_lower(uplo, a, n, lda), matrix_mut(b, n, nrhs, ldb));
            solve_lower_triangular_in_place(factor, sides.as_mut(), Par::Seq);
            solve_upper_triangular_in_place(factor.transpose(), sides, Par::Seq);
            SUCCESS
        });
    }
}

/// The thin singular value decomposition, `jobu = jobvt = 'S'`.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dgesvd_(
    jobu: Flag,
    jobvt: Flag,
    m: Int,
    n: Int,
    a: *mut f64,
    lda: Int,
    s: *mut f64,
    u: *mut f64,
    ldu: Int,
    vt: *mut f64,
    ldvt: Int,
    work: *mut f64,
    lwork: Int,
    info: *mut c_int,
) {
    unsafe {
        *info = guarded(|| {
            if !is(jobu, b'S') || !is(jobvt, b'S') {
                return unsupported_mode();
            }
            *work = 1.0;
            if *lwork == WORKSPACE_QUERY {
                return SUCCESS;
            }
            let given = matrix(a, m, n, lda);
            let side = if *m < *n { m } else { n };
            let Some(Ok(svd)) = given.is_all_finite().then(|| given.thin_svd()) else { return FAILED };
            for k in 0..size(side) {
                *s.add(k) = svd.S()[k];
            }
            matrix_mut(u, m, side, ldu).copy_from(svd.U());
            matrix_mut(vt, side, n, ldvt).copy_from(svd.V().transpose());
            SUCCESS
        });
    }
}

/// The same as [`dgesvd_`]: faer picks its algorithm by the size.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dgesdd_(
    jobz: Flag,
    m: Int,
    n: Int,
    a: *mut f64,
    lda: Int,
    s: *mut f64,
    u: *mut f64,
    ldu: Int,
    vt: *mut f64,
    ldvt: Int,
    work: *mut f64,
    lwork: Int,
    _iwork: *mut c_int,
    info: *mut c_int,
) {
    unsafe { dgesvd_(jobz, jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, info) }
}

/// Solves `AX = B`, and leaves the factors of `PA = LU` in `A` and the row interchanges in `ipiv`.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dgesv_(
    n: Int,
    nrhs: Int,
    a: *mut f64,
    lda: Int,
    ipiv: *mut c_int,
    b: *mut f64,
    ldb: Int,
    info: *mut c_int,
) {
    unsafe {
        *info = guarded(|| {
            let order = size(n);
            let lu = matrix(a, n, n, lda).partial_piv_lu();
            let sources = lu.P().arrays().0;
            let mut factors = matrix_mut(a, n, n, lda);
            factors.copy_from(lu.U());
            factors.copy_from_strict_triangular_lower(lu.L());
            for (k, row) in interchanges(sources).into_iter().enumerate() {
                *ipiv.add(k) = row as c_int + 1;
            }
            if let Some(singular) = (0..order).find(|&k| lu.U()[(k, k)] == 0.0) {
                return singular as c_int + 1;
            }
            let mut sides = matrix_mut(b, n, nrhs, ldb);
            let permuted = Mat::from_fn(order, size(nrhs), |row, column| sides[(sources[row], column)]);
            sides.copy_from(&permuted);
            solve_unit_lower_triangular_in_place(lu.L(), sides.as_mut(), Par::Seq);
            solve_upper_triangular_in_place(lu.U(), sides, Par::Seq);
            SUCCESS
        });
    }
}

/// The row that each row in turn is swapped with, to bring row `sources[k]` to place `k`.
fn interchanges(sources: &[usize]) -> Vec<usize> {
    let mut rows: Vec<usize> = (0..sources.len()).collect();
    let swap = |(k, source): (usize, &usize)| {
        let place = rows.iter().position(|row| row == source).unwrap_or(k);
        rows.swap(k, place);
        place
    };
    sources.iter().enumerate().map(swap).collect()
}
