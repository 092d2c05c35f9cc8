//! An answer's value in exact rational arithmetic.

use num_rational::BigRational as Q;
use num_traits::{Signed, Zero};
use serde_json::{Value, from_value};

pub type Matrix = Vec<Vec<Q>>;

pub fn q(number: f64) -> Q {
    Q::from_float(number).unwrap()
}

pub fn zero(order: usize) -> Matrix {
    vec![vec![Q::zero(); order]; order]
}

pub fn add_outer(sum: &mut Matrix, weight: f64, vector: &[f64]) {
    for (row, &left) in sum.iter_mut().zip(vector) {
        row.iter_mut().zip(vector).for_each(|(entry, &right)| *entry += q(weight) * q(left) * q(right));
    }
}

pub fn identity(order: usize) -> Matrix {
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
pub fn is_within(part: &Matrix, whole: &Matrix, bound: f64) -> bool {
    [1.0, -1.0].into_iter().all(|sign| {
        let row = |(part, whole): (&Vec<Q>, &Vec<Q>)| {
            part.iter().zip(whole).map(|(p, w)| q(bound) * w + q(sign) * p).collect()
        };
        is_semidefinite(part.iter().zip(whole).map(row).collect())
    })
}

/// The value is the least bound within which every part is of its whole.
pub struct Pencils(Vec<(Matrix, Matrix)>);

impl Pencils {
    /// Of the signs, the assignment, the tree or the sparsifier in `result`, for a real problem.
    pub fn of(problem: &Value, result: &Value) -> Self {
        if problem["kind"] == "graph" {
            let edges: Vec<[usize; 2]> = from_value(problem["edges"].clone()).unwrap();
            let part = excesses(result, edges.len()).unwrap_or_else(|| {
                let tree: Vec<usize> = from_value(result["tree"].clone()).unwrap();
                (0..edges.len()).map(|edge| q(tree.contains(&edge).into())).collect()
            });
            let all = vec![q(1.0); edges.len()];
            let weightings: Vec<Vec<f64>> = from_value(problem["weightings"].clone()).unwrap();
            return Self(
                weightings.iter().map(|w| (laplacian(&edges, w, &part), laplacian(&edges, w, &all))).collect(),
            );
        }
        let terms = terms(problem);
        let kept: Vec<usize> =
            from_value(result["certificate"]["coordinates"].clone()).unwrap_or_else(|_| (0..terms[0].len()).collect());
        let sum = |coefficient: &dyn Fn(usize) -> Q| -> Matrix {
            let entry =
                |i: usize, j: usize| terms.iter().enumerate().map(|(k, term)| coefficient(k) * &term[i][j]).sum();
            kept.iter().map(|&i| kept.iter().map(|&j| entry(i, j)).collect()).collect()
        };
        let whole = if problem["whiten"] == true { sum(&|_| q(1.0)) } else { identity(kept.len()) };
        if let Some(excesses) = excesses(result, terms.len()) {
            return Self(vec![(sum(&|k| excesses[k].clone()), whole)]);
        }
        let Some(parts) = problem["split"]["parts"].as_u64() else {
            return Self(vec![(sum(&|k| q(result["signs"][k].as_f64().unwrap())), whole)]);
        };
        let deviation = |part: u64| sum(&|k| q(f64::from(result["assignment"][k] == part)) - q(1.0 / parts as f64));
        Self((0..parts).map(|part| (deviation(part), whole.clone())).collect())
    }

    pub fn is_at_most(&self, bound: f64) -> bool {
        bound >= 0.0 && self.0.iter().all(|(part, whole)| is_within(part, whole, bound))
    }

    /// Whether the value is within `error` of `stated`.
    pub fn is_near(&self, stated: f64, error: f64) -> bool {
        self.is_at_most(stated + error) && !self.is_at_most((stated - error).next_down())
    }
}

/// For a sparsifier, each label's multiplier less 1.
fn excesses(result: &Value, labels: usize) -> Option<Vec<Q>> {
    let mut excesses = vec![q(-1.0); labels];
    for (label, multiplier) in result["kept"].as_array()?.iter().zip(result["multipliers"].as_array()?) {
        excesses[label.as_u64()? as usize] += q(multiplier.as_f64()?);
    }
    Some(excesses)
}

fn terms(problem: &Value) -> Vec<Matrix> {
    if let Ok(vectors) = from_value::<Vec<Vec<f64>>>(problem["vectors"].clone()) {
        let outer = |v: &Vec<f64>| v.iter().map(|&left| v.iter().map(|&right| q(left) * q(right)).collect()).collect();
        return vectors.iter().map(outer).collect();
    }
    let matrices: Vec<Vec<Vec<f64>>> = from_value(problem["matrices"].clone()).unwrap();
    let symmetric = |m: &Vec<Vec<f64>>| {
        (0..m.len()).map(|i| (0..m.len()).map(|j| (q(m[i][j]) + q(m[j][i])) * q(0.5)).collect()).collect()
    };
    matrices.iter().map(symmetric).collect()
}

fn laplacian(edges: &[[usize; 2]], weights: &[f64], coefficients: &[Q]) -> Matrix {
    // The last vertex is the ground.
    let order = *edges.iter().flatten().max().unwrap();
    let mut sum = zero(order);
    for ((&[u, v], &weight), coefficient) in edges.iter().zip(weights).zip(coefficients) {
        for (i, j, sign) in [(u, u, 1.0), (v, v, 1.0), (u, v, -1.0), (v, u, -1.0)] {
            if i.max(j) < order {
                sum[i][j] += q(sign * weight) * coefficient;
            }
        }
    }
    sum
}
