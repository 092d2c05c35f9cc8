//! A tree's thinness apart from its graph's bridges, each of which makes every tree's thinness 1.

use signwalk_model::Graph;

use crate::measure::Measure;
use crate::sparse::TestSeed;
use crate::{Answer, Checker};

/// A spanning tree's measures once the bridges are contracted.
pub(super) struct WithoutBridges {
    /// The measure of the weighting with the highest estimate.
    pub thickest: Measure,
    others: Vec<Measure>,
}

impl WithoutBridges {
    /// Contracts the bridges and measures the rest of the tree. Returns `None` if the graph has no bridges, or nothing
    /// else.
    pub fn new(graph: &Graph, tree: &[usize], test_seed: TestSeed, factor_work: f64) -> Option<Self> {
        let bridges = Some(graph.bridges()).filter(|bridges| (1..tree.len()).contains(&bridges.len()))?;
        let rest = tree.iter().copied().filter(|edge| bridges.binary_search(edge).is_err()).collect();
        let mut others = Checker::of_trees(&graph.contracting(&bridges), test_seed)
            .with_factor_work(factor_work)
            .measure(&Answer::Tree(rest))
            .ok()?;
        let (thickest, _) = others.iter().map(Measure::estimate).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Self { thickest: others.swap_remove(thickest), others })
    }

    /// Whether no other weighting's value can lie above the thickest's, to within the precision of a confirmed value.
    /// A low estimate does not show that unless it is confirmed.
    pub fn are_others_thinner(&self) -> bool {
        let value = self.thickest.estimate();
        self.others.iter().all(|other| other.confirmed_estimate().is_some() || other.is_at_most(value))
    }

    /// The thinness in the worst weighting, if it is confirmed.
    pub fn confirmed_value(&self) -> Option<f64> {
        self.thickest.confirmed_estimate().filter(|_| self.are_others_thinner())
    }
}
