//! What a dashboard draws of an answer. These are estimates for the eye, and no part of the certificate.

use serde::Serialize;
use utoipa::ToSchema;

use crate::certificate::Solution;
use crate::certificate::{Answer, Examiner};
use crate::model::{Data, Graph, Problem};
use crate::solver::linalg::{Eigen, max_abs};
use crate::solver::random::Random;

const MOST_ROWS: usize = 2000;

#[derive(Default, Serialize, ToSchema)]
pub(crate) struct Picture {
    /// The median value of a few random answers.
    random_value: f64,
    /// For matrices: the ascending eigenvalues of the signed sum, or of each part's deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    spectra: Option<Vec<Vec<f64>>>,
    /// For incidence: the row sums likewise. Of more than 2,000 rows, 2,000 evenly spaced order statistics.
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row_count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<TreePicture>,
    /// Whether the job was made from a table of items.
    has_table: bool,
}

#[derive(Serialize, ToSchema)]
struct TreePicture {
    vertices: Vec<String>,
    /// Indices into `vertices`.
    edges: Vec<[u32; 2]>,
}

impl Picture {
    /// `solution` must be an answer to `problem`.
    pub fn of(problem: &Problem, solution: &Solution) -> Self {
        let (examiner, mut random) = (Examiner::new(problem), Random::new(0));
        let samples = if problem.order() > 500 || problem.labels() > 50_000 { 1 } else { 9 };
        let median = |mut values: Vec<f64>| *values.select_nth_unstable_by(samples / 2, f64::total_cmp).1;
        if let Data::Graph(graph) = &problem.data {
            let random_tree =
                |_| Answer::Tree(graph.lightest_tree(&graph.edges.iter().map(|_| random.unit()).collect::<Vec<_>>()));
            let random_value = median((0..samples).map(random_tree).map(|tree| examiner.value_of(&tree)).collect());
            return Self { random_value, tree: Some(TreePicture::of(graph, solution)), ..Self::default() };
        }

        let family = if let Examiner::Split(family, _) = &examiner { family } else { &examiner };
        let profiles = |parts: &[usize]| {
            coefficients(problem, parts).map(|coefficients| profile(family, &coefficients)).collect::<Vec<_>>()
        };
        let random_value =
            median((0..samples).map(|_| max_abs(&profiles(&random_parts(problem, &mut random)).concat())).collect());
        let sides = solution.signs.iter().flatten().map(|&sign| usize::from(sign < 0));
        let profiles = profiles(&solution.assignment.clone().unwrap_or_else(|| sides.collect()));
        let picture = Self { random_value, has_table: problem.table.is_some(), ..Self::default() };
        match &problem.data {
            Data::Incidence(incidence) => Self {
                rows: Some(profiles.into_iter().map(thinned).collect()),
                row_count: Some(incidence.rows.lines()),
                ..picture
            },
            _ => Self { spectra: Some(profiles), ..picture },
        }
    }
}

impl TreePicture {
    fn of(graph: &Graph, solution: &Solution) -> Self {
        let edges = solution.tree.iter().flatten().map(|&edge| graph.edges[edge]);
        Self { vertices: graph.ids.iter().map(|id| id.plain()).collect(), edges: edges.collect() }
    }
}

/// The weights of the sums that an answer is judged by. Signs are given as the parts 0 and 1.
fn coefficients<'a>(problem: &'a Problem, parts: &'a [usize]) -> impl Iterator<Item = Vec<f64>> + 'a {
    (0..problem.split.as_ref().map_or(1, |split| split.parts())).map(move |part| {
        let weight = |&own: &usize| {
            problem.split.as_ref().map_or(1.0 - 2.0 * own as f64, |split| f64::from(own == part) - split.shares[part])
        };
        parts.iter().map(weight).collect()
    })
}

fn random_parts(problem: &Problem, random: &mut Random) -> Vec<usize> {
    let Some(split) = &problem.split else { return (0..problem.labels()).map(|_| random.below(2)).collect() };
    let mut draw = || {
        let mut left = random.unit();
        split.shares.iter().position(|share| (left -= share, left < 0.0).1).unwrap_or(0)
    };
    let parts: Vec<usize> = split.fixed.iter().map(|fixed| fixed.unwrap_or_else(&mut draw)).collect();
    split.units.iter().map(|&unit| parts[unit]).collect()
}

/// A weighted sum's eigenvalues, or its rows.
fn profile(family: &Examiner, coefficients: &[f64]) -> Vec<f64> {
    match family {
        Examiner::Matrices(check) if check.order() > 0 => {
            let sum = check.sum(coefficients).mid;
            let (unit, mut eigen) = (sum.amax().max(f64::MIN_POSITIVE), Eigen::new(check.order()));
            // Realifying doubles every eigenvalue.
            let values = eigen
                .spectrum((sum / unit).as_slice(), check.order())
                .iter()
                .step_by(1 + usize::from(check.is_complex()));
            values.map(|value| value * unit).collect()
        }
        Examiner::Incidence(check) => (0..check.rows.lines())
            .map(|row| check.rows.entries(row).map(|(label, value)| coefficients[label] * value).sum())
            .collect(),
        _ => Vec::new(),
    }
}

fn thinned(mut rows: Vec<f64>) -> Vec<f64> {
    if rows.len() <= MOST_ROWS {
        return rows;
    }
    rows.sort_by(f64::total_cmp);
    (0..MOST_ROWS).map(|rank| rows[rank * (rows.len() - 1) / (MOST_ROWS - 1)]).collect()
}
