//! Checks on a table with numbers, whose rows' matrices are sparse.
//!
//! Where its categories have far more coordinates than it has rows, no matrix of that order is formed. The matrices are
//! either block diagonal, and checked block by block, or of rank one, and checked in the space that the rows span.

use std::sync::OnceLock;

use signwalk_model::{Moments, Sparse, Structure};

use crate::ball::{Ball, Matrix};
use crate::exact::{SMALLEST, gamma};
use crate::measure::Measure;
use crate::row_space::RowSpace;

/// The fewest rows in a run that is summed in sequence.
const LEAST_RUN: usize = 64;
/// A run has at least this many rows for each coordinate, so that adding two runs' matrices costs little beside it.
const RUN_PER_COORDINATE: usize = 8;

/// The checks on the split of a table with numbers.
pub struct MomentCheck<'a> {
    family: &'a Moments,
    /// `None` if the family is checked as it is.
    reduced: OnceLock<Option<Reduced>>,
}

/// Smaller families, whose weighted sums have between them the nonzero eigenvalues of the whole one's.
struct Reduced {
    blocks: Vec<Moments>,
    /// How far those eigenvalues may be off, as a share of themselves.
    distortion: f64,
    /// How far they may be off beyond that, for weights of at most 1.
    error: f64,
}

impl<'a> MomentCheck<'a> {
    /// Prepares the checks. The family is reduced only when it is first measured.
    pub fn new(family: &'a Moments) -> Self {
        Self { family, reduced: OnceLock::new() }
    }

    fn reduced(&self) -> Option<&Reduced> {
        let reduce = || match self.family.structure {
            Structure::Dense => None,
            Structure::BlockDiagonal => Some(Reduced { blocks: self.family.blocks(), distortion: 0.0, error: 0.0 }),
            Structure::LowRank => Some(self.in_row_space()),
        };
        self.reduced.get_or_init(reduce).as_ref()
    }

    /// Replaces the categories by their coordinates in the space that the rows span.
    fn in_row_space(&self) -> Reduced {
        let (entries, first) = (&self.family.entries, self.family.first_category);
        let categories = |row: usize| entries.entries(row).skip(first);
        let space = RowSpace::of(&Sparse::from_lines(entries.width, (0..entries.lines()).map(categories)));
        let (coordinates, width) = (&space.coordinates, space.coordinates.ncols());
        let line = |row: usize| {
            entries.entries(row).take(first).chain((0..width).map(move |k| (first + k, coordinates[(row, k)])))
        };
        let vectors = Sparse::from_lines(first + width, (0..entries.lines()).map(line));
        // Moving the vectors `V` by `E` moves `VᵀCV` by at most `‖E‖(2‖V‖ + ‖E‖)`.
        let error = space.residual * (2.0 * self.mass().sqrt() + space.residual) * (1.0 + gamma(entries.values.len()));
        Reduced { blocks: vec![Moments::of_vectors(vectors)], distortion: space.distortion, error }
    }

    fn blocks(&self) -> &[Moments] {
        self.reduced().map_or(std::slice::from_ref(self.family), |reduced| &reduced.blocks)
    }

    /// For each part, the diagonal blocks of `Σ_{i in part} Aᵢ − share·ΣAᵢ`, or of a matrix with the same nonzero
    /// eigenvalues.
    pub fn deviations(&self, shares: &[f64], assignment: &[usize]) -> Vec<Vec<Ball>> {
        let mut members = vec![Vec::new(); shares.len()];
        for (row, &part) in assignment.iter().enumerate() {
            members[part].push(row);
        }
        let mut by_part = vec![Vec::new(); shares.len()];
        for block in self.blocks() {
            for (balls, ball) in by_part.iter_mut().zip(deviations(block, shares, &members)) {
                balls.push(ball);
            }
        }
        by_part
    }

    pub(super) fn measure_parts(&self, shares: &[f64], assignment: &[usize]) -> Vec<Measure> {
        let measure = |blocks: Vec<Ball>| {
            let (mut ball, mut distortion) = (with_same_norm(blocks), 0.0);
            if let Some(reduced) = self.reduced() {
                ball.radius = (ball.radius + reduced.error).next_up();
                distortion = reduced.distortion;
            }
            Measure::Norm { ball, distortion, cap: f64::INFINITY }
        };
        self.deviations(shares, assignment).into_iter().map(measure).collect()
    }

    /// `Σ Tr Aᵢ`.
    pub(super) fn mass(&self) -> f64 {
        self.family.entries.values.iter().map(|value| value * value).sum()
    }

    /// The largest norm and the largest rank of a row's matrix, and the norm of their sum, estimated.
    pub(super) fn sizes(&self) -> (f64, usize, f64) {
        let rows: Vec<usize> = (0..self.family.entries.lines()).collect();
        let squares = |(_, values): (&[u32], &[f64])| values.iter().map(|value| value * value).sum::<f64>();
        let norm = rows.iter().flat_map(|&row| self.family.vectors(row)).map(squares).fold(0.0, f64::max);
        let rank = rows.iter().map(|&row| self.family.vectors(row).count()).max().unwrap_or(0);
        let norm_of_sum = |block: &Moments| {
            let mut total = sum(block, &rows);
            total.fill_upper_triangle_with_lower_triangle();
            Ball::around(total, 0.0).estimate()
        };
        (norm, rank, self.blocks().iter().map(norm_of_sum).fold(0.0, f64::max))
    }
}

/// The most rows that are added up one after another. Longer sums are pairwise, which keeps their rounding small.
fn run_length(family: &Moments) -> usize {
    LEAST_RUN.max(RUN_PER_COORDINATE * family.order())
}

