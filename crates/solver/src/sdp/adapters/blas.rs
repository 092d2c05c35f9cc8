//! The BLAS routines, which are all matrix products.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::{Flag, Int, as_lower, as_lower_mut, is, matrix, matrix_mut, mirrored, size};

/// `op(A)`, which has the given size.
unsafe fn operand<'a>(trans: Flag, data: *const f64, rows: Int, columns: Int, leading: Int) -> MatRef<'a, f64> {
    unsafe {
        if is(trans, b'N') {
            matrix(data, rows, columns, leading)
        } else {
            matrix(data, columns, rows, leading).transpose()
        }
    }
}

/// Where a vector's first entry is stored: with a negative increment, last.
unsafe fn first_entry(length: Int, increment: Int) -> usize {
    unsafe { size(length).saturating_sub(1) * (*increment).min(0).unsigned_abs() as usize }
}

unsafe fn vector<'a>(data: *const f64, length: Int, increment: Int) -> MatRef<'a, f64> {
    unsafe { MatRef::from_raw_parts(data.add(first_entry(length, increment)), size(length), 1, *increment as isize, 0) }
}

unsafe fn vector_mut<'a>(data: *mut f64, length: Int, increment: Int) -> MatMut<'a, f64> {
    unsafe {
        MatMut::from_raw_parts_mut(data.add(first_entry(length, increment)), size(length), 1, *increment as isize, 0)
    }
}

/// `out ← α·left·right + β·out`. With `β = 0`, what `out` held is not read.
fn update(mut out: MatMut<f64>, alpha: f64, left: MatRef<f64>, right: MatRef<f64>, beta: f64) {
    if beta == 0.0 {
        return matmul(out, Accum::Replace, left, right, alpha, Par::Seq);
    }
    for column in out.as_mut().col_iter_mut() {
        for entry in column.iter_mut() {
            *entry *= beta;
        }
    }
    matmul(out, Accum::Add, left, right, alpha, Par::Seq);
}

/// `out ← α·(left·rightᵀ + right·leftᵀ) + β·out`, in the lower triangle alone.
fn update_lower(mut out: MatMut<f64>, alpha: f64, left: MatRef<f64>, right: MatRef<f64>, beta: f64) {
    let order = out.nrows();
    let mut product = Mat::zeros(order, order);
    update(product.as_mut(), alpha, left, right.transpose(), 0.0);
    for (row, column) in (0..order).flat_map(|column| (column..order).map(move |row| (row, column))) {
        let kept = if beta == 0.0 { 0.0 } else { beta * out[(row, column)] };
        out[(row, column)] = kept + product[(row, column)] + product[(column, row)];
    }
}

/// `C ← α·op(A)·op(B) + βC`.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dgemm_(
    transa: Flag,
    transb: Flag,
    m: Int,
    n: Int,
    k: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    b: *const f64,
    ldb: Int,
    beta: *const f64,
    c: *mut f64,
    ldc: Int,
) {
    unsafe {
        let (left, right) = (operand(transa, a, m, k, lda), operand(transb, b, k, n, ldb));
        update(matrix_mut(c, m, n, ldc), *alpha, left, right, *beta);
    }
}

/// `y ← α·op(A)·x + βy`.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dgemv_(
    trans: Flag,
    m: Int,
    n: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    x: *const f64,
    incx: Int,
    beta: *const f64,
    y: *mut f64,
    incy: Int,
) {
    unsafe {
        let (rows, columns) = if is(trans, b'N') { (m, n) } else { (n, m) };
        let left = operand(trans, a, rows, columns, lda);
        update(vector_mut(y, rows, incy), *alpha, left, vector(x, columns, incx), *beta);
    }
}

/// `y ← αAx + βy`, for a symmetric `A`.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dsymv_(
    uplo: Flag,
    n: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    x: *const f64,
    incx: Int,
    beta: *const f64,
    y: *mut f64,
    incy: Int,
) {
    unsafe {
        let whole = mirrored(as_lower(uplo, a, n, lda));
        update(vector_mut(y, n, incy), *alpha, whole.as_ref(), vector(x, n, incx), *beta);
    }
}

/// `C ← α·op(A)·op(A)ᵀ + βC`, in one triangle.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dsyrk_(
    uplo: Flag,
    trans: Flag,
    n: Int,
    k: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    beta: *const f64,
    c: *mut f64,
    ldc: Int,
) {
    unsafe {
        let factor = operand(trans, a, n, k, lda);
        update_lower(as_lower_mut(uplo, c, n, ldc), 0.5 * *alpha, factor, factor, *beta);
    }
}

/// `C ← α·op(A)·op(B)ᵀ + α·op(B)·op(A)ᵀ + βC`, in one triangle.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn dsyr2k_(
    uplo: Flag,
    trans: Flag,
    n: Int,
    k: Int,
    alpha: *const f64,
    a: *const f64,
    lda: Int,
    b: *const f64,
    ldb: Int,
    beta: *const f64,
    c: *mut f64,
    ldc: Int,
) {
    unsafe {
        let (left, right) = (operand(trans, a, n, k, lda), operand(trans, b, n, k, ldb));
        update_lower(as_lower_mut(uplo, c, n, ldc), *alpha, left, right, *beta);
    }
}
