//! The search for a split of a graph's edges.

use signwalk_certificate::{Answer, DeviationProfile, check_connected};
use signwalk_model::{EdgeSplit, Graph};

use super::Driver;
use crate::budget::Budget;
use crate::edge_split::{Edges, anneal, bisect};
use crate::plan::EdgeSplitStep;
use crate::probes::{GraphProbes, Probed};
use crate::profile::Profiler;
use crate::remarks;
use crate::tree::Prepared;
use crate::watch::Phase;

/// The outcome of one pass.
struct Outcome {
    /// Whether it fails to be connected as asked, and the sum of the squares of its deviations.
    rank: (bool, f64),
    assignment: Vec<usize>,
    profile: Option<DeviationProfile>,
}

impl Driver<'_> {
    /// Returns a part for each of the input's edges, and the profile unless the search has been stopped on a large graph.
    pub fn split_edges(
        &mut self,
        graph: &Graph,
        request: &EdgeSplit,
        budget: Budget,
    ) -> (Vec<usize>, Option<DeviationProfile>) {
        let (log, shares) = (self.log, &request.split.shares);
        let profiler = Profiler::new(graph);
        let probes = match &profiler.prepared {
            Prepared::Sparse(probes) => probes,
            Prepared::Dense(_) => &GraphProbes::new(&profiler.block.network, 1),
        };
        let edges = Edges::new(graph, request, &profiler.block.input_edges, &profiler.leverages);
        let is_late = || graph.is_large() && budget.clock().has_stopped();
        let mut parts = Vec::new();
        let mut best: Option<Outcome> = None;
        for (step, budget) in
            self.planner.for_edge_split(probes.sweep_cost(), profiler.leverages.len(), budget).stages()
        {
            let (name, phase) = match step {
                EdgeSplitStep::Bisect if best.is_some() && budget.clock().has_stopped() => break,
                EdgeSplitStep::Bisect => ("walk", Phase::Walk),
                EdgeSplitStep::Anneal => ("polish", Phase::Polish),
            };
            log.reporter.enter(phase);
            parts = log.journal.remembered("stage", budget.seed, || match step {
                EdgeSplitStep::Bisect => bisect(&edges, probes, budget, log),
                EdgeSplitStep::Anneal => anneal(&edges, &parts, budget),
            });
            let value = if is_late() { f64::INFINITY } else { profiler.deviation(shares, &parts, f64::INFINITY) };
            self.stages.record(name, value);
            if let EdgeSplitStep::Anneal = step {
                let assignment = edges.assignment(&parts);
                let profile = (!is_late()).then(|| profiler.deviation_profile(shares, &parts));
                // The deviation is often pinned, so the passes are compared at every level.
                let levels = profile.iter().flat_map(|profile| &profile.levels);
                let squares = value * value + levels.map(|level| level.deviation.powi(2)).sum::<f64>();
                let rank = (check_connected(graph, request, &assignment).is_err(), squares);
                if best.as_ref().is_none_or(|best| rank < best.rank) {
                    let answer = || Answer::Split(assignment.clone());
                    log.reporter.found(value, answer);
                    log.reporter.prefer(value, answer);
                    best = Some(Outcome { rank, assignment, profile });
                }
            }
        }
        let Some(Outcome { assignment, profile, .. }) = best else { return (Vec::new(), None) };
        self.warnings.extend(remarks::on_edge_split(graph, request, &assignment));
        (assignment, profile)
    }
}
