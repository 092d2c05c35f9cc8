//! Lowering a table's sum of squares: in one block if it is short, and otherwise in rounds of blocks of neighbours.

use super::TableSplit;
use super::cells::Centres;
use super::moments::Moments;
use super::shape::Shape;
use crate::budget::Budget;
use crate::budget::costs::evening as costs;
use crate::split::bands::{Demand, Tally, repair};
use crate::split::even::{Annealer, Block, DenseSums, Features, Sums};

/// Up to this many units are one block, if the budget can set that up.
const ONE_BLOCK: usize = 2048;
/// Otherwise a block has about this many units of the smallest part, within these limits.
const PER_PART: f64 = 8.0;
const BLOCK: [f64; 2] = [256.0, 1024.0];
const MOST_ROUNDS: f64 = 8.0;
/// The shares of the work that setting up blocks may take: with the smallest regions, and with larger ones.
const SETTING_UP: [f64; 2] = [0.3, 0.55];
/// The units in the first block of a long table.
const OUTER: usize = 1000;
/// The emphasis on the categories while they may drift.
const DRIFTING: f64 = 0.02;

/// What one pass is like.
#[derive(Clone, Copy)]
struct Round {
    /// It takes this many units, those furthest from the centre.
    units: usize,
    /// The most units in a block, and in the region whose joint shape it sees.
    block: usize,
    region: usize,
    /// A factor on the weights of the categories.
    emphasis: f64,
    is_hot: bool,
}

impl Round {
    fn in_one_block(units: usize, emphasis: f64) -> Self {
        Self { units, block: units, region: units, emphasis, is_hot: true }
    }
}

/// What all the rounds share.
struct Evening<'a> {
    table: &'a TableSplit<'a>,
    moments: &'a Moments<'a>,
    sums: DenseSums<'a, Moments<'a>>,
    shape: Shape<'a>,
    centres: Centres,
    /// Each part's fraction of the rows.
    fractions: Vec<f64>,
}

impl TableSplit<'_> {
    pub fn even(&self, mut parts: Vec<usize>, budget: Budget) -> Vec<usize> {
        let split = self.split;
        let rows = split.units.len() as f64;
        let fractions: Vec<f64> =
            split.sizes(&self.arrangement.assignment(&parts)).iter().map(|&size| size as f64 / rows).collect();
        let moments = Moments::new(&self.scores, self.arrangement);
        let mut evening = Evening {
            table: self,
            moments: &moments,
            sums: DenseSums::new(&moments, &parts, &fractions),
            shape: Shape::new(&self.scores, self.arrangement, &parts),
            centres: Centres::new(&self.scores, self.arrangement),
            fractions,
        };
        let (units, sizes) = (parts.len(), self.size_demand());
        let mut firm = vec![&sizes, &self.strata, &self.coverage];
        let smallest = split.shares.iter().copied().fold(1.0, f64::min);
        let block = (PER_PART / smallest).clamp(BLOCK[0], BLOCK[1]) as usize;
        let whole = Round::in_one_block(units, 1.0);
        if units <= 2 * block || (units <= ONE_BLOCK && evening.setting_up(whole) < budget.work) {
            return evening.round(parts, &firm, whole, budget);
        }

        // Outliers have no neighbours, so they meet one another first.
        let outer = Round::in_one_block(OUTER.min(units / 2), DRIFTING);
        if evening.setting_up(outer) < 0.1 * budget.work {
            parts = evening.round(parts, &firm, outer, budget.share(0.0..0.06));
        }
        // Neighbours differ far less in their numbers than in their categories, which would forbid most of their swaps.
        // So the categories may drift at first, and a last round with no heat brings them back.
        let (round, rounds) = evening.affordable(Round { units, ..Round::in_one_block(block, DRIFTING) }, budget.work);
        for turn in 0..rounds - 1 {
            parts = evening.round(parts, &firm, round, budget.share(0.06..0.75).turn(turn, rounds - 1));
        }
        let last = Round { emphasis: 1.0, is_hot: false, ..round };
        parts = evening.round(parts, &firm, last, budget.share(0.75..0.9));
        if split.has_groups() {
            return parts;
        }
        let within_a_row = self.categories.within_a_row(&evening.fractions);
        let mut repaired = parts.clone();
        let work = budget.work.max(costs::least_repair(units));
        if repair(&firm, &within_a_row, &mut repaired, &split.fixed, budget.with_work(work).share(0.9..0.95)) > 0.0
            || repaired == parts
        {
            return parts;
        }
        for unit in (0..units).filter(|&unit| parts[unit] != repaired[unit]) {
            evening.shift(unit, parts[unit], repaired[unit]);
        }
        firm.push(&within_a_row);
        evening.round(repaired, &firm, last, budget.share(0.95..1.0))
    }
}

