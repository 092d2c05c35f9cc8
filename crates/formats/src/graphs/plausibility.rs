//! Checks that the columns which were taken for an edge's vertices plausibly hold vertices.
//!
//! Any two columns make a graph, so nothing later would notice a misreading. This module looks for the usual signs of
//! one, such as timestamps in a vertex column or a lone row of words among numbers, and makes a remark on the first
//! that it finds. It never changes what was read.

use std::collections::HashSet;

use signwalk_model::{Code, Remark};

use super::roles::holds_unix_times;
use crate::remarks::edge_list::{self, OddColumn, OddRow};
use crate::text::number::is_number;
use crate::text::{DataFrame, is_missing};
use crate::vertex::Vertex;
use crate::{Context, Result};

/// In a list of at least this many rows, a first or last row that alone has a name is suspect. Raising it spares more
/// short lists that remark.
const ROWS_TO_STAND_OUT: usize = 4;
/// A column with at most this many distinct words, beside one of numbers, may mark the type of each row, as `e` does in
/// `e 1 2`. Raising it makes that remark more often.
const MAX_MARKERS: usize = 3;
/// Headings that suggest a column does not hold vertices.
const OTHER_HEADINGS: [&str; 5] = ["weight", "time", "timestamp", "date", "label"];

/// Refuses rows such as `(1, 2)`, whose brackets would become parts of the names.
pub(super) fn check_brackets(frame: &DataFrame, ends: [usize; 2]) -> Result<()> {
    let opens = |cell: &str| cell.starts_with(['(', '[', '{']) && !cell.contains([')', ']', '}']);
    if !frame.column(ends[0]).all(opens) {
        return Ok(());
    }
    let cause = "starts with a bracket, as every row does; remove the brackets, and leave two vertices in each row";
    Err(frame.at_cell(Code::WrongType, 0, ends[0], cause))
}

pub(super) fn remark(frame: &DataFrame, edges: &[[Vertex; 2]], ends: [usize; 2], context: &mut Context) {
    let has_name = |row: &usize| edges[*row].iter().any(|end| matches!(end, Vertex::Name(_)));
    let named_rows: Vec<usize> = (0..edges.len()).filter(has_name).collect();
    let about_columns = || about_columns(frame, edges, ends).filter(|_| context.reading.columns.is_empty());
    if let Some(remark) = about_columns().or_else(|| about_rows(frame, edges, &named_rows)) {
        frame.remark(context, remark);
    }
    if !named_rows.is_empty() {
        frame.remark_on_lookalikes(&ends, context);
    }
}

fn about_columns(frame: &DataFrame, edges: &[[Vertex; 2]], ends: [usize; 2]) -> Option<Remark> {
    let has_more_columns = frame.width() > 2 + usize::from(frame.has_index);
    let is_bit = |vertex: &Vertex| matches!(vertex, Vertex::Number(0 | 1));
    if has_more_columns && edges.len() > 2 && edges.as_flattened().iter().all(is_bit) {
        return Some(edge_list::only_zeros_and_ones());
    }
    if frame.height() == 2 && frame.width() > 4 && frame.header.is_none() {
        return Some(edge_list::only_two_rows());
    }
    let holds_markers = |end: usize| {
        let mut words = HashSet::new();
        let is_marked = |edge: &[Vertex; 2]| {
            words.insert(edge[end].clone());
            matches!((&edge[end], &edge[1 - end]), (Vertex::Name(_), Vertex::Number(_))) && words.len() <= MAX_MARKERS
        };
        edges.iter().all(is_marked) && words.len() < edges.len()
    };
    (0..2).find_map(|end| {
        let heading = frame.header.as_ref().map_or("", |names| &names[ends[end]]);
        let oddity = if OTHER_HEADINGS.iter().any(|other| heading.eq_ignore_ascii_case(other)) {
            OddColumn::Heading
        } else if has_more_columns && holds_unix_times(frame, ends[end]) && !holds_unix_times(frame, ends[1 - end]) {
            OddColumn::UnixTimes
        } else if has_more_columns && holds_markers(end) {
            OddColumn::Markers(frame.cell(0, ends[end]))
        } else {
            return None;
        };
        Some(edge_list::odd_column(ends[end], &frame.column_name(ends[end]), oddity))
    })
}

fn about_rows(frame: &DataFrame, edges: &[[Vertex; 2]], named_rows: &[usize]) -> Option<Remark> {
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
    Some(edge_list::odd_row(frame.line(row), oddity))
}
