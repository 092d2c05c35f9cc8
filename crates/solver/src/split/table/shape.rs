//! The shape of a part's distribution, as a squared distance in the kernel `−d(x, y)`.
//!
//! With `d` the distance between two rows' numbers this is the energy distance, which sees the joint shape. With the
//! sum of the differences of their ranks it is each column's Cramér–von Mises distance. A point `o` makes the kernel
//! positive: `d(x, o) + d(y, o) − d(x, y)`.

use super::scores::Scores;
use crate::linalg::{add_scaled, vectorised};
use crate::random::Random;
use crate::split::Arrangement;
use crate::split::even::Block;

/// What the joint shape, and the columns' own shapes, count in the sum of squares.
const JOINT_WEIGHT: f64 = 26.0;
const RANK_WEIGHT: f64 = 7.0;
/// The most columns whose own shape counts, the most steps in a column's ranks, and the most counts that are kept.
const MOST_COLUMNS: usize = 64;
const MOST_BINS: usize = 1024;
const MOST_COUNTS: usize = 120_000;
/// A group is seen through a sample of its rows, as large as leaves this many in all, or this many for each unit.
const FEW_ROWS: usize = 3000;
const ROWS_PER_UNIT: usize = 3;
/// Pairs of rows from which the mean distance is estimated.
const PAIRS: usize = 2000;

pub(super) struct Shape<'a> {
    scores: &'a Scores,
    arrangement: &'a Arrangement,
    sampled: usize,
    /// Row after row, the bin of its rank in each ranked column.
    bins: Vec<u16>,
    steps: usize,
    /// What a unit of each distance counts: of the joint one, and of each ranked column's.
    joint_weight: f64,
    rank_weights: Vec<f64>,
    /// For each part and ranked column, its rows in each bin.
    counts: Vec<f64>,
}

/// Some rows, coordinate after coordinate, so that distances to all of them are taken at once. The last is `o`.
struct Points {
    count: usize,
    joint: Vec<f32>,
    ranks: Vec<f32>,
}

impl<'a> Shape<'a> {
    pub fn new(scores: &'a Scores, arrangement: &'a Arrangement, parts: &[usize]) -> Self {
        let (rows, count) = (arrangement.items().len(), arrangement.split.parts());
        let mut ranked: Vec<usize> = (0..scores.columns).collect();
        ranked.sort_by(|&a, &b| scores.weights[b].total_cmp(&scores.weights[a]));
        ranked.truncate(MOST_COLUMNS);
        let steps = (MOST_COUNTS / (count * ranked.len().max(1))).clamp(16, MOST_BINS);
        let mut bins = vec![0; rows * ranked.len()];
        for (k, &column) in ranked.iter().enumerate() {
            let mut sorted: Vec<(f64, usize)> =
                scores.standard.iter().skip(column).step_by(scores.columns).copied().zip(0..).collect();
            sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let mut below = 0;
            for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
                for &(_, row) in ties {
                    bins[row * ranked.len() + k] = ((below + ties.len() / 2) * steps / rows) as u16;
                }
                below += ties.len();
            }
        }

        let seen =
            |sampled: usize| (0..parts.len()).map(|unit| arrangement.span(unit).len().min(sampled)).sum::<usize>();
        let most = FEW_ROWS.max(ROWS_PER_UNIT * parts.len());
        let mut sampled = rows;
        while seen(sampled) > most {
            sampled = sampled * 3 / 4;
        }
        // A sample's own noise is no reason to move its group, so a smaller one counts for less.
        let trust = seen(sampled) as f64 / rows as f64;

