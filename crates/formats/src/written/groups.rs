//! Checks that no group is split across parts, from the raw cells and independently of the reader's groups.

use std::collections::HashMap;

use super::cells::Cell;
use super::violation;
use crate::Result;
use crate::text::is_spelled_as;
use crate::text::number::names_no_group;

pub(super) fn group_violation(first_line: usize, line: usize) -> signwalk_model::InputError {
    violation(format!("breaks up a group: rows {first_line} and {line} are in different parts"))
}

/// Each of `keys` lists columns in which the rows of a group agree, and `missing` has the user's words for no value.
/// A row comes with its line and its part. Returns how many rows are in no group.
pub(super) fn check_groups<'a>(
    rows: impl Iterator<Item = Result<(Vec<Cell<'a>>, usize, usize)>>,
    keys: &[Vec<usize>],
    missing: &[String],
) -> Result<usize> {
    let is_missing = |name: &String| names_no_group(name) || missing.iter().any(|word| is_spelled_as(name, word));
    let (mut first_with, mut ungrouped) = (HashMap::new(), 0);
    for row in rows {
        let ((cells, line, part), mut is_grouped) = (row?, false);
        for (key, columns) in keys.iter().enumerate() {
            let names: Vec<String> = columns.iter().filter_map(|&column| Some(cells.get(column)?.as_name())).collect();
            if names.iter().all(is_missing) {
                continue;
            }
            is_grouped = true;
            let (first_line, first_part) = *first_with.entry((key, names)).or_insert((line, part));
            if first_part != part {
                return Err(group_violation(first_line, line));
            }
        }
        ungrouped += usize::from(!is_grouped);
    }
    Ok(ungrouped)
}
