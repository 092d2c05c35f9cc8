//! The lower bound on signs from the items' Gram matrix, `Γᵢⱼ = Tr AᵢAⱼ`.
//!
//! For `H = Σ xᵢAᵢ` of order `D` and any `d` with `Γ − diag d ⪰ 0`, `‖H‖² ≥ ‖H‖²_F / D = xᵀΓx / D ≥ Σdᵢ / D`. Such a
//! `d` is a feasible point of the dual of the semidefinite relaxation of `min xᵀΓx`.

use signwalk_model::Sparse;
use signwalk_numerics::power_of_two;

use crate::ball::{Ball, Matrix};
use crate::exact::{ExactSum, SMALLEST, gamma};
use crate::explicit::{Explicit, Scale, UNDERFLOW};

/// The Gram matrix of a problem's items, with a bound on its rounding.
pub struct Gram {
    ball: Ball,
    /// `D`, a bound on the rank of any signed sum.
    dimension: usize,
    scale: Scale,
}

impl Gram {
    /// The most items whose Gram matrix is formed.
    pub(crate) const MAX_ITEMS: usize = 3000;

    /// Forms `Γ` from the items' lower triangles, in which an entry off the diagonal counts twice.
    pub(super) fn of_matrices(family: &Explicit) -> Self {
        let order = family.terms[0][0].nrows();
        let mut triangles = Matrix::zeros(order * (order + 1) / 2, family.terms.len());
        for (mut column, blocks) in triangles.column_iter_mut().zip(&family.terms) {
            let entries = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
            for (out, (i, j)) in column.iter_mut().zip(entries) {
                *out = blocks[0][(i, j)] * if i == j { 1.0 } else { std::f64::consts::SQRT_2 };
            }
        }
        Self { ball: Ball::gram_of(&triangles, 2), dimension: order, scale: family.scale }
    }

    /// Forms `Γ = BᵀB` for an incidence matrix `B`.
    pub(super) fn of_rows(rows: &Sparse, largest_row_sum: f64) -> Self {
        let unit = power_of_two(largest_row_sum);
        let mut gram = Matrix::zeros(rows.width, rows.width);
        let mut scaled = Vec::new();
        for row in 0..rows.lines() {
            scaled.clear();
            scaled.extend(rows.entries(row).map(|(item, value)| (item, value / unit)));
            for (k, &(j, right)) in scaled.iter().enumerate() {
                let column = &mut gram.as_mut_slice()[j * rows.width..];
                for &(i, left) in &scaled[k..] {
                    column[i] += left * right;
                }
            }
        }
        gram.fill_upper_triangle_with_lower_triangle();
        let radius = gamma(rows.lines() + 1) * gram.trace() + (rows.lines() * rows.width) as f64 * 4.0 * SMALLEST;
        let dimension = rows.starts.windows(2).filter(|span| span[0] < span[1]).count().max(1);
        Self { ball: Ball::around(gram, radius), dimension, scale: Scale { unit, radius: UNDERFLOW, distortion: 0.0 } }
    }

    /// `Γ`, and the unit by which the items were divided for it.
    pub fn matrix(&self) -> (&Matrix, f64) {
        (&self.ball.mid, self.scale.unit)
    }

    /// Returns the bound that a witness proves, whose `diagonal` is for the items divided by `unit`.
    pub(super) fn bound(&self, unit: f64, diagonal: &[f64]) -> Result<f64, String> {
        if diagonal.len() != self.ball.order() {
            return Err(format!("its diagonal has {} entries for {} items", diagonal.len(), self.ball.order()));
        }
        let shift: Vec<f64> = diagonal.iter().map(|d| -d * (unit / self.scale.unit).powi(2)).collect();
        if !self.ball.is_positive_with(1.0, &shift) {
            return Err("the Gram matrix less its diagonal is not positive semidefinite".into());
        }
        let (total, _) = shift.iter().map(|shift| -shift).collect::<ExactSum>().bracket();
        Ok(self.scale.lower_bound((total.max(0.0) / self.dimension as f64).sqrt() * (1.0 - gamma(2))))
    }
}
