//! Checks on a table with numbers, whose rows' matrices are sparse.

use super::ball::{Ball, Matrix};
use super::exact::{SMALLEST, gamma};
use super::measure::Measure;
use crate::model::Moments;

pub(crate) struct MomentCheck<'a>(pub &'a Moments);

impl MomentCheck<'_> {
    /// Rows that are added up one after another. Longer sums are added in halves, which keeps their rounding small.
    fn run(&self) -> usize {
        64.max(8 * self.0.order())
    }

    /// The lower triangle of the sum of some rows' matrices.
    fn sum(&self, rows: &[usize]) -> Matrix {
        if rows.len() > self.run() {
            let (first, second) = rows.split_at(rows.len() / 2);
            return self.sum(first) + self.sum(second);
        }
        let order = self.0.order();
        let mut sum = vec![0.0; order * order];
        for (coordinates, values) in rows.iter().flat_map(|&row| self.0.vectors(row)) {
            for (k, (&j, right)) in coordinates.iter().zip(values).enumerate() {
                let column = &mut sum[j as usize * order..][..order];
                for (&i, left) in coordinates[k..].iter().zip(&values[k..]) {
                    column[i as usize] += left * right;
                }
            }
        }
        Matrix::from_vec(order, order, sum)
    }

    /// `Σ_{i in part} Aᵢ − share·ΣAᵢ` for each part.
    pub fn deviations(&self, shares: &[f64], assignment: &[usize]) -> Vec<Ball> {
        let mut members = vec![Vec::new(); shares.len()];
        for (row, &part) in assignment.iter().enumerate() {
            members[part].push(row);
        }
        let sums: Vec<Matrix> = members.iter().map(|rows| self.sum(rows)).collect();
        let total: Matrix = sums.iter().sum();
        // A sum of `vvᵀ` in absolute values has a norm of at most its trace.
        let rounding = gamma(self.run() + assignment.len().ilog2() as usize + shares.len() + 4);
        let underflow = (4 * assignment.len() * self.0.order()) as f64 * SMALLEST;
        let deviation = |(sum, &share): (Matrix, &f64)| {
            let radius = rounding * (sum.trace() + share * total.trace()) + underflow;
            let mut deviation = sum - &total * share;
            deviation.fill_upper_triangle_with_lower_triangle();
            Ball::around(deviation, radius)
        };
        sums.into_iter().zip(shares).map(deviation).collect()
    }

    pub(super) fn measure_parts(&self, shares: &[f64], assignment: &[usize]) -> Vec<Measure> {
        let measure = |ball| Measure::Norm { ball, distortion: 0.0, cap: f64::INFINITY };
        self.deviations(shares, assignment).into_iter().map(measure).collect()
    }

    /// `Σ Tr Aᵢ`.
    pub(super) fn mass(&self) -> f64 {
        let vectors = (0..self.0.entries.lines()).flat_map(|row| self.0.vectors(row));
        vectors.flat_map(|(_, values)| values).map(|value| value * value).sum()
    }

    /// The largest norm and the largest rank of a row's matrix, and the norm of their sum, estimated.
    pub(super) fn sizes(&self) -> (f64, usize, f64) {
        let rows: Vec<usize> = (0..self.0.entries.lines()).collect();
        let squares = |(_, values): (&[u32], &[f64])| values.iter().map(|value| value * value).sum::<f64>();
        let norm = rows.iter().flat_map(|&row| self.0.vectors(row)).map(squares).fold(0.0, f64::max);
        let rank = rows.iter().map(|&row| self.0.vectors(row).count()).max().unwrap_or(0);
        let mut total = self.sum(&rows);
        total.fill_upper_triangle_with_lower_triangle();
        (norm, rank, Ball::around(total, 0.0).estimate())
    }
}
