//! The result of a job, as the flat document that clients read.
//!
//! Each kind of answer fills in its own fields and leaves out the others. Only this file knows which those are: the rest
//! of the code makes a result from an [`Answer`] with `Solution::of`, and gets that back with `Solution::answer`.

use serde::{Deserialize, Serialize};
use signwalk_model::{Connected, Data, EdgeSplit, Kind, Problem, Question, Remark};
use utoipa::ToSchema;

use crate::{
    Answer, Balance, Certificate, DeviationProfile, HalvingRound, Pinned, Profile, Reweighting, Stage, StoppedBy,
    components_by_part, components_without_part, degree_deviation,
};

/// An answer with its certificate. Its JSON form is the service's result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Solution {
    /// The problem's kind.
    pub kind: Kind,
    /// One sign per item, in the input's order. Absent for a graph.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signs: Option<Vec<i8>>,
    /// The norm of the signed sum. Absent for a graph.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub discrepancy: Option<f64>,
    /// A split's part for each item, from 0. A split has this and the next three in place of signs and discrepancy.
    /// An edge that is no part of its graph, such as a self-loop, has −1 in JSON and `usize::MAX` here.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "crate::assignment")]
    #[schema(value_type = Option<Vec<i64>>)]
    pub assignment: Option<Vec<usize>>,
    /// The items in each part.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sizes: Option<Vec<usize>>,
    /// For each part, the norm of its sum less its share of the whole.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deviation_by_part: Option<Vec<f64>>,
    /// The largest of `deviation_by_part`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deviation: Option<f64>,
    /// How many items the worst of a split's sizes is from its share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size_deviation: Option<f64>,
    /// The names of a split's parts, if they were given any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part_names: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub balance: Option<Balance>,
    /// For a split of edges, the most by which a vertex's edges in a part are from that part's share of its degree.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degree_deviation: Option<f64>,
    /// For a split of edges, the components that each part makes of all the graph's vertices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub components_by_part: Option<Vec<usize>>,
    /// Where the folds' complements were to be connected, the components that are left without each fold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub components_without_part: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub deviation_profile: Option<DeviationProfile>,
    /// A graph's spanning tree, or a tree of each of its components, as ascending indices into `edges`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tree: Option<Vec<usize>>,
    /// The largest of `thinness_by_weighting`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thinness: Option<f64>,
    /// For each weighting, the least `u` with `L_T ⪯ u·L`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thinness_by_weighting: Option<Vec<f64>>,
    /// For a graph with bridges, whose `thinness` is always 1: the tree's thinness in the rest of it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub thinness_without_bridges: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub profile: Option<Profile>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[doc(hidden)]
    pub pinned: Option<Pinned>,
    /// A graph's connected components. A vertex with no edge is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub components: Option<usize>,
    /// A sparsifier's edges or matrices, as ascending indices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept: Option<Vec<usize>>,
    /// The factor on each of `kept`, the same in all weightings.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Vec<f64>>,
    /// The least `ε` with `(1 − ε)·L ⪯ L_kept ⪯ (1 + ε)·L` in every weighting, or the same for `ΣAᵢ`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
    /// For a graph's sparsifier, the error in each weighting.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_by_weighting: Option<Vec<f64>>,
    /// Whether the discrepancy, thinness, deviation or error could not be confirmed, so that a proved upper bound stands
    /// in its place.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub value_is_upper_bound: bool,
    /// The weightings or parts whose own values are only upper bounds, as ascending indices.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub upper_bounds_at: Vec<usize>,
    /// A graph's halving rounds, in order.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub halving_rounds: Option<Vec<HalvingRound>>,
    /// What each stage reached.
    #[serde(default)]
    pub stages: Vec<Stage>,
    /// What ended the search early, if anything did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<StoppedBy>,
    /// Things about the input or the run that the user should know: the sentences of `remarks`.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The entries of `warnings` in the same order, each with its code, level and subject. Results of earlier releases
    /// have none.
    #[serde(default)]
    pub remarks: Vec<Remark>,
    /// Bounds on this answer and on every other.
    pub certificate: Certificate,
}

