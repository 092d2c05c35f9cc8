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
use crate::tree::{Prepared, Scaling, Tree, forced_cut};

/// The share of the work that goes to thinness alone, where a few edges decide it.
const THINNESS_FIRST: f64 = 0.4;
/// The scaled searches that are tried after that, by the share of the bottleneck's leverage up to which edges are scaled.
/// A lower share disturbs the thinness less, and gains less at the lower levels.
const SCALED_SHARES: [f32; 3] = [1.0, 0.55, 0.3];
/// A tree that is thicker by at most this share counts as being as thin.
const AS_THIN: f64 = 1e-3;
/// Where the thinness is 1 in any case, scaled values within this share tie, and the tree that has cooled longer wins.
const TIE_WHEN_PINNED: f64 = 0.02;
/// A scaled search gains little from more than this work for each edge. What is left over goes to further searches, up
/// to so many in all.
const AMPLE_WORK_PER_EDGE: f64 = 1.5e5;
const MOST_SEARCHES: usize = 6;
/// A further search overstates the value of its starting tree by this factor, so that it does not just return that tree.
const START_HANDICAP: f64 = 1.1;

impl<'a> BlockSearch<'a> {
    pub(super) fn run(&mut self, graph: &Graph, budget: Budget, stages: &mut Stages) -> Tree {
        let network = &self.block.network;
        let prepared = self.planner.prepare(graph, network);
        let scaling = self.planner.scales().then(|| Scaling::new(network, prepared.leverages()));
        let is_pinned = || forced_cut(0..network.ends.len(), |edge| network.ends[edge], &mut vec![0; network.vertices]);
        if let Some(scaling) = scaling.as_ref().filter(|_| is_pinned().is_some()) {
            self.log.reporter.found(1.0);
            return self.pinned(&prepared, scaling, None, budget, stages);
        }

        let scaling = scaling.filter(|scaling| self.planner.polishes() && scaling.has_outliers());
        let first = if scaling.is_some() { budget.share(0.0..THINNESS_FIRST) } else { budget };
        let thinness = Objective { prepared: &prepared, factors: None, goal: self.goal, log: self.log };
        let plan = self.planner.for_tree(network, &prepared, first);
        let thinnest = self.follow(plan, &prepared, &thinness, None, |name, value| stages.record(name, value));
        let Some(scaling) = scaling.filter(|_| !budget.clock().has_stopped()) else { return thinnest };

        let rest = budget.share(THINNESS_FIRST..1.0);
        if thinnest.value * (1.0 + AS_THIN) >= 1.0 {
            return self.pinned(&prepared, &scaling, Some(thinnest.edges), rest, stages);
        }
        let tree = self.as_thin(&prepared, &scaling, thinnest, rest);
        stages.replace("polish", tree.value.max(self.floor));
        tree
    }

    /// The scaled objective. Its values are not thinnesses, so they are not reported as progress.
    fn scaled<'b>(&self, scaled: &'b Prepared, factors: &'b [f32], tie: f64) -> Objective<'b>
    where
        'a: 'b,
    {
        let log = self.log.with_reporter(self.log.reporter.for_piece());
        Objective { prepared: scaled, factors: Some(factors), goal: Goal::NONE.with_tie(tie), log }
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
            return Tree { edges: scaling.lightest.clone(), value: 1.0 };
        }
        let factors = scaling.factors(network, f32::INFINITY);
        let scaled = prepared.scaled(&factors);
        let objective = self.scaled(&scaled, &factors, TIE_WHEN_PINNED);
        let ample = AMPLE_WORK_PER_EDGE * (network.ends.len() * network.weightings.len()) as f64;
        let most = if self.planner.polishes() && scaling.has_several_levels() { MOST_SEARCHES } else { 1 };
        let searches = ((budget.affordable() / ample) as usize).clamp(1, most);
        let (mut best, mut least_excess) = (Vec::new(), f64::INFINITY);
        for turn in 0..searches {
            let budget = budget.turn(turn, searches);
            let plan = match start {
                Some(_) => self.planner.for_swaps(budget),
                None => self.planner.for_tree(network, prepared, budget),
            };
            let hot = start.map(|edges| Tree { value: START_HANDICAP * scaled.thinness(&edges), edges });
            let edges = self.follow(plan, prepared, &objective, hot, |name, _| stages.record(name, 1.0)).edges;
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
        for (turn, share) in SCALED_SHARES.into_iter().enumerate() {
            let factors = scaling.factors(&self.block.network, share);
            let scaled = prepared.scaled(&factors);
            let start = Tree { value: scaled.thinness(&thinnest.edges), edges: thinnest.edges.clone() };
            let plan = self.planner.for_swaps(budget.turn(turn, SCALED_SHARES.len()));
            let objective = self.scaled(&scaled, &factors, AS_THIN);
            let edges = self.follow(plan, prepared, &objective, Some(start), |_, _| ()).edges;
            let value = prepared.thinness(&edges);
            // An optimal tree is not given up for one that is nearly so.
            let is_as_thin = match self.goal.is_met(thinnest.value) {
                true => self.goal.is_met(value),
                false => value <= thinnest.value * (1.0 + AS_THIN),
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
