//! The eleven BLAS and LAPACK routines that Clarabel links to, over faer, so that no system library is needed.
//!
//! They keep the Fortran interface: arguments by pointer, matrices by columns with a leading dimension. Each covers
//! the modes that Clarabel uses; a LAPACK routine answers any other with a negative `info`.
//!
//! # Safety
//!
//! Every routine has the contract of its namesake: each pointer is valid for the extent that the dimensions give it,
//! and no output overlaps another argument.
#![allow(unsafe_code)]

mod blas;
mod lapack;
#[cfg(test)]
mod tests;

use std::ffi::{c_char, c_int};

use faer::{Mat, MatMut, MatRef};

/// A pointer to a dimension, a leading dimension or an increment.
type Int = *const c_int;
/// A pointer to a letter that picks a mode.
type Flag = *const c_char;

unsafe fn size(value: Int) -> usize {
    usize::try_from(unsafe { *value }).unwrap_or(0)
}

unsafe fn is(flag: Flag, letter: u8) -> bool {
    unsafe { *flag.cast::<u8>() }.eq_ignore_ascii_case(&letter)
}

unsafe fn matrix<'a>(data: *const f64, rows: Int, columns: Int, leading: Int) -> MatRef<'a, f64> {
    unsafe { MatRef::from_raw_parts(data, size(rows), size(columns), 1, *leading as isize) }
}

unsafe fn matrix_mut<'a>(data: *mut f64, rows: Int, columns: Int, leading: Int) -> MatMut<'a, f64> {
    unsafe { MatMut::from_raw_parts_mut(data, size(rows), size(columns), 1, *leading as isize) }
}

/// The `triangle` of a square matrix, seen as a lower triangle.
unsafe fn as_lower<'a>(triangle: Flag, data: *const f64, order: Int, leading: Int) -> MatRef<'a, f64> {
    let stored = unsafe { matrix(data, order, order, leading) };
    if unsafe { is(triangle, b'U') } { stored.transpose() } else { stored }
}

unsafe fn as_lower_mut<'a>(triangle: Flag, data: *mut f64, order: Int, leading: Int) -> MatMut<'a, f64> {
    let stored = unsafe { matrix_mut(data, order, order, leading) };
    if unsafe { is(triangle, b'U') } { stored.transpose_mut() } else { stored }
}

/// The symmetric matrix with this lower triangle.
fn mirrored(lower: MatRef<f64>) -> Mat<f64> {
    Mat::from_fn(lower.nrows(), lower.nrows(), |row, column| lower[(row.max(column), row.min(column))])
}
