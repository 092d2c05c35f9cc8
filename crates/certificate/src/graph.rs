//! Checks on a graph, with dense matrices.
//!
//! Everything is computed in the coordinates of a whitener `P`, from differences of its rows across edges. Those lose
//! few digits until the weights are some twenty orders apart. `P` is trusted only as far as `‖PᵀLP − I‖ ≤ distortion`.

use std::sync::OnceLock;

use rayon::prelude::*;
use signwalk_model::{Graph, Support};
use signwalk_numerics::{power_of_two, whitener};

use crate::ball::{Ball, Matrix, absolute_product_norm};
use crate::exact::{SMALLEST, gamma};
use crate::explicit::Explicit;
use crate::measure::Measure;
use crate::{branches, trees};

pub struct GraphCheck<'a> {
    pub graph: &'a Graph,
    supports: Vec<Support<'a>>,
    /// In the order of the weightings. One with no edge has none.
    sheets: Vec<Option<Sheet>>,
    leverages: OnceLock<Vec<f64>>,
}

/// One weighting, on the connected graph of its support.
struct Sheet {
    /// The index of that support.
    support: usize,
    /// The weights, divided by a power of two.
    weights: Vec<f64>,
    /// `Pᵀ`: a column for each vertex.
    places: Matrix,
    distortion: f64,
}

impl Sheet {
    fn new(support: usize, graph: &Graph, weights: &[f64]) -> Self {
        let (n, order) = (graph.vertices, graph.vertices - 1);
        let unit = power_of_two(graph.proper_edges().map(|edge| weights[edge]).fold(0.0, f64::max));
        let weights: Vec<f64> = weights.iter().map(|weight| weight / unit).collect();
        let links = graph.proper_edges().map(|edge| (graph.ends(edge), weights[edge]));
        let places = Matrix::from_vec(order, order, whitener(n, links.clone())).transpose().insert_column(order, 0.0);

        // LP as the net current into each vertex, and the sizes of the currents, which scale its rounding.
        let (mut currents, mut sizes, mut degrees) = (Matrix::zeros(order, n), Matrix::zeros(order, n), vec![0; n]);
        for ([u, v], weight) in links {
            for (here, there) in [(u, v), (v, u)] {
                let column = |vertex: usize| vertex * order..(vertex + 1) * order;
                let ends = places.as_slice()[column(here)].iter().zip(&places.as_slice()[column(there)]);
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
        let rounding = gamma(roundings) * absolute_product_norm(&places.transpose(), &sizes.transpose());
        let underflow = (graph.edges.len() * n) as f64 * 8.0 * SMALLEST * (1.0 + places.amax()).powi(2);
        let distortion = Ball::around(&places * currents.transpose(), rounding + underflow).distortion();
        Self { support, weights, places, distortion }
    }

    /// The whitened Laplacian of some edges.
    fn laplacian(&self, graph: &Graph, edges: &[usize]) -> Ball {
        let vector = |&edge: &usize| {
            let [u, v] = graph.ends(edge);
            (self.places.column(u) - self.places.column(v)) * self.weights[edge].sqrt()
        };
        let mut ball =
            Ball::gram_of(&Matrix::from_columns(&edges.iter().map(vector).collect::<Vec<_>>()).transpose(), 3);
        ball.radius += (edges.len() * graph.vertices) as f64 * 8.0 * SMALLEST * (1.0 + self.places.amax()).powi(2);
        ball
    }

    /// A lower bound on `w·bᵀL⁺b`.
    fn leverage(&self, graph: &Graph, edge: usize) -> f64 {
        let [u, v] = graph.ends(edge);
        let (from, to) = (self.places.column(u), self.places.column(v));
        let resistance: f64 = from.as_slice().iter().zip(to.as_slice()).map(|(from, to)| (from - to).powi(2)).sum();
        let bound =
            (self.weights[edge] - SMALLEST) * resistance / (1.0 + self.distortion) * (1.0 - gamma(graph.vertices + 6));
        if bound > 1e-200 && bound.is_finite() { bound } else { 0.0 }
    }
}

impl<'a> GraphCheck<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let supports = graph.supports();
        let sheet = |weighting: usize| {
            let support = supports.iter().position(|support| support.weightings.contains(&weighting))?;
            Some(Sheet::new(support, &supports[support].graph, &graph.weightings[weighting]))
        };
        let sheets = (0..graph.weightings.len()).into_par_iter().map(sheet).collect();
        Self { graph, supports, sheets, leverages: OnceLock::new() }
    }

    /// Each sheet with the graph of its support.
    fn sheets(&self) -> impl Iterator<Item = (&Sheet, &Graph)> {
        self.sheets.iter().flatten().map(|sheet| (sheet, &*self.supports[sheet.support].graph))
    }

    fn distortion(&self) -> f64 {
        self.sheets().map(|(sheet, _)| sheet.distortion).fold(0.0, f64::max)
    }

    /// Of a spanning tree.
    pub(super) fn measure(&self, tree: &[usize]) -> Vec<Measure> {
        let measure = |(sheet, weights): (&Option<Sheet>, &Vec<f64>)| {
            let Some(sheet) = sheet.as_ref().filter(|_| tree.iter().any(|&edge| weights[edge] > 0.0)) else {
                return Measure::Known(0.0);
            };
            let graph = &self.supports[sheet.support].graph;
            Measure::Norm { ball: sheet.laplacian(graph, tree), distortion: sheet.distortion, cap: 1.0 }
                .refined_by(|| Some(branches::measure(graph, weights, tree)))
        };
        self.sheets.par_iter().zip(&self.graph.weightings).map(measure).collect()
    }

    /// For each edge, a lower bound on its largest leverage in any weighting.
    pub fn leverages(&self) -> &[f64] {
        let largest = |edge: usize| self.sheets().map(|(sheet, graph)| sheet.leverage(graph, edge)).fold(0.0, f64::max);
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
        let tree = self.graph.lightest_tree(leverages);
        Ok(tree.iter().map(|&edge| leverages[edge]).fold(0.0, f64::max).min(leverages[edge]))
    }

    /// Every edge's blocks written out, unless they are too many.
    pub(super) fn explicit(&self, edges: &[usize]) -> Option<Explicit> {
        let order = self.graph.rank();
        if edges.len() * self.sheets.len() * order.pow(2) > Explicit::MOST_FOR_GRAPHS {
            return None;
        }
        // A weighting with fewer edges may have a smaller range, and zeros make up its order.
        let padded = |ball: Ball| Ball { mid: ball.mid.resize(order, order, 0.0), ..ball };
        let blocks =
            |&edge: &usize| self.sheets().map(|(sheet, graph)| padded(sheet.laplacian(graph, &[edge]))).collect();
        Some(Explicit::new(edges.iter().map(blocks).collect(), self.distortion()))
    }
}
