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
const LARGEST: f64 = 1e140;
const HEAVIEST: f64 = 1e6;

/// A column of a table, with one of `numbers`, `categories` and `tags`. Each has an entry for every row.
#[derive(Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Column)]
pub struct ColumnRequest {
    pub name: String,
    /// How much its balance counts; 1 by default. With 0 it is only reported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<f64>,
    /// Of its numbers, for showing them: such as `%`, or `date` for days since 1970.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// `null` is a missing value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub numbers: Option<Vec<Option<f64>>>,
    /// `null` is a missing value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub categories: Option<Vec<Option<String>>>,
    /// Any number for each row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tags: Option<Vec<Vec<String>>>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub weight: f64,
    pub unit: Option<String>,
    pub values: Values,
}

#[derive(Clone, Debug)]
pub enum Values {
    /// NaN where one is missing.
    Numbers(Vec<f64>),
    /// Exactly one for each row.
    Categories(Marks),
    Tags(Marks),
}

/// Which rows bear which names. Names are numbered from the most common, and alphabetically among equals.
#[derive(Clone, Debug)]
pub struct Marks {
    pub names: Vec<String>,
    starts: Vec<usize>,
    numbers: Vec<u32>,
}

impl ColumnRequest {
    pub fn validate(self) -> Result<Column, InputError> {
        let weight = self.weight.unwrap_or(1.0);
        if !(0.0..=HEAVIEST).contains(&weight) {
            let cause = format!("must be from 0 to {HEAVIEST}, but is {weight:?}");
            return Err(InputError::new(Code::InvalidOption, cause).at("weight"));
        }
        let values = match (self.numbers, self.categories, self.tags) {
            (Some(numbers), None, None) => {
                if let Some(row) =
                    numbers.iter().position(|number| number.is_some_and(|number| number.abs() >= LARGEST))
                {
                    let cause = format!("is too large to square: the limit is {LARGEST:e}");
                    return Err(InputError::new(Code::Overflow, cause).at(format_args!("numbers[{row}]")));
                }
                Values::Numbers(numbers.into_iter().map(|number| number.unwrap_or(f64::NAN)).collect())
            }
            (None, Some(cells), None) => {
                Values::Categories(Marks::new(cells.iter().map(|cell| [cell.as_deref().unwrap_or(MISSING)])))
            }
            (None, None, Some(cells)) => {
                Values::Tags(Marks::new(cells.iter().map(|tags| tags.iter().map(String::as_str))))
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
    pub fn rows(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Categories(marks) | Values::Tags(marks) => marks.starts.len() - 1,
        }
    }

    pub fn numbers(&self) -> Option<&[f64]> {
        if let Values::Numbers(numbers) = &self.values { Some(numbers) } else { None }
    }

    pub fn marks(&self) -> Option<&Marks> {
        if let Values::Categories(marks) | Values::Tags(marks) = &self.values { Some(marks) } else { None }
    }
}

impl Marks {
    /// A name that a row has twice counts once.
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

    /// How many names all the rows bear together.
    pub fn total(&self) -> usize {
        self.numbers.len()
    }

    /// The numbers of a row's names, ascending.
    pub fn of(&self, row: usize) -> impl ExactSizeIterator<Item = usize> {
        self.numbers[self.starts[row]..self.starts[row + 1]].iter().map(|&number| number as usize)
    }
}

/// The mean and the sample standard deviation of the numbers that are not missing; zeros where there are too few.
pub fn mean_and_deviation(numbers: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    let values = numbers.filter(|number| !number.is_nan());
    let count = values.clone().count() as f64;
    let mean = values.clone().sum::<f64>() / count.max(1.0);
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)).sqrt())
}
