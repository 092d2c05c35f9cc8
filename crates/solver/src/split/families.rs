//! Exchange annealing for a split of matrices or of an incidence matrix. A unit's features are the entries of its
//! matrix or of its column, so the objective is the sum of the deviations' squared Frobenius norms. Batches are drawn
//! at random.

use signwalk_model::Sparse;

use super::Units;
use super::annealing::{Annealer, Batch, Cap, DenseSums, Features, SparseSums, Sums};
use super::min_conflicts::Scoring;
use super::ranges::{Exchange, RangeConstraints, RangeSums};
use crate::budget::{Budget, costs};
use crate::family::{DenseFamily, DiagonalFamily, Factors};
use crate::linalg::{Eigen, add_scaled, dot, max_abs};

/// How the batches are sized, and what the features count.
struct Tuning {
    /// The most units in a batch. More give each unit more partners, at a cost that grows as their square.
    largest_batch: usize,
    /// A batch is not shrunk once it has this many units. One of under half as many is not worth setting up, unless it
    /// is all of them.
    smallest_batch: usize,
    /// The most numbers that a batch's features may take up.
    most_numbers: usize,
    /// The least share of the work that is left for exchanges once the batches are set up.
    exchanging: f64,
    /// Batches are shrunk until the rest of the work sets up this many, or enough for all units.
    wanted_batches: usize,
    /// The most batches that a unit is in, on average.
    most_visits: usize,
    /// A sparse feature costs as much to set up as this many dense ones.
    sparse_entry_cost: usize,
    /// Items are also spread by their numbers of entries. One item too many of some such number counts this share of a
    /// typical entry.
    degree_weight: f64,
}

const TUNING: Tuning = Tuning {
    largest_batch: 1024,
    smallest_batch: 24,
    most_numbers: 10_000_000,
    exchanging: 0.7,
    wanted_batches: 8,
    most_visits: 4,
    sparse_entry_cost: 4,
    degree_weight: 0.7,
};

/// Whether annealing may give up some of the largest deviation for a lower sum of squares.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AnnealingMode {
    Free,
    /// No part may come to score worse than the worst does now.
    Capped,
}

/// Anneals random batches of the free units, as many and as large as the budget allows. `length` is the number of dense
/// features, or its equivalent in cost.
fn in_batches<C: Cap>(
    mut annealer: Annealer<C>,
    mut sums: impl Sums,
    fixed: &[Option<usize>],
    length: usize,
    budget: Budget,
) -> Vec<usize> {
    let count = annealer.weights.len();
    let mut free: Vec<usize> = (0..fixed.len()).filter(|&unit| fixed[unit].is_none()).collect();
    let setup_work = (1.0 - TUNING.exchanging) * budget.work;
    let mut size = free.len().min(TUNING.largest_batch).min(TUNING.most_numbers / length.max(1));
    let cost = |size: usize| costs::annealing::batch(size, length, count);
    while size > TUNING.smallest_batch
        && cost(size) * (free.len() / size).min(TUNING.wanted_batches) as f64 > setup_work
    {
        size = size * 3 / 4;
    }
    if size < free.len().clamp(1, TUNING.smallest_batch / 2) {
        return annealer.parts;
    }
    let batches = if size == free.len() {
        1
    } else {
        ((setup_work / cost(size)) as usize).clamp(1, TUNING.most_visits * free.len().div_ceil(size))
    };
    let (mut random, mut next) = (budget.seed.random(), 0);
    for turn in (0..batches).take_while(|_| !budget.clock().has_stopped()) {
        if next + size > free.len() {
            random.shuffle(&mut free);
            next = 0;
        }
        let mut batch = Batch::new(&free[next..next + size], count);
        sums.fill(&mut batch);
        let budget = budget.turn(turn, batches);
        let work = (budget.work - cost(size)).max(TUNING.exchanging * budget.work);
        for (unit, from, to) in annealer.anneal(batch, true, budget.with_work(work)) {
            sums.transfer(unit, from, to);
        }
        next += size;
    }
    annealer.parts
}

pub(super) fn anneal_incidence(
    units: &Units<DiagonalFamily>,
    parts: Vec<usize>,
    mode: AnnealingMode,
    budget: Budget,
) -> Vec<usize> {
    let (split, rows) = (units.split, units.family.rows());
    let mut hard = vec![RangeConstraints::sizes(units.sizes, split.size_tolerance.granted())];
    if mode == AnnealingMode::Capped {
        hard.push(cap_on_rows(units, &parts));
        hard.push(coverage(units));
    }
    let ranges = RangeSums::new(&hard.iter().collect::<Vec<_>>(), None, &parts);
    drop(hard);

    // With weighed rows it is relative errors that count: those of rare rows, and of small parts.
    let lengths =
        |rows: &Sparse| (0..rows.lines()).map(|row| dot(rows.line(row).1, rows.line(row).1).sqrt()).collect::<Vec<_>>();
    let scales: Vec<f64> = if split.weigh_rows {
        let degrees = lengths(&units.degrees.transposed()).into_iter().map(|length| length / TUNING.degree_weight);
        lengths(rows).into_iter().chain(degrees).map(|length| length.max(1e-150).recip()).collect()
    } else {
        let mut entries: Vec<f64> = rows.values.iter().map(|value| value.abs()).chain([1.0]).collect();
        let typical = *entries.select_nth_unstable_by(rows.values.len().saturating_sub(1) / 2, f64::total_cmp).1;
        [vec![typical.recip(); rows.lines()], vec![TUNING.degree_weight; units.degrees.width]].concat()
    };
    let weights: Vec<f64> =
        split.shares.iter().map(|share| if split.weigh_rows { share.powi(-2) } else { 1.0 }).collect();
    let line = |unit: usize| {
        units
            .family
            .columns()
            .entries(unit)
            .chain(units.degrees.entries(unit).map(|(degree, count)| (rows.lines() + degree, count)))
    };
    let features = Sparse::from_lines(scales.len(), (0..parts.len()).map(line));
    let length = TUNING.sparse_entry_cost * features.values.len() / parts.len();
    let sums = SparseSums::new(&features, scales, &parts, &split.shares);
    let annealer = Annealer { parts, ranges, cap: (), weights: &weights, moves_alone: true };
    in_batches(annealer, sums, &split.fixed, length, budget)
}

