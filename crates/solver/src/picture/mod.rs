//! What a dashboard draws of an answer. These are estimates for the eye, and no part of the certificate.

mod chance;
mod close_up;
mod cut;
mod density;
mod edge_split;
mod sparsifier;

pub use chance::Chance;
use nalgebra::DMatrix;
use serde::Serialize;
use signwalk_certificate::{Answer, Checker, Pinned, Profile, Reweighting, Solution};
use signwalk_model::{Data, Graph, Kind, Problem, Question, Split};
use utoipa::ToSchema;

use self::chance::random_split;
use self::close_up::CloseUp;
use self::cut::Cut;
use self::edge_split::RandomEdgeSplit;
use self::sparsifier::SparsifierPicture;
use crate::linalg::{Eigen, max_abs};
use crate::profile::Profiler;
use crate::random::Random;

/// The most values in a list that is drawn. A longer one is thinned to this many order statistics.
const MAX_VALUES: usize = 2000;

/// The number of random answers for a small split. More give a steadier median, and take longer.
const SMALL_SAMPLES: usize = 51;
/// The largest order of a small split's matrices.
const SMALL_ORDER: usize = 50;
/// The most items in a small split.
const SMALL_ITEMS: usize = 5000;
/// The most parts in a small split.
const FEW_PARTS: usize = 20;
/// The number of random answers for any other problem up to a medium size. A larger one gets a single answer.
const MEDIUM_SAMPLES: usize = 9;
/// The largest order of a medium problem's matrices.
const MEDIUM_ORDER: usize = 500;
/// The most items in a medium problem.
const MEDIUM_ITEMS: usize = 50_000;

/// What a dashboard draws of an answer. Its figures are estimates, and no part of the certificate.
#[derive(Default, Serialize, ToSchema)]
pub struct Picture {
    /// The median value of some random answers. A random split keeps the same groups, fixed items and sizes. A
    /// random sparsifier samples by leverage, as Spielman and Srivastava's does.
    random_value: f64,
    /// For matrices: the ascending eigenvalues of the signed sum, or of each part's deviation. A wide table's may
    /// leave out zeros.
    #[serde(skip_serializing_if = "Option::is_none")]
    spectra: Option<Vec<Vec<f64>>>,
    /// For incidence: the signed row sums, or each part's deviation in each row. Of more than 2,000 rows, it has 2,000
    /// evenly spaced order statistics.
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<Vec<Vec<f64>>>,
    /// For incidence: the number of rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    row_count: Option<usize>,
    /// For a tree: its vertices and edges.
    #[serde(skip_serializing_if = "Option::is_none")]
    tree: Option<TreePicture>,
    /// For a tree: the profile of the random tree whose thinness is `random_value`, to set beside the result's.
    #[serde(skip_serializing_if = "Option::is_none")]
    random_profile: Option<Profile>,
    /// For a sparsifier: its size, its multipliers and its spectrum.
    #[serde(skip_serializing_if = "Option::is_none")]
    sparsifier: Option<SparsifierPicture>,
    /// For a split of edges: the figures of the random split whose deviation is `random_value`.
    #[serde(skip_serializing_if = "Option::is_none")]
    random_edge_split: Option<RandomEdgeSplit>,
    /// For a graph: all of it, or a part that is small enough to draw. Of a split, the last part's edges are chosen.
    #[serde(skip_serializing_if = "Option::is_none")]
    graph: Option<CloseUp>,
    /// Whether the job was made from a table of items.
    has_table: bool,
}

/// A spanning tree, for drawing.
#[derive(Serialize, ToSchema)]
struct TreePicture {
    /// The names of all the graph's vertices.
    vertices: Vec<String>,
    /// The tree's edges, as pairs of indices into `vertices`.
    edges: Vec<[u32; 2]>,
}

impl Picture {
    /// Makes the picture of `solution`, which must be an answer to `problem`.
    pub fn of(problem: &Problem, solution: &Solution) -> Self {
        let has_table = problem.table.is_some() || solution.balance.is_some();
        match solution.answer() {
            Some(Answer::Signs(signs)) => {
                let sides: Vec<usize> = signs.iter().map(|&sign| usize::from(sign < 0)).collect();
                Self { has_table, ..Self::of_parts(problem, &sides) }
            }
            Some(Answer::Tree(tree)) => Self::of_tree(problem, &tree, solution.pinned.as_ref()),
            Some(Answer::Split(parts)) if solution.kind == Kind::Graph => Self::of_edge_split(problem, &parts),
            Some(Answer::Split(parts)) => Self { has_table, ..Self::of_parts(problem, &parts) },
            Some(Answer::Sparsifier(reweighting)) => Self::of_sparsifier(problem, reweighting),
            None => Self::default(),
        }
    }

    fn of_sparsifier(problem: &Problem, answer: Reweighting) -> Self {
        let Some((sparsifier, random_value)) = SparsifierPicture::of(problem, &answer) else { return Self::default() };
        let graph = CloseUp::of(problem, &answer.kept, Some(&answer.multipliers), None);
        Self { random_value, sparsifier: Some(sparsifier), graph, ..Self::default() }
    }

    fn of_edge_split(problem: &Problem, parts: &[usize]) -> Self {
        let (Data::Graph(graph), Question::EdgeSplit(request)) = (&problem.data, &problem.question) else {
            return Self::default();
        };
        let (random, random_value) = RandomEdgeSplit::of(graph, request);
        let last: Vec<usize> = (0..parts.len()).filter(|&edge| parts[edge] == request.split.parts() - 1).collect();
        let graph = CloseUp::of(problem, &last, None, None);
        Self { random_value, random_edge_split: Some(random), graph, ..Self::default() }
    }

