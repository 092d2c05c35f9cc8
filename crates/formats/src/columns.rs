//! Resolves the columns that the user names in an option, such as `age,4,6-9`, to their indices.

use std::collections::HashSet;

use signwalk_model::{Code, InputError, excerpt};

use crate::Result;
use crate::spelling::heading_key;

/// The indices, from 0, of the columns that `choices` name, in the order given and without repeats.
///
/// A choice is tried as a heading, as a number from 1, as a range, and last as a heading with other case or
/// punctuation. So `3` means the column headed "3" if there is one, and `#3` then means the third column.
pub(super) fn chosen(choices: &[String], width: usize, names: Option<&[String]>) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for choice in choices.iter().map(|choice| choice.trim()) {
        let named = |name: &str| names?.iter().position(|other| other == name);
        let numbered = |text: &str| {
            text.strip_prefix('#')
                .unwrap_or(text)
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&column| column < width)
        };
        let one = |text: &str| named(text).or_else(|| numbered(text));
        let nearly_named = || {
            let mut matches = (0..).zip(names?).filter(|(_, name)| heading_key(name) == heading_key(choice));
            matches.next().filter(|_| matches.next().is_none()).map(|(column, _)| (column, column))
        };
        let range = || {
            choice.split_once('-').and_then(|(first, last)| {
                one(first).zip(if last.is_empty() { width.checked_sub(1) } else { one(last) })
            })
        };
        match one(choice).map(|column| (column, column)).or_else(range).or_else(nearly_named) {
            Some((first, last)) if first <= last => columns.extend(first..=last),
            _ => {
                let known =
                    names.map(|names| format!(", named {}", excerpt(&names.join(", "), 200))).unwrap_or_default();
                let cause =
                    format!("has no column {:?}: its columns are numbered 1 to {width}{known}", excerpt(choice, 60));
                return Err(InputError::new(Code::InvalidOption, cause));
            }
        }
    }
    let mut seen = HashSet::new();
    columns.retain(|&column| seen.insert(column));
    Ok(columns)
}

/// Splits the values of a list option at their commas. A value that is exactly a column's heading is not split.
pub(super) fn choices(values: &[String], header: &[String]) -> Vec<String> {
    let split = |value: &String| match header.contains(value) {
        true => vec![value.clone()],
        false => value.split(',').map(str::to_owned).collect(),
    };
    values.iter().flat_map(split).collect()
}

/// The indices of the columns that the values of a list option name.
pub(super) fn listed(values: &[String], header: &[String]) -> Result<Vec<usize>> {
    chosen(&choices(values, header), header.len(), Some(header))
}