impl Solution {
    /// An answer with its values: one for signs, one for each weighting of a graph, or one for each part.
    pub(crate) fn of(problem: &Problem, answer: Answer, values: Vec<f64>, certificate: Certificate) -> Self {
        let value = Some(values.iter().copied().fold(0.0, f64::max));
        let (stages, warnings, remarks) = Default::default();
        let empty = Self {
            kind: problem.kind(),
            signs: None,
            discrepancy: None,
            assignment: None,
            sizes: None,
            deviation_by_part: None,
            deviation: None,
            size_deviation: None,
            part_names: None,
            balance: None,
            degree_deviation: None,
            components_by_part: None,
            components_without_part: None,
            deviation_profile: None,
            tree: None,
            thinness: None,
            thinness_by_weighting: None,
            thinness_without_bridges: None,
            profile: None,
            pinned: None,
            components: if let Data::Graph(graph) = &problem.data { Some(graph.components()) } else { None },
            kept: None,
            multipliers: None,
            error: None,
            error_by_weighting: None,
            value_is_upper_bound: false,
            upper_bounds_at: Vec::new(),
            halving_rounds: None,
            stages,
            stopped_by: None,
            warnings,
            remarks,
            certificate,
        };
        match answer {
            Answer::Signs(signs) => Self { signs: Some(signs), discrepancy: value, ..empty },
            Answer::Tree(tree) => {
                Self { tree: Some(tree), thinness: value, thinness_by_weighting: Some(values), ..empty }
            }
            Answer::Sparsifier(Reweighting { kept, multipliers }) => {
                let error_by_weighting = (problem.kind() == Kind::Graph).then_some(values);
                Self { kept: Some(kept), multipliers: Some(multipliers), error: value, error_by_weighting, ..empty }
            }
            Answer::Split(parts) => {
                let Some(split) = problem.question.split() else { return empty };
                let sizes = split.sizes(&parts);
                let columns = if let Data::Table(table) = &problem.data { Some(&table.columns) } else { None };
                let balance = columns.map(|columns| Balance::of(columns, split, &parts));
                let remarks =
                    balance.as_ref().zip(columns).map(|(balance, columns)| balance.remarks(columns, split, &parts));
                let remarks = remarks.unwrap_or_default();
                let empty = empty.with_edge_counts(problem, &parts);
                Self {
                    assignment: Some(parts),
                    size_deviation: Some(split.size_deviation(&sizes)),
                    sizes: Some(sizes),
                    deviation_by_part: Some(values),
                    deviation: value,
                    part_names: split.part_names.clone(),
                    balance,
                    warnings: Remark::messages(&remarks),
                    remarks,
                    ..empty
                }
            }
        }
    }

    /// Fills in what a split of edges has beyond other splits.
    fn with_edge_counts(self, problem: &Problem, parts: &[usize]) -> Self {
        let (Data::Graph(graph), Question::EdgeSplit(EdgeSplit { split, connected })) =
            (&problem.data, &problem.question)
        else {
            return self;
        };
        let has_folds = *connected == Some(Connected::Complements);
        Self {
            degree_deviation: Some(degree_deviation(graph, split, parts)),
            components_by_part: Some(components_by_part(graph, split.parts(), parts)),
            components_without_part: has_folds.then(|| components_without_part(graph, split.parts(), parts)),
            ..self
        }
    }

    /// Sets `remarks`, and `warnings` to match.
    #[doc(hidden)]
    pub fn set_remarks(&mut self, remarks: Vec<Remark>) {
        self.warnings = Remark::messages(&remarks);
        self.remarks = remarks;
    }

    /// Its remarks; or for the result of an earlier release, which has none, its warnings as remarks.
    #[doc(hidden)]
    pub fn remarks_or_warnings(&self) -> Vec<Remark> {
        if self.remarks.is_empty() {
            self.warnings.iter().cloned().map(Remark::from_text).collect()
        } else {
            self.remarks.clone()
        }
    }

    /// The answer that it holds. It is `None` only for a document from elsewhere that lacks a field.
    #[doc(hidden)]
    pub fn answer(&self) -> Option<Answer> {
        self.answer_and_values().map(|(answer, _)| answer)
    }

