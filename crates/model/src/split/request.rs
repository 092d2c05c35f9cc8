//! A split as it is asked for.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::{PartName, SizeTolerance, Split};
use crate::error::{Code, InputError, excerpt};

/// The most parts that a split may have.
const MAX_PARTS: usize = 1000;
/// The most characters in a part's name.
const LONGEST_NAME: usize = 100;
/// The range of a share as it is given.
const SHARE_RANGE: std::ops::RangeInclusive<f64> = 1e-12..=1e12;
/// Shares whose sum is this near to 1 are taken as they are. Digests depend on it.
const SUM_ROUNDING: f64 = 1e-14;
/// Fractions whose sum is this near to 1, such as three of 0.33, are divided by it. Others are refused.
const SUM_TOLERANCE: f64 = 0.02;

/// Asks for parts in place of signs.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SplitRequest {
    /// The parts' shares: fractions that add up to 1, or a ratio such as `[80, 10, 10]`.
    pub shares: Option<Vec<f64>>,
    /// A number of equal parts, in place of `shares`.
    pub parts: Option<usize>,
    /// A name for each part.
    pub names: Option<Vec<String>>,
    /// Puts each size within one of its share, or with groups as near as they allow.
    pub exact_sizes: Option<bool>,
    /// How far exact sizes may give way: a fraction of each, or `"auto"`.
    #[schema(value_type = Option<Value>)]
    pub size_tolerance: Option<SizeTolerance>,
    /// A string or a number for each item; `null` for one that is alone.
    pub groups: Option<Vec<Value>>,
    /// What the groups are, such as `patient`, for messages.
    pub grouped_by: Option<String>,
    /// Pairs of an item and the part that it must be in.
    #[schema(value_type = Option<Vec<[usize; 2]>>)]
    pub fixed: Option<Vec<(usize, usize)>>,
    /// For incidence: weighs each row by its size, so that rare labels reach every part.
    pub weigh_rows: Option<bool>,
    /// For a table: columns of categories, every combination of which gets its share before anything else is balanced.
    pub stratify: Option<Vec<String>>,
    /// For a table: the shares are of this column's total, not of the rows.
    pub size_by: Option<String>,
    /// For a graph: the name or number of a part that must connect what the graph connects. Or `"complements"`, for
    /// equal folds: the edges outside each fold must, as far as any folds allow.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub connected: Option<PartName>,
}

fn conflict(cause: String) -> InputError {
    InputError::new(Code::ImpossibleSplit, cause)
}

impl SplitRequest {
    /// Validates all that does not need a table's columns. An error's place starts inside `split`.
    pub fn validate(&self, items: usize) -> Result<Split, InputError> {
        let weigh_rows = self.weigh_rows.unwrap_or(false);
        let shares = self.shares()?;
        let units = self.units(items).map_err(|error| error.at("groups"))?;
        let count = units.iter().max().map_or(0, |last| last + 1);
        if count < shares.len() {
            let things = if count < units.len() { "groups" } else { "items" };
            return Err(conflict(format!("asks for {} parts, but there are only {count} {things}", shares.len())));
        }
        let mut split = Split {
            part_names: self.part_names(shares.len()).map_err(|error| error.at("names"))?,
            exact_sizes: self.exact_sizes.unwrap_or(self.size_tolerance.is_some()),
            size_tolerance: self.size_tolerance.unwrap_or_default(),
            grouped_by: self.grouped_by.as_deref().map(|name| excerpt(name, 60)),
            weigh_rows,
            ..Split::plain(shares, units, count)
        };
        self.fix_items(&mut split).map_err(|error| error.at("fixed"))?;
        Ok(split)
    }

    fn part_names(&self, parts: usize) -> Result<Option<Vec<String>>, InputError> {
        let Some(names) = &self.names else { return Ok(None) };
        if names.len() != parts {
            return Err(InputError::new(Code::Ragged, format!("has {} names for {parts} parts", names.len())));
        }
        let mut seen = HashSet::new();
        for (at, name) in names.iter().enumerate() {
            let cause = if !(1..=LONGEST_NAME).contains(&name.chars().count()) || name.contains(char::is_control) {
                format!("must be one line of 1 to {LONGEST_NAME} characters")
            } else if !seen.insert(name) {
                format!("is {name:?}, as an earlier name is")
            } else {
                continue;
            };
            return Err(InputError::new(Code::InvalidOption, cause).at(format_args!("[{at}]")));
        }
        Ok(Some(names.clone()))
    }

