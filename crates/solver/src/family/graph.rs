//! A graph's edges as a family, as in the proof of Theorem 10.2: `Aₑ = ⊕ⱼ wₑ PⱼᵀbₑbₑᵀPⱼ`, with a diagonal block for
//! each weighting.
//!
//! The paper whitens by `Lⱼ^(−1/2)` on the complement of the constants. We ground a vertex and take any `Pⱼ` with
//! `PⱼᵀLⱼPⱼ = I`, which is the same family in another orthonormal basis. No edge vector is stored. A lift whitens a
//! Laplacian, and a compression returns to vertex coordinates, where `bₑᵀXbₑ` is three look-ups. A carrier (2.6) is
//! diagonal, with an entry for each weighting, so its power needs no eigendecomposition.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use signwalk_numerics::{Components, whitener};

use super::power::{CARRIER_FLOOR, TINY};
use super::{Family, Form, Part, Power, Shape};
use crate::budget::costs;
use crate::linalg::{add_scaled, for_each, product, square, symmetric_product};

/// From this order on, a block is worth a thread.
const PARALLEL_ORDER: usize = 32;

/// A connected, loopless multigraph with its weightings, each of which may give some edges the weight 0. Its last
/// vertex is the ground: matrices over the vertices leave it out.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub vertices: usize,
    /// Each edge's two vertices, the smaller first.
    pub ends: Vec<[usize; 2]>,
    pub weightings: Vec<Vec<f64>>,
    /// For each edge, whether an answer must hold it.
    pub must_keep: Vec<bool>,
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
            must_keep: edges.iter().map(|&edge| self.must_keep[edge]).collect(),
        }
    }

    /// The edges that an answer must hold, ascending.
    pub fn kept_edges(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.ends.len()).filter(|&edge| self.must_keep[edge])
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
        let order = self.order();
        let [u, v] = self.ends[edge];
        let rest = if v < order { matrix[v * order + v] - 2.0 * matrix[u * order + v] } else { 0.0 };
        matrix[u * order + u] + rest
    }

    /// Returns `weights` with a positive weight on just enough absent edges to connect the graph, because the paper
    /// needs positive weightings. The added edges are bridges, so they change no leverage, and a subgraph under
    /// `weights` only gains eigenvalues of 0 against this Laplacian.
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

/// Picks the given edges' values out of each weighting's.
fn on_edges(by_weighting: &[Vec<f64>], edges: &[usize]) -> Vec<Vec<f64>> {
    by_weighting.iter().map(|all| edges.iter().map(|&edge| all[edge]).collect()).collect()
}

pub(crate) struct GraphFamily {
    pub network: Network,
    whiteners: Arc<Vec<Vec<f64>>>,
    leverages: OnceLock<Vec<Vec<f64>>>,
}

/// The scratch space for one weighting's diagonal block.
pub(crate) struct BlockWork {
    weighting: usize,
    matrix: Vec<f64>,
    scratch: Vec<f64>,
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

    /// The family with each edge's matrix multiplied by its factor. It is still whitened by the original Laplacians.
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
    fn compress(&self, operator: &[f64], blocks: &mut [BlockWork]) {
        let order = self.network.order();
        for_each(blocks, order >= PARALLEL_ORDER, |block| {
            let whitener = self.whitener(block.weighting);
            product(&mut block.scratch, whitener, square(&operator[block.weighting * order * order..], order));
            symmetric_product(&mut block.matrix, square(&block.scratch, order), whitener.transpose());
            for (edge, weight) in self.network.weightings[block.weighting].iter().enumerate() {
                block.per_edge[edge] = weight * self.network.across(edge, &block.matrix);
            }
        });
    }

    /// Lifts the carrier entries in `per_edge`.
    fn lift(&self, blocks: &mut [BlockWork], out: &mut [f64]) {
        let order = self.network.order();
        for_each(blocks, order >= PARALLEL_ORDER, |block| {
            let whitener = self.whitener(block.weighting);
            let weights = &self.network.weightings[block.weighting];
            self.network.laplacian(weights.iter().zip(&block.per_edge).map(|(w, c)| w * c), &mut block.matrix);
            product(&mut block.scratch, square(&block.matrix, order), whitener);
            symmetric_product(&mut block.matrix, whitener.transpose(), square(&block.scratch, order));
        });
        for (out, block) in out.chunks_exact_mut(order * order).zip(blocks) {
            out.copy_from_slice(&block.matrix);
        }
    }

