//! A family stored as dense factors.
//!
//! A lift or a compression is one matrix product for each tile of columns. The tiles are grouped into chunks, which run
//! in parallel. The chunks depend on the sizes alone and are summed in order, so the threads do not affect the result.

use std::ops::Range;

use super::carrier::{Carrier, stored_len};
use super::{Factors, Family, Form, Part, Power, Shape};
use crate::budget::costs;
use crate::linalg::{add_lower_product, add_scaled, dot, for_each, mirror_lower, product, square, vectorised, view};

/// Columns in a tile, which stays in the cache between its two products.
const TILE: usize = 256;
/// The number of multiplications that makes a chunk worth a thread.
const CHUNK_WORK: usize = 400_000;
/// Each chunk holds an operator of its own, so this bounds the memory and the cost of adding them up.
const MAX_CHUNKS: usize = 16;

pub(crate) struct DenseFamily {
    pub factors: Factors,
    power: Power,
}

/// A fixed range of the items, with its own scratch space and its own part of every sum.
pub(crate) struct Chunk {
    items: Range<usize>,
    tiles: Vec<Range<usize>>,
    image: Vec<f64>,
    partial_sum: Vec<f64>,
    per_item: Vec<f64>,
    carrier: Carrier,
    stored: Vec<f64>,
}

impl DenseFamily {
    pub fn new(factors: Factors) -> Self {
        Self { power: Power::for_rank(factors.max_rank()), factors }
    }

    /// Cuts `items` into runs of at least `columns` columns, the last excepted.
    fn cut(&self, items: Range<usize>, columns: usize) -> Vec<Range<usize>> {
        let mut runs = Vec::new();
        let mut start = items.start;
        for end in items.start + 1..=items.end {
            if end == items.end || self.factors.starts[end] - self.factors.starts[start] >= columns {
                runs.push(start..end);
                start = end;
            }
        }
        runs
    }

    fn chunk(&self, items: Range<usize>) -> Chunk {
        let factors = &self.factors;
        let tiles = self.cut(items.clone(), TILE);
        let ranks = items.clone().map(|item| factors.rank(item));
        Chunk {
            image: vec![0.0; tiles.iter().map(|tile| factors.span(tile.clone()).len()).max().unwrap_or(0)],
            partial_sum: self.shape().zero(),
            per_item: vec![0.0; items.len()],
            carrier: Carrier::new(ranks.clone().max().unwrap_or(1)),
            stored: vec![0.0; ranks.map(stored_len).sum()],
            items,
            tiles,
        }
    }

    /// The one pass over the items behind every product. `kernel` finds `operator · Vᵢ` in an item's image, and must
    /// leave `VᵢCᵢ` there. Then `lifted` gets `Σ VᵢCᵢVᵢᵀ`, and `per_item` gets what `kernel` returned.
    #[inline(always)]
    fn pass(
        &self,
        chunks: &mut [Chunk],
        operator: Option<&[f64]>,
        lifted: Option<&mut [f64]>,
        per_item: Option<&mut [f64]>,
        kernel: impl Fn(ItemView) -> f64 + Sync + Send,
    ) {
        let order = self.factors.order;
        let lifts = lifted.is_some();
        for_each(chunks, true, |chunk| {
            chunk.partial_sum.fill(0.0);
            let mut stored = &mut chunk.stored[..];
            for tile in &chunk.tiles {
                let columns = self.factors.span(tile.clone());
                let image = &mut chunk.image[..columns.len()];
                if let Some(operator) = operator {
                    product(image, square(operator, order), view(columns, order));
                }
                vectorised(
                    #[inline(always)]
                    || {
                        let mut rest = &mut *image;
                        for item in tile.clone() {
                            let (factor, rank) = (self.factors.item(item), self.factors.rank(item));
                            chunk.per_item[item - chunk.items.start] = kernel(ItemView {
                                item,
                                rank,
                                factor,
                                image: rest.split_off_mut(..factor.len()).unwrap_or_default(),
                                stored: stored.split_off_mut(..stored_len(rank)).unwrap_or_default(),
                                carrier: &mut chunk.carrier,
                            });
                        }
                    },
                );
                if lifts {
                    add_lower_product(&mut chunk.partial_sum, view(image, order), view(columns, order).transpose());
                }
            }
        });
        if let Some(lifted) = lifted {
            lifted.fill(0.0);
            for chunk in chunks.iter() {
                add_scaled(lifted, 1.0, &chunk.partial_sum);
            }
            mirror_lower(lifted, order);
        }
        if let Some(per_item) = per_item {
            for chunk in chunks.iter() {
                per_item[chunk.items.clone()].copy_from_slice(&chunk.per_item);
            }
        }
    }
}