impl Evening<'_> {
    /// The work of setting up all the blocks of a round.
    fn setting_up(&self, round: Round) -> f64 {
        let (units, scores) = (round.units, &self.table.scores);
        let (block, region) = (round.block.min(units), round.region.min(units));
        let distances = if scores.columns == 0 {
            0.0
        } else {
            block as f64 * costs::distance(scores.coordinates + self.shape.ranked_columns())
                + region as f64 * costs::distance(scores.coordinates)
        };
        let products = costs::block(block, self.moments.length(), self.fractions.len()) / block as f64;
        let ranks = self.shape.counts() as f64 * costs::RANK_COUNT / block as f64;
        units as f64 * (products + ranks + distances * self.shape.rows_per_unit().powi(2))
    }

    /// The round with the largest regions that `work` pays for, and how many times.
    fn affordable(&self, mut round: Round, work: f64) -> (Round, usize) {
        let rounds = (SETTING_UP[0] * work / self.setting_up(round)).clamp(2.0, MOST_ROUNDS).floor();
        while round.region < round.units
            && rounds * self.setting_up(Round { region: 2 * round.region, ..round }) < SETTING_UP[1] * work
        {
            round.region *= 2;
        }
        (round, rounds as usize)
    }

    /// It is the parts' means that are to agree, not their sums.
    fn weights(&self) -> Vec<f64> {
        let rows = self.table.split.units.len() as f64;
        self.fractions.iter().map(|fraction| (fraction * rows).max(1.0).powi(-2)).collect()
    }

    fn shift(&mut self, unit: usize, from: usize, to: usize) {
        self.sums.shift(unit, from, to);
        self.shape.shift(unit, from, to);
    }

    fn round(&mut self, parts: Vec<usize>, firm: &[&Demand], round: Round, budget: Budget) -> Vec<usize> {
        let (split, units) = (self.table.split, round.units);
        let mut all: Vec<usize> = (0..parts.len()).collect();
        self.centres.put_outer_first(&mut all, units);
        all.truncate(units);
        let mut counts = self.table.categories.sums(round.emphasis, &parts, &self.fractions);
        let weights = self.weights();
        let has_set_sizes =
            (0..split.parts()).all(|part| split.allowed_size_deviation(part).is_some_and(|allowed| allowed < 1.0));
        let tally = Tally::new(firm, None, &parts);
        let mut annealer = Annealer { parts, tally, cap: (), weights: &weights, moves_alone: !has_set_sizes };
        let work = (budget.work - self.setting_up(round))
            .max(0.4 * budget.work)
            .max(units as f64 * costs::step(round.block.min(units), split.parts()));

        let (mut random, mut done) = (budget.seed.random(), 0);
        for region in self.centres.cells(&mut all, round.region, &mut random) {
            let mut free: Vec<usize> = region.iter().copied().filter(|&unit| split.fixed[unit].is_none()).collect();
            for members in self
                .centres
                .cells(&mut free, round.block, &mut random)
                .into_iter()
                .filter(|members| !members.is_empty())
            {
                let share = done as f64 / units as f64..(done + members.len()) as f64 / units as f64;
                done += members.len();
                // A round that has fallen behind the clock leaves blocks out until it has caught up.
                if budget.advance(share.start) >= share.end {
                    continue;
                }
                let budget = budget.with_work(work).share(share);
                let mut block = Block::new(members, split.parts());
                self.sums.fill(&mut block);
                counts.fill(&mut block);
                self.shape.fill(&mut block, region, &annealer.parts);
                for (unit, from, to) in annealer.anneal(block, round.is_hot, budget) {
                    self.shift(unit, from, to);
                    counts.shift(unit, from, to);
                }
            }
        }
        annealer.parts
    }
}
