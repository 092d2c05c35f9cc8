//! Exchange annealing for a table: in one batch if the table is short, and otherwise in rounds of batches of
//! neighbours.
//!
//! Neighbours differ far less in their numbers than in their categories, which would forbid most of their swaps. So in
//! a long table the categories count for little at first, and a round of plain descent at their full weight then brings
//! them back. Without groups, a repair then makes every category's counts proportional if it can, and a last descent
//! keeps them so.

use super::TableSplit;
use super::moments::Moments;
use super::neighbours::Centres;
use super::shape::ShapeDistance;
use crate::budget::Budget;
use crate::budget::costs::annealing as costs;
use crate::split::annealing::{Annealer, Batch, DenseSums, Features, Sums};
use crate::split::ranges::{RangeConstraints, RangeSums, repair};

/// How a table is cut into batches, and how the work is shared among the rounds.
struct Tuning {
    /// Up to this many units are one batch, if the budget can set that up.
    one_batch: usize,
    /// Otherwise a batch has about this many units of the smallest part. More give each unit more partners, at a
    /// greater cost.
    units_of_smallest_part: f64,
    /// The fewest and the most units in such a batch.
    batch_limits: [f64; 2],
    /// The fewest and the most rounds over all units.
    round_limits: [f64; 2],
    /// There are as many rounds as this share of the work can set up, with regions no larger than batches.
    setup_share: f64,
    /// The regions then grow until setting up takes this share. Larger ones see the joint shape better.
    regions_share: f64,
    /// The share of a round's work that goes to exchanges, however much setting up takes.
    least_exchanging: f64,
    /// The units furthest from the centre, which form the first batch of a long table.
    outliers: usize,
    /// That batch is left out if setting it up would take this share of the work.
    outliers_setup: f64,
    /// The factor on the categories' weights in the hot rounds of a long table. A lower one allows more swaps of
    /// neighbours, and leaves more to bring back.
    loose_emphasis: f64,
    /// The shares of the work at which the outliers' batch, the hot rounds, the descent and the repair end.
    stage_ends: [f64; 4],
}

const TUNING: Tuning = Tuning {
    one_batch: 2048,
    units_of_smallest_part: 8.0,
    batch_limits: [256.0, 1024.0],
    round_limits: [2.0, 8.0],
    setup_share: 0.3,
    regions_share: 0.55,
    least_exchanging: 0.4,
    outliers: 1000,
    outliers_setup: 0.1,
    loose_emphasis: 0.02,
    stage_ends: [0.06, 0.75, 0.9, 0.95],
};

/// One visit to the units, batch by batch.
#[derive(Clone, Copy)]
struct Round {
    /// How many units take part. They are those furthest from the centre.
    units: usize,
    /// The most units in a batch, and in the region whose joint shape it sees.
    batch: usize,
    region: usize,
    /// A factor on the weights of the categories.
    emphasis: f64,
    is_hot: bool,
}

impl Round {
    fn in_one_batch(units: usize, emphasis: f64) -> Self {
        Self { units, batch: units, region: units, emphasis, is_hot: true }
    }
}

/// What all the rounds share.
struct TableAnnealing<'a> {
    table: &'a TableSplit<'a>,
    moments: &'a Moments<'a>,
    sums: DenseSums<'a, Moments<'a>>,
    shape: ShapeDistance<'a>,
    centres: Centres,
    /// Each part's fraction of the rows.
    fractions: Vec<f64>,
}

impl TableSplit<'_> {
    pub fn anneal(&self, mut parts: Vec<usize>, budget: Budget) -> Vec<usize> {
        let split = self.split;
        let rows = split.units.len() as f64;
        let fractions: Vec<f64> =
            split.sizes(&self.arrangement.assignment(&parts)).iter().map(|&size| size as f64 / rows).collect();
        let moments = Moments::new(&self.scores, self.arrangement);
        let mut annealing = TableAnnealing {
            table: self,
            moments: &moments,
            sums: DenseSums::new(&moments, &parts, &fractions),
            shape: ShapeDistance::new(&self.scores, self.arrangement, &parts),
            centres: Centres::new(&self.scores, self.arrangement),
            fractions,
        };
        let units = parts.len();
        let sizes = self.size_constraints();
        let mut hard = vec![&sizes, &self.strata, &self.coverage];
        let smallest = split.shares.iter().copied().fold(1.0, f64::min);
        let batch =
            (TUNING.units_of_smallest_part / smallest).clamp(TUNING.batch_limits[0], TUNING.batch_limits[1]) as usize;
        let whole = Round::in_one_batch(units, 1.0);
        if units <= 2 * batch || (units <= TUNING.one_batch && annealing.setup_cost(whole) < budget.work) {
            return annealing.round(parts, &hard, whole, budget);
        }

        let [outliers_end, hot_end, descent_end, repair_end] = TUNING.stage_ends;
        // Outliers have no neighbours, so they meet one another first.
        let outliers = Round::in_one_batch(TUNING.outliers.min(units / 2), TUNING.loose_emphasis);
        if annealing.setup_cost(outliers) < TUNING.outliers_setup * budget.work {
            parts = annealing.round(parts, &hard, outliers, budget.share(0.0..outliers_end));
        }
        let (round, rounds) =
            annealing.affordable(Round { units, ..Round::in_one_batch(batch, TUNING.loose_emphasis) }, budget.work);
        for turn in 0..rounds - 1 {
            parts = annealing.round(parts, &hard, round, budget.share(outliers_end..hot_end).turn(turn, rounds - 1));
        }
        let descent = Round { emphasis: 1.0, is_hot: false, ..round };
        parts = annealing.round(parts, &hard, descent, budget.share(hot_end..descent_end));
        if split.has_groups() {
            return parts;
        }
        let proportional = self.categories.proportional(&annealing.fractions);
        let mut repaired = parts.clone();
        let work = budget.work.max(costs::least_repair(units));
        let budget_for_repair = budget.with_work(work).share(descent_end..repair_end);
        let violation = repair(&hard, &proportional, &mut repaired, &split.fixed, budget_for_repair);
        if violation > 0.0 || repaired == parts {
            return parts;
        }
        for unit in (0..units).filter(|&unit| parts[unit] != repaired[unit]) {
            annealing.transfer(unit, parts[unit], repaired[unit]);
        }
        hard.push(&proportional);
        annealing.round(repaired, &hard, descent, budget.share(repair_end..1.0))
    }
}

