//! Tables with far more columns than rows.

use nalgebra::DMatrix;
use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::support::*;

/// Column after column. Three hidden factors drive them all, as batches drive the genes of an assay.
fn measurements(rows: usize, columns: usize) -> Vec<Vec<f64>> {
    let (factors, loadings, mut cells) = (table(rows, 3, 1), table(columns, 3, 2), table(columns, rows, 3));
    for (column, loadings) in cells.iter_mut().zip(&loadings) {
        for (cell, factors) in column.iter_mut().zip(&factors) {
            *cell += 2.0 * factors.iter().zip(loadings).map(|(a, b)| a * b).sum::<f64>();
        }
    }
    cells
}

fn level(cell: f64) -> usize {
    usize::from(cell > -0.5) + usize::from(cell > 0.5)
}

fn numbers(at: usize, cells: &[f64]) -> Value {
    json!({"name": at.to_string(), "numbers": cells})
}

fn gapped(at: usize, cells: &[f64]) -> Value {
    let cell = |(row, &cell): (usize, &f64)| (!(row + at).is_multiple_of(7)).then_some(cell);
    json!({"name": at.to_string(), "numbers": cells.iter().enumerate().map(cell).collect::<Vec<_>>()})
}

fn categories(at: usize, cells: &[f64]) -> Value {
    json!({"name": at.to_string(), "categories": cells.iter().map(|&cell| ["a", "b", "c"][level(cell)]).collect::<Vec<_>>()})
}

fn one_of_numbers(at: usize, cells: &[f64]) -> Value {
    if at == 0 { numbers(at, cells) } else { categories(at, cells) }
}

fn problem(cells: &[Vec<f64>], column: fn(usize, &[f64]) -> Value, split: Value) -> Value {
    let columns: Vec<Value> = cells.iter().enumerate().map(|(at, cells)| column(at, cells)).collect();
    json!({"kind": "table", "columns": columns, "split": split})
}

/// The mean over the columns of the squared gap between two equal parts' sums.
fn imbalance(cells: &[Vec<f64>], parts: &[usize]) -> f64 {
    let gap = |cells: &Vec<f64>| cells.iter().zip(parts).map(|(cell, &part)| cell * (part as f64 - 0.5)).sum::<f64>();
    cells.iter().map(|cells| gap(cells).powi(2)).sum::<f64>() / cells.len() as f64
}

#[test]
fn more_columns_than_any_dense_matrix_could_have_are_balanced_and_verified() {
    let cells = measurements(24, 10_500);
    let by_lot = |draws: &Vec<f64>| {
        let rank = |own: &f64| draws.iter().filter(|&other| other < own).count();
        imbalance(&cells, &draws.iter().map(|own| rank(own) % 2).collect::<Vec<_>>())
    };
    let mut random: Vec<f64> = table(21, 24, 4).iter().map(by_lot).collect();
    random.sort_by(f64::total_cmp);
    // Bringing each category to each part comes first, and leaves less freedom.
    for (column, share) in [numbers, gapped, categories, one_of_numbers].into_iter().zip([0.7, 0.7, 1.0, 1.0]) {
        let parts = solved(&problem(&cells, column, json!({"parts": 2}))).assignment.unwrap();
        assert!(imbalance(&cells, &parts) < share * random[10], "{} against {random:?}", imbalance(&cells, &parts));
    }
}

fn deviations(solution: &Solution) -> Vec<f64> {
    serde_json::from_value(json!(solution)["deviation_by_part"].take()).unwrap()
}

#[test]
fn columns_that_repeat_others_leave_the_deviation_as_it_is() {
    let narrow = measurements(20, 6);
    let wide: Vec<Vec<f64>> = narrow.iter().cycle().take(600).cloned().collect();
    let split =
        json!({"shares": [3, 1], "fixed": (0..20).map(|row| [row, usize::from(row % 4 == 0)]).collect::<Vec<_>>()});
    let [narrow, wide] = [narrow, wide].map(|cells| deviations(&solved(&problem(&cells, numbers, split.clone()))));
    assert_close(wide[0], narrow[0]);
    assert_close(wide[1], narrow[1]);
}

#[test]
fn the_deviation_of_many_categories_is_that_of_the_rows_gram_matrix() {
    let (rows, cells) = (18, measurements(18, 2000));
    let problem = problem(&cells, one_of_numbers, json!({"parts": 3}));
    let solution = solved(&problem);
    let mean = cells[0].iter().sum::<f64>() / rows as f64;
    let variance = cells[0].iter().map(|cell| (cell - mean).powi(2)).sum::<f64>() / rows as f64;
    let gram = DMatrix::from_fn(rows, rows, |i, j| {
        let shared = cells[1..].iter().filter(|cells| level(cells[i]) == level(cells[j])).count();
        9.0 + (cells[0][i] - mean) * (cells[0][j] - mean) / variance + 4.0 * shared as f64
    });
    let (root, parts) = (gram.cholesky().unwrap().l(), solution.assignment.clone().unwrap());
    for (part, stated) in deviations(&solution).into_iter().enumerate() {
        let weights =
            DMatrix::from_fn(rows, rows, |i, j| f64::from(i == j) * (f64::from(parts[i] == part) - 1.0 / 3.0));
        assert_close(stated, (root.transpose() * weights * &root).symmetric_eigenvalues().amax());
    }
    let lower = |result: &mut Value| result["certificate"]["upper_bound"] = json!(solution.value() * (1.0 - 1e-6));
    assert_eq!(rejection(&problem, &solution, lower), "wrong_upper_bound");
    let other = |result: &mut Value| result["deviation_by_part"][1] = json!(deviations(&solution)[1] * (1.0 - 1e-6));
    assert_eq!(rejection(&problem, &solution, other), "wrong_value");
}

#[test]
fn twins_in_different_parts_leave_no_deviation() {
    let cells: Vec<Vec<f64>> = measurements(8, 1500).into_iter().map(|cells| cells.repeat(2)).collect();
    let split = json!({"parts": 2, "fixed": (0..16).map(|row| [row, row / 8]).collect::<Vec<_>>()});
    for column in [numbers, one_of_numbers] {
        assert!(solved(&problem(&cells, column, split.clone())).value() < 1e-8);
    }
}

#[test]
fn a_wide_table_may_have_two_rows_or_nothing_that_varies() {
    for cells in [measurements(2, 3000), measurements(3, 400), vec![vec![1.0; 5]; 3000]] {
        for column in [numbers, gapped, categories, one_of_numbers] {
            solved(&problem(&cells, column, json!({"parts": 2})));
        }
    }
}
