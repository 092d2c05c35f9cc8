//! Each routine is called as Fortran would call it, and checked with nalgebra.

use std::ffi::c_int;
use std::ptr::{null, null_mut};

use nalgebra::{DMatrix, DVector};

use super::Flag;
use super::blas::*;
use super::lapack::*;
use crate::random::Random;

type Matrix = DMatrix<f64>;

/// Every matrix is stored with this leading dimension, and NaN in the rows beyond its own.
const LD: &c_int = &7;

fn flag(letter: &'static str) -> Flag {
    letter.as_ptr().cast()
}

fn random(rows: usize, columns: usize, seed: u64) -> Matrix {
    let mut random = Random::new(seed);
    Matrix::from_fn(rows, columns, |_, _| random.signed())
}

fn definite() -> Matrix {
    random(5, 8, 1) * random(5, 8, 1).transpose()
}

fn stored(matrix: &Matrix) -> Matrix {
    matrix.clone().resize_vertically(*LD as usize, f64::NAN)
}

/// `matrix` in the named triangle, and `rest` outside it.
fn triangle(matrix: &Matrix, uplo: &str, rest: f64) -> Matrix {
    matrix.map_with_location(|i, j, entry| if i == j || (i < j) == (uplo == "U") { entry } else { rest })
}

fn transposed_if(trans: &str, matrix: &Matrix) -> Matrix {
    if trans == "T" { matrix.transpose() } else { matrix.clone() }
}

#[track_caller]
fn assert_holds(found: &Matrix, expected: &Matrix) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-11 || (a.is_nan() && b.is_nan());
    assert!(stored(expected).iter().zip(found).all(close), "{found} is not {expected}");
}

#[test]
fn dgemm_multiplies_in_every_orientation_and_ignores_the_output_when_beta_is_zero() {
    let (a, b, c) = (random(4, 3, 1), random(3, 5, 2), random(4, 5, 3));
    for (ta, tb, beta) in [("N", "N", 0.0), ("N", "T", 1.0), ("T", "N", -0.5), ("T", "T", 2.0)] {
        let (left, right) = (stored(&transposed_if(ta, &a)), stored(&transposed_if(tb, &b)));
        let mut out = stored(&(&c * if beta == 0.0 { f64::NAN } else { 1.0 }));
        let (left, right) = (left.as_ptr(), right.as_ptr());
        unsafe { dgemm_(flag(ta), flag(tb), &4, &5, &3, &2.0, left, LD, right, LD, &beta, out.as_mut_ptr(), LD) };
        assert_holds(&out, &(&a * &b * 2.0 + &c * beta));
    }
}

#[test]
fn dgemv_follows_increments_of_either_sign() {
    let (a, x, y) = (random(4, 3, 1), random(3, 1, 2), random(4, 1, 3));
    let backwards = [x[2], f64::NAN, x[1], f64::NAN, x[0]];
    for (trans, m, n) in [("N", 4, 3), ("T", 3, 4)] {
        let (given, mut out) = (stored(&transposed_if(trans, &a)), stored(&y));
        unsafe {
            dgemv_(flag(trans), &m, &n, &2.0, given.as_ptr(), LD, backwards.as_ptr(), &-2, &3.0, out.as_mut_ptr(), &1)
        };
        assert_holds(&out, &(&a * &x * 2.0 + &y * 3.0));
    }
}

#[test]
fn dsymv_reads_one_triangle() {
    let (a, x, y) = (definite(), random(5, 1, 2), random(5, 1, 3));
    for uplo in ["U", "L"] {
        let (given, mut out) = (stored(&triangle(&a, uplo, f64::NAN)), stored(&y));
        unsafe { dsymv_(flag(uplo), &5, &2.0, given.as_ptr(), LD, x.as_ptr(), &1, &3.0, out.as_mut_ptr(), &1) };
        assert_holds(&out, &(&a * &x * 2.0 + &y * 3.0));
    }
}

#[test]
fn dsyrk_and_dsyr2k_write_one_triangle() {
    let (a, b, c) = (random(5, 3, 1), random(5, 3, 2), definite());
    for (uplo, trans) in [("U", "N"), ("U", "T"), ("L", "N"), ("L", "T")] {
        let (left, right) = (stored(&transposed_if(trans, &a)), stored(&transposed_if(trans, &b)));
        let (left, right) = (left.as_ptr(), right.as_ptr());
        let mut out = stored(&triangle(&c, uplo, 9.0));
        unsafe { dsyrk_(flag(uplo), flag(trans), &5, &3, &2.0, left, LD, &3.0, out.as_mut_ptr(), LD) };
        assert_holds(&out, &triangle(&(&a * a.transpose() * 2.0 + &c * 3.0), uplo, 9.0));
        unsafe { dsyr2k_(flag(uplo), flag(trans), &5, &3, &2.0, left, LD, right, LD, &0.0, out.as_mut_ptr(), LD) };
        assert_holds(&out, &triangle(&((&a * b.transpose() + &b * a.transpose()) * 2.0), uplo, 9.0));
    }
}

