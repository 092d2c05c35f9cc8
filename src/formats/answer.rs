//! An answer as CSV, with the input's names.

use std::borrow::Cow;

use crate::problem::{Data, Problem, VertexId};
use crate::solution::Solution;

/// A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text.
pub(super) fn as_text(cell: &str) -> Cow<'_, str> {
    let is_risky = cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky && !cell.parse::<f64>().is_ok_and(f64::is_finite) { format!("'{cell}").into() } else { cell.into() }
}

/// `label,name,sign`, `label,name,part`, or `edge,name,source,target` for the edges of a tree. There is a `name` only if the problem has names.
pub(crate) fn answer_csv(problem: &Problem, solution: &Solution) -> Vec<u8> {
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
            let ends = graph.ends(edge).map(|vertex| match &graph.ids[vertex] {
                VertexId::Integer(id) => id.to_string(),
                VertexId::Text(id) => id.clone(),
            });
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
