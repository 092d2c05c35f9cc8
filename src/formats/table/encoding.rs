//! From a table's columns to a problem.
//!
//! An item's matrix is `vvᵀ` for `v = (intercept, whitened numbers)`, whose sum over a part holds the part's size, means
//! and covariances; and beside it a diagonal block that counts the item's categories.

use nalgebra::DMatrix;

use super::moments;
use crate::formats::draft::Data;
use crate::formats::grid::Number;
use crate::formats::{Context, Result};
use crate::model::ItemTable;

/// The means weigh this many times as much as the covariances.
const INTERCEPT: f64 = 3.0;
/// Beside numbers, a column's rarer categories are pooled, because each costs a dimension.
const MOST_CATEGORIES: usize = 40;
/// Past this many numbers, an item's categories join its one vector. That also balances them against each other, which
/// a table so long has the freedom for.
const MOST_FACTOR_NUMBERS: usize = 5_000_000;

pub(super) fn problem(table: &ItemTable, context: &mut Context) -> Result<Data> {
    let items = table.rows.len();
    // Each list gives every item's coordinate, if it has one.
    let (mut marks, mut count): (Vec<Vec<Option<usize>>>, usize) = (Vec::new(), 0);
    for &column in &table.categorical {
        let (names, ranks) = table.categories(column);
        let kept = if table.numeric.is_empty() { names.len() } else { names.len().min(MOST_CATEGORIES) };
        if kept < names.len() {
            context.remarks.push(format!(
                "the {} rarest categories of {} are balanced as one",
                names.len() - kept + 1,
                table.header[column]
            ));
        }
        marks.push(ranks.iter().map(|&rank| Some(count + rank.min(kept - 1))).collect());
        count += kept;
    }
    if table.numeric.is_empty() {
        let entries =
            marks.iter().flat_map(|marks| marks.iter().enumerate().filter_map(|(item, &row)| Some((row?, item, 1.0))));
        return Ok(Data::Entries { shape: [count, items], entries: entries.collect() });
    }
    let columns: Vec<Vec<Option<f64>>> = table.numeric.iter().map(|&column| table.numbers(column)).collect();
    for numbers in columns.iter().filter(|numbers| numbers.contains(&None)) {
        marks.push(numbers.iter().map(|number| number.is_none().then_some(count)).collect());
        count += 1;
    }

    context.check_size(2.0 * (items + columns.len()) as f64 * (1 + columns.len() + count) as f64)?;
    let whitened = whitened(&columns);
    let (start, dimension) = (1 + whitened.ncols(), 1 + whitened.ncols() + count);
    let rank = if items * (1 + marks.len()) * dimension > MOST_FACTOR_NUMBERS { 1 } else { 1 + marks.len() };
    // One item too many in a category then counts a little less than one item's numbers do.
    let mark = if rank == 1 { 2.0 } else { (0.7 * (INTERCEPT.powi(2) + whitened.ncols() as f64)).sqrt() };
    let mut numbers = vec![Number::default(); items * rank * dimension];
    for (item, factor) in numbers.chunks_exact_mut(rank * dimension).enumerate() {
        factor[0].re = INTERCEPT;
        factor[1..].iter_mut().zip(&whitened.row(item)).for_each(|(number, &value)| number.re = value);
        for (k, marks) in marks.iter().enumerate() {
            marks[item]
                .into_iter()
                .for_each(|coordinate| factor[(k + 1).min(rank - 1) * dimension + start + coordinate].re = mark);
        }
    }
    Ok(if rank == 1 { Data::Vectors { dimension, numbers } } else { Data::Factors { rank, dimension, numbers } })
}

/// A row for each item, with mean zero and covariance `I`. A missing number stands at its column's mean, and columns
/// that follow from others add no dimension.
fn whitened(columns: &[Vec<Option<f64>>]) -> DMatrix<f64> {
    let (items, moments): (_, Vec<_>) =
        (columns[0].len(), columns.iter().map(|column| moments(column.iter().flatten().copied())).collect());
    let score = |item: usize, column: usize| {
        let (mean, deviation) = moments[column];
        columns[column][item].filter(|_| deviation > 0.0).map_or(0.0, |value| (value - mean) / deviation)
    };
    let scores = DMatrix::from_fn(items, columns.len(), score);
    let eigen = (scores.transpose() * &scores / items as f64).symmetric_eigen();
    let kept: Vec<usize> = (0..columns.len()).filter(|&k| eigen.eigenvalues[k] > 1e-9).collect();
    scores
        * DMatrix::from_fn(columns.len(), kept.len(), |row, k| {
            eigen.eigenvectors[(row, kept[k])] / eigen.eigenvalues[kept[k]].sqrt()
        })
}