/// The lower triangle of the sum of some rows' matrices.
fn sum(family: &Moments, rows: &[usize]) -> Matrix {
    if rows.len() > run_length(family) {
        let (first, second) = rows.split_at(rows.len() / 2);
        return sum(family, first) + sum(family, second);
    }
    let order = family.order();
    let mut sum = vec![0.0; order * order];
    for (coordinates, values) in rows.iter().flat_map(|&row| family.vectors(row)) {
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
fn deviations(family: &Moments, shares: &[f64], members: &[Vec<usize>]) -> Vec<Ball> {
    let rows = family.entries.lines();
    let sums: Vec<Matrix> = members.iter().map(|rows| sum(family, rows)).collect();
    let total: Matrix = sums.iter().sum();
    // A sum of `vvᵀ` in absolute values has a norm of at most its trace.
    let rounding = gamma(run_length(family) + rows.ilog2() as usize + shares.len() + 4);
    let underflow = (4 * rows * family.order()) as f64 * SMALLEST;
    let deviation = |(sum, &share): (Matrix, &f64)| {
        let radius = rounding * (sum.trace() + share * total.trace()) + underflow;
        let mut deviation = sum - &total * share;
        deviation.fill_upper_triangle_with_lower_triangle();
        Ball::around(deviation, radius)
    };
    sums.into_iter().zip(shares).map(deviation).collect()
}

/// One ball that holds a matrix with the norm of a block-diagonal one, which is the largest of its blocks' norms.
fn with_same_norm(blocks: Vec<Ball>) -> Ball {
    let blocks = match <[Ball; 1]>::try_from(blocks) {
        Ok([ball]) => return ball,
        Err(blocks) => blocks,
    };
    let (mut norm, mut bound, mut radius) = (0.0f64, 0.0f64, 0.0f64);
    for ball in blocks {
        let block = Measure::Norm { ball, distortion: 0.0, cap: f64::INFINITY };
        let estimate = block.estimate();
        norm = norm.max(estimate);
        bound = bound.max(block.upper_bound(estimate));
        radius = radius.max(block.error_bound(estimate));
    }
    Ball { mid: Matrix::from_element(1, 1, norm), radius: radius.max((bound - norm).next_up()) }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};
    use signwalk_model::Problem;

    use super::*;
    use crate::{Answer, Checker, LowerBound, Solution, Witness, verify};

    const ROWS: usize = 30;

    fn table(columns: impl Iterator<Item = (&'static str, Vec<Value>)>) -> Problem {
        let columns: Vec<Value> =
            columns.enumerate().map(|(at, (kind, cells))| json!({"name": at.to_string(), kind: cells})).collect();
        let problem = json!({"kind": "table", "columns": columns, "split": {"parts": 3}});
        Problem::from_json(problem.to_string().as_bytes()).unwrap()
    }

    fn noise(row: usize, column: usize) -> f64 {
        ((row * row * 31 + column * column * 17 + row * column) as f64).sin()
    }

    /// Two columns of numbers, and then tags and categories. The last rows repeat the first ones' categories.
    fn with_categories(columns: usize) -> Problem {
        let name = |row: usize, column: usize| format!("{:.0}", noise(row % 26, column));
        table((0..columns).map(|column| match column {
            0 | 1 => ("numbers", (0..ROWS).map(|row| json!(noise(row, column))).collect()),
            2 | 3 => ("tags", (0..ROWS).map(|row| json!([name(row, column), name(row + 1, 7 * column)])).collect()),
            _ => ("categories", (0..ROWS).map(|row| json!(name(row, column))).collect()),
        }))
    }

    /// Smooth curves, whose correlations have eigenvalues of every size.
    fn spectra() -> Problem {
        let height = |row: usize, column: usize| (-4.0 * (column as f64 / 150.0 - 1.0 - noise(row, 1)).powi(2)).exp();
        table((0..300).map(|column| ("numbers", (0..ROWS).map(|row| json!(height(row, column))).collect())))
    }

    fn certified(problem: &Problem) -> Solution {
        let (checker, answer) = (Checker::new(problem), Answer::Split((0..ROWS).map(|row| row % 3).collect()));
        let findings = checker.findings(&answer).unwrap();
        checker.certify(problem, answer, findings, LowerBound { value: 0.0, witness: Witness::Trivial })
    }

    #[test]
    fn each_structure_gives_the_figures_of_the_dense_matrices() {
        for (columns, structure) in [(100, Structure::BlockDiagonal), (250, Structure::LowRank)] {
            let problem = with_categories(columns);
            assert_eq!(problem.shortcut_family().unwrap().structure, structure);
            assert!(problem.order() <= 40);
            let (quick, dense) = (certified(&problem), certified(&problem.as_released().unwrap()));
            assert!((quick.value() / dense.value() - 1.0).abs() < 1e-12);
            assert!(quick.certificate.upper_bound < dense.value() * (1.0 + 1e-9));
            assert_eq!((verify(&problem, &quick), verify(&problem, &dense)), (Ok(()), Ok(())));
        }
    }

    #[test]
    fn released_results_verify_although_a_wide_table_now_rounds_otherwise() {
        let problem = spectra();
        let (quick, released) = (certified(&problem), certified(&problem.as_released().unwrap()));
        assert!((1e-11..1e-3).contains(&(quick.value() / released.value() - 1.0).abs()));
        let mut first = certified(&problem.as_family().unwrap());
        first.certificate.proof = None;
        for solution in [quick, released, first] {
            assert_eq!(verify(&problem, &solution), Ok(()));
        }
    }
}
