//! Upper bounds against exact rational arithmetic: each must hold, and must fail when lowered by a millionth.

use num_rational::BigRational as Q;
use num_traits::Signed;
use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::exact::*;
use crate::support::*;

fn assert_sharp(solution: &Solution, holds: impl Fn(f64) -> bool) {
    let upper = solution.certificate.upper_bound;
    assert!(holds(upper), "the upper bound is wrong: {solution:?}");
    assert!(upper == 0.0 || !holds(upper * (1.0 - 1e-6)), "the upper bound is slack: {solution:?}");
}

fn quickly(problem: Value) -> Solution {
    solved_with(&problem, json!({"effort": "fast", "polish": false}))
}

fn signs(solution: &Solution) -> impl Iterator<Item = f64> {
    solution.signs.iter().flatten().map(|&sign| f64::from(sign))
}

fn scaled(mut rows: Vec<Vec<f64>>, scale: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    for (i, row) in rows.iter_mut().enumerate() {
        row.iter_mut().enumerate().for_each(|(j, entry)| *entry *= scale(i, j));
    }
    rows
}

fn check(problem: Value) -> Solution {
    let solution = quickly(problem.clone());
    let exact = Pencils::of(&problem, &json!(solution));
    assert_sharp(&solution, |bound| exact.is_at_most(bound));
    solution
}

fn check_vectors(vectors: &[Vec<f64>], whiten: bool) -> Solution {
    check(json!({"kind": "matrices", "vectors": vectors, "whiten": whiten}))
}

const SCALES: [f64; 5] = [1e-100, 1e-30, 1.0, 1e30, 1e100];

#[test]
fn vectors_at_every_scale() {
    for (seed, scale) in SCALES.into_iter().enumerate() {
        check_vectors(&scaled(table(12, 3, seed as u64), |_, _| scale), false);
        check_vectors(&scaled(table(10, 3, seed as u64), |label, _| SCALES[(label + seed) % 5]), false);
        check_vectors(&scaled(table(10, 3, seed as u64), |_, coordinate| SCALES[(coordinate + seed) % 5]), true);
    }
}

#[test]
fn heavy_labels_that_cancel_leave_a_sharp_bound_on_the_light_ones() {
    let heavy = vec![0.1e100, 0.7e100];
    let solution = check_vectors(&[heavy.clone(), vec![0.3e-100, 0.4e-100], heavy.clone()], false);
    assert!(solution.value() < 1e-200);
    let solution = check_vectors(&[heavy.clone(), heavy], false);
    assert!(solution.certificate.upper_bound == 0.0 && solution.certificate.optimal);
}

#[test]
fn a_sum_of_exactly_lower_rank_is_whitened_as_given() {
    let grid = scaled(table(12, 2, 5), |_, _| 64.0);
    let vectors: Vec<Vec<f64>> =
        grid.iter().map(|v| vec![v[0].round(), v[1].round(), v[0].round() - v[1].round()]).collect();
    assert!(check_vectors(&vectors, true).certificate.notes[0].contains("singular"));
}

#[test]
fn complex_vectors_at_every_scale() {
    for (seed, scale) in SCALES.into_iter().enumerate() {
        let parts = scaled(table(10, 4, seed as u64), |_, _| scale);
        let solution = quickly(
            json!({"kind": "matrices", "vectors": parts.iter().map(|v| [&v[..2], &v[2..]]).collect::<Vec<_>>()}),
        );
        let mut part = zero(4);
        for (v, sign) in parts.iter().zip(signs(&solution)) {
            add_outer(&mut part, sign, v);
            add_outer(&mut part, sign, &[-v[1], v[0], -v[3], v[2]]);
        }
        assert_sharp(&solution, |bound| is_within(&part, &identity(4), bound));
    }
}

#[test]
fn whole_matrices_are_bounded_as_given_with_their_rounding() {
    for (seed, scale) in SCALES.into_iter().enumerate() {
        // Single precision leaves each matrix slightly indefinite, and the last factor makes it asymmetric.
        let entry = |v: &[f64], i: usize, j: usize| f64::from((v[i] * v[j]) as f32) * scale * (1.0 + 1e-9 * i as f64);
        let matrices: Vec<Vec<Vec<f64>>> = table(14, 3, seed as u64)
            .iter()
            .map(|v| (0..3).map(|i| (0..3).map(|j| entry(v, i, j)).collect()).collect())
            .collect();
        check(json!({"kind": "matrices", "matrices": matrices}));
    }
}

