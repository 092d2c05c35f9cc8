//! The user's choice of columns.

use std::collections::HashSet;

use signwalk_model::{Code, InputError, excerpt};

use crate::Result;
use crate::spelling::loosely;

/// The 0-based columns that `choices` name, in their order and each once. A header's name goes before a number,
/// which `#3` always is.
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
            let mut matches = (0..).zip(names?).filter(|(_, name)| loosely(name) == loosely(choice));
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

/// The choices in the values of a flag that takes lists. A value that is a column's name is one choice, commas and all.
pub(super) fn choices(values: &[String], header: &[String]) -> Vec<String> {
    let split = |value: &String| match header.contains(value) {
        true => vec![value.clone()],
        false => value.split(',').map(str::to_owned).collect(),
    };
    values.iter().flat_map(split).collect()
}

/// The columns that such values name.
pub(super) fn listed(values: &[String], header: &[String]) -> Result<Vec<usize>> {
    chosen(&choices(values, header), header.len(), Some(header))
}
