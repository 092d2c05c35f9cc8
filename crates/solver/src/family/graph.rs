//! A graph's edges as a family: one block per weighting, `Aₑ = ⊕ⱼ wₑ PⱼᵀbₑbₑᵀPⱼ` with `PⱼᵀLⱼPⱼ = I`.
//!
//! No edge vector is stored. A lift whitens a Laplacian, and a compression returns to vertex coordinates, where
//! `bₑᵀXbₑ` is three look-ups.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use signwalk_numerics::{Components, whitener};

use super::power::TINY;
use super::{Family, Form, Part, Power, Shape};
use crate::budget::costs;
use crate::linalg::{add_scaled, for_each, product, square, symmetric_product};

/// From this order on, a block is worth a thread.
const SPREAD_ORDER: usize = 32;

/// A connected, loopless multigraph with its weightings, each of which may give some edges the weight 0. Its last
/// vertex is the ground: matrices over the vertices leave it out.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub vertices: usize,
    /// The smaller vertex first.
    pub ends: Vec<[usize; 2]>,
    pub weightings: Vec<Vec<f64>>,
}

impl Network {
    /// The order of a grounded matrix.
    pub fn order(&self) -> usize {
        self.vertices - 1
    }

    pub fn restricted(&self, edges: &[usize]) -> Self {
        Self {
            vertices: self.vertices,
            ends: edges.iter().map(|&edge| self.ends[edge]).collect(),
            weightings: on_edges(&self.weightings, edges),
        }
    }

    /// Writes the grounded Laplacian of the given weights.
    pub fn laplacian(&self, weights: impl Iterator<Item = f64>, out: &mut [f64]) {
        let order = self.order();
        out.fill(0.0);
        for (&[u, v], weight) in self.ends.iter().zip(weights) {
            out[u * order + u] += weight;
            if v < order {
                out[v * order + v] += weight;
                out[u * order + v] -= weight;
                out[v * order + u] -= weight;
            }
        }
    }

    /// `bₑᵀXbₑ` for a grounded matrix `X`.
    #[inline]
    pub fn across(&self, edge: usize, matrix: &[f64]) -> f64 {
        let (order, [u, v]) = (self.order(), self.ends[edge]);
        let rest = if v < order { matrix[v * order + v] - 2.0 * matrix[u * order + v] } else { 0.0 };
        matrix[u * order + u] + rest
    }

    /// `weights`, with a positive weight on just enough absent edges to connect the graph. These are bridges, so they
    /// change no leverage, and a subgraph under `weights` only gains eigenvalues of 0 against this whole.
    pub fn connecting(&self, weights: &[f64]) -> Vec<f64> {
        let (mut present, absent): (Vec<usize>, Vec<usize>) = (0..weights.len()).partition(|&edge| weights[edge] > 0.0);
        let mut connecting = weights.to_vec();
        if absent.is_empty() {
            return connecting;
        }
        let mut components = Components::new(self.vertices);
        components.forest(present.iter().copied(), |edge| self.ends[edge]);
        present.sort_unstable_by(|&a, &b| weights[a].total_cmp(&weights[b]));
        let median = present.get(present.len() / 2).map_or(1.0, |&edge| weights[edge]);
        for edge in components.forest(absent.into_iter(), |edge| self.ends[edge]) {
            connecting[edge] = median;
        }
        connecting
    }

    fn whitener(&self, weighting: usize) -> Vec<f64> {
        whitener(self.vertices, self.ends.iter().copied().zip(self.connecting(&self.weightings[weighting])))
    }
}

/// For each weighting, the figures of some edges.
fn on_edges(by_weighting: &[Vec<f64>], edges: &[usize]) -> Vec<Vec<f64>> {
    by_weighting.iter().map(|all| edges.iter().map(|&edge| all[edge]).collect()).collect()
}

pub(crate) struct GraphFamily {
    pub network: Network,
    whiteners: Arc<Vec<Vec<f64>>>,
    leverages: OnceLock<Vec<Vec<f64>>>,
}

