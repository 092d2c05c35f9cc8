//! A random split of a graph's edges, to set beside the answer.

use serde::Serialize;
use signwalk_certificate::{DeviationProfile, components_by_part, components_without_part, degree_deviation};
use signwalk_model::{Connected, EdgeSplit, Graph};
use utoipa::ToSchema;

use crate::edge_split::Edges;
use crate::profile::Profiler;
use crate::random::Random;

/// A split of the edges that was drawn at random with the same sizes. The fields are those of a result.
#[derive(Serialize, ToSchema)]
pub(super) struct RandomEdgeSplit {
    degree_deviation: f64,
    components_by_part: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    components_without_part: Option<Vec<usize>>,
    deviation_profile: DeviationProfile,
}

impl RandomEdgeSplit {
    /// Returns the split's figures, and its deviation.
    pub fn of(graph: &Graph, request: &EdgeSplit) -> (Self, f64) {
        let (profiler, split) = (Profiler::new(graph), &request.split);
        let edges = Edges::new(graph, request, &profiler.block.input_edges, &profiler.leverages);
        let parts = edges.drawn(&mut Random::new(0));
        let assignment = edges.assignment(&parts);
        let has_folds = request.connected == Some(Connected::Complements);
        let figures = Self {
            degree_deviation: degree_deviation(graph, split, &assignment),
            components_by_part: components_by_part(graph, split.parts(), &assignment),
            components_without_part: has_folds.then(|| components_without_part(graph, split.parts(), &assignment)),
            deviation_profile: profiler.deviation_profile(&split.shares, &parts),
        };
        (figures, profiler.deviation(&split.shares, &parts, f64::INFINITY))
    }
}