impl TableAnnealing<'_> {
    /// The work of setting up all the batches of a round.
    fn setup_cost(&self, round: Round) -> f64 {
        let (units, scores) = (round.units, &self.table.scores);
        let (batch, region) = (round.batch.min(units), round.region.min(units));
        let distances = if scores.columns == 0 {
            0.0
        } else {
            batch as f64 * costs::distance(scores.coordinates + self.shape.ranked_columns())
                + region as f64 * costs::distance(scores.coordinates)
        };
        let products = costs::batch(batch, self.moments.length(), self.fractions.len()) / batch as f64;
        let ranks = self.shape.counts() as f64 * costs::RANK_COUNT / batch as f64;
        units as f64 * (products + ranks + distances * self.shape.rows_per_unit().powi(2))
    }

    /// The round with the largest regions that `work` pays for, and how many times.
    fn affordable(&self, mut round: Round, work: f64) -> (Round, usize) {
        let rounds = (TUNING.setup_share * work / self.setup_cost(round))
            .clamp(TUNING.round_limits[0], TUNING.round_limits[1])
            .floor();
        while round.region < round.units
            && rounds * self.setup_cost(Round { region: 2 * round.region, ..round }) < TUNING.regions_share * work
        {
            round.region *= 2;
        }
        (round, rounds as usize)
    }

    /// Each part's `wₚ`, one over its squared size, as it is the parts' means that are to agree and not their sums.
    fn weights(&self) -> Vec<f64> {
        let rows = self.table.split.units.len() as f64;
        self.fractions.iter().map(|fraction| (fraction * rows).max(1.0).powi(-2)).collect()
    }

    fn transfer(&mut self, unit: usize, from: usize, to: usize) {
        self.sums.transfer(unit, from, to);
        self.shape.transfer(unit, from, to);
    }

    fn round(&mut self, parts: Vec<usize>, hard: &[&RangeConstraints], round: Round, budget: Budget) -> Vec<usize> {
        let (split, units) = (self.table.split, round.units);
        let mut all: Vec<usize> = (0..parts.len()).collect();
        self.centres.put_outer_first(&mut all, units);
        all.truncate(units);
        let mut counts = self.table.categories.sums(round.emphasis, &parts, &self.fractions);
        let weights = self.weights();
        let has_set_sizes =
            (0..split.parts()).all(|part| split.allowed_size_deviation(part).is_some_and(|allowed| allowed < 1.0));
        let ranges = RangeSums::new(hard, None, &parts);
        let mut annealer = Annealer { parts, ranges, cap: (), weights: &weights, moves_alone: !has_set_sizes };
        let work = (budget.work - self.setup_cost(round))
            .max(TUNING.least_exchanging * budget.work)
            .max(units as f64 * costs::step(round.batch.min(units), split.parts()));

        let mut random = budget.seed.random();
        let mut done = 0;
        for region in self.centres.clusters(&mut all, round.region, &mut random) {
            let mut free: Vec<usize> = region.iter().copied().filter(|&unit| split.fixed[unit].is_none()).collect();
            let batches = self.centres.clusters(&mut free, round.batch, &mut random);
            for members in batches.into_iter().filter(|members| !members.is_empty()) {
                let share = done as f64 / units as f64..(done + members.len()) as f64 / units as f64;
                done += members.len();
                // A round that has fallen behind the clock leaves batches out until it has caught up.
                if budget.advance(share.start) >= share.end {
                    continue;
                }
                let budget = budget.with_work(work).share(share);
                let mut batch = Batch::new(members, split.parts());
                self.sums.fill(&mut batch);
                counts.fill(&mut batch);
                self.shape.fill(&mut batch, region, &annealer.parts);
                for (unit, from, to) in annealer.anneal(batch, round.is_hot, budget) {
                    self.transfer(unit, from, to);
                    counts.transfer(unit, from, to);
                }
            }
        }
        annealer.parts
    }
}
