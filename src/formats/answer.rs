//! An answer as CSV, with the input's names.

use std::borrow::Cow;

use super::table::balance_table;
use super::text::number::is_number;
use crate::certificate::Solution;
use crate::model::{Data, ItemTable, Problem};

/// A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text.
pub(super) fn as_text(cell: &str) -> Cow<'_, str> {
    let is_risky = cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky && cell.len() > 1 && !is_number(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// `label,name,sign`, `label,name,part`, or `edge,name,source,target` for the edges of a tree. There is a `name` only if the problem has names.
pub(crate) fn answer_csv(problem: &Problem, solution: &Solution) -> Vec<u8> {
    if let Some((table, parts)) = problem.table.as_ref().zip(solution.assignment.as_ref()) {
        return table_with_parts(table, parts);
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |first: String, name: Option<&str>, rest: &[String]| {
        let cells = [first.as_str()].into_iter().chain(name).chain(rest.iter().map(String::as_str));
        // Writing to memory cannot fail.
        let _ = writer.write_record(cells.map(|cell| as_text(cell).into_owned()));
    };
    let name = |label: usize| problem.names.as_ref()?.get(label).map(String::as_str);
    let heading = problem.names.as_ref().map(|_| "name");
    if let Data::Graph(graph) = &problem.data {
        write("edge".into(), heading, &["source".into(), "target".into()]);
        for &edge in solution.tree.iter().flatten() {
            let ends = graph.ends(edge).map(|vertex| graph.ids[vertex].plain());
            write(edge.to_string(), name(edge), &ends);
        }
    } else if let Some(parts) = &solution.assignment {
        write("label".into(), heading, &["part".into()]);
        parts.iter().enumerate().for_each(|(label, part)| write(label.to_string(), name(label), &[part.to_string()]));
    } else {
        write("label".into(), heading, &["sign".into()]);
        for (label, sign) in solution.signs.iter().flatten().enumerate() {
            write(label.to_string(), name(label), &[sign.to_string()]);
        }
    }
    writer.into_inner().unwrap_or_default()
}

/// The user's table with its own delimiter, and one more column.
fn table_with_parts(table: &ItemTable, parts: &[usize]) -> Vec<u8> {
    let mut heading = "part".to_owned();
    while table.header.contains(&heading) {
        heading.insert_str(0, "new_");
    }
    let mut writer = csv::WriterBuilder::new().delimiter(table.delimiter as u8).from_writer(Vec::new());
    for (cells, last) in
        [(&table.header, heading)].into_iter().chain(table.rows.iter().zip(parts.iter().map(usize::to_string)))
    {
        let _ = writer.write_record(cells.iter().chain([&last]).map(|cell| as_text(cell).into_owned()));
    }
    writer.into_inner().unwrap_or_default()
}

/// The balance table of a split that was made from a table.
pub(crate) fn balance_of(problem: &Problem, solution: &Solution) -> Option<String> {
    Some(balance_table(problem.table.as_ref()?, solution.assignment.as_ref()?, problem.split.as_ref()?.parts()))
}
