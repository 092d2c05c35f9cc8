//! Evening out a split of matrices or of an incidence matrix, freely or under the deviation that it has reached.

use signwalk_model::Sparse;

use super::Units;
use super::bands::{Demand, Exchange, Tally};
use super::even::{Annealer, Block, Cap, DenseSums, Features, SparseSums, Sums};
use super::rows::Scoring;
use crate::budget::{Budget, costs};
use crate::family::{DenseFamily, DiagonalFamily, Factors};
use crate::linalg::{Eigen, add_scaled, dot, max_abs};

const LARGEST_BLOCK: usize = 1024;
/// With fewer units than this, a block is not worth setting up unless it is all of them.
const SMALLEST_BLOCK: usize = 24;
/// The most numbers that a block's features may take up.
const MOST_NUMBERS: usize = 10_000_000;
/// The least share of the work that is left for exchanges once the blocks are set up.
const EXCHANGING: f64 = 0.7;
/// One item too many of those with some number of entries counts this share of a typical entry.
const DEGREE_WEIGHT: f64 = 0.7;

/// How far an evening may go.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Leeway {
    Free,
    /// No part may come to score worse than the worst does now.
    Capped,
}

/// Takes random blocks of the free units, as many and as large as the budget allows. `length` prices their features.
fn in_blocks<C: Cap>(
    mut annealer: Annealer<C>,
    mut sums: impl Sums,
    fixed: &[Option<usize>],
    length: usize,
    budget: Budget,
) -> Vec<usize> {
    let count = annealer.weights.len();
    let mut free: Vec<usize> = (0..fixed.len()).filter(|&unit| fixed[unit].is_none()).collect();
    let setting_up = (1.0 - EXCHANGING) * budget.work;
    let mut size = free.len().min(LARGEST_BLOCK).min(MOST_NUMBERS / length.max(1));
    let cost = |size: usize| costs::evening::block(size, length, count);
    while size > SMALLEST_BLOCK && cost(size) * (free.len() / size).min(8) as f64 > setting_up {
        size = size * 3 / 4;
    }
    if size < free.len().clamp(1, SMALLEST_BLOCK / 2) {
        return annealer.parts;
    }
    let blocks = if size == free.len() {
        1
    } else {
        ((setting_up / cost(size)) as usize).clamp(1, 4 * free.len().div_ceil(size))
    };
    let (mut random, mut next) = (budget.seed.random(), 0);
    for turn in (0..blocks).take_while(|_| !budget.clock().has_stopped()) {
        if next + size > free.len() {
            random.shuffle(&mut free);
            next = 0;
        }
        let mut block = Block::new(&free[next..next + size], count);
        sums.fill(&mut block);
        let budget = budget.turn(turn, blocks);
        let work = (budget.work - cost(size)).max(EXCHANGING * budget.work);
        for (unit, from, to) in annealer.anneal(block, true, budget.with_work(work)) {
            sums.shift(unit, from, to);
        }
        next += size;
    }
    annealer.parts
}

pub(super) fn even_rows(
    units: &Units<DiagonalFamily>,
    parts: Vec<usize>,
    leeway: Leeway,
    budget: Budget,
) -> Vec<usize> {
    let (split, rows) = (units.split, units.family.rows());
    let mut firm = vec![Demand::sizes(units.sizes, split.size_tolerance.granted())];
    if leeway == Leeway::Capped {
        firm.push(cap_on_rows(units, &parts));
        firm.push(coverage(units));
    }
    let tally = Tally::new(&firm.iter().collect::<Vec<_>>(), None, &parts);
    drop(firm);

    // With weighed rows it is relative errors that count: those of rare rows, and of small parts.
    let lengths =
        |rows: &Sparse| (0..rows.lines()).map(|row| dot(rows.line(row).1, rows.line(row).1).sqrt()).collect::<Vec<_>>();
    let scales: Vec<f64> = if split.weigh_rows {
        let degrees = lengths(&units.degrees.transposed()).into_iter().map(|length| length / DEGREE_WEIGHT);
        lengths(rows).into_iter().chain(degrees).map(|length| length.max(1e-150).recip()).collect()
    } else {
        let mut entries: Vec<f64> = rows.values.iter().map(|value| value.abs()).chain([1.0]).collect();
        let typical = *entries.select_nth_unstable_by(rows.values.len().saturating_sub(1) / 2, f64::total_cmp).1;
        [vec![typical.recip(); rows.lines()], vec![DEGREE_WEIGHT; units.degrees.width]].concat()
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
    let length = 4 * features.values.len() / parts.len();
    let sums = SparseSums::new(&features, scales, &parts, &split.shares);
    let annealer = Annealer { parts, tally, cap: (), weights: &weights, moves_alone: true };
    in_blocks(annealer, sums, &split.fixed, length, budget)
}

fn cap_on_rows(units: &Units<DiagonalFamily>, parts: &[usize]) -> Demand {
    let (rows, shares) = (units.family.rows(), &units.split.shares);
    let scoring = Scoring::new(units);
    let score = scoring.of_parts(units, parts);
    let mut demand = Demand::none(parts.len(), shares.len());
    for row in 0..rows.lines() {
        let (total, tolerance) = (rows.line(row).1.iter().sum::<f64>(), scoring.tolerance(row, score));
        demand.push(rows.entries(row), |part| [shares[part] * total - tolerance, shares[part] * total + tolerance]);
    }
    demand
}

/// With weighed rows, each is to have an entry in every part.
pub(super) fn coverage(units: &Units<DiagonalFamily>) -> Demand {
    let (rows, split) = (units.family.rows(), units.split);
    let mut demand = Demand::none(rows.width, split.parts());
    for row in (0..rows.lines()).filter(|_| split.weigh_rows) {
        demand.spread(rows.line(row).0, &split.shares, |_| true);
    }
    demand
}

pub(super) fn even_matrices(
    units: &Units<DenseFamily>,
    parts: Vec<usize>,
    leeway: Leeway,
    budget: Budget,
) -> Vec<usize> {
    let (split, triangles) = (units.split, Triangles(&units.family.factors));
    let sums = || DenseSums::new(&triangles, &parts, &split.shares);
    let tally = Tally::new(&[&Demand::sizes(units.sizes, split.size_tolerance.granted())], None, &parts);
    let weights = vec![1.0; split.parts()];
    if leeway == Leeway::Free {
        let sums = sums();
        let annealer = Annealer { parts, tally, cap: (), weights: &weights, moves_alone: true };
        return in_blocks(annealer, sums, &split.fixed, triangles.length(), budget);
    }
    let order = units.family.factors.order;
    let most = max_abs(&units.norms(&parts));
    let (cap, sums) = (NormCap { triangles: &triangles, sums: sums(), most, eigen: Eigen::new(order) }, sums());
    let annealer = Annealer { parts, tally, cap, weights: &weights, moves_alone: true };
    in_blocks(annealer, sums, &split.fixed, triangles.length(), budget)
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
            work += costs::evening::trial_sum(after.len());
            if dot(&after, &after) > self.most * self.most {
                work += costs::model::dense_spectrum(self.triangles.0.order);
                if self.norm(&after) > self.most {
                    return (false, work);
                }
            }
        }
        (true, work)
    }

    fn shift(&mut self, unit: usize, from: usize, to: usize) {
        self.sums.shift(unit, from, to);
    }
}
