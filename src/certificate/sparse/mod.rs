//! Checks on a graph with no dense matrix.
//!
//! A value is the top of the spectrum of `(L_c, L)`, where `L_c` has each edge's weight times a coefficient. A vector's
//! Rayleigh quotient bounds it from below. From above it is bounded by showing that `u·L − L_c` is semidefinite: by a
//! sparse factorisation where one fits, and otherwise by a test on random vectors.

mod cholesky;
mod elimination;
mod enclosure;
mod leverages;
mod testing;

use std::sync::{Arc, OnceLock};

pub(super) use enclosure::Enclosure;
use rayon::prelude::*;
pub(super) use testing::FAILURE_PROBABILITY;

use self::cholesky::Pattern;
use crate::model::laplacian::{Double, Laplacian, Numbering, Wiring, tamed};
use crate::model::{Components, Graph, Problem, power_of_two};

/// Under this conductance, potentials lose the differences across heavy edges, and the random test shows nothing.
const HOPELESS: f64 = 1e-18;
/// The range of levels that stands in for such weights.
const RANGE: f64 = 1e14;

/// Whose random vectors test a bound.
#[derive(Clone, Copy)]
pub(super) struct Dice(pub u64);

pub(crate) struct SparseCheck<'a> {
    pub graph: &'a Graph,
    dice: Dice,
    /// Left until an answer is measured, since the search needs the memory first.
    layout: OnceLock<Arc<Layout>>,
}

struct Layout {
    /// The input's index for each edge.
    edges: Vec<usize>,
    sheets: Vec<Sheet>,
    pattern: Option<Pattern>,
}

/// One weighting, divided by a power of two.
struct Sheet {
    laplacian: Laplacian<Double>,
    /// The true weights, if the Laplacian's only stand in for them.
    untamed: Option<Vec<f64>>,
    /// Of the leverages.
    estimates: OnceLock<Vec<f32>>,
}

impl Sheet {
    fn weights(&self) -> &[f64] {
        self.untamed.as_deref().unwrap_or(&self.laplacian.weights)
    }
}

impl Layout {
    fn new(graph: &Graph) -> Self {
        let Numbering { edges, ends, .. } = Numbering::new(graph.vertices, &graph.edges);
        let wiring = Arc::new(Wiring::new(graph.vertices, ends));
        let sheet = |all: &Vec<f64>| {
            let given: Vec<f64> = edges.iter().map(|&edge| all[edge]).collect();
            let unit = power_of_two(given.iter().copied().fold(0.0, f64::max));
            let weights: Vec<f64> = given.iter().map(|weight| weight / unit).collect();
            let lightest = weights.iter().copied().fold(1.0, f64::min);
            let is_mild = lightest > HOPELESS * 4.0 * weights.len() as f64 || conductance(graph, all) > HOPELESS;
            let stand_in = || tamed(graph.vertices, &wiring.ends, &given, RANGE);
            let (weights, untamed) = if is_mild { (weights, None) } else { (stand_in(), Some(weights)) };
            Sheet { laplacian: Laplacian::new(wiring.clone(), &weights), untamed, estimates: OnceLock::new() }
        };
        let sheets: Vec<Sheet> = graph.weightings.par_iter().map(sheet).collect();
        // Even ordering a large expander takes long, and its factor is dense.
        let may_fit = graph.vertices <= Problem::MAX_ORDER || !sheets.iter().any(|sheet| sheet.laplacian.is_expander());
        Self { edges, pattern: may_fit.then(|| Pattern::new(&wiring)).flatten(), sheets }
    }
}

impl<'a> SparseCheck<'a> {
    pub(super) fn new(graph: &'a Graph, dice: Dice) -> Self {
        Self { graph, dice, layout: OnceLock::new() }
    }

    /// The most doubles that the checks hold.
    pub fn numbers_held(graph: &Graph) -> f64 {
        let (n, m, weightings) = (graph.vertices as f64, graph.edges.len() as f64, graph.weightings.len() as f64);
        let at_once = 130.0 * n + 22.0 * m + 1.4 * cholesky::most_entries(graph.vertices, graph.edges.len());
        12.0 * m + weightings * (10.0 * n + 16.0 * m) + weightings.min(2.0) * at_once
    }

    fn layout(&self) -> &Arc<Layout> {
        // Not inside `get_or_init`: a thread that waits for its pieces may take up work that asks for this too.
        if self.layout.get().is_none() {
            let _ = self.layout.set(Arc::new(Layout::new(self.graph)));
        }
        self.layout.get_or_init(|| Arc::new(Layout::new(self.graph)))
    }

    /// For each weighting, the least `u ≥ 0` with `s·L_c ⪯ u·L` for each `s` of `senses`. There is a coefficient for
    /// each of the input's edges.
    pub(super) fn enclose(&self, coefficients: &[f64], senses: &'static [f64]) -> Vec<Enclosure> {
        let layout = self.layout();
        let coefficients: Arc<[f64]> = layout.edges.iter().map(|&edge| coefficients[edge]).collect();
        let enclosed = |sheet: usize| Enclosure::new(layout.clone(), sheet, coefficients.clone(), senses, self.dice);
        // Two at a time, since each may hold a factor.
        let sheets: Vec<usize> = (0..layout.sheets.len()).collect();
        sheets.chunks(2).flat_map(|pair| pair.par_iter().copied().map(enclosed).collect::<Vec<_>>()).collect()
    }
}

/// Joining the vertices by the heaviest edges first: the least weight of a join over the volume of its lighter side.
fn conductance(graph: &Graph, weights: &[f64]) -> f64 {
    let mut volumes = vec![0.0; graph.vertices];
    for edge in graph.proper_edges() {
        graph.ends(edge).into_iter().for_each(|end| volumes[end] += weights[edge]);
    }
    let (mut components, mut least) = (Components::new(graph.vertices), 1.0f64);
    for edge in graph.lightest_tree(&weights.iter().map(|weight| -weight).collect::<Vec<_>>()) {
        let [u, v] = graph.ends(edge).map(|end| components.find(end));
        least = least.min(weights[edge] / f64::min(volumes[u], volumes[v]));
        components.join(u, v);
        volumes[components.find(u)] = volumes[u] + volumes[v];
    }
    least
}