        let (mut joint_distance, mut rank_distance) = (0.0, 0.0);
        let mut random = Random::new(0);
        for _ in 0..PAIRS {
            let (i, j) = (random.below(rows), random.below(rows));
            let squares = scores.joint_of(i).iter().zip(scores.joint_of(j)).map(|(a, b)| (a - b) * (a - b));
            joint_distance += squares.sum::<f64>().sqrt() / PAIRS as f64;
            let gaps =
                (0..ranked.len()).map(|k| f64::from(bins[i * ranked.len() + k].abs_diff(bins[j * ranked.len() + k])));
            rank_distance += gaps.sum::<f64>() / PAIRS as f64;
        }
        let per = |weight: f64, distance: f64| if distance > 0.0 { trust * weight / distance } else { 0.0 };
        let mut shape = Self {
            scores,
            arrangement,
            sampled,
            bins,
            steps,
            joint_weight: per(JOINT_WEIGHT * scores.heaviness, joint_distance),
            rank_weights: ranked
                .iter()
                .map(|&column| per(RANK_WEIGHT * scores.weights[column], rank_distance))
                .collect(),
            counts: vec![0.0; count * ranked.len() * steps],
        };
        for (unit, &part) in parts.iter().enumerate() {
            shape.count(unit, part, 1.0);
        }
        shape
    }

    /// The rows that stand for a unit, and how many each stands for.
    fn sample(&self, unit: usize) -> (std::ops::Range<usize>, f64) {
        let all = self.arrangement.span(unit);
        let count = all.len().min(self.sampled);
        (all.start..all.start + count, all.len() as f64 / count as f64)
    }

    /// The mean number of rows that stand for a unit.
    pub fn rows_per_unit(&self) -> f64 {
        let units = self.arrangement.units();
        (0..units).map(|unit| self.sample(unit).0.len()).sum::<usize>() as f64 / units as f64
    }

    pub fn counts(&self) -> usize {
        self.counts.len()
    }

    pub fn ranked_columns(&self) -> usize {
        self.rank_weights.len()
    }

    fn bins_of(&self, row: usize) -> &[u16] {
        &self.bins[row * self.ranked_columns()..][..self.ranked_columns()]
    }

    fn count(&mut self, unit: usize, part: usize, way: f64) {
        let ((rows, weight), columns) = (self.sample(unit), self.ranked_columns());
        for row in rows {
            for k in 0..columns {
                self.counts[(part * columns + k) * self.steps + usize::from(self.bins[row * columns + k])] +=
                    way * weight;
            }
        }
    }

    pub fn shift(&mut self, unit: usize, from: usize, to: usize) {
        self.count(unit, from, -1.0);
        self.count(unit, to, 1.0);
    }

    /// Adds the shape's share of a block's inner products. The joint shape is that of the units `around` it, which
    /// include its own.
    pub fn fill(&self, block: &mut Block, around: &[usize], parts: &[usize]) {
        if self.scores.columns == 0 {
            return;
        }
        // Each row of the block, with its unit's place and its weight.
        let of_unit = |(place, &unit): (usize, &usize)| {
            let (rows, weight) = self.sample(unit);
            rows.map(move |row| (row, place, weight))
        };
        let rows: Vec<(usize, usize, f64)> = block.units.iter().enumerate().flat_map(of_unit).collect();
        let points = self.points(&rows);
        vectorised(
            #[inline(always)]
            || {
                let (size, last) = (block.units.len(), rows.len());
                let weights: Vec<f32> = rows.iter().map(|row| row.2 as f32).collect();
                let mut distances = vec![0.0; points.count];
                let to_centre = self.all_distances(&points, last, &mut distances).to_vec();
                for (index, &(_, place, _)) in rows.iter().enumerate() {
                    let distances = self.all_distances(&points, index, &mut distances);
                    let products = &mut block.gram[place * size..][..size];
                    let (own_far, own_weight) = (to_centre[index], weights[index]);
                    let others = distances.iter().zip(&to_centre).zip(&weights);
                    let terms = others.map(|((apart, far), weight)| own_weight * weight * (own_far + far - apart));
                    if rows.len() == size {
                        for (product, term) in products.iter_mut().zip(terms) {
                            *product += term;
                        }
                    } else {
                        for (row, term) in rows.iter().zip(terms) {
                            products[row.1] += term;
                        }
                    }
                }

                let mut potentials = self.joint_potentials(&points, around, parts, block.parts);
                self.add_rank_potentials(&points, &mut potentials);
                for (field, potentials) in block.fields.chunks_mut(size).zip(potentials.chunks(points.count)) {
                    for (&(_, place, weight), potential) in rows.iter().zip(potentials) {
                        field[place] += weight * (potentials[last] - potential);
                    }
                }
            },
        );
    }

    fn points(&self, rows: &[(usize, usize, f64)]) -> Points {
        let column = |out: &mut Vec<f32>, value: &dyn Fn(usize) -> f32, is_whole: bool| {
            let start = out.len();
            out.extend(rows.iter().map(|row| value(row.0)));
            let centre = out[start..].iter().sum::<f32>() / rows.len() as f32;
            out.push(if is_whole { centre.round().min(self.steps as f32 - 1.0) } else { centre });
        };
        let mut points = Points { count: rows.len() + 1, joint: Vec::new(), ranks: Vec::new() };
        for k in 0..self.scores.coordinates {
            column(&mut points.joint, &|row| self.scores.joint_of(row)[k] as f32, false);
        }
        for k in 0..self.ranked_columns() {
            column(&mut points.ranks, &|row| f32::from(self.bins_of(row)[k]), true);
        }
        points
    }

    #[inline(always)]
    fn joint_distances(&self, points: &Points, from: impl Iterator<Item = f32>, out: &mut [f32]) {
        out.fill(0.0);
        for (own, others) in from.zip(points.joint.chunks_exact(points.count)) {
            for (square, other) in out.iter_mut().zip(others) {
                *square += (own - other) * (own - other);
            }
        }
        let weight = self.joint_weight as f32;
        for distance in out {
            *distance = weight * distance.sqrt();
        }
    }

    /// Both distances together, from one of the points to all.
    #[inline(always)]
    fn all_distances<'b>(&self, points: &Points, index: usize, out: &'b mut [f32]) -> &'b [f32] {
        self.joint_distances(points, points.joint.iter().skip(index).step_by(points.count).copied(), out);
        for (others, &weight) in points.ranks.chunks_exact(points.count).zip(&self.rank_weights) {
            let (own, weight) = (others[index], weight as f32);
            for (distance, other) in out.iter_mut().zip(others) {
                *distance += weight * (own - other).abs();
            }
        }
        out
    }

    /// Part after part, each point's distances to the part's rows, less the part's fraction of those to all rows.
    #[inline(always)]
    fn joint_potentials(&self, points: &Points, around: &[usize], parts: &[usize], count: usize) -> Vec<f64> {
        let (mut potentials, mut sizes) = (vec![0.0; count * points.count], vec![0.0; count]);
        let mut distances = vec![0.0; points.count];
        for &unit in around {
            let (rows, weight) = self.sample(unit);
            for row in rows {
                self.joint_distances(points, self.scores.joint_of(row).iter().map(|&x| x as f32), &mut distances);
                for (sum, &distance) in potentials[parts[unit] * points.count..].iter_mut().zip(&distances) {
                    *sum += weight * f64::from(distance);
                }
                sizes[parts[unit]] += weight;
            }
        }
        subtract_fractions(&mut potentials, &sizes);
        potentials
    }

    /// The same in the ranks, from the counts of all rows.
    #[inline(always)]
    fn add_rank_potentials(&self, points: &Points, potentials: &mut [f64]) {
        let of_part = self.ranked_columns() * self.steps;
        let sizes: Vec<f64> = self.counts.chunks(of_part).map(|counts| counts[..self.steps].iter().sum()).collect();
        let mut deviations = self.counts.clone();
        subtract_fractions(&mut deviations, &sizes);
        for (deviations, potentials) in deviations.chunks_mut(of_part).zip(potentials.chunks_mut(points.count)) {
            let columns = deviations.chunks_mut(self.steps).zip(points.ranks.chunks(points.count));
            for ((by_bin, bins), weight) in columns.zip(&self.rank_weights) {
                // The deviations add up to 0, so a step up adds twice those below it. A constant would cancel.
                let (mut below, mut potential) = (0.0, 0.0);
                for slot in by_bin.iter_mut() {
                    below += std::mem::replace(slot, potential);
                    potential += 2.0 * weight * below;
                }
                for (potential, &bin) in potentials.iter_mut().zip(bins) {
                    *potential += by_bin[bin as usize];
                }
            }
        }
    }
}

/// `sums` has as many numbers for each part. Each loses the part's fraction of its total over all parts.
#[inline(always)]
fn subtract_fractions(sums: &mut [f64], sizes: &[f64]) {
    let (length, all) = (sums.len() / sizes.len(), sizes.iter().sum::<f64>());
    let mut total = vec![0.0; length];
    for own in sums.chunks(length) {
        add_scaled(&mut total, 1.0, own);
    }
    for (own, size) in sums.chunks_mut(length).zip(sizes) {
        add_scaled(own, -size / all, &total);
    }
}
