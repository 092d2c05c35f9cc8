//! An answer as rows, with the input's names, and as CSV.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::reading::Decimal;
use super::table::{balance_text, columns_of};
use super::text::number::{amount, is_number};
use crate::certificate::{Balance, Solution};
use crate::model::{Column, Data, Problem, Split};

/// A spreadsheet would run a cell that is a formula. An apostrophe keeps it text. Signs that no operand follows, as in
/// `+/-`, make no formula.
pub(super) fn as_text(cell: &str) -> Cow<'_, str> {
    let text = cell.trim();
    let operand = text.trim_start_matches(|letter: char| "+-".contains(letter) || letter.is_whitespace());
    let is_percentage =
        || [Decimal::Point, Decimal::Comma].into_iter().any(|mark| matches!(amount(text, mark), Some((_, "%"))));
    let is_formula = match text.chars().next() {
        Some('=' | '@') => text.len() > 1,
        Some('+' | '-') => {
            !(operand.is_empty() || operand.starts_with(['/', '*', '^']) || is_number(text) || is_percentage())
        }
        _ => false,
    };
    if is_formula { format!("'{cell}").into() } else { cell.into() }
}

/// The header and then each row: `label,name,sign`, `label,name,part`, or `edge,name,source,target` for the edges of a
/// tree. A sparsifier has a row for each that is kept, with a `multiplier`. There is a `name` only if the problem has
/// names. A table comes back whole, with one more column.
pub(super) fn for_each_row(problem: &Problem, solution: &Solution, mut take: impl FnMut(&[&str])) {
    let part_name = |&part: &usize| problem.split.as_ref().map(|split| split.part_name(part)).unwrap_or_default();
    if let Some((table, parts)) = problem.table.as_ref().zip(solution.assignment.as_ref()) {
        let mut heading = "part".to_owned();
        while table.header.contains(&heading) {
            heading.insert_str(0, "new_");
        }
        take(&table.header.iter().chain([&heading]).map(String::as_str).collect::<Vec<_>>());
        for (cells, part) in table.rows.rows().zip(parts.iter().map(part_name)) {
            let mut cells: Vec<&str> = cells.collect();
            cells.push(&part);
            take(&cells);
        }
        return;
    }

    let graph = if let Data::Graph(graph) = &problem.data { Some(graph) } else { None };
    let (last, rows): (Option<&str>, Vec<(usize, Option<String>)>) = if let Some(kept) = &solution.kept {
        let multipliers = solution.multipliers.iter().flatten().map(|multiplier| Some(multiplier.to_string()));
        (Some("multiplier"), kept.iter().copied().zip(multipliers).collect())
    } else if let Some(parts) = &solution.assignment {
        (Some("part"), parts.iter().map(|part| Some(part_name(part))).enumerate().collect())
    } else if let Some(signs) = &solution.signs {
        (Some("sign"), signs.iter().map(|sign| Some(sign.to_string())).enumerate().collect())
    } else {
        (None, solution.tree.iter().flatten().map(|&edge| (edge, None)).collect())
    };
    let first =
        [if graph.is_some() { "edge" } else { "label" }].into_iter().chain(problem.names.as_ref().map(|_| "name"));
    take(&first.chain(graph.into_iter().flat_map(|_| ["source", "target"])).chain(last).collect::<Vec<_>>());
    for (label, last) in rows {
        let name = problem.names.as_ref().and_then(|names| names.get(label).cloned());
        let ends = graph.into_iter().flat_map(|graph| graph.ends(label).map(|end| graph.ids[end].plain()));
        let cells: Vec<String> = [label.to_string()].into_iter().chain(name).chain(ends).chain(last).collect();
        take(&cells.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

/// A table keeps its own delimiter.
pub(crate) fn answer_text(problem: &Problem, solution: &Solution) -> String {
    let delimiter = problem.table.as_ref().map_or(b',', |table| table.delimiter as u8);
    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
    // Writing to memory cannot fail.
    for_each_row(problem, solution, |cells| {
        _ = writer.write_record(cells.iter().map(|cell| as_text(cell).into_owned()))
    });
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

/// A table keeps its file's encoding and mark too, and that encoding's name is returned. Where it cannot write a part's
/// name, UTF-8 with a mark stands in.
pub(crate) fn answer_csv(problem: &Problem, solution: &Solution) -> (Vec<u8>, &'static str) {
    let (mut text, table) = (answer_text(problem, solution), problem.table.as_ref());
    if table.is_some_and(|table| table.byte_order_mark) {
        text.insert(0, '\u{feff}');
    }
    let encoding = table.and_then(|table| Encoding::for_label(table.encoding.as_ref()?.as_bytes())).unwrap_or(UTF_8);
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes_of = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return (text.encode_utf16().flat_map(bytes_of).collect(), encoding.name());
    }
    match encoding.encode(&text) {
        (bytes, encoding, false) => (bytes.into_owned(), encoding.name()),
        _ => (format!("\u{feff}{}", text.trim_start_matches('\u{feff}')).into_bytes(), UTF_8.name()),
    }
}

/// The typed columns of a job that was made from a table.
pub(super) fn columns_for(problem: &Problem) -> Option<Cow<'_, [Column]>> {
    match &problem.data {
        Data::Table(table) => Some(Cow::Borrowed(&table.columns)),
        _ => Some(columns_of(problem.table.as_ref()?).into()),
    }
}

/// The balance of a split that was made from a table, with the split and its sizes.
pub(super) fn balance_for<'a>(problem: &'a Problem, solution: &Solution) -> Option<(Balance, &'a Split, Vec<usize>)> {
    let (split, assignment) = problem.split.as_ref().zip(solution.assignment.as_ref())?;
    let balance = solution.balance.clone().or_else(|| Some(Balance::of(&columns_for(problem)?, split, assignment)))?;
    Some((balance, split, split.sizes(assignment)))
}

pub(crate) fn balance_of(problem: &Problem, solution: &Solution) -> Option<String> {
    balance_for(problem, solution).map(|(balance, split, sizes)| balance_text(&balance, split, &sizes))
}
