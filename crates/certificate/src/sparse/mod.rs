//! Checks on a graph with no dense matrix.
//!
//! A value is the greatest eigenvalue of the pencil `(L_c, L)`, where `L_c` has each edge's weight times a coefficient.
//! A vector's Rayleigh quotient bounds it from below. From above it is bounded by showing that `u·L − L_c` is
//! semidefinite: by a sparse factorisation where one fits, and otherwise by a test on random vectors. Weightings with
//! the same edges share one connected graph and the pattern of its factor.

mod cholesky;
mod colouring;
mod elimination;
mod enclosure;
mod leverages;
mod random_test;

use std::sync::{Arc, OnceLock};

pub use colouring::ColouringCheck;
pub(super) use enclosure::Enclosure;
pub(super) use random_test::FAILURE_PROBABILITY;
use rayon::prelude::*;
use signwalk_model::{Graph, Problem, Support, merge_components};
use signwalk_numerics::laplacian::{Double, Laplacian, Numbering, Order, Topology, compress_range};
use signwalk_numerics::{Components, power_of_two};

use self::cholesky::Pattern;

/// Under this conductance, potentials lose the differences across heavy edges, and the random test shows nothing.
const LEAST_CONDUCTANCE: f64 = 1e-18;
/// The range to which the weights of such a graph are compressed, in order to find vectors.
const COMPRESSED_RANGE: f64 = 1e14;

/// The seed of the random vectors that test a bound. The solver's is fixed, and the verifier draws its own.
#[derive(Clone, Copy)]
pub(super) struct TestSeed(pub u64);

/// One weighting's value.
pub(super) enum GraphValue {
    /// It follows from which edges there are, with no arithmetic.
    Known(f64),
    Enclosed(Enclosure),
}

/// The checks on a graph that use only sparse matrices.
pub struct SparseCheck<'a> {
    /// The problem's graph.
    pub graph: &'a Graph,
    test_seed: TestSeed,
    /// If factorisations take more work than this, in nominal nanoseconds, the random test is tried first.
    pub(super) factor_work: f64,
    supports: Vec<SupportCheck<'a>>,
    largest_leverage: OnceLock<f64>,
}

/// The weightings that have one support.
struct SupportCheck<'a> {
    support: Support<'a>,
    /// The graph is ordered only when an answer is measured, since the search needs the memory first.
    ordered: OnceLock<Arc<OrderedGraph>>,
}

/// A support's connected graph, renumbered for sparse products, with its weightings.
struct OrderedGraph {
    /// The input's index for each edge.
    edges: Vec<usize>,
    topology: Arc<Topology>,
    weightings: Vec<Weighting>,
    pattern: OnceLock<Option<Pattern>>,
}

/// One weighting, divided by a power of two.
struct Weighting {
    laplacian: Laplacian<Double>,
    /// The true weights, if the Laplacian has compressed ones in their place.
    uncompressed: Option<Vec<f64>>,
    /// Estimates of the edges' leverages.
    estimates: OnceLock<Vec<f32>>,
}

impl Weighting {
    /// The true weights.
    fn weights(&self) -> &[f64] {
        self.uncompressed.as_deref().unwrap_or(&self.laplacian.weights)
    }
}

impl OrderedGraph {
    fn new(graph: &Graph) -> Self {
        let Numbering { edges, ends, .. } = Numbering::new(graph.vertices, &graph.edges);
        let topology = Arc::new(Topology::new(graph.vertices, ends));
        let weighting = |all: &Vec<f64>| {
            let given: Vec<f64> = edges.iter().map(|&edge| all[edge]).collect();
            let unit = power_of_two(given.iter().copied().fold(0.0, f64::max));
            let weights: Vec<f64> = given.iter().map(|weight| weight / unit).collect();
            let lightest = weights.iter().copied().fold(1.0, f64::min);
            let is_well_conditioned = lightest > LEAST_CONDUCTANCE * 4.0 * weights.len() as f64
                || conductance(graph, all) > LEAST_CONDUCTANCE;
            let compressed = || compress_range(graph.vertices, &topology.ends, &given, COMPRESSED_RANGE);
            let (weights, uncompressed) =
                if is_well_conditioned { (weights, None) } else { (compressed(), Some(weights)) };
            Weighting {
                laplacian: Laplacian::new(topology.clone(), &weights, Order::Undissected),
                uncompressed,
                estimates: OnceLock::new(),
            }
        };
        let weightings = graph.weightings.par_iter().map(weighting).collect();
        Self { edges, topology, weightings, pattern: OnceLock::new() }
    }

    /// The pattern of the factor, if that fits in memory.
    fn pattern(&self) -> Option<&Pattern> {
        // Even ordering a large expander takes long, and its factor is dense.
        let cannot_fit = || {
            self.weightings.iter().any(|weighting| weighting.laplacian.is_expander())
                && cholesky::largest_component(&self.topology) >= Problem::MAX_ORDER
        };
        self.pattern.get_or_init(|| if cannot_fit() { None } else { Pattern::new(&self.topology) }).as_ref()
    }

    /// The pattern of the factor, if that fits and one factorisation takes at most `work`.
    fn pattern_within(&self, work: f64) -> Option<&Pattern> {
        if cholesky::likely_work(&self.topology) > work { None } else { self.pattern().filter(|it| it.work() <= work) }
    }
}

