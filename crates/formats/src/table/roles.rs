//! Collects what the options say about each column of a table, and refuses options that contradict each other.

use signwalk_model::{Code, InputError, excerpt};

use super::kinds::{Kind, UserIntent, kind_of};
use super::numbers::real;
use crate::reading::{Decimal, Named};
use crate::text::DataFrame;
use crate::{Context, Result, columns};

/// What the options say about one column.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    /// Whether it is to be balanced, if it can be.
    pub is_chosen: bool,
    pub is_group: bool,
    pub is_ignored: bool,
    pub is_stratum: bool,
    pub is_categorical: bool,
    is_tags: bool,
    is_size: bool,
    weight: Option<f64>,
}

impl Role {
    /// Whether it is read at all: to be balanced, or because the split needs it.
    pub fn is_used(self) -> bool {
        self.is_chosen || self.is_stratum || self.is_size
    }

    /// Whether the user has said that it holds no numbers.
    fn is_text(self) -> bool {
        self.is_categorical || self.is_stratum || self.is_tags
    }

    /// The weight that the user gave, or 0 for a column that is only read because the split needs it.
    pub fn weight(self) -> Option<f64> {
        self.weight.or((!self.is_chosen).then_some(0.0))
    }
}

/// The roles of all columns. Columns are given by their indices, from 0.
pub(super) struct Roles {
    pub of: Vec<Role>,
    /// The chosen columns, and then those that the split needs besides.
    pub used: Vec<usize>,
    pub strata: Vec<usize>,
    pub size_by: Option<usize>,
    are_listed: bool,
}

fn refused<T>(flag: &str, cause: &str) -> Result<T> {
    Err(InputError::new(Code::InvalidOption, cause).at(flag))
}

impl Roles {
    pub fn read(header: &[String], groups: &[usize], context: &Context) -> Result<Self> {
        let reading = context.reading;
        let named = |choices: &[String]| columns::chosen(choices, header.len(), Some(header));
        let size_by = match named(reading.size_by.as_slice())?[..] {
            [] => None,
            [column] => Some(column),
            _ => return refused("size_by", "takes one column"),
        };
        let (strata, are_listed) = (named(&reading.stratify)?, !reading.columns.is_empty());
        let mut of = vec![Role::default(); header.len()];
        let mut mark = |columns: &[usize], field: fn(&mut Role) -> &mut bool| {
            for &column in columns {
                *field(&mut of[column]) = true;
            }
        };
        mark(groups, |role| &mut role.is_group);
        mark(&columns::listed(&reading.ignore, header)?, |role| &mut role.is_ignored);
        mark(&strata, |role| &mut role.is_stratum);
        mark(&named(&reading.categorical)?, |role| &mut role.is_categorical);
        mark(&named(&reading.tags)?, |role| &mut role.is_tags);
        mark(size_by.as_slice(), |role| &mut role.is_size);

        let mut used = if are_listed { named(&reading.columns)? } else { (0..header.len()).collect() };
        used.retain(|&column| !of[column].is_group && !of[column].is_ignored);
        for &column in &used {
            of[column].is_chosen = true;
        }
        used.extend(strata.iter().copied().chain(size_by).filter(|&column| !of[column].is_chosen));
        for Named { name, number } in &reading.weigh {
            let Some(name) = name.clone().filter(|_| *number >= 0.0) else {
                return refused("weigh", "needs a column and a weight of 0 or more, as in age=3");
            };
            for column in named(&[name])? {
                of[column].weight = Some(*number);
            }
        }
        of.iter().zip(header).try_for_each(|(&role, name)| check(role, &excerpt(name, 60)))?;
        Ok(Self { of, used, strata, size_by, are_listed })
    }

    /// The decimal mark of the columns that may hold numbers. A workbook's own numbers are spelled with a point.
    pub fn decimal(&self, frame: &DataFrame, context: &mut Context) -> Result<Decimal> {
        let mut columns: Vec<usize> = self.used.iter().copied().filter(|&column| !self.of[column].is_text()).collect();
        frame.decimal(&columns, context).or_else(|_| {
            // An ambiguous cell in a column that is not balanced is no reason to fail, so try again without those.
            columns.retain(|&column| self.of[column].weight() != Some(0.0) || self.of[column].is_size);
            frame.decimal(&columns, context)
        })
    }

    /// A column's kind: the one that the options give it, or else the inferred one.
    pub fn kind(&self, frame: &DataFrame, column: usize, decimal: Decimal, context: &mut Context) -> Result<Kind> {
        let role = self.of[column];
        if role.is_size {
            let is_amount = |row: &usize| real(frame.cell(*row, column), decimal).is_some_and(|amount| amount >= 0.0);
            let Some(row) = (0..frame.height()).find(|row| !is_amount(row)) else { return Ok(Kind::Numeric) };
            let cause = format!(
                "is {:?}, but `size_by` needs a number of 0 or more in every row",
                excerpt(frame.cell_as_written(row, column).trim(), 40)
            );
            Err(frame.at_cell(Code::WrongType, row, column, &cause))
        } else if role.is_tags {
            Ok(Kind::Tags)
        } else if role.is_text() {
            Ok(Kind::Categorical)
        } else {
            let is_named = self.are_listed || role.weight.is_some_and(|weight| weight > 0.0);
            kind_of(frame, column, UserIntent { is_named, is_balanced: role.weight != Some(0.0) }, decimal, context)
        }
    }
}

/// Refuses flags that contradict each other.
fn check(role: Role, name: &str) -> Result<()> {
    if usize::from(role.is_categorical || role.is_stratum) + usize::from(role.is_tags) + usize::from(role.is_size) > 1 {
        let cause = format!("has the column {name:?}, which can be only one of categories, tags and sizes");
        return Err(InputError::new(Code::ConflictingFields, cause));
    }
    if role.is_ignored && (role.is_group || role.is_used() || role.weight.is_some_and(|weight| weight > 0.0)) {
        return refused("ignore", &format!("names {name:?}, which `group`, `stratify`, `size_by` or `weigh` needs"));
    }
    if role.weight.is_some() && !role.is_used() && !role.is_ignored {
        return refused(
            "weigh",
            &format!("names {name:?}, which is not balanced: it is a group, or not among `columns`"),
        );
    }
    Ok(())
}
