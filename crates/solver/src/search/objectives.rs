//! What the search for a block's tree aims at.
//!
//! Thinness comes first. Where a few edges of high leverage decide it, the rest of the work goes to the scaled
//! objective of [`Scaling`], whose tree is taken only if it is as thin. Where every tree has a thinness of 1, all the
//! work does.

use signwalk_model::Graph;

use super::Stages;
use super::blocks::{BlockSearch, Objective};
use crate::budget::{Budget, Goal};
use crate::profile::profile_of;
use crate::run::Reporter;
use crate::tree::{Prepared, Scaling, Tree, forced_cut};

/// How a block's work is divided between the two objectives.
struct Tuning {
    /// The share of the work that goes to thinness alone, where a few edges decide it.
    thinness_first: f64,
    /// The scaled searches that are tried after that, by the share of the bottleneck's leverage up to which edges are
    /// scaled. A lower share disturbs the thinness less, and gains less at the lower levels.
    scaled_shares: [f32; 3],
    /// A tree that is thicker by at most this share counts as being as thin.
    as_thin: f64,
    /// Where the thinness is 1 in any case, scaled values within this share tie, and the tree that has cooled longer
    /// wins.
    tie_when_pinned: f64,
    /// A scaled search gains little from more than this work for each edge. What is left over goes to further searches.
    ample_work_per_edge: f64,
    /// The most such searches in all.
    most_searches: usize,
    /// A further search overstates the value of its starting tree by this factor, so that it does not just return that
    /// tree.
    start_handicap: f64,
}

const TUNING: Tuning = Tuning {
    thinness_first: 0.4,
    scaled_shares: [1.0, 0.55, 0.3],
    as_thin: 1e-3,
    tie_when_pinned: 0.02,
    ample_work_per_edge: 1.5e5,
    most_searches: 6,
    start_handicap: 1.1,
};

impl<'a> BlockSearch<'a> {
    pub(super) fn run(&mut self, graph: &Graph, budget: Budget, stages: &mut Stages) -> Tree {
        let network = &self.block.network;
        let prepared = self.planner.prepare(graph, network);
        let scaling = self.planner.scales().then(|| Scaling::new(network, prepared.leverages()));
        let is_pinned = || forced_cut(0..network.ends.len(), |edge| network.ends[edge], &mut vec![0; network.vertices]);
        if let Some(scaling) = scaling.as_ref().filter(|_| is_pinned().is_some()) {
            return self.pinned(&prepared, scaling, None, budget, stages);
        }

        let has_outliers = self.planner.polishes() && scaling.as_ref().is_some_and(Scaling::has_outliers);
        let first = if has_outliers { budget.share(0.0..TUNING.thinness_first) } else { budget };
        let minimum_tree = scaling.as_ref().map(|scaling| &scaling.minimum_tree[..]);
        let thinness = Objective { prepared: &prepared, factors: None, minimum_tree, goal: self.goal, log: self.log };
        let plan = self.planner.for_tree(network, &prepared, first);
        let thinnest = self.follow(plan, &prepared, &thinness, None, |name, value| stages.record(name, value));
        let Some(scaling) = scaling.filter(|_| has_outliers && !budget.clock().has_stopped()) else { return thinnest };

        let rest = budget.share(TUNING.thinness_first..1.0);
        if thinnest.value * (1.0 + TUNING.as_thin) >= 1.0 {
            return self.pinned(&prepared, &scaling, Some(thinnest.edges), rest, stages);
        }
        let tree = self.as_thin(&prepared, &scaling, thinnest, rest);
        stages.replace("polish", tree.value.max(self.floor));
        tree
    }

    /// The scaled objective. Its values are not thinnesses, so `reporter` must not pass them on.
    fn scaled<'b>(&self, scaled: &'b Prepared, factors: &'b [f32], tie: f64, reporter: Reporter<'b>) -> Objective<'b>
    where
        'a: 'b,
    {
        let log = self.log.with_reporter(reporter);
        Objective { prepared: scaled, factors: Some(factors), minimum_tree: None, goal: Goal::NONE.with_tie(tie), log }
    }

    /// A tree of a block whose thinness is 1. The scaled objective is still one maximum, and leaves some levels to
    /// chance. So a small block is searched several times, and the best profile wins.
    fn pinned(
        &mut self,
        prepared: &Prepared,
        scaling: &Scaling,
        mut start: Option<Vec<usize>>,
        budget: Budget,
        stages: &mut Stages,
    ) -> Tree {
        let network = &self.block.network;
        // A cycle has only to lose its heaviest edge.
        if network.ends.len() <= network.vertices {
            stages.record("greedy", 1.0);
            return Tree { edges: scaling.minimum_tree.clone(), value: 1.0 };
        }
        let factors = scaling.factors(network, f32::INFINITY);
        let scaled = prepared.scaled(&factors);
        // Every tree is reported with the thinness 1, so that each takes the place of the one before.
        let reporter = self.log.reporter.with_scale(0.0).with_floor(1.0);
        let objective = self.scaled(&scaled, &factors, TUNING.tie_when_pinned, reporter);
        let ample = TUNING.ample_work_per_edge * (network.ends.len() * network.weightings.len()) as f64;
        let most = if self.planner.polishes() && scaling.has_several_levels() { TUNING.most_searches } else { 1 };
        let searches = ((budget.affordable() / ample) as usize).clamp(1, most);
        let (mut best, mut least_excess) = (Vec::new(), f64::INFINITY);
        for turn in 0..searches {
            let budget = budget.turn(turn, searches);
            let plan = match start {
                Some(_) => self.planner.for_swaps(budget),
                None => self.planner.for_tree(network, prepared, budget),
            };
            let handicapped = start.map(|edges| Tree { value: TUNING.start_handicap * scaled.thinness(&edges), edges });
            let edges = self.follow(plan, prepared, &objective, handicapped, |name, _| stages.record(name, 1.0)).edges;
            let excess =
                if searches == 1 { 0.0 } else { profile_of(prepared, &scaling.leverages, edges.clone()).excess() };
            if excess < least_excess {
                (best, least_excess) = (edges.clone(), excess);
            }
            if budget.clock().has_stopped() {
                break;
            }
            start = Some(edges);
        }
        Tree { edges: best, value: 1.0 }
    }

    /// The first of the scaled searches' trees that is as thin as `thinnest`, or else that.
    fn as_thin(&mut self, prepared: &Prepared, scaling: &Scaling, thinnest: Tree, budget: Budget) -> Tree {
        for (turn, share) in TUNING.scaled_shares.into_iter().enumerate() {
            let factors = scaling.factors(&self.block.network, share);
            let scaled = prepared.scaled(&factors);
            let start = Tree { value: scaled.thinness(&thinnest.edges), edges: thinnest.edges.clone() };
            let plan = self.planner.for_swaps(budget.turn(turn, TUNING.scaled_shares.len()));
            let objective = self.scaled(&scaled, &factors, TUNING.as_thin, self.log.reporter.for_piece());
            let edges = self.follow(plan, prepared, &objective, Some(start), |_, _| ()).edges;
            let value = prepared.thinness(&edges);
            // An optimal tree is not given up for one that is nearly so.
            let is_as_thin = match self.goal.is_met(thinnest.value) {
                true => self.goal.is_met(value),
                false => value <= thinnest.value * (1.0 + TUNING.as_thin),
            };
            if is_as_thin {
                return Tree { edges, value };
            }
            if budget.clock().has_stopped() {
                break;
            }
        }
        thinnest
    }
}