#[test]
fn incidence_entries_at_every_scale() {
    for (seed, scale) in SCALES.into_iter().enumerate() {
        for rows in [
            scaled(table(2, 30, seed as u64), |_, _| scale),
            scaled(table(3, 10, seed as u64), |i, j| SCALES[(i + j) % 5]),
        ] {
            let solution = quickly(json!({"kind": "incidence", "rows": rows}));
            let sum = |row: &Vec<f64>| {
                row.iter().zip(signs(&solution)).map(|(&entry, sign)| q(entry * sign)).sum::<Q>().abs()
            };
            assert_sharp(&solution, |bound| rows.iter().all(|row| sum(row) <= q(bound)));
        }
    }
}

#[test]
fn edge_weights_however_far_apart() {
    let edges = complete_edges(6);
    for (seed, (orders, scale)) in (0..).zip([(12.0, 1e-100), (12.0, 1e100), (30.0, 1.0), (120.0, 1.0), (600.0, 1e-20)])
    {
        let weights = |row: &Vec<f64>| row.iter().map(|w| scale * 10f64.powf(0.5 * orders * w)).collect();
        let weightings: Vec<Vec<f64>> = table(1 + seed as usize % 2, edges.len(), seed).iter().map(weights).collect();
        let solution = check(json!({"kind": "graph", "edges": edges, "weightings": weightings}));
        assert!(solution.certificate.notes.is_empty());
    }
    assert!(check(two_cliques(1e-28)).value() < 0.9);
}

#[test]
fn an_asymmetry_that_rounding_would_hide_is_certified_as_given() {
    let (near, nearer) = (1.0 - 3e-11f64, (1.0 - 3e-11f64).next_up());
    let matrices = [[[1.0, near], [nearer, 1.0]], [[1.0, near], [near, 1.0]]];
    assert!(check(json!({"kind": "matrices", "matrices": matrices, "whiten": true})).value() > 5e-7);
}

#[test]
fn a_nearly_singular_sum_is_measured_sharply() {
    for seed in 0..4 {
        let vectors: Vec<Vec<f64>> =
            table(9, 3, seed).iter().map(|v| vec![v[0], v[1], v[0] - v[1] + 1e-5 * v[2]]).collect();
        assert!(check_vectors(&vectors, true).certificate.notes.is_empty());
    }
}

/// Entries of ordinary size beside ones whose squares, or fourth powers, underflow.
fn mixed(rows: usize, columns: usize, seed: u64) -> Vec<Vec<f64>> {
    const SIZES: [f64; 10] = [0.0, 1.0, 1.0, 1.0, 1e-8, 1e-80, 1e-81, 1e-162, 1e-300, 3e-322];
    let picks = table(rows, columns, !seed);
    scaled(table(rows, columns, seed), |i, j| if i + j == 0 { 1.0 } else { SIZES[(picks[i][j].abs() * 9.99) as usize] })
}

#[test]
fn scales_mixed_within_one_matrix_down_to_the_subnormals() {
    for seed in 0..40 {
        let (labels, order) = (2 + seed as usize % 3, 2 + seed as usize % 2);
        let dominant = |label: usize| -> Vec<Vec<f64>> {
            let entries = mixed(order, order, 100 * seed + label as u64);
            let entry = |i: usize, j: usize| if i == j { order as f64 } else { entries[i.max(j)][i.min(j)] };
            (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect()
        };
        let whiten = seed % 5 < 2;
        for problem in [
            json!({"kind": "matrices", "vectors": mixed(labels, order, seed), "whiten": whiten}),
            json!({"kind": "matrices", "matrices": (0..labels).map(dominant).collect::<Vec<_>>(), "whiten": whiten}),
        ] {
            let solution = quickly(problem.clone());
            let exact = Pencils::of(&problem, &json!(solution));
            assert!(exact.is_at_most(solution.certificate.upper_bound), "{problem}");
            assert!(exact.is_near(solution.value(), 1e-6 * solution.value() + 1e-280), "{problem}: {solution:?}");
        }
    }
}

#[test]
fn entries_whose_squares_underflow_neither_stall_nor_overflow_the_eigenvalues() {
    let entry = |i: usize, j: usize| match (i.min(j), i.abs_diff(j)) {
        (0..=2, 0) => 1.0,
        (0 | 1, 1) => 2e-162,
        (0 | 1, _) => 0.0,
        (_, distance) => 1.0 + f64::from(distance == 0),
    };
    let matrix: Vec<Vec<f64>> = (0..7).map(|i| (0..7).map(|j| entry(i, j)).collect()).collect();
    check(json!({"kind": "matrices", "matrices": [matrix]}));
    let vectors = [vec![2.0, 3e-81, 0.0, 1e-81], vec![0.0, 1e-81, 3e-80, 0.0], vec![0.0, 1e-81, 2e-80, 3e-81]];
    assert_close(check_vectors(&vectors, false).value(), 4.0);
}
