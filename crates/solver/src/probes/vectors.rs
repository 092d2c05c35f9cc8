//! Matrices as a family on probes, by their factors `V` in single precision.
//!
//! A sweep reads the factors twice, a tile of columns at a time. The first pass forms `VᵀZ` and from it the images
//! `Y = V·diag(c)·VᵀZ`. The second forms `VᵀY`, which with `VᵀZ` gives each item's quadratic forms.

use std::ops::Range;

use faer::MatRef;
use rayon::prelude::*;
use signwalk_certificate::MatrixCheck;
use signwalk_model::{Matrices, Terms};
use signwalk_numerics::laplacian::{Lanes, Single, random_signs};

use super::{Probed, Response};
use crate::budget::costs::probes as costs;
use crate::family::Factors;
use crate::linalg::{add_single_product, extreme_eigenvalues, max_abs, view};
use crate::random::Seed;

const LANES: usize = Single::COUNT;
/// Entries in a tile, which stays in the cache between its two products.
const TILE_ENTRIES: usize = 1 << 16;
/// The columns are cut into this many chunks for the threads, however many threads there are.
const CHUNKS: usize = 8;
/// Smaller entries are set to zero, because their products would be subnormal numbers, which are slow.
const LEAST_ENTRY: f32 = 1e-15;

pub(crate) struct VectorProbes {
    order: usize,
    columns: Vec<f32>,
    /// Each column's item and squared length. An item's columns are orthogonal.
    items: Vec<u32>,
    lengths: Vec<f32>,
    squares: Vec<f32>,
    /// The multiplier that takes this family's values to the input's units.
    pub unit: f64,
}

impl VectorProbes {
    pub fn new(matrices: &Matrices, check: &MatrixCheck) -> Self {
        match &matrices.terms {
            // Vectors may be most of the memory, so they are converted with no copy in double precision.
            Terms::Factors { columns, starts } if starts.windows(2).all(|span| span[1] <= span[0] + 1) => {
                let top = if matrices.whiten { 1.0 } else { max_abs(columns.as_slice()).max(f64::MIN_POSITIVE) };
                let mut single = vec![0.0; check.order() * columns.ncols()];
                let width = tile_width(check.order());
                single.par_chunks_mut((width * check.order()).max(1)).enumerate().for_each(|(tile, single)| {
                    let exact = check.columns(tile * width, single.len() / check.order());
                    for (single, exact) in single.iter_mut().zip(exact.as_slice()) {
                        *single = (exact / top) as f32;
                    }
                });
                Self::of(check.order(), single, starts, top * top)
            }
            _ => {
                let (factors, unit) = Factors::of(matrices, check.kept_coordinates());
                let (factors, norm) = factors.normalised(matrices.whiten);
                let single = factors.columns.iter().map(|&entry| entry as f32).collect();
                Self::of(factors.order, single, &factors.starts, if matrices.whiten { 1.0 } else { unit * norm })
            }
        }
    }

    fn of(order: usize, mut columns: Vec<f32>, starts: &[usize], unit: f64) -> Self {
        for entry in columns.iter_mut().filter(|entry| entry.abs() < LEAST_ENTRY) {
            *entry = 0.0;
        }
        let order = order.max(1);
        let lengths: Vec<f32> = columns.par_chunks(order).map(|column| column.iter().map(|x| x * x).sum()).collect();
        let spans = starts.windows(2).zip(0..).flat_map(|(span, item)| std::iter::repeat_n(item, span[1] - span[0]));
        let items: Vec<u32> = spans.take(lengths.len()).collect();
        let mut squares = vec![0.0; starts.len() - 1];
        for (&item, length) in items.iter().zip(&lengths) {
            squares[item as usize] += length * length;
        }
        Self { order, columns, items, lengths, squares, unit }
    }

    /// Estimates `(Tr S)² / Tr S²` for the sum `S` of the items, the number of directions that it is spread over.
    pub fn effective_rank(&self) -> f64 {
        let trace: f64 = self.lengths.iter().copied().map(f64::from).sum();
        let response = self.respond(&vec![1.0; self.squares.len()], &self.noise(Seed(0)));
        trace * trace / (response.mean_square * self.order as f64)
    }

    /// Runs only the three products of a sweep, as a benchmark's baseline.
    pub fn bare_sweep(&self, probes: &[Single]) {
        let z = flat(probes);
        let mut z_products = vec![0.0; LANES * tile_width(self.order)];
        let mut image = vec![0.0; z.len()];
        for is_second in [false, true] {
            for (span, tile) in (0..CHUNKS).flat_map(|chunk| self.tiles(chunk)) {
                let z_products = &mut z_products[..LANES * span.len()];
                add_single_product(z_products, view(&z, LANES), tile);
                if !is_second {
                    add_single_product(&mut image, view(z_products, LANES), tile.transpose());
                }
            }
        }
    }

    /// The number of columns in a chunk, which depends on the sizes alone.
    fn chunk_width(&self) -> usize {
        self.items.len().div_ceil(CHUNKS).next_multiple_of(tile_width(self.order)).max(1)
    }

