//! What a dashboard draws of an answer. These are estimates for the eye, and no part of the certificate.

mod chance;
mod close_up;
mod cut;

pub(crate) use chance::Chance;
use nalgebra::DMatrix;
use serde::Serialize;
use utoipa::ToSchema;

use self::chance::random_split;
use self::close_up::CloseUp;
use self::cut::Cut;
use crate::certificate::{Examiner, Profile, Solution};
use crate::model::{Data, Graph, Problem};
use crate::solver::linalg::{Eigen, max_abs};
use crate::solver::probes::{GraphProbes, VectorProbes};
use crate::solver::profile::Profiler;
use crate::solver::random::Random;
use crate::solver::sparsify::sampling_errors;
use crate::solver::tree::Block;

const MOST_ROWS: usize = 2000;

#[derive(Default, Serialize, ToSchema)]
pub(crate) struct Picture {
    /// The median value of some random answers. A random split keeps the same groups, fixed labels and sizes. A
    /// random sparsifier samples by leverage, as Spielman and Srivastava's does.
    random_value: f64,
    /// For matrices: the ascending eigenvalues of the signed sum, or of each part's deviation. A wide table's may
    /// leave out zeros.
    #[serde(skip_serializing_if = "Option::is_none")]
    spectra: Option<Vec<Vec<f64>>>,
    /// For incidence: the row sums likewise. Of more than 2,000 rows, 2,000 evenly spaced order statistics.
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<Vec<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    row_count: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<TreePicture>,
    /// For a tree: the profile of the random one with that value, to set beside the result's.
    #[serde(skip_serializing_if = "Option::is_none")]
    random_profile: Option<Profile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sparsifier: Option<SparsifierPicture>,
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<CloseUp>,
    /// Whether the job was made from a table of items.
    has_table: bool,
}

#[derive(Serialize, ToSchema)]
struct SparsifierPicture {
    /// How many edges or matrices there are in all.
    labels: usize,
    kept: usize,
    /// Ascending. Of more than 2,000, that many evenly spaced order statistics.
    multipliers: Vec<f64>,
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
        let samples = match (problem.order(), problem.labels()) {
            (..=50, ..=5000) if problem.split.as_ref().is_some_and(|split| split.parts() <= 20) => 51,
            (..=500, ..=50_000) => 9,
            _ => 1,
        };
        let median = |mut values: Vec<f64>| *values.select_nth_unstable_by(samples / 2, f64::total_cmp).1;
        if let Examiner::Sparsifier(family, keep) = &examiner {
            let random_value = match &**family {
                Examiner::Matrices(check) => {
                    median(sampling_errors(&VectorProbes::new(check.input, check), *keep, samples, &mut random))
                }
                other => other.graph().map_or(0.0, |graph| {
                    let family = GraphProbes::new(&Block::whole(graph).network, 2);
                    median(sampling_errors(&family, *keep, samples, &mut random))
                }),
            };
            let mut multipliers = solution.multipliers.clone().unwrap_or_default();
            multipliers.sort_by(f64::total_cmp);
            let sparsifier = Some(SparsifierPicture {
                labels: problem.labels(),
                kept: multipliers.len(),
                multipliers: thinned(multipliers),
            });
            return Self { random_value, sparsifier, graph: CloseUp::of(problem, solution, None), ..Self::default() };
        }
        if let Data::Graph(graph) = &problem.data {
            let profiler = Profiler::new(graph);
            let random_tree = |_| {
                let mut tree = graph.lightest_tree(&graph.edges.iter().map(|_| random.unit()).collect::<Vec<_>>());
                tree.sort_unstable();
                (profiler.prepared.thinness(&profiler.block.of_input(&tree)).min(1.0), tree)
            };
            let mut trees: Vec<_> = (0..if graph.is_large() { 1 } else { samples }).map(random_tree).collect();
            trees.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (random_value, tree) = trees.swap_remove(trees.len() / 2);
            return Self {
                random_value,
                random_profile: Some(profiler.profile(&tree).at_most(random_value)),
                tree: Some(TreePicture::of(graph, solution)),
                graph: CloseUp::of(problem, solution, Cut::of(graph, &profiler, solution)),
                ..Self::default()
            };
        }

        let family = if let Examiner::Split(family, _) = &examiner { family } else { &examiner };
        let profiles = |parts: &[usize]| match (family, &problem.split) {
            (Examiner::Moments(check), Some(split)) => check
                .deviations(&split.shares, parts)
                .into_iter()
                .map(|blocks| joint_spectrum(blocks.into_iter().map(|ball| ball.mid)))
                .collect(),
            _ => coefficients(problem, parts).map(|coefficients| profile(family, &coefficients)).collect::<Vec<_>>(),
        };
        let mut random_parts = || match &problem.split {
            Some(split) => random_split(split, &mut random),
            None => (0..problem.labels()).map(|_| random.below(2)).collect(),
        };
        let random_value = median((0..samples).map(|_| max_abs(&profiles(&random_parts()).concat())).collect());
        let sides = solution.signs.iter().flatten().map(|&sign| usize::from(sign < 0));
        let profiles = profiles(&solution.assignment.clone().unwrap_or_else(|| sides.collect()));
        let picture =
            Self { random_value, has_table: problem.table.is_some() || solution.balance.is_some(), ..Self::default() };
        match family {
            Examiner::Incidence(check) => Self {
                rows: Some(profiles.into_iter().map(thinned).collect()),
                row_count: Some(check.rows.lines()),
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

fn spectrum(sum: DMatrix<f64>, is_complex: bool) -> Vec<f64> {
    let order = sum.nrows();
    let (unit, mut eigen) = (sum.amax().max(f64::MIN_POSITIVE), Eigen::new(order));
    // Realifying doubles every eigenvalue.
    let values = eigen.spectrum((sum / unit).as_slice(), order).iter().step_by(1 + usize::from(is_complex));
    values.map(|value| value * unit).collect()
}

/// Of a block-diagonal matrix.
fn joint_spectrum(blocks: impl Iterator<Item = DMatrix<f64>>) -> Vec<f64> {
    let mut values: Vec<f64> = blocks.flat_map(|block| spectrum(block, false)).collect();
    values.sort_by(f64::total_cmp);
    values
}

/// A weighted sum's eigenvalues, or its rows.
fn profile(family: &Examiner, coefficients: &[f64]) -> Vec<f64> {
    match family {
        Examiner::Matrices(check) if check.order() > 0 => spectrum(check.sum(coefficients).mid, check.is_complex()),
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
