//! The best answer that a job has so far, as the flat document that clients read.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Answer, Reweighting};

/// A job's best answer so far. It has those fields of a result that hold the answer itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct BestAnswer {
    /// False while the job runs: nothing has checked the answer or its value yet. True once it is the result's answer.
    pub certified: bool,
    /// Its discrepancy, thinness, deviation or error. Until it is certified, this is the search's own estimate.
    pub value: f64,
    /// One sign per item.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signs: Option<Vec<i8>>,
    /// A split's part for each item, from 0.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "crate::assignment")]
    #[schema(value_type = Option<Vec<i64>>)]
    pub assignment: Option<Vec<usize>>,
    /// A spanning tree, as ascending indices into `edges`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tree: Option<Vec<usize>>,
    /// A sparsifier's edges or matrices, as ascending indices.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kept: Option<Vec<usize>>,
    /// The factor on each of `kept`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub multipliers: Option<Vec<f64>>,
}

impl BestAnswer {
    /// The document of an answer that is not certified.
    pub fn new(answer: Answer, value: f64) -> Self {
        let empty = Self { value, ..Self::default() };
        match answer {
            Answer::Signs(signs) => Self { signs: Some(signs), ..empty },
            Answer::Tree(tree) => Self { tree: Some(tree), ..empty },
            Answer::Split(parts) => Self { assignment: Some(parts), ..empty },
            Answer::Sparsifier(Reweighting { kept, multipliers }) => {
                Self { kept: Some(kept), multipliers: Some(multipliers), ..empty }
            }
        }
    }

    /// The answer that it holds. It is `None` only for a document from elsewhere that lacks a field.
    pub fn into_answer(self) -> Option<Answer> {
        let Self { signs, assignment, tree, kept, multipliers, .. } = self;
        let reweighting = kept.zip(multipliers).map(|(kept, multipliers)| Reweighting { kept, multipliers });
        signs
            .map(Answer::Signs)
            .or(tree.map(Answer::Tree))
            .or(assignment.map(Answer::Split))
            .or(reweighting.map(Answer::Sparsifier))
    }
}