    /// The leverage (10.5) of every edge, by weighting.
    pub fn leverages(&self) -> &[Vec<f64>] {
        if let Some(known) = self.leverages.get() {
            return known;
        }
        // Computing inside `get_or_init` could deadlock: while this thread waits for rayon, it may take up a replica
        // that asks for the leverages too.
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

    type Work = Vec<BlockWork>;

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

    fn work(&self) -> Vec<BlockWork> {
        let (matrix, per_edge) = (vec![0.0; self.network.order().pow(2)], vec![0.0; self.items()]);
        let block = |weighting| BlockWork {
            weighting,
            matrix: matrix.clone(),
            scratch: matrix.clone(),
            per_edge: per_edge.clone(),
            carriers: per_edge.clone(),
            ratios: per_edge.clone(),
        };
        (0..self.whiteners.len()).map(block).collect()
    }

    fn restricted(&self, items: &[usize]) -> Self {
        let kept = |known: &Vec<Vec<f64>>| OnceLock::from(on_edges(known, items));
        let leverages = self.leverages.get().map(kept).unwrap_or_default();
        Self { network: self.network.restricted(items), whiteners: Arc::clone(&self.whiteners), leverages }
    }

    fn block_factors(&self, item: usize) -> Vec<(usize, Vec<f64>)> {
        let order = self.network.order();
        let [u, v] = self.network.ends[item];
        let factor = |(weighting, weights): (usize, &Vec<f64>)| {
            let whitener = self.whitener(weighting);
            let across = |k: usize| whitener[(u, k)] - if v < order { whitener[(v, k)] } else { 0.0 };
            (weighting, (0..order).map(|k| weights[item].sqrt() * across(k)).collect())
        };
        self.network.weightings.iter().enumerate().map(factor).collect()
    }

    fn sum(&self, _: Part, u: &[f64], out: &mut [f64], blocks: &mut Vec<BlockWork>) {
        for block in blocks.iter_mut() {
            block.per_edge.copy_from_slice(u);
        }
        self.lift(blocks, out);
    }

    fn traces(&self, _: Part, operator: &[f64], out: &mut [f64], blocks: &mut Vec<BlockWork>) {
        self.compress(operator, blocks);
        out.fill(0.0);
        for block in blocks.iter() {
            add_scaled(out, 1.0, &block.per_edge);
        }
    }

    fn source(&self, marginal: &[f64], reserves: &[f64], out: &mut [f64], blocks: &mut Vec<BlockWork>) {
        self.compress(marginal, blocks);
        let power = self.power();
        for (edge, reserve) in reserves.iter().enumerate() {
            let trace = blocks.iter().map(|block| block.per_edge[edge]).sum::<f64>().max(TINY);
            for block in blocks.iter_mut() {
                block.carriers[edge] = block.per_edge[edge].max(CARRIER_FLOOR * trace);
                block.ratios[edge] = power.of(trace / block.carriers[edge]);
                block.per_edge[edge] = reserve * block.ratios[edge] * block.carriers[edge];
            }
        }
        self.lift(blocks, out);
    }

    fn pull_back(
        &self,
        transport: &[f64],
        reserves: &[f64],
        out: &mut [f64],
        tau: &mut [f64],
        blocks: &mut Vec<BlockWork>,
    ) {
        self.compress(transport, blocks);
        let beta = self.power().beta();
        for (edge, reserve) in reserves.iter().enumerate() {
            let trace: f64 = blocks.iter().map(|block| block.carriers[edge]).sum();
            tau[edge] = blocks.iter().map(|b| b.per_edge[edge] * b.ratios[edge] * b.carriers[edge]).sum();
            for block in blocks.iter_mut() {
                let direct = (1.0 - beta) * block.ratios[edge] * block.per_edge[edge];
                block.per_edge[edge] = reserve * (direct + beta * tau[edge] / trace);
            }
        }
        self.lift(blocks, out);
    }
}
