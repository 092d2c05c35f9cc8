//! Upper bounds against exact rational arithmetic: each must hold, and must fail when lowered by a millionth.

use num_rational::BigRational as Q;
use num_traits::{Signed, Zero};
use serde_json::{Value, json};
use signwalk::Solution;

use crate::support::*;

type Matrix = Vec<Vec<Q>>;

fn q(number: f64) -> Q {
    Q::from_float(number).unwrap()
}

fn zero(order: usize) -> Matrix {
    vec![vec![Q::zero(); order]; order]
}

fn add_outer(sum: &mut Matrix, weight: f64, vector: &[f64]) {
    for (row, &left) in sum.iter_mut().zip(vector) {
        row.iter_mut().zip(vector).for_each(|(entry, &right)| *entry += q(weight) * q(left) * q(right));
    }
}

fn identity(order: usize) -> Matrix {
    (0..order).map(|i| (0..order).map(|j| q(f64::from(i == j))).collect()).collect()
}

fn is_semidefinite(mut matrix: Matrix) -> bool {
    while let Some(last) = matrix.pop() {
        let pivot = &last[matrix.len()];
        if pivot.is_negative() || (pivot.is_zero() && last[..matrix.len()].iter().any(|entry| !entry.is_zero())) {
            return false;
        }
        for (row, link) in matrix.iter_mut().zip(&last).filter(|_| !pivot.is_zero()) {
            row.iter_mut().zip(&last).for_each(|(entry, other)| *entry -= link * other / pivot);
        }
    }
    true
}

/// Whether `−bound·whole ⪯ part ⪯ bound·whole`.
fn is_within(part: &Matrix, whole: &Matrix, bound: f64) -> bool {
    [1.0, -1.0].into_iter().all(|sign| {
        let row = |(part, whole): (&Vec<Q>, &Vec<Q>)| {
            part.iter().zip(whole).map(|(p, w)| q(bound) * w + q(sign) * p).collect()
        };
        is_semidefinite(part.iter().zip(whole).map(row).collect())
    })
}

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

fn check_vectors(vectors: &[Vec<f64>], whiten: bool) -> Solution {
    let solution = quickly(json!({"kind": "matrices", "vectors": vectors, "whiten": whiten}));
    let (mut part, mut total) = (zero(vectors[0].len()), zero(vectors[0].len()));
    for (vector, sign) in vectors.iter().zip(signs(&solution)) {
        add_outer(&mut part, sign, vector);
        add_outer(&mut total, 1.0, vector);
    }
    let whole = if whiten { total } else { identity(part.len()) };
    assert_sharp(&solution, |bound| is_within(&part, &whole, bound));
    solution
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
        let solution = quickly(json!({"kind": "matrices", "matrices": matrices}));
        let mut part = zero(3);
        for (matrix, sign) in matrices.iter().zip(signs(&solution)) {
            (0..9)
                .map(|k| (k / 3, k % 3))
                .for_each(|(i, j)| part[i][j] += (q(matrix[i][j]) + q(matrix[j][i])) * q(0.5 * sign));
        }
        assert_sharp(&solution, |bound| is_within(&part, &identity(3), bound));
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

fn check_graph(orders: f64, scale: f64, seed: u64) -> (Solution, impl Fn(f64) -> bool + use<>) {
    let edges = complete_edges(7);
    let weights = |row: &Vec<f64>| row.iter().map(|w| scale * 10f64.powf(0.5 * orders * w)).collect();
    let weightings: Vec<Vec<f64>> = table(1 + seed as usize % 2, edges.len(), seed).iter().map(weights).collect();
    let solution = quickly(json!({"kind": "graph", "edges": edges, "weightings": weightings}));
    let laplacian = |weights: &[f64], kept: &[usize]| {
        let mut sum = zero(7);
        for &edge in kept {
            let vector: Vec<f64> =
                (0..7).map(|v| f64::from(v == edges[edge][0]) - f64::from(v == edges[edge][1])).collect();
            add_outer(&mut sum, weights[edge], &vector);
        }
        sum
    };
    let all: Vec<usize> = (0..edges.len()).collect();
    let pairs: Vec<_> =
        weightings.iter().map(|w| (laplacian(w, solution.tree.as_ref().unwrap()), laplacian(w, &all))).collect();
    (solution, move |bound| pairs.iter().all(|(tree, graph)| is_within(tree, graph, bound)))
}

#[test]
fn edge_weights_that_span_twelve_orders_of_magnitude() {
    for (seed, scale) in SCALES.into_iter().enumerate() {
        let (solution, holds) = check_graph(12.0, scale, seed as u64);
        assert_sharp(&solution, holds);
        assert!(solution.certificate.notes.is_empty());
    }
}

#[test]
fn worse_conditioning_gives_a_looser_bound_that_holds_and_says_so() {
    let mut loose = 0;
    for seed in 0..6 {
        let (solution, holds) = check_graph(120.0, 1.0, seed);
        let upper = solution.certificate.upper_bound;
        assert!(holds(upper));
        let said = solution.certificate.notes.iter().any(|note| note.contains("looser"));
        assert!(said || !holds(upper * (1.0 - 1e-6)));
        loose += usize::from(said);
    }
    assert!(loose > 0);
}
