//! Checks on a graph with no dense matrix.
//!
//! A value is the top of the spectrum of `(L_c, L)`, where `L_c` has each edge's weight times a coefficient. A vector's
//! Rayleigh quotient bounds it from below. From above it is bounded by showing that `u·L − L_c` is semidefinite: by a
//! sparse factorisation where one fits, and otherwise by a test on random vectors. Weightings with the same edges share
//! one connected graph and the shape of its factor.

mod cholesky;
mod colouring;
mod elimination;
mod enclosure;
mod leverages;
mod testing;

use std::sync::{Arc, OnceLock};

pub use colouring::ColouringCheck;
pub(super) use enclosure::Enclosure;
use rayon::prelude::*;
use signwalk_model::{Graph, Problem, Support, merge_components};
use signwalk_numerics::laplacian::{Double, Laplacian, Numbering, Order, Topology, compress_range};
use signwalk_numerics::{Components, power_of_two};
pub(super) use testing::FAILURE_PROBABILITY;

use self::cholesky::Pattern;

/// Under this conductance, potentials lose the differences across heavy edges, and the random test shows nothing.
const HOPELESS: f64 = 1e-18;
/// The range of levels that stands in for such weights.
const RANGE: f64 = 1e14;

/// Whose random vectors test a bound.
#[derive(Clone, Copy)]
pub(super) struct TestSeed(pub u64);

/// One weighting's value.
pub(super) enum Value {
    /// It follows from which edges there are, with no arithmetic.
    Known(f64),
    Enclosed(Enclosure),
}

pub struct SparseCheck<'a> {
    pub graph: &'a Graph,
    test_seed: TestSeed,
    /// The work, in nominal nanoseconds, over which the random test is tried before a factorisation.
    pub(super) factor_work: f64,
    parts: Vec<Part<'a>>,
    largest_leverage: OnceLock<f64>,
}

struct Part<'a> {
    support: Support<'a>,
    /// Left until an answer is measured, since the search needs the memory first.
    layout: OnceLock<Arc<Layout>>,
}

struct Layout {
    /// The input's index for each edge.
    edges: Vec<usize>,
    topology: Arc<Topology>,
    sheets: Vec<Sheet>,
    pattern: OnceLock<Option<Pattern>>,
}

/// One weighting, divided by a power of two.
struct Sheet {
    laplacian: Laplacian<Double>,
    /// The true weights, if the Laplacian's only stand in for them.
    uncompressed: Option<Vec<f64>>,
    /// Of the leverages.
    estimates: OnceLock<Vec<f32>>,
}

impl Sheet {
    fn weights(&self) -> &[f64] {
        self.uncompressed.as_deref().unwrap_or(&self.laplacian.weights)
    }
}

impl Layout {
    fn new(graph: &Graph) -> Self {
        let Numbering { edges, ends, .. } = Numbering::new(graph.vertices, &graph.edges);
        let topology = Arc::new(Topology::new(graph.vertices, ends));
        let sheet = |all: &Vec<f64>| {
            let given: Vec<f64> = edges.iter().map(|&edge| all[edge]).collect();
            let unit = power_of_two(given.iter().copied().fold(0.0, f64::max));
            let weights: Vec<f64> = given.iter().map(|weight| weight / unit).collect();
            let lightest = weights.iter().copied().fold(1.0, f64::min);
            let is_mild = lightest > HOPELESS * 4.0 * weights.len() as f64 || conductance(graph, all) > HOPELESS;
            let stand_in = || compress_range(graph.vertices, &topology.ends, &given, RANGE);
            let (weights, uncompressed) = if is_mild { (weights, None) } else { (stand_in(), Some(weights)) };
            Sheet {
                laplacian: Laplacian::new(topology.clone(), &weights, Order::Whole),
                uncompressed,
                estimates: OnceLock::new(),
            }
        };
        let sheets = graph.weightings.par_iter().map(sheet).collect();
        Self { edges, topology, sheets, pattern: OnceLock::new() }
    }

    /// The shape of the factor, if it fits in memory.
    fn pattern(&self) -> Option<&Pattern> {
        // Even ordering a large expander takes long, and its factor is dense.
        let is_hopeless = || {
            self.sheets.iter().any(|sheet| sheet.laplacian.is_expander())
                && cholesky::largest_piece(&self.topology) >= Problem::MAX_ORDER
        };
        self.pattern.get_or_init(|| if is_hopeless() { None } else { Pattern::new(&self.topology) }).as_ref()
    }

    /// The same, if one factorisation takes at most `work`.
    fn pattern_within(&self, work: f64) -> Option<&Pattern> {
        if cholesky::likely_work(&self.topology) > work { None } else { self.pattern().filter(|it| it.work() <= work) }
    }
}

impl Part<'_> {
    fn layout(&self) -> &Arc<Layout> {
        // Not inside `get_or_init`: a thread that waits for its pieces may take up work that asks for this too.
        if self.layout.get().is_none() {
            let _ = self.layout.set(Arc::new(Layout::new(&self.support.graph)));
        }
        self.layout.get_or_init(|| Arc::new(Layout::new(&self.support.graph)))
    }
}

