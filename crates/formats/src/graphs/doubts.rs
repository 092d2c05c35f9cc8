//! Signs that the columns which were taken for an edge's vertices hold something else.
//!
//! Any two columns make a graph, so nothing later would notice such a misreading.

use std::collections::HashSet;

use signwalk_model::{Code, Remark};

use super::roles::holds_unix_times;
use crate::remarks::edge_list::{self, OddColumn, OddRow};
use crate::text::number::is_number;
use crate::text::{Sheet, is_missing};
use crate::vertex::Vertex;
use crate::{Context, Result};

/// Among so many rows of numbers, one with a name stands out.
const ROWS_TO_STAND_OUT: usize = 4;
/// A column with no more words than this, beside one of numbers, may say what kind each row is.
const MOST_MARKERS: usize = 3;
/// These head no vertices.
const OTHER_HEADINGS: [&str; 5] = ["weight", "time", "timestamp", "date", "label"];

/// Refuses rows such as `(1, 2)`, whose brackets would become parts of the names.
pub(super) fn check_brackets(sheet: &Sheet, ends: [usize; 2]) -> Result<()> {
    let opens = |cell: &str| cell.starts_with(['(', '[', '{']) && !cell.contains([')', ']', '}']);
    if !sheet.column(ends[0]).all(opens) {
        return Ok(());
    }
    let cause = "starts with a bracket, as every row does; remove the brackets, and leave two vertices in each row";
    Err(sheet.at_cell(Code::WrongType, 0, ends[0], cause))
}

pub(super) fn remark(sheet: &Sheet, edges: &[[Vertex; 2]], ends: [usize; 2], context: &mut Context) {
    let has_name = |row: &usize| edges[*row].iter().any(|end| matches!(end, Vertex::Name(_)));
    let named_rows: Vec<usize> = (0..edges.len()).filter(has_name).collect();
    let about_columns = || about_columns(sheet, edges, ends).filter(|_| context.reading.columns.is_empty());
    if let Some(doubt) = about_columns().or_else(|| about_rows(sheet, edges, &named_rows)) {
        sheet.remark(context, doubt);
    }
    if !named_rows.is_empty() {
        sheet.remark_on_lookalikes(&ends, context);
    }
}

fn about_columns(sheet: &Sheet, edges: &[[Vertex; 2]], ends: [usize; 2]) -> Option<Remark> {
    let has_more_columns = sheet.width() > 2 + usize::from(sheet.has_index);
    let is_bit = |vertex: &Vertex| matches!(vertex, Vertex::Number(0 | 1));
    if has_more_columns && edges.len() > 2 && edges.as_flattened().iter().all(is_bit) {
        return Some(edge_list::only_zeros_and_ones());
    }
    if sheet.height() == 2 && sheet.width() > 4 && sheet.header.is_none() {
        return Some(edge_list::only_two_rows());
    }
    let holds_markers = |end: usize| {
        let mut words = HashSet::new();
        let is_marked = |edge: &[Vertex; 2]| {
            words.insert(edge[end].clone());
            matches!((&edge[end], &edge[1 - end]), (Vertex::Name(_), Vertex::Number(_))) && words.len() <= MOST_MARKERS
        };
        edges.iter().all(is_marked) && words.len() < edges.len()
    };
    (0..2).find_map(|end| {
        let heading = sheet.header.as_ref().map_or("", |names| &names[ends[end]]);
        let oddity = if OTHER_HEADINGS.iter().any(|other| heading.eq_ignore_ascii_case(other)) {
            OddColumn::Heading
        } else if has_more_columns && holds_unix_times(sheet, ends[end]) && !holds_unix_times(sheet, ends[1 - end]) {
            OddColumn::UnixTimes
        } else if has_more_columns && holds_markers(end) {
            OddColumn::Markers(sheet.cell(0, ends[end]))
        } else {
            return None;
        };
        Some(edge_list::odd_column(ends[end], &sheet.column_name(ends[end]), oddity))
    })
}

fn about_rows(sheet: &Sheet, edges: &[[Vertex; 2]], named_rows: &[usize]) -> Option<Remark> {
    let first_with = |is_odd: fn(&str) -> bool| {
        let is_odd = |end: &Vertex| matches!(end, Vertex::Name(name) if is_odd(name));
        named_rows.iter().copied().find(|&row| edges[row].iter().any(is_odd))
    };
    let is_outermost = |row: usize| edges.len() >= ROWS_TO_STAND_OUT && (row == 0 || row + 1 == edges.len());
    let (row, oddity) = if let Some(row) = first_with(is_missing) {
        (row, OddRow::MissingValue)
    } else if let Some(row) = first_with(|name| name.contains(['.', ',']) && is_number(name)) {
        (row, OddRow::Fraction)
    } else if let &[row] = named_rows
        && is_outermost(row)
    {
        (row, OddRow::OnlyName)
    } else {
        return None;
    };
    Some(edge_list::odd_row(sheet.line(row), oddity))
}
