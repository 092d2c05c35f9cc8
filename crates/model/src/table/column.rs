//! One column of a table: numbers, categories or tags.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::error::{Code, InputError};

/// The category of the rows that have none.
pub const MISSING: &str = "(missing)";

/// The unit of days since 1970.
pub const DATE: &str = "date";

/// Numbers must be smaller than this, so that sums of their squares are finite.
const MAX_NUMBER: f64 = 1e140;
/// The largest weight that a column may have.
const MAX_WEIGHT: f64 = 1e6;

/// A column of a table, with one of `numbers`, `categories` and `tags`. Each has an entry for every row.
#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Column)]
pub struct ColumnRequest {
    /// The column's name, which no other column may have.
    pub name: String,
    /// How much its balance counts; 1 by default. With 0 it is only reported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    /// The unit in which its numbers are shown, such as `%`, or `date` for days since 1970.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// A number for each row. `null` is a missing value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub numbers: Option<Vec<Option<f64>>>,
    /// A category for each row. `null` is a missing value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub categories: Option<Vec<Option<String>>>,
    /// A list of tags for each row, which may be empty.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tags: Option<Vec<Vec<String>>>,
}

/// A validated column of a table.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its name, which no other column has.
    pub name: String,
    /// How much its balance counts. With 0 it is only reported.
    pub weight: f64,
    /// The unit in which its numbers are shown.
    pub unit: Option<String>,
    /// Its cells.
    pub values: Values,
}

/// The cells of a column, by its type.
#[derive(Clone, Debug)]
pub enum Values {
    /// A number for each row, which is NaN if it is missing.
    Numbers(Vec<f64>),
    /// Exactly one category for each row.
    Categories(Memberships),
    /// Any number of tags for each row.
    Tags(Memberships),
}

/// The categories or tags that each row of a column has. They are numbered from the most common, and alphabetically
/// among equals.
#[derive(Clone, Debug)]
pub struct Memberships {
    /// The name of each category or tag, by its number.
    pub names: Vec<String>,
    starts: Vec<usize>,
    /// Row `i` has `numbers[starts[i]..starts[i + 1]]`.
    numbers: Vec<u32>,
}

impl ColumnRequest {
    /// Checks the weight and the numbers' sizes, and that just one type of cells is given.
    pub fn validate(self) -> Result<Column, InputError> {
        let weight = self.weight.unwrap_or(1.0);
        if !(0.0..=MAX_WEIGHT).contains(&weight) {
            let cause = format!("must be from 0 to {MAX_WEIGHT}, but is {weight:?}");
            return Err(InputError::new(Code::InvalidOption, cause).at("weight"));
        }
        let values = match (self.numbers, self.categories, self.tags) {
            (Some(numbers), None, None) => {
                if let Some(row) =
                    numbers.iter().position(|number| number.is_some_and(|number| number.abs() >= MAX_NUMBER))
                {
                    let cause = format!("is too large to square: the limit is {MAX_NUMBER:e}");
                    return Err(InputError::new(Code::Overflow, cause).at(format_args!("numbers[{row}]")));
                }
                Values::Numbers(numbers.into_iter().map(|number| number.unwrap_or(f64::NAN)).collect())
            }
            (None, Some(cells), None) => {
                Values::Categories(Memberships::new(cells.iter().map(|cell| [cell.as_deref().unwrap_or(MISSING)])))
            }
            (None, None, Some(cells)) => {
                Values::Tags(Memberships::new(cells.iter().map(|tags| tags.iter().map(String::as_str))))
            }
            (None, None, None) => return Err(InputError::new(Code::MissingField, "needs numbers, categories or tags")),
            _ => {
                return Err(InputError::new(
                    Code::ConflictingFields,
                    "may have only one of numbers, categories and tags",
                ));
            }
        };
        Ok(Column { name: self.name, weight, unit: self.unit, values })
    }
}

impl Column {
    /// The number of rows.
    pub fn rows(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Categories(marks) | Values::Tags(marks) => marks.starts.len() - 1,
        }
    }

    /// Its cells, if it is a column of numbers.
    pub fn numbers(&self) -> Option<&[f64]> {
        if let Values::Numbers(numbers) = &self.values { Some(numbers) } else { None }
    }

    /// Its cells, if it is a column of categories or tags.
    pub fn memberships(&self) -> Option<&Memberships> {
        if let Values::Categories(marks) | Values::Tags(marks) = &self.values { Some(marks) } else { None }
    }
}

impl Memberships {
    /// Numbers the names that the rows have. A name that a row has twice counts once.
    fn new<'a, R: IntoIterator<Item = &'a str>>(rows: impl Iterator<Item = R>) -> Self {
        let mut seen: HashMap<&str, u32> = HashMap::new();
        let mut counts: Vec<(&str, usize)> = Vec::new();
        let (mut starts, mut numbers, mut own) = (vec![0], Vec::new(), Vec::new());
        for row in rows {
            for name in row {
                own.push(*seen.entry(name).or_insert_with(|| {
                    counts.push((name, 0));
                    counts.len() as u32 - 1
                }));
            }
            own.sort_unstable();
            own.dedup();
            for &number in &own {
                counts[number as usize].1 += 1;
            }
            numbers.append(&mut own);
            starts.push(numbers.len());
        }

        counts.sort_by_key(|&(name, count)| (std::cmp::Reverse(count), name));
        let mut ranks = vec![0; counts.len()];
        for (rank, (name, _)) in (0..).zip(&counts) {
            ranks[seen[name] as usize] = rank;
        }
        for number in &mut numbers {
            *number = ranks[*number as usize];
        }
        for span in starts.windows(2) {
            numbers[span[0]..span[1]].sort_unstable();
        }
        Self { names: counts.into_iter().map(|(name, _)| name.to_owned()).collect(), starts, numbers }
    }

    /// The number of pairs of a row and a name that it has.
    pub fn total(&self) -> usize {
        self.numbers.len()
    }

    /// The numbers of a row's names, ascending.
    pub fn of(&self, row: usize) -> impl ExactSizeIterator<Item = usize> {
        self.numbers[self.starts[row]..self.starts[row + 1]].iter().map(|&number| number as usize)
    }
}

/// Returns the mean and the sample standard deviation of the numbers that are not missing. Either is 0 if there are too
/// few numbers for it.
pub fn mean_and_deviation(numbers: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let values = numbers.filter(|number| !number.is_nan());
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count.max(1.0);
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)).sqrt())
}
