//! A table's first split. Recursive bisection by the walk divides the units furthest from the centre, on their clipped
//! principal components. The rest are ordered so that neighbours follow one another, and each goes greedily to the part
//! that is furthest below its share.

use signwalk_model::{Sparse, Split};

use super::TableSplit;
use super::neighbours::Centres;
use super::scores::principal;
use crate::budget::{Budget, costs};
use crate::family::{DenseFamily, Factors};
use crate::random::Random;
use crate::split::{Sizes, Units, bisect};
use crate::walk::{Log, Walk};

/// The constants of the first split.
struct Tuning {
    /// The most units that the walk takes.
    most_walked: usize,
    /// The most rows that represent one of them.
    most_rows: usize,
    /// The least and the greatest order of their matrices. The budget decides between the two.
    orders: [usize; 2],
    /// The commonest marks may claim one coordinate in this many from the principal components.
    coordinates_per_mark: usize,
    /// Components are clipped at this many times their root mean square. A lower limit keeps outliers lighter, and sees
    /// less of them.
    clip: f64,
    /// The constant coordinate, relative to the widest component. A larger one stresses sizes and means over second
    /// moments.
    intercept: f64,
    /// In the greedy assignment, the sizes count this many times as much as a category. More separates neighbours more
    /// strictly.
    size_weight: f64,
    /// The most that is added at random to a part's deficit there, which breaks ties.
    noise: f64,
}

const TUNING: Tuning = Tuning {
    most_walked: 1000,
    most_rows: 16,
    orders: [3, 32],
    coordinates_per_mark: 3,
    clip: 2.5,
    intercept: 2.0,
    size_weight: 2.0,
    noise: 0.5,
};

impl TableSplit<'_> {
    pub fn start(&self, walk: Walk, budget: Budget, log: Log) -> Vec<usize> {
        let centres = Centres::new(&self.scores, self.arrangement);
        let mut free: Vec<usize> =
            (0..self.arrangement.units()).filter(|&unit| self.split.fixed[unit].is_none()).collect();
        let mut parts = self.split.fixed.clone();
        let walked = free.len().min(TUNING.most_walked);
        centres.put_outer_first(&mut free, walked);
        let (outer, inner) = free.split_at_mut(walked);
        if !outer.is_empty() {
            for (&unit, part) in outer.iter().zip(self.walk(outer, walk, budget, log)) {
                parts[unit] = Some(part);
            }
        }
        let mut random = budget.seed.random();
        centres.clusters(inner, 2, &mut random);
        let parts = self.sizes.repaired(self.assign_greedily(inner, parts, &mut random));
        self.sizes.filled(&parts).unwrap_or(parts)
    }

    /// A part for each of `units`. A row's matrix is `vvᵀ`, where `v` has an intercept, the row's principal components
    /// and the commonest marks.
    fn walk(&self, units: &[usize], walk: Walk, budget: Budget, log: Log) -> Vec<usize> {
        let rows_of = |unit: usize| self.arrangement.span(unit).take(TUNING.most_rows);
        let rows: Vec<usize> = units.iter().flat_map(|&unit| rows_of(unit)).collect();
        let is_affordable =
            |&order: &usize| costs::annealing::bisection(rows.len(), order, self.split.parts()) <= budget.work;
        let [least_order, most_order] = TUNING.orders;
        // The intercept takes one coordinate.
        let room = (least_order..=most_order).rev().find(is_affordable).unwrap_or(least_order) - 1;
        let marked = &self.categories.by_mark;
        let mut marks: Vec<usize> = (1..marked.lines()).collect();
        marks.sort_by_key(|&mark| std::cmp::Reverse(marked.line(mark).0.len()));
        let components = self.scores.coordinates.min(room - marks.len().min(room / TUNING.coordinates_per_mark));
        marks.truncate(room - components);

        let points: Vec<f64> = rows.iter().flat_map(|&row| self.scores.joint_of(row)).copied().collect();
        let points = if components > 0 { principal(&points, self.scores.coordinates, components) } else { Vec::new() };
        let spread = |k: usize| {
            (points.iter().skip(k).step_by(components).map(|x| x * x).sum::<f64>() / rows.len() as f64).sqrt()
        };
        let spreads: Vec<f64> = (0..components).map(spread).collect();
        let widest = spreads.iter().copied().fold(1e-150, f64::max);
        let mut points = points.chunks(components.max(1));
        let factor = |&unit: &usize| {
            let size = self.arrangement.span(unit).len() as f64;
            let scale = (size / rows_of(unit).len() as f64).sqrt();
            let count = |mark: usize| {
                self.categories.by_unit.entries(unit).find(|entry| entry.0 == mark).map_or(0.0, |entry| entry.1)
            };
            let mut columns = Vec::new();
            for _ in rows_of(unit) {
                let clipped = points
                    .next()
                    .unwrap_or_default()
                    .iter()
                    .zip(&spreads)
                    .map(|(x, spread)| x.clamp(-TUNING.clip * spread, TUNING.clip * spread) / widest);
                let vector =
                    [TUNING.intercept].into_iter().chain(clipped).chain(marks.iter().map(|&mark| count(mark) / size));
                columns.extend(vector.map(|entry| scale * entry));
            }
            columns
        };
        let factors = Factors::from_items(1 + components + marks.len(), units.iter().map(factor));
        let family = DenseFamily::new(factors.normalised(false).0);

        let items = (0..units.len()).flat_map(|place| self.arrangement.span(units[place]).map(move |_| place));
        let split = Split::plain(self.split.shares.clone(), items.collect(), units.len());
        let degrees = Sparse::empty(0);
        let walked = Units { family: &family, split: &split, sizes: &Sizes::loose(&split), degrees: &degrees };
        bisect(&walked, budget, &|family, bias, budget| walk.sign(family, bias, budget, log))
    }

    /// Gives each of `units` in turn to the part with the largest deficit in the unit's marks. As neighbours follow one
    /// another, they go to different parts.
    fn assign_greedily(&self, units: &[usize], mut parts: Vec<Option<usize>>, random: &mut Random) -> Vec<usize> {
        let (count, shares, marks) = (self.split.parts(), &self.split.shares, &self.categories.by_unit);
        // The rows with each mark that have been assigned: to each part, and in all.
        let (mut held, mut given) = (vec![0.0; marks.width * count], vec![0.0; marks.width]);
        let settled: Vec<usize> = (0..parts.len()).filter(|&unit| parts[unit].is_some()).collect();
        let mut deficits = vec![0.0; count];
        for &unit in settled.iter().chain(units) {
            for (mark, rows) in marks.entries(unit) {
                given[mark] += rows;
            }
            let part = *parts[unit].get_or_insert_with(|| {
                deficits.fill_with(|| TUNING.noise * random.uniform());
                for (mark, rows) in marks.entries(unit) {
                    // Its first mark is that of all rows, which keeps neighbours apart.
                    let weight = if mark == 0 { TUNING.size_weight } else { 1.0 } * rows;
                    for ((deficit, held), share) in deficits.iter_mut().zip(&held[mark * count..]).zip(shares) {
                        *deficit += weight * (share * given[mark] - held);
                    }
                }
                (0..count).max_by(|&a, &b| deficits[a].total_cmp(&deficits[b])).unwrap_or(0)
            });
            for (mark, rows) in marks.entries(unit) {
                held[mark * count + part] += rows;
            }
        }
        parts.into_iter().flatten().collect()
    }
}
