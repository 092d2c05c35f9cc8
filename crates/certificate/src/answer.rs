//! What is answered: one variant for each [`Question`](signwalk_model::Question).

use serde::{Deserialize, Serialize};

/// What a search chose, without the values that a result states for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    /// 1 or −1 for each item.
    Signs(Vec<i8>),
    /// The edges of a spanning forest, as ascending indices into the input's edges.
    Tree(Vec<usize>),
    /// The part of each item, from 0.
    Split(Vec<usize>),
    /// The items that a sparsifier keeps, with their new weights.
    Sparsifier(Reweighting),
}

impl Answer {
    /// The signs of some numbers. Zero gets a plus.
    pub fn of_signs<T: Into<f64>>(numbers: impl Iterator<Item = T>) -> Self {
        Self::Signs(numbers.map(|number| if number.into() < 0.0 { -1 } else { 1 }).collect())
    }
}

/// The items that stand for the whole, and the factor on each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reweighting {
    /// Ascending indices of edges or matrices.
    pub kept: Vec<usize>,
    /// A positive factor for each of `kept`.
    pub multipliers: Vec<f64>,
}