    fn shares(&self) -> Result<Vec<f64>, InputError> {
        let check_count = |count: usize| {
            let cause = format!("must make from 2 to {MAX_PARTS} parts, as the shares 0.8, 0.2 do, but makes {count}");
            if (2..=MAX_PARTS).contains(&count) { Ok(()) } else { Err(InputError::new(Code::InvalidOption, cause)) }
        };
        let shares = match (&self.shares, self.parts) {
            (None, None) => return Err(InputError::new(Code::MissingField, "needs shares or parts")),
            (None, Some(parts)) => {
                return check_count(parts)
                    .map(|()| vec![(parts as f64).recip(); parts])
                    .map_err(|error| error.at("parts"));
            }
            (Some(shares), Some(parts)) if parts != shares.len() => {
                return Err(InputError::new(
                    Code::ConflictingFields,
                    format!("has {} shares for {parts} parts", shares.len()),
                ));
            }
            (Some(shares), _) => shares,
        };
        check_count(shares.len()).map_err(|error| error.at("shares"))?;
        if let Some(at) = shares.iter().position(|share| !SHARE_RANGE.contains(share)) {
            return Err(InputError::new(Code::InvalidOption, format!("must be positive, but is {:?}", shares[at]))
                .at(format_args!("shares[{at}]")));
        }
        match shares.iter().sum::<f64>() {
            total if (total - 1.0).abs() < SUM_ROUNDING => Ok(shares.clone()),
            total if (total - 1.0).abs() <= SUM_TOLERANCE || shares.iter().all(|&share| share >= 1.0) => {
                Ok(shares.iter().map(|share| share / total).collect())
            }
            total => {
                let cause = format!(
                    "add up to {}; give fractions that add up to 1, or a ratio such as [80, 10, 10]",
                    total as f32
                );
                Err(InputError::new(Code::InvalidOption, cause).at("shares"))
            }
        }
    }

    /// Returns each item's unit, as `groups` gives it.
    pub fn units(&self, items: usize) -> Result<Vec<usize>, InputError> {
        let Some(groups) = &self.groups else { return Ok((0..items).collect()) };
        if groups.len() != items {
            return Err(InputError::new(Code::Ragged, format!("has {} ids for {items} items", groups.len())));
        }
        let mut numbers = HashMap::new();
        let unit = |(item, id): (usize, &Value)| {
            let key = match id {
                Value::Null => (0, item.to_string()),
                Value::String(text) => (1, text.clone()),
                // 3 and 3.0 are one group.
                Value::Number(number) => (
                    2,
                    number.as_f64().filter(|_| number.is_f64()).map_or_else(|| number.to_string(), |x| x.to_string()),
                ),
                _ => {
                    return Err(InputError::new(Code::WrongType, "must be a string, a number or null")
                        .at(format_args!("[{item}]")));
                }
            };
            let next = numbers.len();
            Ok(*numbers.entry(key).or_insert(next))
        };
        groups.iter().enumerate().map(unit).collect()
    }

    /// Records the fixed items in `split`, and refuses those that conflict with its groups or with exact sizes.
    fn fix_items(&self, split: &mut Split) -> Result<(), InputError> {
        let (mut fixed_by, mut items_in) = (HashMap::new(), vec![HashSet::new(); split.parts()]);
        for (at, &(item, part)) in self.fixed.iter().flatten().enumerate() {
            for (side, index, count, things) in
                [(0, item, split.units.len(), "items"), (1, part, split.parts(), "parts")]
            {
                if index >= count {
                    let cause =
                        format!("is out of range: it is {index}, and the {things} are numbered 0 to {}", count - 1);
                    return Err(InputError::new(Code::IndexOutOfRange, cause).at(format_args!("[{at}][{side}]")));
                }
            }
            let (other, other_part) = *fixed_by.entry(split.units[item]).or_insert((item, part));
            if other_part != part {
                let why = match &self.groups {
                    Some(groups) if other != item => {
                        format!("item {other}, also of the group {}, is", excerpt(&groups[item].to_string(), 60))
                    }
                    _ => "it is also".to_owned(),
                };
                return Err(conflict(format!("puts item {item} in part {part}, but {why} fixed in part {other_part}"))
                    .at(format_args!("[{at}]")));
            }
            split.fixed[split.units[item]] = Some(part);
            items_in[part].insert(item);
        }
        if !split.exact_sizes || self.size_by.is_some() {
            return Ok(());
        }
        if let Some(part) = (0..split.parts()).find(|&part| items_in[part].len() as f64 > split.ideal_size(part).ceil())
        {
            let (count, most) = (items_in[part].len(), split.ideal_size(part).ceil());
            return Err(conflict(format!(
                "puts {count} items in part {part}, but exact_sizes allows it at most {most}"
            )));
        }
        let needed: f64 =
            (0..split.parts()).map(|part| split.ideal_size(part).floor().max(items_in[part].len() as f64)).sum();
        if needed > split.units.len() as f64 {
            return Err(conflict(
                "fills so many parts beyond their shares that too few items are left for exact_sizes in the others"
                    .into(),
            ));
        }
        Ok(())
    }
}
