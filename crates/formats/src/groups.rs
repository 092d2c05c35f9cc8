//! Builds a split's groups from the option `group`: rows that agree in a column must stay in one part.
//!
//! Each value of the option is a key of one or more columns. Rows are linked if they agree in any key, and the groups
//! are the connected components of those links. A row whose key is missing is not linked by it.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::Value;
use signwalk_numerics::Components;

use crate::spelling::to_nfc;
use crate::text::DataFrame;
use crate::text::number::names_no_group;
use crate::{Context, Reading, Result, columns, remarks};

/// The columns of each key. A range such as `2-4` is one key, and rows must agree in all of its columns.
pub(super) fn keys(header: &[String], reading: &Reading) -> Result<Vec<Vec<usize>>> {
    let choices = columns::choices(&reading.group, header);
    choices.chunks(1).map(|choice| columns::chosen(choice, header.len(), Some(header))).collect()
}

/// Stores the groups in the context's split, and returns the columns that they were made from.
pub(super) fn read(frame: &DataFrame, context: &mut Context) -> Result<Vec<usize>> {
    let header = frame.column_names();
    let keys = keys(&header, context.reading)?;
    if keys.is_empty() {
        return Ok(Vec::new());
    }

    let mut linked = Components::new(frame.height());
    for key in &keys {
        let mut first_with: HashMap<Vec<Cow<str>>, usize> = HashMap::new();
        let mut ungrouped = Vec::new();
        for row in 0..frame.height() {
            let cells: Vec<Cow<str>> = key.iter().map(|&column| to_nfc(frame.cell(row, column))).collect();
            if cells.iter().all(|cell| names_no_group(cell)) {
                ungrouped.push(row);
            } else {
                linked.join(row, *first_with.entry(cells).or_insert(row));
            }
        }
        if let Some(&first) = ungrouped.first() {
            let names: Vec<&str> = key.iter().map(|&column| header[column].as_str()).collect();
            let rows = ungrouped.iter().map(|&row| frame.line(row)).collect();
            let cell = frame.cell_as_written(first, key[0]).trim();
            frame.remark(context, remarks::table::ungrouped_rows(&names, rows, cell));
        }
    }
    let columns = keys.concat();
    let split = context.split.get_or_insert_default();
    split.groups = Some((0..frame.height()).map(|row| Value::from(linked.find(row))).collect());
    split.grouped_by = Some(columns.iter().map(|&column| header[column].as_str()).collect::<Vec<_>>().join(" and "));
    for &column in &columns {
        frame.remark_on_lookalikes(&[column], context);
        frame.remark_on_merged_cells(column, context);
    }
    Ok(columns)
}
