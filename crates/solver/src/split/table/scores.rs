//! A table's numbers, standardised.

use std::sync::Arc;

use signwalk_model::{Table, mean_and_deviation};

use crate::linalg::{Eigen, product, symmetric_product, view};

/// With more columns than this, correlations and joint shape are those of so many principal components.
const MAX_JOINT: usize = 40;
/// A flag is rare if under one row in this many has it.
const RARE: usize = 10;
/// A column whose standard deviation is at most this share of its mean is constant, to rounding.
const CONSTANT: f64 = 1e-14;

/// The z-scores, row after row, of the columns of numbers that have a weight, vary, and are not rare flags.
pub(super) struct Scores {
    pub columns: usize,
    pub weights: Vec<f64>,
    /// With mean 0 and variance 1, and 0 where a number is missing.
    pub standard: Arc<Vec<f64>>,
    pub is_missing: Vec<bool>,
    /// The coordinates in which columns are seen together, times the roots of their weights. Most often it is
    /// `standard` itself, which a long table should not hold twice.
    pub joint: Arc<Vec<f64>>,
    pub coordinates: usize,
    /// The mean of the weights.
    pub mean_weight: f64,
}

impl Scores {
    pub fn new(table: &Table, rows: &[usize]) -> Self {
        let mut kept = Vec::new();
        for column in table.columns.iter().filter(|column| column.weight > 0.0) {
            let Some(numbers) = column.numbers().filter(|numbers| rare_flag(numbers).is_none()) else { continue };
            let (mean, deviation) = mean_and_deviation(rows.iter().map(|&row| numbers[row]));
            if deviation > CONSTANT * mean.abs() {
                kept.push((numbers, mean, deviation, column.weight));
            }
        }
        let score =
            |row: usize| kept.iter().map(move |(numbers, mean, deviation, _)| (numbers[row] - mean) / deviation);
        let mut standard: Vec<f64> = rows.iter().flat_map(|&row| score(row)).collect();
        let is_missing = standard.iter().map(|score| score.is_nan()).collect();
        for score in standard.iter_mut().filter(|score| score.is_nan()) {
            *score = 0.0;
        }

        let columns = kept.len();
        let weights: Vec<f64> = kept.iter().map(|&(.., weight)| weight).collect();
        let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
        let standard = Arc::new(standard);
        let coordinates = columns.min(MAX_JOINT);
        let weighted = if weights.iter().all(|&weight| weight == 1.0) {
            standard.clone()
        } else {
            Arc::new(standard.iter().zip(roots.iter().cycle()).map(|(score, root)| score * root).collect())
        };
        let joint = match coordinates < columns {
            true if table.is_wide() && columns > rows.len() => {
                Arc::new(principal_by_gram_matrix(&weighted, columns, coordinates))
            }
            true => Arc::new(principal(&weighted, columns, coordinates)),
            false => weighted,
        };
        let mean_weight = weights.iter().sum::<f64>() / columns.max(1) as f64;
        Self { columns, weights, standard, is_missing, joint, coordinates, mean_weight }
    }

    pub fn joint_of(&self, row: usize) -> &[f64] {
        &self.joint[row * self.coordinates..][..self.coordinates]
    }
}

/// The rarer of a column's two values, if it is rare. It is counted as a tag is: standardised, it would make outliers
/// of the rows with two such flags, and these would go to the largest part whatever the seed.
pub(super) fn rare_flag(numbers: &[f64]) -> Option<f64> {
    let mut present = numbers.iter().copied().filter(|number| !number.is_nan());
    let first = present.clone().next()?;
    let second = present.clone().find(|&number| number != first)?;
    let count = |value: f64| numbers.iter().filter(|&&number| number == value).count();
    let is_flag = present.all(|number| number == first || number == second);
    [first, second].into_iter().find(|&value| is_flag && RARE * count(value) < numbers.len())
}

/// Points of `order` coordinates each, in their first `count` principal components.
pub(super) fn principal(points: &[f64], order: usize, count: usize) -> Vec<f64> {
    let points = view(points, order);
    let (mut covariance, mut eigen) = (vec![0.0; order * order], Eigen::new(order));
    symmetric_product(&mut covariance, points, points.transpose());
    eigen.decompose(&covariance, order);
    let mut projected = vec![0.0; count * points.ncols()];
    product(&mut projected, eigen.vectors().subcols(order - count, count).transpose(), points);
    projected
}

/// The same for fewer points than coordinates, as in classical scaling: a component is an eigenvector of the points'
/// Gram matrix, times the root of its eigenvalue. Components past the number of points are zero.
fn principal_by_gram_matrix(points: &[f64], order: usize, count: usize) -> Vec<f64> {
    let points = view(points, order);
    let rows = points.ncols();
    let (mut gram, mut eigen) = (vec![0.0; rows * rows], Eigen::new(rows));
    symmetric_product(&mut gram, points.transpose(), points);
    eigen.decompose(&gram, rows);
    let mut projected = vec![0.0; count * rows];
    for (component, index) in (0..count).rev().zip((0..rows).rev()) {
        let length = eigen.values()[index].max(0.0).sqrt();
        for (point, entry) in projected.chunks_mut(count).zip(eigen.vector(index)) {
            point[component] = length * entry;
        }
    }
    projected
}
