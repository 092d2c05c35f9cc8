//! Turns an answer into rows of text for the CSV, TSV and workbook writers, and finds a split's balance.

use std::borrow::Cow;

use signwalk_certificate::{Answer, Balance, Reweighting, Solution};
use signwalk_model::{Column, Data, NO_PART, Problem, Question, Split};

use crate::table::{balance_text, columns_of};

/// Calls `take` with the header and then with each row of the answer.
///
/// The columns are `label,name,sign` for signs, `label,name,part` for a split, and `edge,name,source,target` for a
/// tree. `label` is the released heading for the item's index. A sparsifier has a row for each item that it keeps, with
/// a `multiplier`. A split of edges has `edge,name,source,target,part`, with an empty part for a self-loop and no row for
/// a merged repeat. There is a `name` only if the problem has names. A table comes back whole, with one more column.
pub(super) fn for_each_row(problem: &Problem, answer: &Answer, mut take: impl FnMut(&[&str])) {
    let part_name = |&part: &usize| {
        let split = problem.question.split().filter(|_| part != NO_PART);
        split.map(|split| split.part_name(part)).unwrap_or_default()
    };
    if let (Some(table), Answer::Split(parts)) = (&problem.table, answer) {
        let mut heading = "part".to_owned();
        while table.header.contains(&heading) {
            heading.insert_str(0, "new_");
        }
        let header = table.header_as_written.as_ref().unwrap_or(&table.header);
        take(&header.iter().chain([&heading]).map(String::as_str).collect::<Vec<_>>());
        for (cells, part) in table.rows.rows().zip(parts.iter().map(part_name)) {
            let mut cells: Vec<&str> = cells.collect();
            cells.push(&part);
            take(&cells);
        }
        return;
    }

    let graph = if let Data::Graph(graph) = &problem.data { Some(graph) } else { None };
    let (last, rows): (Option<&str>, Vec<(usize, Option<String>)>) = match answer {
        Answer::Signs(signs) => (Some("sign"), signs.iter().map(|sign| Some(sign.to_string())).enumerate().collect()),
        Answer::Tree(edges) => (None, edges.iter().map(|&edge| (edge, None)).collect()),
        Answer::Split(parts) => {
            let listed = parts.iter().enumerate().filter(|&(item, _)| graph.is_none_or(|graph| graph.is_present(item)));
            (Some("part"), listed.map(|(item, part)| (item, Some(part_name(part)))).collect())
        }
        Answer::Sparsifier(Reweighting { kept, multipliers }) => {
            let multipliers = multipliers.iter().map(|multiplier| Some(multiplier.to_string()));
            (Some("multiplier"), kept.iter().copied().zip(multipliers).collect())
        }
    };
    let first =
        [if graph.is_some() { "edge" } else { "label" }].into_iter().chain(problem.names.as_ref().map(|_| "name"));
    take(&first.chain(graph.into_iter().flat_map(|_| ["source", "target"])).chain(last).collect::<Vec<_>>());
    for (item, last) in rows {
        let name = problem.names.as_ref().and_then(|names| names.get(item).cloned());
        let ends = graph.into_iter().flat_map(|graph| graph.ends(item).map(|end| graph.ids[end].plain()));
        let cells: Vec<String> = [item.to_string()].into_iter().chain(name).chain(ends).chain(last).collect();
        take(&cells.iter().map(String::as_str).collect::<Vec<_>>());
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
    let (Question::Split(split), Answer::Split(assignment)) = (&problem.question, &solution.answer()?) else {
        return None;
    };
    let balance = solution.balance.clone().or_else(|| Some(Balance::of(&columns_for(problem)?, split, assignment)))?;
    Some((balance, split, split.sizes(assignment)))
}

/// The balance table of a split, as plain text. Returns `None` unless the job was made from a table.
pub fn balance_of(problem: &Problem, solution: &Solution) -> Option<String> {
    balance_for(problem, solution).map(|(balance, split, sizes)| balance_text(&balance, split, &sizes))
}
