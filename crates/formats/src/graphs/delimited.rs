//! Lists of edges in delimited text or a workbook: a row has two vertices, and a weight for each weighting.

use std::collections::HashMap;

use signwalk_model::{Code, excerpt};

use super::konect::Konect;
use super::list::{EdgeList, NEGATIVE_WEIGHT_HINT, mark};
use super::roles::Roles;
use super::{layers, plausibility};
use crate::spelling::to_nfc;
use crate::text::DataFrame;
use crate::vertex::Vertex;
use crate::{Context, Result};

/// Whether a text starts with the comment that marks a directed graph in the Stanford Network Analysis Project.
pub(super) fn says_it_is_directed(text: &str) -> bool {
    text.starts_with("# Directed graph")
}

/// The frame's edges: one list, or one for each layer.
pub(super) fn lists(
    frame: &DataFrame,
    konect: Option<Konect>,
    file: &str,
    context: &mut Context,
) -> Result<Vec<EdgeList>> {
    let roles = Roles::of(frame, konect.is_some(), context)?;
    let mut list = EdgeList {
        file: file.to_owned(),
        weightings: weightings(frame, &roles.weights, context)?,
        edges: edges(frame, roles.ends)?,
        weighting_names: frame.header.as_ref().map(|names| roles.weights.iter().map(|&at| names[at].clone()).collect()),
        edge_names: frame.row_names(),
        marks: roles.marks.map(|column| marks(frame, column)).transpose()?,
        is_directed: roles.is_directed,
        ..EdgeList::default()
    };
    if !context.reading.as_first_release() {
        plausibility::check_brackets(frame, roles.ends)?;
        plausibility::remark(frame, &list.edges, roles.ends, context);
    }
    if let Some(konect) = konect {
        konect.apply(&mut list, context);
    }
    if roles.layers.is_empty() { Ok(vec![list]) } else { layers::divide(list, frame, &roles.layers, context) }
}

fn edges(frame: &DataFrame, ends: [usize; 2]) -> Result<Vec<[Vertex; 2]>> {
    let mut spellings = HashMap::new();
    let mut first_spelling =
        |name| if str::is_ascii(name) { name } else { *spellings.entry(to_nfc(name)).or_insert(name) };
    let mut edges = Vec::with_capacity(frame.height());
    for row in 0..frame.height() {
        let cells = ends.map(|column| frame.cell(row, column));
        // "NA" may well name a vertex, so only an empty cell is missing here.
        if let Some(end) = cells.iter().position(|cell| cell.is_empty()) {
            return Err(frame.at_cell(Code::NotFinite, row, ends[end], "is empty, where a vertex must be"));
        }
        edges.push(cells.map(|cell| Vertex::in_cell(first_spelling(cell))));
    }
    Ok(edges)
}

fn marks(frame: &DataFrame, column: usize) -> Result<Vec<bool>> {
    let of_row =
        |row: usize| mark(frame.cell(row, column)).map_err(|cause| frame.at_cell(Code::WrongType, row, column, &cause));
    (0..frame.height()).map(of_row).collect()
}

fn weightings(frame: &DataFrame, columns: &[usize], context: &mut Context) -> Result<Vec<Vec<f64>>> {
    let mut weightings = vec![Vec::new(); columns.len()];
    for (index, weight) in frame.numbers(columns, context)?.into_iter().enumerate() {
        let (row, weighting) = (index / columns.len(), index % columns.len());
        if weight.re < 0.0 || weight.im != 0.0 {
            let advice = if weight.im == 0.0 { NEGATIVE_WEIGHT_HINT } else { "A weight must be real" };
            let cause = format!("is {}. {advice}", excerpt(frame.cell(row, columns[weighting]), 40));
            return Err(frame.at_cell(Code::WeightNotPositive, row, columns[weighting], &cause));
        }
        weightings[weighting].push(weight.re);
    }
    Ok(weightings)
}
