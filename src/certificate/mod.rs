//! An answer's value, with a margin for rounding above it and the heaviest label's bound below.

use crate::family::{DenseFamily, Factors, Family, GraphFamily};
use crate::problem::{Data, Problem};
use crate::solution::Certificate;
use crate::tree;

/// The answer's value (for a tree, one per weighting) and its bounds.
pub(crate) fn certify(problem: &Problem, signs: &[i8], tree: &[usize]) -> (Vec<f64>, Certificate) {
    let x: Vec<f64> = signs.iter().map(|&sign| f64::from(sign)).collect();
    let (values, lower, scale) = match &problem.data {
        Data::Matrices(matrices) => {
            let (factors, unit) = Factors::normalised(matrices);
            let norms: Vec<f64> = (0..x.len()).map(|label| factors.eigenvalues(label).fold(0.0, f64::max)).collect();
            let heavy = 2.0 * norms.iter().copied().fold(0.0, f64::max) - 1.0;
            (vec![unit * DenseFamily::new(factors).discrepancy(&x)], unit * heavy, unit)
        }
        Data::Incidence(incidence) => {
            let (mut value, mut lower, mut scale) = (0.0f64, 0.0f64, 0.0f64);
            for row in (0..incidence.rows.lines()).map(|row| incidence.rows.entries(row)) {
                let size: f64 = row.clone().map(|(_, entry)| entry.abs()).sum();
                value = value.max(row.clone().map(|(label, entry)| x[label] * entry).sum::<f64>().abs());
                lower = row.fold(lower, |lower, (_, entry)| lower.max(2.0 * entry.abs() - size));
                scale = scale.max(size);
            }
            (vec![value], lower, scale)
        }
        Data::Graph(graph) => {
            let (network, edges) = tree::network_of(graph);
            let kept: Vec<usize> = tree.iter().filter_map(|edge| edges.binary_search(edge).ok()).collect();
            let bounds = tree::spectral_bounds(&GraphFamily::new(network), &kept);
            (bounds.iter().map(|bounds| bounds.1).collect(), 0.0, 1.0)
        }
    };
    let value = values.iter().copied().fold(0.0, f64::max);
    let margin = 1e-9 * value + 1e-13 * scale;
    let lower = (lower - margin).max(0.0);
    (values, Certificate { upper_bound: value + margin, lower_bound: lower, optimal: value - lower <= 2.0 * margin })
}