impl SupportCheck<'_> {
    fn ordered(&self) -> &Arc<OrderedGraph> {
        // The work is not done inside `get_or_init`: a thread that waits for rayon there may take up work that asks for
        // this too, and block itself.
        if self.ordered.get().is_none() {
            let _ = self.ordered.set(Arc::new(OrderedGraph::new(&self.support.graph)));
        }
        self.ordered.get_or_init(|| Arc::new(OrderedGraph::new(&self.support.graph)))
    }
}

impl<'a> SparseCheck<'a> {
    pub(super) fn new(graph: &'a Graph, test_seed: TestSeed) -> Self {
        let supports =
            graph.supports().into_iter().map(|support| SupportCheck { support, ordered: OnceLock::new() }).collect();
        Self { graph, test_seed, factor_work: f64::INFINITY, supports, largest_leverage: OnceLock::new() }
    }

    pub(super) fn with_factor_work(self, factor_work: f64) -> Self {
        Self { factor_work, ..self }
    }

    /// The most doubles that measuring a value holds, the graph's included, if a factor has so many `entries`.
    pub fn numbers_held(graph: &Graph, entries: f64) -> f64 {
        let (n, m, weightings) = (graph.vertices as f64, graph.edges.len() as f64, graph.weightings.len() as f64);
        let present = graph.weightings.iter().flatten().filter(|&&weight| weight > 0.0).count() as f64;
        // One enclosure's batches of vectors, its lists of weights, and its factor with the scratch space. Two run at a
        // time.
        let at_once = 110.0 * n + 8.0 * m + 1.3 * entries;
        (6.0 + 3.0 * weightings) * m + 10.0 * weightings * n + 8.0 * present + weightings.min(2.0) * at_once
    }

    /// The entries of the factor that proves a value, found by ordering the graph. It is 0 if no factor is likely to
    /// fit.
    pub fn factor_entries(graph: &Graph) -> f64 {
        let (numbers, vertices) = merge_components(graph.vertices, graph.proper_edges().map(|edge| graph.edges[edge]));
        let ends: Vec<[u32; 2]> = graph.proper_edges().map(|edge| graph.ends(edge).map(|end| numbers[end])).collect();
        let topology = Topology::new(vertices, Numbering::new(vertices, &ends).ends);
        let may_fit = cholesky::separator(&topology).powi(2) <= cholesky::most_entries(vertices, ends.len());
        may_fit.then(|| Pattern::new(&topology)).flatten().map_or(0.0, |pattern| pattern.entries() as f64)
    }

    /// Measures a spanning tree's thinness in each weighting.
    pub(super) fn thinness(&self, tree: &[usize]) -> Vec<GraphValue> {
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

    /// For each weighting, the least `u ≥ 0` with `s·L_c ⪯ u·L` for each `s` of `signs`. There is a coefficient for
    /// each of the input's edges. `known` may give the value on a support without arithmetic.
    pub(super) fn measure(
        &self,
        coefficients: &[f64],
        signs: &'static [f64],
        known: impl Fn(&Graph) -> Option<f64>,
    ) -> Vec<GraphValue> {
        let mut values: Vec<GraphValue> = self.graph.weightings.iter().map(|_| GraphValue::Known(0.0)).collect();
        // A value takes up to two factorisations for each sign, and two weightings run at a time.
        let factor_work = self.factor_work / (2 * signs.len() * values.len().div_ceil(2)) as f64;
        for check in &self.supports {
            let weightings = &check.support.weightings;
            if let Some(value) = known(&check.support.graph) {
                for &weighting in weightings {
                    values[weighting] = GraphValue::Known(value);
                }
                continue;
            }
            let ordered = check.ordered();
            let coefficients: Arc<[f64]> = ordered.edges.iter().map(|&edge| coefficients[edge]).collect();
            let enclosed = |&(index, weighting): &(usize, usize)| {
                let enclosure = Enclosure::new(
                    ordered.clone(),
                    [index, weighting],
                    coefficients.clone(),
                    signs,
                    self.test_seed,
                    factor_work,
                );
                (weighting, enclosure)
            };
            // Only two run at a time, since each may hold a factor.
            for pair in weightings.iter().copied().enumerate().collect::<Vec<_>>().chunks(2) {
                for (weighting, enclosure) in pair.par_iter().map(enclosed).collect::<Vec<_>>() {
                    values[weighting] = GraphValue::Enclosed(enclosure);
                }
            }
        }
        values
    }
}

/// Estimates the graph's conductance. As Kruskal's algorithm joins components by the heaviest edges first, this is the
/// least weight of a joining edge over the volume of its lighter side.
fn conductance(graph: &Graph, weights: &[f64]) -> f64 {
    let mut volumes = graph.degrees(weights, graph.proper_edges());
    let (mut components, mut least) = (Components::new(graph.vertices), 1.0f64);
    for edge in graph.maximum_spanning_forest(weights) {
        let [u, v] = graph.ends(edge).map(|end| components.find(end));
        least = least.min(weights[edge] / f64::min(volumes[u], volumes[v]));
        components.join(u, v);
        volumes[components.find(u)] = volumes[u] + volumes[v];
    }
    least
}