/// The constraints under which no row scores worse than the worst does in `parts`.
fn cap_on_rows(units: &Units<DiagonalFamily>, parts: &[usize]) -> RangeConstraints {
    let (rows, shares) = (units.family.rows(), &units.split.shares);
    let scoring = Scoring::new(units);
    let score = scoring.of_parts(units, parts);
    let mut constraints = RangeConstraints::none(parts.len(), shares.len());
    for row in 0..rows.lines() {
        let (total, tolerance) = (rows.line(row).1.iter().sum::<f64>(), scoring.tolerance(row, score));
        constraints
            .push(rows.entries(row), |part| [shares[part] * total - tolerance, shares[part] * total + tolerance]);
    }
    constraints
}

/// With weighed rows, each is to have an entry in every part.
pub(super) fn coverage(units: &Units<DiagonalFamily>) -> RangeConstraints {
    let (rows, split) = (units.family.rows(), units.split);
    let mut constraints = RangeConstraints::none(rows.width, split.parts());
    for row in (0..rows.lines()).filter(|_| split.weigh_rows) {
        constraints.require_presence(rows.line(row).0, &split.shares, |_| true);
    }
    constraints
}

pub(super) fn anneal_matrices(
    units: &Units<DenseFamily>,
    parts: Vec<usize>,
    mode: AnnealingMode,
    budget: Budget,
) -> Vec<usize> {
    let (split, triangles) = (units.split, Triangles(&units.family.factors));
    let sums = || DenseSums::new(&triangles, &parts, &split.shares);
    let ranges = RangeSums::new(&[&RangeConstraints::sizes(units.sizes, split.size_tolerance.granted())], None, &parts);
    let weights = vec![1.0; split.parts()];
    if mode == AnnealingMode::Free {
        let sums = sums();
        let annealer = Annealer { parts, ranges, cap: (), weights: &weights, moves_alone: true };
        return in_batches(annealer, sums, &split.fixed, triangles.length(), budget);
    }
    let order = units.family.factors.order;
    let most = max_abs(&units.norms(&parts));
    let cap = NormCap { triangles: &triangles, sums: sums(), most, eigen: Eigen::new(order) };
    let sums = sums();
    let annealer = Annealer { parts, ranges, cap, weights: &weights, moves_alone: true };
    in_batches(annealer, sums, &split.fixed, triangles.length(), budget)
}

/// A unit's matrix as its lower triangle, scaled to keep the Frobenius norm.
struct Triangles<'a>(&'a Factors);

impl Features for Triangles<'_> {
    fn length(&self) -> usize {
        self.0.order * (self.0.order + 1) / 2
    }

    fn add_to(&self, unit: usize, factor: f64, out: &mut [f64]) {
        for vector in self.0.item(unit).chunks_exact(self.0.order) {
            let mut rest = &mut *out;
            for (j, entry) in vector.iter().enumerate() {
                let column = rest.split_off_mut(..vector.len() - j).unwrap_or_default();
                column[0] += factor * entry * entry;
                add_scaled(&mut column[1..], std::f64::consts::SQRT_2 * factor * entry, &vector[j + 1..]);
            }
        }
    }
}

/// No part's deviation may have a larger spectral norm than `most`.
struct NormCap<'a> {
    triangles: &'a Triangles<'a>,
    sums: DenseSums<'a, Triangles<'a>>,
    most: f64,
    eigen: Eigen,
}

impl NormCap<'_> {
    fn norm(&mut self, triangle: &[f64]) -> f64 {
        let order = self.triangles.0.order;
        let mut matrix = vec![0.0; order * order];
        let places = (0..order).flat_map(|j| (j..order).map(move |i| (i, j)));
        for ((i, j), entry) in places.zip(triangle) {
            matrix[j * order + i] = if i == j { *entry } else { std::f64::consts::FRAC_1_SQRT_2 * entry };
        }
        let spectrum = self.eigen.spectrum(&matrix, order);
        if spectrum[0].is_nan() { f64::INFINITY } else { max_abs(spectrum) }
    }
}

impl Cap for NormCap<'_> {
    fn admits(&mut self, exchange: &Exchange) -> (bool, f64) {
        let mut work = 0.0;
        for part in [exchange.from, exchange.to] {
            let mut after = self.sums.of_part(part).to_vec();
            for (unit, _, to) in exchange.moves() {
                self.triangles.add_to(unit, if to == part { 1.0 } else { -1.0 }, &mut after);
            }
            work += costs::annealing::trial_sum(after.len());
            // The Frobenius norm bounds the spectral norm, and often spares the eigenvalues.
            if dot(&after, &after) > self.most * self.most {
                work += costs::quadratic::dense_spectrum(self.triangles.0.order);
                if self.norm(&after) > self.most {
                    return (false, work);
                }
            }
        }
        (true, work)
    }

    fn transfer(&mut self, unit: usize, from: usize, to: usize) {
        self.sums.transfer(unit, from, to);
    }
}
