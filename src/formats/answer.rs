//! An answer as CSV, with the input's names.

use std::borrow::Cow;

use super::table::{balance_text, columns_of};
use super::text::number::is_number;
use crate::certificate::{Balance, Solution};
use crate::model::{Data, ItemTable, Problem};

/// A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text.
pub(super) fn as_text(cell: &str) -> Cow<'_, str> {
    let is_risky = cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky && cell.len() > 1 && !is_number(cell) { format!("'{cell}").into() } else { cell.into() }
}

/// `label,name,sign`, `label,name,part`, or `edge,name,source,target` for the edges of a tree. A sparsifier has
/// a row for each that is kept, with a `multiplier`. There is a `name` only if the problem has names.
pub(crate) fn answer_csv(problem: &Problem, solution: &Solution) -> Vec<u8> {
    let part_name = |&part: &usize| problem.split.as_ref().map(|split| split.part_name(part)).unwrap_or_default();
    if let Some((table, parts)) = problem.table.as_ref().zip(solution.assignment.as_ref()) {
        return table_with_parts(table, parts.iter().map(part_name));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |first: String, name: Option<&str>, rest: &[String]| {
        let cells = [first.as_str()].into_iter().chain(name).chain(rest.iter().map(String::as_str));
        // Writing to memory cannot fail.
        let _ = writer.write_record(cells.map(|cell| as_text(cell).into_owned()));
    };
    let name = |label: usize| problem.names.as_ref()?.get(label).map(String::as_str);
    let heading = problem.names.as_ref().map(|_| "name");
    if let Some((kept, multipliers)) = solution.kept.as_ref().zip(solution.multipliers.as_ref()) {
        let graph = if let Data::Graph(graph) = &problem.data { Some(graph) } else { None };
        let ends =
            |edge: usize| graph.into_iter().flat_map(move |graph| graph.ends(edge).map(|end| graph.ids[end].plain()));
        let (first, rest) = if graph.is_some() {
            ("edge", &["source", "target", "multiplier"][..])
        } else {
            ("label", &["multiplier"][..])
        };
        write(first.into(), heading, &rest.iter().map(ToString::to_string).collect::<Vec<_>>());
        for (&label, multiplier) in kept.iter().zip(multipliers) {
            write(label.to_string(), name(label), &ends(label).chain([multiplier.to_string()]).collect::<Vec<_>>());
        }
    } else if let Data::Graph(graph) = &problem.data {
        write("edge".into(), heading, &["source".into(), "target".into()]);
        for &edge in solution.tree.iter().flatten() {
            let ends = graph.ends(edge).map(|vertex| graph.ids[vertex].plain());
            write(edge.to_string(), name(edge), &ends);
        }
    } else if let Some(parts) = &solution.assignment {
        write("label".into(), heading, &["part".into()]);
        parts.iter().enumerate().for_each(|(label, part)| write(label.to_string(), name(label), &[part_name(part)]));
    } else {
        write("label".into(), heading, &["sign".into()]);
        for (label, sign) in solution.signs.iter().flatten().enumerate() {
            write(label.to_string(), name(label), &[sign.to_string()]);
        }
    }
    writer.into_inner().unwrap_or_default()
}

/// The user's table with its own delimiter, and one more column.
fn table_with_parts(table: &ItemTable, parts: impl Iterator<Item = String>) -> Vec<u8> {
    let mut heading = "part".to_owned();
    while table.header.contains(&heading) {
        heading.insert_str(0, "new_");
    }
    let mut writer = csv::WriterBuilder::new().delimiter(table.delimiter as u8).from_writer(Vec::new());
    let mut write = |cells: &mut dyn Iterator<Item = &str>, last: String| {
        // Writing to memory cannot fail.
        for cell in cells {
            let _ = writer.write_field(as_text(cell).as_bytes());
        }
        let _ = writer.write_record([as_text(&last).as_bytes()]);
    };
    write(&mut table.header.iter().map(String::as_str), heading);
    for (mut cells, part) in table.rows.rows().zip(parts) {
        write(&mut cells, part);
    }
    writer.into_inner().unwrap_or_default()
}

/// The balance table of a split that was made from a table.
pub(crate) fn balance_of(problem: &Problem, solution: &Solution) -> Option<String> {
    let (split, assignment) = problem.split.as_ref().zip(solution.assignment.as_ref())?;
    let sizes = split.sizes(assignment);
    Some(match &solution.balance {
        Some(balance) => balance_text(balance, split, &sizes),
        None => balance_text(&Balance::of(&columns_of(problem.table.as_ref()?), split, assignment), split, &sizes),
    })
}