/// `info`, the eigenvalues and the eigenvectors.
fn eigen(jobz: &'static str, matrix: &Matrix, lwork: c_int) -> (c_int, DVector<f64>, Matrix) {
    let (mut a, mut values, mut vectors) = (stored(matrix), DVector::zeros(5), Matrix::zeros(5, 5));
    let (mut found, mut work, mut iwork, mut info) = (0, 0.0, 0, 9);
    let (a, w, z) = (a.as_mut_ptr(), values.as_mut_ptr(), vectors.as_mut_ptr());
    #[rustfmt::skip]
    unsafe {
        dsyevr_(
            flag(jobz), flag("A"), flag("U"), &5, a, LD, null(), null(), null(), null(), null(), &mut found, w, z, &5,
            null_mut(), &mut work, &lwork, &mut iwork, &lwork, &mut info,
        );
    };
    assert_eq!((found, work, iwork), (5, 1.0, 1));
    (info, values, vectors)
}

#[test]
fn dsyevr_diagonalises_answers_a_query_and_reports_nan() {
    let upper = triangle(&definite(), "U", f64::NAN);
    let (info, values, vectors) = eigen("V", &upper, 1);
    assert!(info == 0 && values.as_slice().is_sorted());
    assert_holds(&stored(&(&vectors * Matrix::from_diagonal(&values) * vectors.transpose())), &definite());
    assert!((eigen("N", &upper, 1).1 - values).amax() < 1e-11);
    assert_eq!(eigen("V", &upper, -1), (0, DVector::zeros(5), Matrix::zeros(5, 5)));
    assert_eq!(eigen("N", &upper.transpose(), 1).0, 1);
}

#[test]
fn dpotrf_and_dpotrs_solve_a_definite_system_and_refuse_an_indefinite_one() {
    let (a, x, mut info) = (definite(), random(5, 2, 2), 9);
    let lower = a.clone().cholesky().unwrap().l();
    for (uplo, expected) in [("L", lower.clone()), ("U", lower.transpose())] {
        let (mut factor, mut sides) = (stored(&triangle(&a, uplo, 9.0)), stored(&(&a * &x)));
        unsafe { dpotrf_(flag(uplo), &5, factor.as_mut_ptr(), LD, &mut info) };
        assert_eq!(info, 0);
        assert_holds(&factor, &triangle(&expected, uplo, 9.0));
        unsafe { dpotrs_(flag(uplo), &5, &2, factor.as_ptr(), LD, sides.as_mut_ptr(), LD, &mut info) };
        assert_holds(&sides, &x);
    }
    unsafe { dpotrf_(flag("L"), &2, [1.0, 2.0, 2.0, 1.0].as_mut_ptr(), &2, &mut info) };
    assert_eq!(info, 2);
}

#[test]
fn dgesvd_and_dgesdd_decompose_tall_and_wide_matrices() {
    for (m, n, divide) in [(6, 4, false), (4, 6, false), (6, 4, true), (4, 6, true)] {
        let matrix = random(m as usize, n as usize, 1);
        let (mut left, mut right) = (Matrix::zeros(m as usize, 4), Matrix::zeros(4, n as usize));
        let (mut given, mut values, mut work, mut info) = (stored(&matrix), DVector::zeros(4), 0.0, 9);
        let (a, s, u, vt, job) =
            (given.as_mut_ptr(), values.as_mut_ptr(), left.as_mut_ptr(), right.as_mut_ptr(), flag("S"));
        if divide {
            unsafe { dgesdd_(job, &m, &n, a, LD, s, u, &m, vt, &4, &mut work, &1, null_mut(), &mut info) };
        } else {
            unsafe { dgesvd_(job, job, &m, &n, a, LD, s, u, &m, vt, &4, &mut work, &1, &mut info) };
        }
        assert!(info == 0 && (matrix.singular_values() - &values).amax() < 1e-11);
        assert_holds(&stored(&(left * Matrix::from_diagonal(&values) * right)), &matrix);
    }
}

#[test]
fn dgesv_solves_leaves_its_factors_and_reports_a_singular_matrix() {
    let (mut a, x, mut pivots, mut info) = (random(5, 5, 1), random(5, 2, 2), [0; 5], 9);
    let (mut factors, mut sides) = (stored(&a), stored(&(&a * &x)));
    unsafe { dgesv_(&5, &2, factors.as_mut_ptr(), LD, pivots.as_mut_ptr(), sides.as_mut_ptr(), LD, &mut info) };
    assert_eq!(info, 0);
    assert_holds(&sides, &x);
    let (mut lower, upper) = (factors.rows(0, 5).lower_triangle(), factors.rows(0, 5).upper_triangle());
    lower.fill_diagonal(1.0);
    pivots.iter().enumerate().for_each(|(row, &other)| a.swap_rows(row, other as usize - 1));
    assert_holds(&stored(&(lower * upper)), &a);
    let mut singular = [1.0, 2.0, 2.0, 4.0];
    unsafe { dgesv_(&2, &1, singular.as_mut_ptr(), &2, pivots.as_mut_ptr(), sides.as_mut_ptr(), &2, &mut info) };
    assert_eq!(info, 2);
}
