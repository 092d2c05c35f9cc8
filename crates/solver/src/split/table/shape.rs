//! The shape of a part's distribution, as a squared distance in the kernel `−d(x, y)`.
//!
//! With `d` the distance between two rows' numbers this is the energy distance, which sees the joint shape. With the
//! sum of the differences of their ranks it is each column's Cramér–von Mises distance. A point `o` makes the kernel
//! positive: `d(x, o) + d(y, o) − d(x, y)`.

use super::scores::Scores;
use crate::linalg::{add_scaled, vectorised};
use crate::random::Random;
use crate::split::Arrangement;
use crate::split::annealing::Batch;

/// What the shapes count in the sum of squares, and how finely they are measured.
struct Tuning {
    /// The weight of the energy distance.
    joint_weight: f64,
    /// The weight of the columns' Cramér–von Mises distances.
    rank_weight: f64,
    /// The most columns whose own shape counts. Those of the highest weights are taken.
    most_columns: usize,
    /// The fewest and the most bins of a column's ranks. More see finer differences, and cost more for each batch.
    bin_limits: [usize; 2],
    /// Within those limits, the bins are so many that all parts and columns have this many together.
    most_counts: usize,
    /// A group is represented by a sample of its rows. The samples may have this many rows in all.
    sampled_rows: usize,
    /// They may have this many for each unit, if that is more.
    sampled_rows_per_unit: usize,
    /// The pairs of rows from which the mean distance is estimated.
    pairs: usize,
}

const TUNING: Tuning = Tuning {
    joint_weight: 26.0,
    rank_weight: 7.0,
    most_columns: 64,
    bin_limits: [16, 1024],
    most_counts: 120_000,
    sampled_rows: 3000,
    sampled_rows_per_unit: 3,
    pairs: 2000,
};

/// A row that represents a unit of a batch.
struct SampledRow {
    row: usize,
    /// Its unit's place in the batch.
    place: usize,
    /// How many of the unit's rows it stands for.
    weight: f64,
}

pub(super) struct ShapeDistance<'a> {
    scores: &'a Scores,
    arrangement: &'a Arrangement,
    /// The most rows that represent one unit.
    sampled: usize,
    /// Row after row, the bin of its rank in each ranked column.
    bins: Vec<u16>,
    bin_count: usize,
    /// The factors on the joint distance, and on each ranked column's.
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

impl<'a> ShapeDistance<'a> {
    pub fn new(scores: &'a Scores, arrangement: &'a Arrangement, parts: &[usize]) -> Self {
        let (rows, count) = (arrangement.items().len(), arrangement.split.parts());
        let mut ranked: Vec<usize> = (0..scores.columns).collect();
        ranked.sort_by(|&a, &b| scores.weights[b].total_cmp(&scores.weights[a]));
        ranked.truncate(TUNING.most_columns);
        let bin_count =
            (TUNING.most_counts / (count * ranked.len().max(1))).clamp(TUNING.bin_limits[0], TUNING.bin_limits[1]);
        // Rows that tie in a column share the bin of their middle rank.
        let mut bins = vec![0; rows * ranked.len()];
        for (k, &column) in ranked.iter().enumerate() {
            let mut sorted: Vec<(f64, usize)> =
                scores.standard.iter().skip(column).step_by(scores.columns).copied().zip(0..).collect();
            sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let mut below = 0;
            for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
                for &(_, row) in ties {
                    bins[row * ranked.len() + k] = ((below + ties.len() / 2) * bin_count / rows) as u16;
                }
                below += ties.len();
            }
        }

        let seen =
            |sampled: usize| (0..parts.len()).map(|unit| arrangement.span(unit).len().min(sampled)).sum::<usize>();
        let most = TUNING.sampled_rows.max(TUNING.sampled_rows_per_unit * parts.len());
        let mut sampled = rows;
        while seen(sampled) > most {
            sampled = sampled * 3 / 4;
        }
        // A sample's own noise is no reason to move its group, so a smaller one counts for less.
        let sampled_share = seen(sampled) as f64 / rows as f64;