impl<'a> SparseCheck<'a> {
    pub(super) fn new(graph: &'a Graph, test_seed: TestSeed) -> Self {
        let parts = graph.supports().into_iter().map(|support| Part { support, layout: OnceLock::new() }).collect();
        Self { graph, test_seed, factor_work: f64::INFINITY, parts, largest_leverage: OnceLock::new() }
    }

    pub(super) fn with_factor_work(self, factor_work: f64) -> Self {
        Self { factor_work, ..self }
    }

    /// The most doubles that measuring a value holds, with the graph, if a factor has so many `entries`.
    pub fn numbers_held(graph: &Graph, entries: f64) -> f64 {
        let (n, m, weightings) = (graph.vertices as f64, graph.edges.len() as f64, graph.weightings.len() as f64);
        let present = graph.weightings.iter().flatten().filter(|&&weight| weight > 0.0).count() as f64;
        let at_once = 110.0 * n + 8.0 * m + 1.3 * entries;
        (6.0 + 3.0 * weightings) * m + 10.0 * weightings * n + 8.0 * present + weightings.min(2.0) * at_once
    }

    /// The entries of the factor that proves a value, found by ordering the graph. It is 0 if no factor is likely to fit.
    pub fn factor_entries(graph: &Graph) -> f64 {
        let (numbers, vertices) = merge_components(graph.vertices, graph.proper_edges().map(|edge| graph.edges[edge]));
        let ends: Vec<[u32; 2]> = graph.proper_edges().map(|edge| graph.ends(edge).map(|end| numbers[end])).collect();
        let topology = Topology::new(vertices, Numbering::new(vertices, &ends).ends);
        let may_fit = cholesky::separator(&topology).powi(2) <= cholesky::most_entries(vertices, ends.len());
        may_fit.then(|| Pattern::new(&topology)).flatten().map_or(0.0, |pattern| pattern.entries() as f64)
    }

    /// A spanning tree's thinness in each weighting.
    pub(super) fn thinness(&self, tree: &[usize]) -> Vec<Value> {
        let mut coefficients = vec![0.0; self.graph.edges.len()];
        for &edge in tree {
            coefficients[edge] = 1.0;
        }
        // If the tree holds a whole cut, the potential that raises one side has all its energy in the tree.
        let holds_a_cut = |support: &Graph| {
            support.forest(support.proper_edges().filter(|&edge| coefficients[edge] == 0.0)).len() + 1
                < support.vertices
        };
        self.measure(&coefficients, &[1.0], |support| holds_a_cut(support).then_some(1.0))
    }

    /// For each weighting, the least `u ≥ 0` with `s·L_c ⪯ u·L` for each `s` of `senses`. There is a coefficient for
    /// each of the input's edges. `known` may give the value on a support without arithmetic.
    pub(super) fn measure(
        &self,
        coefficients: &[f64],
        senses: &'static [f64],
        known: impl Fn(&Graph) -> Option<f64>,
    ) -> Vec<Value> {
        let mut values: Vec<Value> = self.graph.weightings.iter().map(|_| Value::Known(0.0)).collect();
        // A value takes up to two factorisations in each sense, and two weightings run at a time.
        let factor_work = self.factor_work / (2 * senses.len() * values.len().div_ceil(2)) as f64;
        for part in &self.parts {
            let weightings = &part.support.weightings;
            if let Some(value) = known(&part.support.graph) {
                for &weighting in weightings {
                    values[weighting] = Value::Known(value);
                }
                continue;
            }
            let layout = part.layout();
            let coefficients: Arc<[f64]> = layout.edges.iter().map(|&edge| coefficients[edge]).collect();
            let enclosed = |&(sheet, weighting): &(usize, usize)| {
                (
                    weighting,
                    Enclosure::new(
                        layout.clone(),
                        [sheet, weighting],
                        coefficients.clone(),
                        senses,
                        self.test_seed,
                        factor_work,
                    ),
                )
            };
            // Two at a time, since each may hold a factor.
            for pair in weightings.iter().copied().enumerate().collect::<Vec<_>>().chunks(2) {
                for (weighting, enclosure) in pair.par_iter().map(enclosed).collect::<Vec<_>>() {
                    values[weighting] = Value::Enclosed(enclosure);
                }
            }
        }
        values
    }
}

/// Joining the vertices by the heaviest edges first: the least weight of a join over the volume of its lighter side.
fn conductance(graph: &Graph, weights: &[f64]) -> f64 {
    let mut volumes = graph.degrees(weights, graph.proper_edges());
    let (mut components, mut least) = (Components::new(graph.vertices), 1.0f64);
    for edge in graph.lightest_tree(&weights.iter().map(|weight| -weight).collect::<Vec<_>>()) {
        let [u, v] = graph.ends(edge).map(|end| components.find(end));
        least = least.min(weights[edge] / f64::min(volumes[u], volumes[v]));
        components.join(u, v);
        volumes[components.find(u)] = volumes[u] + volumes[v];
    }
    least
}
