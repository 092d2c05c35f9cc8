//! Lists of edges in delimited text or a workbook: a row has two vertices, and a weight for each weighting.

use std::collections::HashMap;

use signwalk_model::{Code, excerpt};

use super::konect::Konect;
use super::list::{EdgeList, NEGATIVE_ADVICE};
use super::roles::Roles;
use super::{doubts, layers};
use crate::spelling::composed;
use crate::text::Sheet;
use crate::vertex::Vertex;
use crate::{Context, Result};

/// The files of the Stanford Network Analysis Project say so in their first comment.
pub(super) fn says_it_is_directed(text: &str) -> bool {
    text.starts_with("# Directed graph")
}

/// One list, or one for each layer.
pub(super) fn lists(sheet: &Sheet, konect: Option<Konect>, file: &str, context: &mut Context) -> Result<Vec<EdgeList>> {
    let roles = Roles::of(sheet, konect.is_some(), context)?;
    let mut list = EdgeList {
        file: file.to_owned(),
        weightings: weightings(sheet, &roles.weights, context)?,
        edges: edges(sheet, roles.ends)?,
        weighting_names: sheet.header.as_ref().map(|names| roles.weights.iter().map(|&at| names[at].clone()).collect()),
        edge_names: sheet.row_names(),
        is_directed: roles.is_directed,
        ..EdgeList::default()
    };
    if !context.reading.as_first_release() {
        doubts::check_brackets(sheet, roles.ends)?;
        doubts::remark(sheet, &list.edges, roles.ends, context);
    }
    if let Some(konect) = konect {
        konect.apply(&mut list, context);
    }
    if roles.layers.is_empty() { Ok(vec![list]) } else { layers::divide(list, sheet, &roles.layers, context) }
}

fn edges(sheet: &Sheet, ends: [usize; 2]) -> Result<Vec<[Vertex; 2]>> {
    let mut spellings = HashMap::new();
    let mut first_spelling =
        |name| if str::is_ascii(name) { name } else { *spellings.entry(composed(name)).or_insert(name) };
    let mut edges = Vec::with_capacity(sheet.height());
    for row in 0..sheet.height() {
        let cells = ends.map(|column| sheet.cell(row, column));
        // "NA" may well name a vertex, so only an empty cell is missing here.
        if let Some(end) = cells.iter().position(|cell| cell.is_empty()) {
            return Err(sheet.at_cell(Code::NotFinite, row, ends[end], "is empty, where a vertex must be"));
        }
        edges.push(cells.map(|cell| Vertex::in_cell(first_spelling(cell))));
    }
    Ok(edges)
}

fn weightings(sheet: &Sheet, columns: &[usize], context: &mut Context) -> Result<Vec<Vec<f64>>> {
    let mut weightings = vec![Vec::new(); columns.len()];
    for (place, weight) in sheet.numbers(columns, context)?.into_iter().enumerate() {
        let (row, weighting) = (place / columns.len(), place % columns.len());
        if weight.re < 0.0 || weight.im != 0.0 {
            let advice = if weight.im == 0.0 { NEGATIVE_ADVICE } else { "A weight must be real" };
            let cause = format!("is {}. {advice}", excerpt(sheet.cell(row, columns[weighting]), 40));
            return Err(sheet.at_cell(Code::WeightNotPositive, row, columns[weighting], &cause));
        }
        weightings[weighting].push(weight.re);
    }
    Ok(weightings)
}