/// One weighting's scratch space.
pub(crate) struct Sheet {
    weighting: usize,
    matrix: Vec<f64>,
    spare: Vec<f64>,
    per_edge: Vec<f64>,
    /// The carriers' entries `m`, and `(p/m)^β`.
    carriers: Vec<f64>,
    ratios: Vec<f64>,
}

impl GraphFamily {
    pub fn new(network: Network) -> Self {
        let whiteners = (0..network.weightings.len()).into_par_iter().map(|j| network.whitener(j)).collect();
        Self { network, whiteners: Arc::new(whiteners), leverages: OnceLock::new() }
    }

    /// The same whole, with each edge's matrix multiplied by its factor.
    pub fn scaled(&self, factors: &[f32]) -> Self {
        let scaled =
            |weights: &Vec<f64>| weights.iter().zip(factors).map(|(w, &factor)| w * f64::from(factor)).collect();
        let network =
            Network { weightings: self.network.weightings.iter().map(scaled).collect(), ..self.network.clone() };
        Self { network, whiteners: Arc::clone(&self.whiteners), leverages: OnceLock::new() }
    }

    pub fn whitener(&self, weighting: usize) -> faer::MatRef<'_, f64> {
        square(&self.whiteners[weighting], self.network.order())
    }

    /// Leaves each edge's carrier entry in `per_edge`.
    fn compress(&self, operator: &[f64], sheets: &mut [Sheet]) {
        let order = self.network.order();
        for_each(sheets, order >= SPREAD_ORDER, |sheet| {
            let whitener = self.whitener(sheet.weighting);
            product(&mut sheet.spare, whitener, square(&operator[sheet.weighting * order * order..], order));
            symmetric_product(&mut sheet.matrix, square(&sheet.spare, order), whitener.transpose());
            for (edge, weight) in self.network.weightings[sheet.weighting].iter().enumerate() {
                sheet.per_edge[edge] = weight * self.network.across(edge, &sheet.matrix);
            }
        });
    }

    /// Lifts the carrier entries in `per_edge`.
    fn lift(&self, sheets: &mut [Sheet], out: &mut [f64]) {
        let order = self.network.order();
        for_each(sheets, order >= SPREAD_ORDER, |sheet| {
            let (whitener, weights) = (self.whitener(sheet.weighting), &self.network.weightings[sheet.weighting]);
            self.network.laplacian(weights.iter().zip(&sheet.per_edge).map(|(w, c)| w * c), &mut sheet.matrix);
            product(&mut sheet.spare, square(&sheet.matrix, order), whitener);
            symmetric_product(&mut sheet.matrix, whitener.transpose(), square(&sheet.spare, order));
        });
        for (block, sheet) in out.chunks_exact_mut(order * order).zip(sheets) {
            block.copy_from_slice(&sheet.matrix);
        }
    }

    /// The leverage of every edge, by weighting.
    pub fn leverages(&self) -> &[Vec<f64>] {
        if let Some(known) = self.leverages.get() {
            return known;
        }
        // Not inside `get_or_init`: a thread that waits for its pieces may take up a lane that asks for them too.
        let leverages = self.computed_leverages();
        self.leverages.get_or_init(|| leverages)
    }

    fn computed_leverages(&self) -> Vec<Vec<f64>> {
        let order = self.network.order();
        let of_weighting = |(weighting, weights): (usize, &Vec<f64>)| {
            let mut inverse = vec![0.0; order * order];
            symmetric_product(&mut inverse, self.whitener(weighting), self.whitener(weighting).transpose());
            weights
                .iter()
                .enumerate()
                .map(|(edge, w)| (w * self.network.across(edge, &inverse)).clamp(0.0, 1.0))
                .collect()
        };
        self.network.weightings.par_iter().enumerate().map(of_weighting).collect()
    }
}

impl Family for GraphFamily {
    const FORM: Form = Form::Graph;

    type Work = Vec<Sheet>;

    fn items(&self) -> usize {
        self.network.ends.len()
    }

    fn shape(&self) -> Shape {
        Shape::Blocks { count: self.whiteners.len(), order: self.network.order() }
    }

