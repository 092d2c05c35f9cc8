//! The `balance` of a result.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

/// A count that is off by this much is off by more than one row, even allowing for rounding.
pub(super) const OVER_ONE_ROW: f64 = 1.0 + 1e-9;
/// A stated figure may differ from the recomputed one by this fraction. Raising it lets larger errors verify.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// How alike the parts of a table are. `verify` recomputes every figure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Balance {
    /// In the order of the problem's columns.
    pub columns: Vec<ColumnBalance>,
    /// For a stratified split.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strata: Option<StrataBalance>,
    /// The parts' totals, for a split whose sizes are a column's totals.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size_by: Option<Totals>,
}

/// How alike the parts are in one column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ColumnBalance {
    /// The column's name.
    pub name: String,
    /// What it was balanced as.
    pub reading: Reading,
    /// How much it counted in the search; 0 if it was only measured.
    pub weight: f64,
    /// The unit of its numbers, such as `%`, or `date` for days since 1970.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// The largest standardised mean difference between two parts; for categories and tags, in any of them.
    pub smd: f64,
    /// The statistics of a column of numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub numbers: Option<NumberFigures>,
    /// Its categories or tags, the most common first. A column of numbers lists only its missing values, if it has any.
    pub categories: Vec<Counts>,
    /// The most rows by which any category's count in a part differs from that part's proportional share.
    pub count_deviation: f64,
    /// How many pairs of a category and a part have no row.
    pub empty_cells: usize,
}

/// What a column was balanced as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reading {
    /// A quantity or a date in each row.
    Numbers,
    /// One name in each row.
    Categories,
    /// Any number of names in each row.
    Tags,
}

/// Statistics of a column's numbers, without the missing ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct NumberFigures {
    /// The mean in the whole table.
    pub mean: f64,
    /// The standard deviation in the whole table.
    pub sd: f64,
    /// The mean in each part; `null` for a part with no numbers.
    pub mean_by_part: Vec<Option<f64>>,
    /// The standard deviation in each part; `null` for a part with no numbers.
    pub sd_by_part: Vec<Option<f64>>,
    /// The largest Kolmogorov–Smirnov distance between a part and the whole.
    pub ks: f64,
}

/// The rows of one category or tag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Counts {
    /// The category or tag.
    pub name: String,
    /// Its rows in the whole table.
    pub count: usize,
    /// How many groups have such a row. Without groups, it equals `count`.
    pub groups: usize,
    /// Its rows in each part.
    pub count_by_part: Vec<usize>,
    /// The largest standardised mean difference in it between two parts.
    pub smd: f64,
}

/// How evenly a stratified split divides its strata.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct StrataBalance {
    /// The columns whose combinations of values are the strata.
    pub columns: Vec<String>,
    /// How many strata occur.
    pub count: usize,
    /// The most rows by which a part differs from its share of any stratum.
    pub count_deviation: f64,
}

/// The column whose total the shares are of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Totals {
    /// The column's name.
    pub column: String,
    /// The column's total in each part.
    pub total_by_part: Vec<f64>,
}

impl ColumnBalance {
    /// Whether the column's SMD is too large. Categories whose counts are all within one row of their shares are never
    /// uneven, since whole rows allow no better.
    pub fn is_uneven(&self) -> bool {
        self.smd >= Balance::UNEVEN && (self.numbers.is_some() || self.count_deviation >= OVER_ONE_ROW)
    }
}

impl Balance {
    /// The standardised mean difference from which a column is called uneven. Raising it means fewer remarks.
    pub const UNEVEN: f64 = 0.1;
    /// What to tell a reader beside the figures.
    pub const SMD: &str =
        "SMD is the largest standardised mean difference between two parts. Under 0.1 is usually called balanced.";

    /// Describes the first figure of `stated` that differs from this balance, by its path and both values.
    pub fn difference_from(&self, stated: &Self) -> Option<String> {
        let json = |balance: &Self| serde_json::to_value(balance).unwrap_or_default();
        if self == stated { None } else { difference(&json(self), &json(stated)) }
    }
}

/// Numbers may differ in their last digits, as they would if another program had added them up.
fn difference(found: &Value, stated: &Value) -> Option<String> {
    match (found, stated) {
        (Value::Object(fields), Value::Object(others)) => fields
            .keys()
            .chain(others.keys())
            .find_map(|name| difference(&found[name], &stated[name]).map(|rest| format!(".{name}{rest}"))),
        (Value::Array(found), Value::Array(stated)) if found.len() == stated.len() => {
            (0..found.len()).find_map(|at| difference(&found[at], &stated[at]).map(|rest| format!("[{at}]{rest}")))
        }
        (Value::Array(found), Value::Array(stated)) => {
            Some(format!(" has {} entries, not {}", found.len(), stated.len()))
        }
        _ => {
            let is_near =
                found.as_f64().zip(stated.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= RELATIVE_TOLERANCE * a.abs());
            (found != stated && !is_near)
                .then(|| format!(" is {:.60}, not {:.60}", found.to_string(), stated.to_string()))
        }
    }
}
