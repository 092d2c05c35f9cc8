//! Line 21 of Algorithm 1: the finite-difference Hessian, and its lowest direction perpendicular to `x`.

use nalgebra::{DMatrix, DVector};

use crate::linalg::Eigen;

/// The stencil (3.4) with spacing `t`. `value` takes the nonzero entries of a displacement and returns (3.3) there.
/// `centre` is the value with no displacement.
pub(super) fn finite_difference_hessian<E>(
    order: usize,
    t: f64,
    centre: f64,
    mut value: impl FnMut(&[(usize, f64)]) -> Result<f64, E>,
) -> Result<DMatrix<f64>, E> {
    let mut hessian = DMatrix::zeros(order, order);
    for i in 0..order {
        hessian[(i, i)] = (value(&[(i, t)])? - 2.0 * centre + value(&[(i, -t)])?) / (t * t);
        for j in 0..i {
            let alike = value(&[(i, t), (j, t)])? + value(&[(i, -t), (j, -t)])?;
            let unlike = value(&[(i, t), (j, -t)])? + value(&[(i, -t), (j, t)])?;
            hessian[(i, j)] = (alike - unlike) / (4.0 * t * t);
            hessian[(j, i)] = hessian[(i, j)];
        }
    }
    Ok(hessian)
}

/// The unit vector of `x⊥` with the least curvature.
///
/// Line 21 diagonalises `PₓLPₓ`, and Section 3.2 gives a basis of `x⊥` as an equivalent. We use the basis, because its
/// answer is perpendicular to `x` even where our constants leave no curvature negative.
pub(super) fn lowest_direction(hessian: &DMatrix<f64>, x: &[f64]) -> Option<Vec<f64>> {
    let basis = perpendicular_basis(x);
    if basis.ncols() == 0 {
        return None;
    }
    let mut eigen = Eigen::new(basis.ncols());
    eigen.decompose((basis.transpose() * hessian * &basis).as_slice(), basis.ncols());
    let direction = basis * DVector::from_column_slice(eigen.vector(0));
    eigen.values()[0].is_finite().then(|| direction.as_slice().to_vec())
}

/// All but the first column of the Householder reflection that takes `x` to the first axis.
fn perpendicular_basis(x: &[f64]) -> DMatrix<f64> {
    let identity = DMatrix::identity(x.len(), x.len());
    let Some(mut normal) = DVector::from_column_slice(x).try_normalize(0.0) else { return identity };
    normal[0] += normal[0].signum();
    (identity - &normal * normal.transpose() * (2.0 / normal.norm_squared())).remove_column(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stencil_recovers_a_quadratic_form() {
        let form = DMatrix::from_row_slice(3, 3, &[2.0, -1.0, 0.5, -1.0, 0.0, 3.0, 0.5, 3.0, -4.0]);
        let found = finite_difference_hessian(3, 0.1, 7.0, |steps| {
            let mut u = DVector::zeros(3);
            steps.iter().for_each(|&(k, step)| u[k] = step);
            Ok::<_, ()>(7.0 + u.sum() + 0.5 * u.dot(&(&form * &u)))
        });
        assert!((found.unwrap() - form).amax() < 1e-10);
    }

    #[test]
    fn the_direction_is_perpendicular_to_x_even_when_all_curvature_is_positive() {
        let hessian = DMatrix::from_diagonal(&DVector::from_vec(vec![1.0, 3.0, 2.0]));
        assert!((lowest_direction(&hessian, &[-0.5, 0.0, 0.0]).unwrap()[2].abs() - 1.0).abs() < 1e-12);
        assert!((lowest_direction(&hessian, &[0.0; 3]).unwrap()[0].abs() - 1.0).abs() < 1e-12);
        assert_eq!(lowest_direction(&DMatrix::identity(1, 1), &[0.3]), None);
    }
}