    fn of_tree(problem: &Problem, tree: &[usize], pinned: Option<&Pinned>) -> Self {
        let Data::Graph(graph) = &problem.data else { return Self::default() };
        let profiler = Profiler::new(graph);
        let mut random = Random::new(0);
        let random_tree = |_| {
            let mut tree =
                graph.minimum_spanning_forest(&graph.edges.iter().map(|_| random.uniform()).collect::<Vec<_>>());
            tree.sort_unstable();
            (profiler.prepared.thinness(&profiler.block.of_input(&tree)).min(1.0), tree)
        };
        let samples = if graph.is_large() { 1 } else { sample_count(problem) };
        let (random_value, median_tree) = median_by((0..samples).map(random_tree).collect());
        Self {
            random_value,
            random_profile: Some(profiler.profile(&median_tree).at_most(random_value)),
            tree: Some(TreePicture::of(graph, tree)),
            graph: CloseUp::of(problem, tree, None, Cut::of(graph, &profiler, tree, pinned)),
            ..Self::default()
        }
    }

    /// The picture of a split, or of signs that are given as the parts 0 and 1.
    fn of_parts(problem: &Problem, parts: &[usize]) -> Self {
        let checker = Checker::new(problem);
        let split = problem.question.split();
        let mut random = Random::new(0);
        let family = if let Checker::Split(family, _) = &checker { family } else { &checker };
        let values_by_part = |parts: &[usize]| match (family, split) {
            (Checker::Moments(check), Some(split)) => check
                .deviations(&split.shares, parts)
                .into_iter()
                .map(|blocks| joint_spectrum(blocks.into_iter().map(|ball| ball.mid)))
                .collect(),
            _ => {
                coefficients(split, parts).map(|coefficients| values_of_sum(family, &coefficients)).collect::<Vec<_>>()
            }
        };
        let mut random_parts = || match split {
            Some(split) => random_split(split, &mut random),
            None => (0..problem.items()).map(|_| random.below(2)).collect(),
        };
        let random_values =
            (0..sample_count(problem)).map(|_| (max_abs(&values_by_part(&random_parts()).concat()), ()));
        let picture = Self { random_value: median_by(random_values.collect()).0, ..Self::default() };
        match family {
            Checker::Incidence(check) => Self {
                rows: Some(values_by_part(parts).into_iter().map(thinned).collect()),
                row_count: Some(check.rows.lines()),
                ..picture
            },
            _ => Self { spectra: Some(values_by_part(parts)), ..picture },
        }
    }
}

impl TreePicture {
    fn of(graph: &Graph, tree: &[usize]) -> Self {
        let edges = tree.iter().map(|&edge| graph.edges[edge]);
        Self { vertices: graph.ids.iter().map(|id| id.plain()).collect(), edges: edges.collect() }
    }
}

/// How many random answers are measured. The number is odd, and falls as the problem grows.
fn sample_count(problem: &Problem) -> usize {
    match (problem.order(), problem.items()) {
        (..=SMALL_ORDER, ..=SMALL_ITEMS)
            if problem.question.split().is_some_and(|split| split.parts() <= FEW_PARTS) =>
        {
            SMALL_SAMPLES
        }
        (..=MEDIUM_ORDER, ..=MEDIUM_ITEMS) => MEDIUM_SAMPLES,
        _ => 1,
    }
}

/// Of some values, each with what it is the value of, the median.
fn median_by<T>(mut values: Vec<(f64, T)>) -> (f64, T) {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    values.swap_remove(values.len() / 2)
}

/// The weights of the sums that an answer is judged by. With no split, the parts 0 and 1 stand for signs.
fn coefficients<'a>(split: Option<&'a Split>, parts: &'a [usize]) -> impl Iterator<Item = Vec<f64>> + 'a {
    (0..split.map_or(1, Split::parts)).map(move |part| {
        let weight = |&own: &usize| match split {
            Some(split) => f64::from(own == part) - split.shares[part],
            None => 1.0 - 2.0 * own as f64,
        };
        parts.iter().map(weight).collect()
    })
}

/// Returns a symmetric matrix's eigenvalues in ascending order.
fn spectrum(sum: DMatrix<f64>, is_complex: bool) -> Vec<f64> {
    let order = sum.nrows();
    let unit = sum.amax().max(f64::MIN_POSITIVE);
    let mut eigen = Eigen::new(order);
    // Realifying doubles every eigenvalue.
    let values = eigen.spectrum((sum / unit).as_slice(), order).iter().step_by(1 + usize::from(is_complex));
    values.map(|value| value * unit).collect()
}

/// Returns the ascending eigenvalues of a block-diagonal matrix.
fn joint_spectrum(blocks: impl Iterator<Item = DMatrix<f64>>) -> Vec<f64> {
    let mut values: Vec<f64> = blocks.flat_map(|block| spectrum(block, false)).collect();
    values.sort_by(f64::total_cmp);
    values
}

/// Returns a weighted sum's eigenvalues, or for incidence its row sums.
fn values_of_sum(family: &Checker, coefficients: &[f64]) -> Vec<f64> {
    match family {
        Checker::Matrices(check) if check.order() > 0 => spectrum(check.sum(coefficients).mid, check.is_complex()),
        Checker::Incidence(check) => (0..check.rows.lines())
            .map(|row| check.rows.entries(row).map(|(item, value)| coefficients[item] * value).sum())
            .collect(),
        _ => Vec::new(),
    }
}

/// Returns the values as they are, or evenly spaced order statistics if they are too many.
fn thinned(mut rows: Vec<f64>) -> Vec<f64> {
    if rows.len() <= MAX_VALUES {
        return rows;
    }
    rows.sort_by(f64::total_cmp);
    (0..MAX_VALUES).map(|rank| rows[rank * (rows.len() - 1) / (MAX_VALUES - 1)]).collect()
}
