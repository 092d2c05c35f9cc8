//! Checks on the trees of a small graph, with dense matrices.
//!
//! A tree's thinness is `‖PᵀL_T·P‖` for a whitener `P` of the Laplacian `L`. Everything is computed from differences of
//! the rows of `P` across edges, which lose few digits until the weights are some twenty orders of magnitude apart. `P`
//! is trusted only as far as `‖PᵀLP − I‖ ≤ distortion`, which is proved here.

use std::sync::OnceLock;

use rayon::prelude::*;
use signwalk_model::{Graph, Support};
use signwalk_numerics::{power_of_two, whitener};

use crate::ball::{Ball, Matrix, absolute_product_norm};
use crate::exact::{SMALLEST, gamma};
use crate::explicit::Explicit;
use crate::measure::Measure;
use crate::{branches, trees};

/// A leverage under this may have been spoilt by underflow, and counts as 0.
const LEAST_LEVERAGE: f64 = 1e-200;

/// The checks on a graph that is small enough for dense matrices.
pub struct GraphCheck<'a> {
    /// The problem's graph.
    pub graph: &'a Graph,
    supports: Vec<Support<'a>>,
    /// The whitened weightings, in their order. A weighting with no edge has `None`.
    whitened: Vec<Option<WhitenedWeighting>>,
    leverages: OnceLock<Vec<f64>>,
}

/// One weighting in whitened coordinates, on the connected graph of its support.
struct WhitenedWeighting {
    /// The index of that support.
    support: usize,
    /// The weights, divided by a power of two.
    weights: Vec<f64>,
    /// `Pᵀ`, with a column for each vertex. Squared distances between its columns are effective resistances.
    embedding: Matrix,
    /// A proved bound on `‖PᵀLP − I‖`.
    distortion: f64,
}

impl WhitenedWeighting {
    fn new(support: usize, graph: &Graph, weights: &[f64]) -> Self {
        let (n, order) = (graph.vertices, graph.vertices - 1);
        let unit = power_of_two(graph.proper_edges().map(|edge| weights[edge]).fold(0.0, f64::max));
        let weights: Vec<f64> = weights.iter().map(|weight| weight / unit).collect();
        let edges = graph.proper_edges().map(|edge| (graph.ends(edge), weights[edge]));
        let embedding =
            Matrix::from_vec(order, order, whitener(n, edges.clone())).transpose().insert_column(order, 0.0);

        // `LP` is formed as the net current into each vertex. The sizes of the currents scale its rounding.
        let mut currents = Matrix::zeros(order, n);
        let mut sizes = Matrix::zeros(order, n);
        let mut degrees = vec![0; n];
        for ([u, v], weight) in edges {
            for (here, there) in [(u, v), (v, u)] {
                let column = |vertex: usize| vertex * order..(vertex + 1) * order;
                let ends = embedding.as_slice()[column(here)].iter().zip(&embedding.as_slice()[column(there)]);
                let sums =
                    currents.as_mut_slice()[column(here)].iter_mut().zip(&mut sizes.as_mut_slice()[column(here)]);
                for ((current, size), (here, there)) in sums.zip(ends) {
                    *current += weight * (here - there);
                    *size += (weight * (here - there)).abs();
                }
                degrees[here] += 1;
            }
        }
        let roundings = n + 2 + degrees.into_iter().max().unwrap_or(0);
        let rounding = gamma(roundings) * absolute_product_norm(&embedding.transpose(), &sizes.transpose());
        let underflow = (graph.edges.len() * n) as f64 * 8.0 * SMALLEST * (1.0 + embedding.amax()).powi(2);
        let distortion = Ball::around(&embedding * currents.transpose(), rounding + underflow).distortion();
        Self { support, weights, embedding, distortion }
    }

    /// The whitened Laplacian of some edges.
    fn laplacian(&self, graph: &Graph, edges: &[usize]) -> Ball {
        let vector = |&edge: &usize| {
            let [u, v] = graph.ends(edge);
            (self.embedding.column(u) - self.embedding.column(v)) * self.weights[edge].sqrt()
        };
        let mut ball =
            Ball::gram_of(&Matrix::from_columns(&edges.iter().map(vector).collect::<Vec<_>>()).transpose(), 3);
        ball.radius += (edges.len() * graph.vertices) as f64 * 8.0 * SMALLEST * (1.0 + self.embedding.amax()).powi(2);
        ball
    }