        // Each distance is divided by its mean over random pairs, so that the weights mean the same in every table.
        let (mut joint_distance, mut rank_distance) = (0.0, 0.0);
        let mut random = Random::new(0);
        for _ in 0..TUNING.pairs {
            let (i, j) = (random.below(rows), random.below(rows));
            let squares = scores.joint_of(i).iter().zip(scores.joint_of(j)).map(|(a, b)| (a - b) * (a - b));
            joint_distance += squares.sum::<f64>().sqrt() / TUNING.pairs as f64;
            let gaps =
                (0..ranked.len()).map(|k| f64::from(bins[i * ranked.len() + k].abs_diff(bins[j * ranked.len() + k])));
            rank_distance += gaps.sum::<f64>() / TUNING.pairs as f64;
        }
        let per = |weight: f64, distance: f64| if distance > 0.0 { sampled_share * weight / distance } else { 0.0 };
        let mut shape = Self {
            scores,
            arrangement,
            sampled,
            bins,
            bin_count,
            joint_weight: per(TUNING.joint_weight * scores.mean_weight, joint_distance),
            rank_weights: ranked
                .iter()
                .map(|&column| per(TUNING.rank_weight * scores.weights[column], rank_distance))
                .collect(),
            counts: vec![0.0; count * ranked.len() * bin_count],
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

    fn count(&mut self, unit: usize, part: usize, direction: f64) {
        let ((rows, weight), columns) = (self.sample(unit), self.ranked_columns());
        for row in rows {
            for k in 0..columns {
                self.counts[(part * columns + k) * self.bin_count + usize::from(self.bins[row * columns + k])] +=
                    direction * weight;
            }
        }
    }

    pub fn transfer(&mut self, unit: usize, from: usize, to: usize) {
        self.count(unit, from, -1.0);
        self.count(unit, to, 1.0);
    }

    /// Adds the shape's share of a batch's inner products. The joint shape is that of the units `around` it, which
    /// include its own.
    pub fn fill(&self, batch: &mut Batch, around: &[usize], parts: &[usize]) {
        if self.scores.columns == 0 {
            return;
        }
        let of_unit = |(place, &unit): (usize, &usize)| {
            let (rows, weight) = self.sample(unit);
            rows.map(move |row| SampledRow { row, place, weight })
        };
        let rows: Vec<SampledRow> = batch.units.iter().enumerate().flat_map(of_unit).collect();
        let points = self.points(&rows);
        vectorised(
            #[inline(always)]
            || {
                let (size, last) = (batch.units.len(), rows.len());
                let weights: Vec<f32> = rows.iter().map(|row| row.weight as f32).collect();
                let mut distances = vec![0.0; points.count];
                let to_centre = self.all_distances(&points, last, &mut distances).to_vec();
                for (index, &SampledRow { place, .. }) in rows.iter().enumerate() {
                    let distances = self.all_distances(&points, index, &mut distances);
                    let products = &mut batch.gram[place * size..][..size];
                    let (own_to_centre, own_weight) = (to_centre[index], weights[index]);
                    let others = distances.iter().zip(&to_centre).zip(&weights);
                    let terms = others.map(|((apart, other_to_centre), weight)| {
                        own_weight * weight * (own_to_centre + other_to_centre - apart)
                    });
                    if rows.len() == size {
                        for (product, term) in products.iter_mut().zip(terms) {
                            *product += term;
                        }
                    } else {
                        for (row, term) in rows.iter().zip(terms) {
                            products[row.place] += term;
                        }
                    }
                }

                // A row's product with a deviation is its potential subtracted from that of `o`, the last point.
                let mut potentials = self.joint_potentials(&points, around, parts, batch.parts);
                self.add_rank_potentials(&points, &mut potentials);
                for (products, potentials) in
                    batch.deviation_products.chunks_mut(size).zip(potentials.chunks(points.count))
                {
                    for (&SampledRow { place, weight, .. }, potential) in rows.iter().zip(potentials) {
                        products[place] += weight * (potentials[last] - potential);
                    }
                }
            },
        );
    }

    /// The coordinates of some rows, and of their mean as the point `o`.
    fn points(&self, rows: &[SampledRow]) -> Points {
        let column = |out: &mut Vec<f32>, value: &dyn Fn(usize) -> f32, is_whole: bool| {
            let start = out.len();
            out.extend(rows.iter().map(|row| value(row.row)));
            let centre = out[start..].iter().sum::<f32>() / rows.len() as f32;
            out.push(if is_whole { centre.round().min(self.bin_count as f32 - 1.0) } else { centre });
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

    /// The weighted Euclidean distances from a point with the coordinates `from` to all `points`.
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

    /// Part after part, each point's *potential*: its distances to the part's rows, less the part's fraction of those
    /// to all rows.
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
        let of_part = self.ranked_columns() * self.bin_count;
        let sizes: Vec<f64> = self.counts.chunks(of_part).map(|counts| counts[..self.bin_count].iter().sum()).collect();
        let mut deviations = self.counts.clone();
        subtract_fractions(&mut deviations, &sizes);
        for (deviations, potentials) in deviations.chunks_mut(of_part).zip(potentials.chunks_mut(points.count)) {
            let columns = deviations.chunks_mut(self.bin_count).zip(points.ranks.chunks(points.count));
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