/// One item's parts of the buffers, during a pass.
struct ItemView<'a> {
    item: usize,
    rank: usize,
    factor: &'a [f64],
    image: &'a mut [f64],
    stored: &'a mut [f64],
    carrier: &'a mut Carrier,
}

impl ItemView<'_> {
    #[inline(always)]
    fn trace(&self) -> f64 {
        dot(self.factor, self.image)
    }

    #[inline(always)]
    fn lift_scalar(&mut self, weight: f64) {
        for (image, entry) in self.image.iter_mut().zip(self.factor) {
            *image = weight * entry;
        }
    }

    fn compress(&mut self, order: usize) {
        product(&mut self.carrier.matrix, view(self.factor, order).transpose(), view(self.image, order));
    }

    fn lift_carrier(&mut self, order: usize) {
        product(self.image, view(self.factor, order), square(&self.carrier.matrix, self.rank));
    }
}

impl Family for DenseFamily {
    const FORM: Form = Form::Dense;

    type Work = Vec<Chunk>;

    fn items(&self) -> usize {
        self.factors.items()
    }

    fn shape(&self) -> Shape {
        Shape::Blocks { count: 1, order: self.factors.order }
    }

    fn power(&self) -> Power {
        self.power
    }

    fn squares(&self) -> Vec<f64> {
        (0..self.items()).map(|item| self.factors.eigenvalues(item).map(|value| value * value).sum()).collect()
    }

    fn cost(&self) -> f64 {
        let order = self.factors.order;
        let carriers = (0..self.items()).map(|item| costs::walk::carrier(self.factors.rank(item), order)).sum();
        costs::walk::dense_pass(self.factors.width(), order, carriers)
    }

    fn work(&self) -> Vec<Chunk> {
        let (width, order) = (self.factors.width(), self.factors.order);
        let worthwhile = (width * order * order / CHUNK_WORK).min(width / order.max(TILE / 2));
        let count = 1 << worthwhile.clamp(1, MAX_CHUNKS).ilog2();
        self.cut(0..self.items(), width.div_ceil(count)).into_iter().map(|items| self.chunk(items)).collect()
    }

    fn restricted(&self, items: &[usize]) -> Self {
        Self { factors: self.factors.restricted(items), power: self.power }
    }

    fn block_factors(&self, item: usize) -> Vec<(usize, Vec<f64>)> {
        vec![(0, self.factors.item(item).to_vec())]
    }

    fn sum(&self, _: Part, u: &[f64], out: &mut [f64], work: &mut Vec<Chunk>) {
        self.pass(
            work,
            None,
            Some(out),
            None,
            #[inline(always)]
            |mut view| {
                view.lift_scalar(u[view.item]);
                0.0
            },
        );
    }

    fn traces(&self, _: Part, operator: &[f64], out: &mut [f64], work: &mut Vec<Chunk>) {
        self.pass(
            work,
            Some(operator),
            None,
            Some(out),
            #[inline(always)]
            |view| view.trace(),
        );
    }

    fn source(&self, marginal: &[f64], reserves: &[f64], out: &mut [f64], work: &mut Vec<Chunk>) {
        let order = self.factors.order;
        self.pass(
            work,
            Some(marginal),
            Some(out),
            None,
            #[inline(always)]
            |mut view| {
                if view.rank == 1 {
                    view.stored[0] = view.trace().max(0.0);
                    view.lift_scalar(reserves[view.item] * view.stored[0]);
                } else {
                    view.compress(order);
                    view.carrier.raise(view.rank, self.power, reserves[view.item], view.stored);
                    view.lift_carrier(order);
                }
                0.0
            },
        );
    }

    fn pull_back(&self, transport: &[f64], reserves: &[f64], out: &mut [f64], tau: &mut [f64], work: &mut Vec<Chunk>) {
        let order = self.factors.order;
        self.pass(
            work,
            Some(transport),
            Some(out),
            Some(tau),
            #[inline(always)]
            |mut view| {
                if view.rank == 1 {
                    let compressed = view.trace();
                    view.lift_scalar(reserves[view.item] * compressed);
                    return compressed * view.stored[0];
                }
                view.compress(order);
                let tau = view.carrier.pull_back(view.rank, self.power, reserves[view.item], view.stored);
                view.lift_carrier(order);
                tau
            },
        );
    }
}
