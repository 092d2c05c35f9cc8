//! Rows that stay together because they agree in a column.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::Value;
use signwalk_numerics::Components;

use crate::spelling::composed;
use crate::text::Sheet;
use crate::text::number::names_no_group;
use crate::{Context, Reading, Result, columns, remarks};

/// For each way in which rows are linked, its columns. A range of columns is one key, in which rows must agree wholly.
pub(super) fn keys(header: &[String], reading: &Reading) -> Result<Vec<Vec<usize>>> {
    let choices = columns::choices(&reading.group, header);
    choices.chunks(1).map(|choice| columns::chosen(choice, header.len(), Some(header))).collect()
}

/// Gives the split the groups that the user asked for, and returns their columns.
pub(super) fn read(sheet: &Sheet, context: &mut Context) -> Result<Vec<usize>> {
    let header = sheet.column_names();
    let keys = keys(&header, context.reading)?;
    if keys.is_empty() {
        return Ok(Vec::new());
    }

    let mut linked = Components::new(sheet.height());
    for key in &keys {
        let mut first_with: HashMap<Vec<Cow<str>>, usize> = HashMap::new();
        let mut ungrouped = Vec::new();
        for row in 0..sheet.height() {
            let cells: Vec<Cow<str>> = key.iter().map(|&column| composed(sheet.cell(row, column))).collect();
            if cells.iter().all(|cell| names_no_group(cell)) {
                ungrouped.push(row);
            } else {
                linked.join(row, *first_with.entry(cells).or_insert(row));
            }
        }
        if let Some(&first) = ungrouped.first() {
            let names: Vec<&str> = key.iter().map(|&column| header[column].as_str()).collect();
            let rows = ungrouped.iter().map(|&row| sheet.line(row)).collect();
            let cell = sheet.cell_as_written(first, key[0]).trim();
            sheet.remark(context, remarks::table::ungrouped_rows(&names, rows, cell));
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