    fn power(&self) -> Power {
        Power::for_rank(self.whiteners.len())
    }

    fn squares(&self) -> Vec<f64> {
        let leverages = self.leverages();
        (0..self.items()).map(|edge| leverages.iter().map(|of| of[edge] * of[edge]).sum()).collect()
    }

    fn cost(&self) -> f64 {
        costs::walk::graph_pass(self.whiteners.len(), self.network.order(), self.items())
    }

    fn work(&self) -> Vec<Sheet> {
        let (matrix, per_edge) = (vec![0.0; self.network.order().pow(2)], vec![0.0; self.items()]);
        let sheet = |weighting| Sheet {
            weighting,
            matrix: matrix.clone(),
            spare: matrix.clone(),
            per_edge: per_edge.clone(),
            carriers: per_edge.clone(),
            ratios: per_edge.clone(),
        };
        (0..self.whiteners.len()).map(sheet).collect()
    }

    fn restricted(&self, items: &[usize]) -> Self {
        let kept = |known: &Vec<Vec<f64>>| OnceLock::from(on_edges(known, items));
        let leverages = self.leverages.get().map(kept).unwrap_or_default();
        Self { network: self.network.restricted(items), whiteners: Arc::clone(&self.whiteners), leverages }
    }

    fn block_factors(&self, item: usize) -> Vec<(usize, Vec<f64>)> {
        let (order, [u, v]) = (self.network.order(), self.network.ends[item]);
        let factor = |(weighting, weights): (usize, &Vec<f64>)| {
            let whitener = self.whitener(weighting);
            let across = |k: usize| whitener[(u, k)] - if v < order { whitener[(v, k)] } else { 0.0 };
            (weighting, (0..order).map(|k| weights[item].sqrt() * across(k)).collect())
        };
        self.network.weightings.iter().enumerate().map(factor).collect()
    }

    fn sum(&self, _: Part, u: &[f64], out: &mut [f64], sheets: &mut Vec<Sheet>) {
        sheets.iter_mut().for_each(|sheet| sheet.per_edge.copy_from_slice(u));
        self.lift(sheets, out);
    }

    fn traces(&self, _: Part, operator: &[f64], out: &mut [f64], sheets: &mut Vec<Sheet>) {
        self.compress(operator, sheets);
        out.fill(0.0);
        sheets.iter().for_each(|sheet| add_scaled(out, 1.0, &sheet.per_edge));
    }

    fn source(&self, marginal: &[f64], reserves: &[f64], out: &mut [f64], sheets: &mut Vec<Sheet>) {
        self.compress(marginal, sheets);
        let power = self.power();
        for (edge, reserve) in reserves.iter().enumerate() {
            let trace = sheets.iter().map(|sheet| sheet.per_edge[edge]).sum::<f64>().max(TINY);
            for sheet in sheets.iter_mut() {
                sheet.carriers[edge] = sheet.per_edge[edge].max(1e-15 * trace);
                sheet.ratios[edge] = power.of(trace / sheet.carriers[edge]);
                sheet.per_edge[edge] = reserve * sheet.ratios[edge] * sheet.carriers[edge];
            }
        }
        self.lift(sheets, out);
    }

    fn pull_back(
        &self,
        transport: &[f64],
        reserves: &[f64],
        out: &mut [f64],
        tau: &mut [f64],
        sheets: &mut Vec<Sheet>,
    ) {
        self.compress(transport, sheets);
        let beta = self.power().beta();
        for (edge, reserve) in reserves.iter().enumerate() {
            let trace: f64 = sheets.iter().map(|sheet| sheet.carriers[edge]).sum();
            tau[edge] = sheets.iter().map(|s| s.per_edge[edge] * s.ratios[edge] * s.carriers[edge]).sum();
            for sheet in sheets.iter_mut() {
                let direct = (1.0 - beta) * sheet.ratios[edge] * sheet.per_edge[edge];
                sheet.per_edge[edge] = reserve * (direct + beta * tau[edge] / trace);
            }
        }
        self.lift(sheets, out);
    }
}
