//! A graph from a list of edges: two vertices, then a column for each weighting.

use std::collections::HashMap;

use serde_json::Value;

use super::draft::{Data, Draft};
use super::spelling::composed;
use super::text::{Sheet, is_missing};
use super::{Context, Result, unreadable};
use crate::model::Code;

pub(super) fn graph(sheet: Sheet, context: &mut Context) -> Result<Draft> {
    let columns = sheet.data_columns(context)?;
    let Some((ends, weight_columns)) = columns.split_first_chunk::<2>() else {
        return Err(unreadable("has one column, and a list of edges needs two vertices in each row"));
    };
    let numbers = sheet.numbers(weight_columns, context)?;
    let (mut edges, mut weightings) = (Vec::new(), vec![Vec::new(); weight_columns.len()]);
    let mut spellings = HashMap::new();
    let mut first_spelling =
        |name| if str::is_ascii(name) { name } else { *spellings.entry(composed(name)).or_insert(name) };
    for row in 0..sheet.height() {
        // "NA" may well name a vertex, so only an empty cell is missing here.
        if let Some(&column) = ends.iter().find(|&&column| sheet.cell(row, column).is_empty()) {
            return Err(sheet.at_cell(Code::NotFinite, row, column, "is empty, where a vertex must be"));
        }
        edges.push(ends.map(|column| vertex(first_spelling(sheet.cell(row, column)))));
        for (k, &column) in weight_columns.iter().enumerate() {
            let weight = numbers[row * weight_columns.len() + k];
            if weight.re <= 0.0 || weight.im != 0.0 {
                let advice =
                    "Every weighting needs a positive weight on every edge: drop the row, or give it a small one";
                return Err(sheet.at_cell(
                    Code::WeightNotPositive,
                    row,
                    column,
                    &format!("is {}. {advice}", sheet.cell(row, column)),
                ));
            }
            weightings[k].push(weight.re);
        }
    }
    if let Some(row) = (0..sheet.height()).find(|&row| ends.iter().any(|&column| is_missing(sheet.cell(row, column)))) {
        sheet.remark(
            context,
            &format!(
                "row {} has what looks like a missing value, which was taken for a vertex's name",
                sheet.line(row)
            ),
        );
    }
    sheet.remark_on_lookalikes(ends, context);
    let weighting_names =
        sheet.header.as_ref().map(|names| weight_columns.iter().map(|&at| names[at].clone()).collect());
    Ok(Draft { data: Data::Graph { edges, weightings, weighting_names }, names: sheet.row_names() })
}

/// An integer however NumPy has printed it, as in `3.0e+00`; anything else, `007` included, is a name.
fn vertex(cell: &str) -> Value {
    match (cell.parse::<i64>(), cell.replace(',', ".").parse::<f64>()) {
        (Ok(integer), _) if integer.to_string() == cell => integer.into(),
        (Err(_), Ok(number)) if cell.contains(['.', ',']) && number.fract() == 0.0 && number.abs() < 1e15 => {
            (number as i64).into()
        }
        _ => cell.into(),
    }
}
