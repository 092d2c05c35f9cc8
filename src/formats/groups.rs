//! Rows that stay together because they agree in a column.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::Value;

use super::spelling::composed;
use super::text::{Sheet, is_missing};
use super::{Context, Result, columns};
use crate::model::Components;

/// Gives the split the groups that the user asked for, and returns their columns.
pub(super) fn read(sheet: &Sheet, context: &mut Context) -> Result<Vec<usize>> {
    let header = sheet.column_names();
    let mut keys: Vec<Vec<usize>> = Vec::new();
    for choice in &context.reading.group {
        // A name may hold a comma itself. A range of columns is one key, in which rows must agree wholly.
        let choices: Vec<&str> = if header.contains(choice) { vec![choice] } else { choice.split(',').collect() };
        for choice in choices {
            keys.push(columns::chosen(&[choice.to_owned()], sheet.width(), Some(&header))?);
        }
    }
    if keys.is_empty() {
        return Ok(Vec::new());
    }

    let mut linked = Components::new(sheet.height());
    for key in &keys {
        let mut first_with: HashMap<Vec<Cow<str>>, usize> = HashMap::new();
        for row in 0..sheet.height() {
            let cells: Vec<Cow<str>> = key.iter().map(|&column| composed(sheet.cell(row, column))).collect();
            if !cells.iter().all(|cell| is_missing(cell)) {
                linked.join(row, *first_with.entry(cells).or_insert(row));
            }
        }
    }
    let columns = keys.concat();
    let split = context.split.get_or_insert_default();
    split.groups = Some((0..sheet.height()).map(|row| Value::from(linked.find(row))).collect());
    split.grouped_by = Some(columns.iter().map(|&column| header[column].as_str()).collect::<Vec<_>>().join(" and "));
    for &column in &columns {
        sheet.remark_on_lookalikes(&[column], context);
        sheet.remark_on_merged_cells(column, context);
    }
    Ok(columns)
}