    /// A lower bound on `w·bᵀL⁺b`.
    fn leverage(&self, graph: &Graph, edge: usize) -> f64 {
        let [u, v] = graph.ends(edge);
        let (from, to) = (self.embedding.column(u), self.embedding.column(v));
        let resistance: f64 = from.as_slice().iter().zip(to.as_slice()).map(|(from, to)| (from - to).powi(2)).sum();
        let bound =
            (self.weights[edge] - SMALLEST) * resistance / (1.0 + self.distortion) * (1.0 - gamma(graph.vertices + 6));
        if bound > LEAST_LEVERAGE && bound.is_finite() { bound } else { 0.0 }
    }
}

impl<'a> GraphCheck<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let supports = graph.supports();
        let whiten = |index: usize| {
            let support = supports.iter().position(|support| support.weightings.contains(&index))?;
            Some(WhitenedWeighting::new(support, &supports[support].graph, &graph.weightings[index]))
        };
        let whitened = (0..graph.weightings.len()).into_par_iter().map(whiten).collect();
        Self { graph, supports, whitened, leverages: OnceLock::new() }
    }

    /// Each whitened weighting, with the graph of its support.
    fn whitened(&self) -> impl Iterator<Item = (&WhitenedWeighting, &Graph)> {
        self.whitened.iter().flatten().map(|weighting| (weighting, &*self.supports[weighting.support].graph))
    }

    fn distortion(&self) -> f64 {
        self.whitened().map(|(weighting, _)| weighting.distortion).fold(0.0, f64::max)
    }

    /// Measures a spanning tree's thinness in each weighting.
    pub(super) fn measure(&self, tree: &[usize]) -> Vec<Measure> {
        let measure = |(weighting, weights): (&Option<WhitenedWeighting>, &Vec<f64>)| {
            let Some(weighting) = weighting.as_ref().filter(|_| tree.iter().any(|&edge| weights[edge] > 0.0)) else {
                return Measure::Known(0.0);
            };
            let graph = &self.supports[weighting.support].graph;
            Measure::Norm { ball: weighting.laplacian(graph, tree), distortion: weighting.distortion, cap: 1.0 }
                .refined_by(|| Some(branches::measure(graph, weights, tree)))
        };
        self.whitened.par_iter().zip(&self.graph.weightings).map(measure).collect()
    }

    /// For each edge, a lower bound on its largest leverage in any weighting.
    pub fn leverages(&self) -> &[f64] {
        let largest =
            |edge: usize| self.whitened().map(|(weighting, graph)| weighting.leverage(graph, edge)).fold(0.0, f64::max);
        self.leverages.get_or_init(|| (0..self.graph.edges.len()).into_par_iter().map(largest).collect())
    }

    /// The largest leverage, estimated.
    pub(super) fn largest_leverage(&self) -> f64 {
        let distortion = self.distortion();
        let least = self.leverages().iter().copied().fold(0.0, f64::max);
        if distortion < 1.0 { (least * (1.0 + distortion)).min(1.0) } else { 1.0 }
    }

    /// A tree is no thinner than the leverage of any of its edges. The bound is the largest leverage on a minimum
    /// spanning tree, or the named edge's if that is smaller.
    pub(super) fn bottleneck_bound(&self, edge: usize) -> Result<f64, String> {
        trees::ends(self.graph, edge)?;
        let leverages = self.leverages();
        let tree = self.graph.minimum_spanning_forest(leverages);
        Ok(tree.iter().map(|&edge| leverages[edge]).fold(0.0, f64::max).min(leverages[edge]))
    }

    /// Writes out some edges, each with a diagonal block for every weighting. Returns `None` if that takes too many
    /// numbers.
    pub(super) fn explicit(&self, edges: &[usize]) -> Option<Explicit> {
        let order = self.graph.rank();
        if edges.len() * self.whitened.len() * order.pow(2) > Explicit::MAX_FOR_GRAPHS {
            return None;
        }
        // A weighting with fewer edges may have a smaller range, and zeros make up its order.
        let padded = |ball: Ball| Ball { mid: ball.mid.resize(order, order, 0.0), ..ball };
        let blocks = |&edge: &usize| {
            self.whitened().map(|(weighting, graph)| padded(weighting.laplacian(graph, &[edge]))).collect()
        };
        Some(Explicit::new(edges.iter().map(blocks).collect(), self.distortion()))
    }
}