    fn tiles(&self, chunk: usize) -> impl Iterator<Item = (Range<usize>, MatRef<'_, f32>)> {
        let (first, width) = (chunk * self.chunk_width(), tile_width(self.order));
        let end = self.items.len().min(first + self.chunk_width());
        (first..end).step_by(width).map(move |start| {
            let span = start..end.min(start + width);
            (span.clone(), view(&self.columns[span.start * self.order..span.end * self.order], self.order))
        })
    }
}

fn tile_width(order: usize) -> usize {
    (TILE_ENTRIES / order.max(1)).clamp(64, 1024)
}

fn flat(rows: &[Single]) -> Vec<f32> {
    rows.iter().flat_map(|row| row.0).collect()
}

fn sum_of_parts(parts: Vec<Vec<f32>>, length: usize) -> Vec<f32> {
    let mut sum = vec![0.0; length];
    for part in &parts {
        for (sum, term) in sum.iter_mut().zip(part) {
            *sum += term;
        }
    }
    sum
}

impl Probed for VectorProbes {
    fn squares(&self) -> &[f32] {
        &self.squares
    }

    fn leverages(&self) -> Vec<f32> {
        // The Frobenius norm lies between the spectral norm and the trace, so an item of high rank counts for more than
        // its largest direction, and for less than all of them.
        self.squares.iter().map(|square| square.sqrt().min(1.0)).collect()
    }

    fn rows(&self) -> usize {
        self.order
    }

    fn sweep_cost(&self) -> f64 {
        costs::vector_sweep(self.items.len(), self.order)
    }

    fn noise(&self, seed: Seed) -> Vec<Single> {
        random_signs(self.order, seed.0)
    }

    fn respond(&self, coefficients: &[f32], probes: &[Single]) -> Response {
        let z = flat(probes);
        let width = self.chunk_width();
        let mut z_products = vec![0.0; LANES * self.items.len()];
        let image_of = |(chunk, mut z_products): (usize, &mut [f32])| {
            let mut image = vec![0.0; z.len()];
            for (span, tile) in self.tiles(chunk) {
                let z_products = z_products.split_off_mut(..LANES * span.len()).unwrap_or_default();
                add_single_product(z_products, view(&z, LANES), tile);
                let mut weighted = z_products.to_vec();
                for (row, &item) in weighted.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.items[span]) {
                    *row = Single(*row).times(coefficients[item as usize]).0;
                }
                add_single_product(&mut image, view(&weighted, LANES), tile.transpose());
            }
            image
        };
        let y = sum_of_parts(z_products.par_chunks_mut(LANES * width).enumerate().map(image_of).collect(), z.len());

        let forms_of = |(chunk, z_products): (usize, &[f32])| {
            let mut y_products = Vec::with_capacity(z_products.len());
            for (span, tile) in self.tiles(chunk) {
                let done = y_products.len();
                y_products.resize(done + LANES * span.len(), 0.0);
                add_single_product(&mut y_products[done..], view(&y, LANES), tile);
            }
            let mean = |a: &[f32; LANES], b: &[f32; LANES]| (Single(*a) * Single(*b)).sum() as f32 / LANES as f32;
            let columns = z_products.as_chunks().0.iter().zip(y_products.as_chunks().0);
            columns.map(|(z, y)| [mean(y, z), mean(z, z)]).collect()
        };
        let forms: Vec<Vec<[f32; 2]>> = z_products.par_chunks(LANES * width).enumerate().map(forms_of).collect();
        let mut sums = vec![[0.0; 2]; self.squares.len()];
        for ((&[cross, own], &item), length) in forms.iter().flatten().zip(&self.items).zip(&self.lengths) {
            let sum = &mut sums[item as usize];
            *sum = [sum[0] + cross, sum[1] + length * length.max(own)];
        }
        Response {
            mean_square: y.iter().map(|&entry| f64::from(entry).powi(2)).sum::<f64>() / y.len() as f64,
            images: y.as_chunks().0.iter().map(|&row| Single(row)).collect(),
            forms: sums,
        }
    }

    fn range(&self, coefficients: &[f32], _: usize) -> [f64; 2] {
        let order = self.order;
        let sum_of = |half: usize| {
            let mut sum = vec![0.0; order * order];
            for (span, _) in (half..CHUNKS).step_by(2).flat_map(|chunk| self.tiles(chunk)) {
                let (mut chosen, mut weighted) = (Vec::new(), Vec::new());
                for column in span.filter(|&column| coefficients[self.items[column] as usize] != 0.0) {
                    let entries = &self.columns[column * order..][..order];
                    let c = coefficients[self.items[column] as usize];
                    chosen.extend_from_slice(entries);
                    weighted.extend(entries.iter().map(|entry| c * entry));
                }
                add_single_product(&mut sum, view(&weighted, order), view(&chosen, order).transpose());
            }
            sum
        };
        let sum = sum_of_parts((0..2).into_par_iter().map(sum_of).collect(), order * order);
        extreme_eigenvalues(&sum.into_iter().map(f64::from).collect::<Vec<_>>(), order).into()
    }
}
