//! Problems to solve, and values recomputed without the library.

use nalgebra::DMatrix;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};
use signwalk_solver::{Job, Solution, solve};

pub fn job(problem: &Value, options: &Value) -> Job {
    Job::from_json(json!({"problem": problem, "options": options}).to_string().as_bytes()).unwrap()
}

pub fn solved_with(problem: &Value, options: Value) -> Solution {
    let job = job(problem, &options);
    let solution = solve(&job.problem, &job.options, &()).unwrap();
    let (value, certificate) = (solution.value(), &solution.certificate);
    assert!(certificate.lower_bound <= value && value <= certificate.upper_bound, "{solution:?}");
    assert_eq!(signwalk_solver::verify(&job.problem, &solution), Ok(()), "{solution:?}");
    solution
}

pub fn solved(problem: &Value) -> Solution {
    solved_with(problem, json!({"effort": "fast"}))
}

/// Entries uniform on `[-1, 1)`.
pub fn table(rows: usize, columns: usize, seed: u64) -> Vec<Vec<f64>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..rows).map(|_| (0..columns).map(|_| random.next_u32() as f64 / 2f64.powi(31) - 1.0).collect()).collect()
}

pub fn complete_edges(vertices: usize) -> Vec<[usize; 2]> {
    (0..vertices).flat_map(|v| (0..v).map(move |u| [u, v])).collect()
}

/// Two cliques of four, and three edges of weight `link` between them.
pub fn two_cliques(link: f64) -> Value {
    let clique = |first: usize| complete_edges(4).into_iter().map(move |edge| edge.map(|vertex| first + vertex));
    let edges: Vec<[usize; 2]> = clique(0).chain(clique(4)).chain([[0, 4], [1, 5], [2, 6]]).collect();
    let weights: Vec<f64> = (0..15).map(|edge| if edge < 12 { 1.0 + f64::from(edge) / 9.0 } else { link }).collect();
    json!({"kind": "graph", "edges": edges, "weightings": [weights]})
}

/// A torus in which each vertex has eight neighbours.
pub fn mesh_edges(side: usize) -> Vec<[usize; 2]> {
    let at = |x: usize, y: usize| x % side * side + y % side;
    let around = |(x, y)| [(0, 1), (1, 0), (1, 1), (1, side - 1)].map(|(dx, dy)| [at(x, y), at(x + dx, y + dy)]);
    (0..side * side).flat_map(|vertex| around((vertex / side, vertex % side))).collect()
}

/// The union of some random cycles through all the vertices.
pub fn expander_edges(vertices: usize, cycles: usize) -> Vec<[usize; 2]> {
    let cycle = |keys: Vec<f64>| {
        let mut order: Vec<usize> = (0..vertices).collect();
        order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        (0..vertices).map(move |place| [order[place], order[(place + 1) % vertices]])
    };
    table(cycles, vertices, 5).into_iter().flat_map(cycle).collect()
}

pub fn weightings(count: usize, edges: usize, seed: u64) -> Vec<Vec<f64>> {
    table(count, edges, seed).iter().map(|row| row.iter().map(|w| w.exp()).collect()).collect()
}

pub fn is_spanning_tree(edges: &[[usize; 2]], tree: &[usize]) -> bool {
    let mut parts: Vec<usize> = (0..=*edges.iter().flatten().max().unwrap()).collect();
    for &edge in tree {
        let [from, to] = edges[edge].map(|vertex| parts[vertex]);
        parts.iter_mut().filter(|part| **part == from).for_each(|part| *part = to);
    }
    tree.len() + 1 == parts.len() && parts.iter().all(|&part| part == parts[0])
}

pub fn outer(vector: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(vector.len(), vector.len(), |i, j| vector[i] * vector[j])
}

pub fn signed_norm(terms: &[DMatrix<f64>], signs: &[i8]) -> f64 {
    let sum: DMatrix<f64> = terms.iter().zip(signs).map(|(term, &sign)| term * f64::from(sign)).sum();
    sum.symmetric_eigenvalues().amax()
}

pub fn row_norm(rows: &[Vec<f64>], signs: &[i8]) -> f64 {
    let sum = |row: &Vec<f64>| row.iter().zip(signs).map(|(entry, &sign)| entry * f64::from(sign)).sum::<f64>().abs();
    rows.iter().map(sum).fold(0.0, f64::max)
}

/// The median value of 21 random signings.
pub fn random_value(labels: usize, value: impl Fn(&[i8]) -> f64) -> f64 {
    let signs = |row: &Vec<f64>| row.iter().map(|entry| entry.signum() as i8).collect::<Vec<_>>();
    let mut values: Vec<f64> = table(21, labels, 99).iter().map(|row| value(&signs(row))).collect();
    values.sort_by(f64::total_cmp);
    values[10]
}

pub fn thinness(edges: &[[usize; 2]], weights: &[f64], tree: &[usize]) -> f64 {
    assert!(is_spanning_tree(edges, tree));
    spectrum_ends(edges, weights, tree.iter().map(|&edge| (edge, 1.0))).1
}