    /// The answer, and its stated values: one for signs, one for each weighting of a graph, or one for each part.
    pub(crate) fn answer_and_values(&self) -> Option<(Answer, Vec<f64>)> {
        Some(match self {
            Self { signs: Some(signs), discrepancy: Some(value), .. } => (Answer::Signs(signs.clone()), vec![*value]),
            Self { tree: Some(tree), thinness_by_weighting: Some(values), .. } => {
                (Answer::Tree(tree.clone()), values.clone())
            }
            Self { assignment: Some(parts), deviation_by_part: Some(values), .. } => {
                (Answer::Split(parts.clone()), values.clone())
            }
            Self { kept: Some(kept), multipliers: Some(multipliers), error: Some(error), .. } => {
                let reweighting = Reweighting { kept: kept.clone(), multipliers: multipliers.clone() };
                (Answer::Sparsifier(reweighting), self.error_by_weighting.clone().unwrap_or_else(|| vec![*error]))
            }
            _ => return None,
        })
    }

    /// The fields that follow from the answer and its values, each by name and as text that the verifier can compare.
    pub(crate) fn derived_fields(&self) -> Vec<(&'static str, String)> {
        vec![
            ("signs", self.signs.is_some().to_string()),
            ("tree", self.tree.is_some().to_string()),
            ("assignment", self.assignment.is_some().to_string()),
            ("thinness_by_weighting", self.thinness_by_weighting.is_some().to_string()),
            ("deviation_by_part", self.deviation_by_part.is_some().to_string()),
            ("kept", self.kept.is_some().to_string()),
            ("multipliers", self.multipliers.is_some().to_string()),
            ("error_by_weighting", self.error_by_weighting.is_some().to_string()),
            ("error", format!("{:?}", self.error)),
            ("discrepancy", format!("{:?}", self.discrepancy)),
            ("thinness", format!("{:?}", self.thinness)),
            ("deviation", format!("{:?}", self.deviation)),
            ("value_is_upper_bound", self.value_is_upper_bound.to_string()),
            ("upper_bounds_at", format!("{:?}", self.upper_bounds_at)),
            ("sizes", format!("{:?}", self.sizes)),
            ("size_deviation", format!("{:?}", self.size_deviation)),
            ("degree_deviation", format!("{:?}", self.degree_deviation)),
            ("components_by_part", format!("{:?}", self.components_by_part)),
            ("components_without_part", format!("{:?}", self.components_without_part)),
            ("part_names", format!("{:?}", self.part_names)),
        ]
    }

    /// Records which of the result's `values` are only upper bounds. The overall value is one too, unless a confirmed
    /// value is as large.
    pub(super) fn with_upper_bounds(mut self, values: &[f64], are_bounds: &[bool]) -> Self {
        let is_confirmed = values.iter().zip(are_bounds).any(|(&value, &is_bound)| !is_bound && value >= self.value());
        self.value_is_upper_bound = are_bounds.contains(&true) && !is_confirmed;
        if self.lists_values() {
            self.upper_bounds_at = (0..are_bounds.len()).filter(|&index| are_bounds[index]).collect();
        }
        self
    }

    /// For each of its `count` values, whether it is stated as an upper bound only.
    pub(super) fn are_upper_bounds(&self, count: usize) -> Vec<bool> {
        let is_listed = |index: usize| self.upper_bounds_at.binary_search(&index).is_ok();
        (0..count).map(|index| if self.lists_values() { is_listed(index) } else { self.value_is_upper_bound }).collect()
    }

    /// Whether the result lists a value for each weighting or part, and not only the largest.
    fn lists_values(&self) -> bool {
        self.thinness_by_weighting.is_some() || self.error_by_weighting.is_some() || self.deviation_by_part.is_some()
    }

    /// The discrepancy, the thinness, the deviation or the error; or an upper bound on it, if `value_is_upper_bound`.
    pub fn value(&self) -> f64 {
        self.discrepancy.or(self.thinness).or(self.deviation).or(self.error).unwrap_or(f64::NAN)
    }
}
