//! What the flags say of a table's columns.

use super::kinds::{Kind, kind_of, real};
use crate::formats::reading::{Decimal, Named};
use crate::formats::text::Sheet;
use crate::formats::{Context, Result, columns};
use crate::model::{Code, InputError, excerpt};

/// Columns by their places, from 0.
pub(super) struct Roles {
    /// Those that are to be balanced if they can be.
    pub chosen: Vec<usize>,
    pub categorical: Vec<usize>,
    tags: Vec<usize>,
    pub strata: Vec<usize>,
    pub size_by: Option<usize>,
    weights: Vec<(usize, f64)>,
    are_listed: bool,
}

impl Roles {
    pub fn read(header: &[String], groups: &[usize], context: &Context) -> Result<Self> {
        let reading = context.reading;
        let named = |choices: &[String]| columns::chosen(choices, header.len(), Some(header));
        let refused = |flag: &str, cause: &str| Err(InputError::new(Code::InvalidOption, cause).at(flag));
        let mut weights = Vec::new();
        for Named { name, number } in &reading.weigh {
            let Some(name) = name.clone().filter(|_| *number >= 0.0) else {
                return refused("weigh", "needs a column and a weight of 0 or more, as in age=3");
            };
            weights.extend(named(&[name])?.into_iter().map(|column| (column, *number)));
        }
        let size_by = match named(reading.size_by.as_slice())?[..] {
            [] => None,
            [column] => Some(column),
            _ => return refused("size_by", "takes one column"),
        };
        let are_listed = !reading.columns.is_empty();
        let mut chosen = if are_listed { named(&reading.columns)? } else { (0..header.len()).collect() };
        chosen.retain(|column| !groups.contains(column));
        let roles = Self {
            chosen,
            categorical: named(&reading.categorical)?,
            tags: named(&reading.tags)?,
            strata: named(&reading.stratify)?,
            size_by,
            weights,
            are_listed,
        };
        let clashes = |column: &usize| {
            let is_category = roles.categorical.contains(column) || roles.strata.contains(column);
            [is_category, roles.tags.contains(column), roles.size_by == Some(*column)]
                .into_iter()
                .filter(|&is| is)
                .count()
                > 1
        };
        if let Some(column) = (0..header.len()).find(clashes) {
            let cause = format!(
                "has the column {:?}, which can be only one of categories, tags and sizes",
                excerpt(&header[column], 60)
            );
            return Err(InputError::new(Code::ConflictingFields, cause));
        }
        if let Some(&(column, _)) = roles.weights.iter().find(|(column, _)| !roles.used().contains(column)) {
            let cause = format!(
                "names {:?}, which is not balanced: it is a group, or not among `columns`",
                excerpt(&header[column], 60)
            );
            return refused("weigh", &cause);
        }
        Ok(roles)
    }

    /// The chosen columns, and then those that the split needs besides.
    pub fn used(&self) -> Vec<usize> {
        let needed = self.strata.iter().copied().chain(self.size_by).filter(|column| !self.chosen.contains(column));
        self.chosen.iter().copied().chain(needed).collect()
    }

    /// Whether the user has said that it holds no numbers.
    fn is_text(&self, column: usize) -> bool {
        [&self.categorical, &self.strata, &self.tags].iter().any(|columns| columns.contains(&column))
    }

    /// The decimal mark of the columns that may hold numbers.
    pub fn decimal(&self, sheet: &Sheet, context: &mut Context) -> Result<Decimal> {
        sheet.decimal(&self.used().into_iter().filter(|&column| !self.is_text(column)).collect::<Vec<_>>(), context)
    }

    pub fn weight(&self, column: usize) -> Option<f64> {
        let given = self.weights.iter().rfind(|weight| weight.0 == column).map(|weight| weight.1);
        given.or((!self.chosen.contains(&column)).then_some(0.0))
    }

    pub fn kind(&self, sheet: &Sheet, column: usize, decimal: Decimal, context: &Context) -> Result<Kind> {
        if self.size_by == Some(column) {
            let is_amount = |row: &usize| real(sheet.cell(*row, column), decimal).is_some_and(|amount| amount >= 0.0);
            let Some(row) = (0..sheet.height()).find(|row| !is_amount(row)) else { return Ok(Kind::Numeric) };
            let cause = format!(
                "is {:?}, but `size_by` needs a number of 0 or more in every row",
                excerpt(sheet.cell(row, column), 40)
            );
            Err(sheet.at_cell(Code::WrongType, row, column, &cause))
        } else if self.tags.contains(&column) {
            Ok(Kind::Tags)
        } else if self.is_text(column) {
            Ok(Kind::Categorical)
        } else {
            let is_named = self.are_listed || self.weight(column).is_some_and(|weight| weight > 0.0);
            kind_of(sheet, column, is_named, decimal, context)
        }
    }
}