/// Of some edges, each with its multiplier, against the whole graph.
pub fn spectrum_ends(edges: &[[usize; 2]], weights: &[f64], kept: impl Iterator<Item = (usize, f64)>) -> (f64, f64) {
    let vertices = edges.iter().flatten().max().unwrap() + 1;
    let laplacian = |kept: Vec<(usize, f64)>| {
        let mut matrix = DMatrix::zeros(vertices, vertices);
        for (edge, multiplier) in kept {
            let [u, v] = edges[edge];
            for (i, j, sign) in [(u, u, 1.0), (v, v, 1.0), (u, v, -1.0), (v, u, -1.0)] {
                matrix[(i, j)] += sign * multiplier * weights[edge];
            }
        }
        matrix.remove_row(0).remove_column(0)
    };
    pencil_ends(&laplacian(kept.collect()), laplacian((0..edges.len()).map(|edge| (edge, 1.0)).collect()))
}

pub fn pencil_ends(part: &DMatrix<f64>, whole: DMatrix<f64>) -> (f64, f64) {
    let root = whole.cholesky().unwrap().unpack();
    let half = root.solve_lower_triangular(part).unwrap().transpose();
    let eigenvalues = root.solve_lower_triangular(&half).unwrap().symmetric_eigenvalues();
    (eigenvalues.min(), eigenvalues.max())
}

pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-8 * expected.abs(), "{found} is not {expected}");
}

pub fn graph(edges: &[[usize; 2]], weightings: &[Vec<f64>]) -> Value {
    json!({"kind": "graph", "edges": edges, "weightings": weightings})
}

/// The code with which the verifier rejects a result once it is changed.
pub fn rejection(problem: &Value, solution: &Solution, change: impl FnOnce(&mut Value)) -> &'static str {
    let mut result = json!(solution);
    change(&mut result);
    signwalk_solver::verify(&job(problem, &json!({})).problem, &serde_json::from_value(result).unwrap())
        .unwrap_err()
        .code()
}

/// One weighting of any graph, whitened on its Laplacian's range by an eigendecomposition.
pub struct Whitened(DMatrix<f64>);

impl Whitened {
    pub fn new(edges: &[[usize; 2]], weights: &[f64]) -> Self {
        let mut incidence = DMatrix::<f64>::zeros(edges.len(), edges.iter().flatten().max().unwrap() + 1);
        for (edge, &[u, v]) in edges.iter().enumerate() {
            incidence[(edge, u)] += weights[edge].sqrt();
            incidence[(edge, v)] -= weights[edge].sqrt();
        }
        let mut eigen = (incidence.transpose() * &incidence).symmetric_eigen();
        for (mut vector, &value) in eigen.eigenvectors.column_iter_mut().zip(&eigen.eigenvalues) {
            vector *= if value > 1e-9 { value.sqrt().recip() } else { 0.0 };
        }
        Self(incidence * eigen.eigenvectors)
    }

    pub fn leverage(&self, edge: usize) -> f64 {
        self.0.row(edge).norm_squared()
    }

    /// The norm of the sum of some edges, each with its coefficient.
    pub fn norm(&self, terms: impl Iterator<Item = (usize, f64)>) -> f64 {
        let (edges, coefficients): (Vec<usize>, Vec<f64>) = terms.unzip();
        let rows = self.0.select_rows(&edges);
        let scaled =
            DMatrix::from_fn(rows.nrows(), rows.ncols(), |row, column| coefficients[row] * rows[(row, column)]);
        (rows.transpose() * scaled).symmetric_eigenvalues().amax()
    }

    pub fn thinness(&self, edges: &[usize]) -> f64 {
        self.norm(edges.iter().map(|&edge| (edge, 1.0)))
    }
}

/// The components that some edges make of the vertices of all.
pub fn components(edges: &[[usize; 2]], has: impl Fn(usize) -> bool) -> usize {
    let mut parts: Vec<usize> = (0..=*edges.iter().flatten().max().unwrap()).collect();
    for edge in (0..edges.len()).filter(|&edge| has(edge)) {
        let [from, to] = edges[edge].map(|vertex| parts[vertex]);
        parts.iter_mut().filter(|part| **part == from).for_each(|part| *part = to);
    }
    parts.iter().enumerate().filter(|&(vertex, &part)| vertex == part).count()
}

/// The message with which a problem is refused.
pub fn refusal(problem: &Value) -> String {
    Job::from_json(json!({"problem": problem}).to_string().as_bytes()).unwrap_err().to_string()
}

/// A graph in which each new vertex joins one to six earlier ones, by preferential attachment. It has hubs and leaves.
pub fn social_edges(vertices: usize, seed: u64) -> Vec<[usize; 2]> {
    let mut edges = vec![[0, 1]];
    for (vertex, draws) in (2..vertices).zip(table(vertices, 6, seed)) {
        let end = |draw: &f64| edges.as_flattened()[((1.0 + draw) * edges.len() as f64) as usize];
        let ends: std::collections::BTreeSet<usize> = draws.iter().take(1 + vertex % 6).map(end).collect();
        edges.extend(ends.into_iter().map(|end| [end, vertex]));
    }
    edges
}
