//! A table's split as one HTML page, with no script and nothing to load. The dashboard and a notebook show its `<main>`.

mod plot;
mod verdict;

use signwalk_certificate::{Answer, Balance, Solution};
use signwalk_model::{ItemTable, Problem, Split, counted, excerpt};
use signwalk_solver::Chance;

use super::answer::{balance_for, columns_for};
use super::table::{balance_lines, is_routine};

/// The report's style sheet, which the dashboard serves too.
pub const STYLE: &str = include_str!("report.css");
const MOST_ROWS: usize = 2000;
/// A part with more rows than this scrolls in its box.
const LONG: usize = 25;
const MOST_COLUMNS: usize = 30;
/// The parts that the balance has a column for, and whose rows are listed.
const MOST_PARTS: usize = 50;

/// `None` unless the job was made from a table.
pub fn report(name: Option<&str>, problem: &Problem, solution: &Solution) -> Option<String> {
    let (balance, split, sizes) = balance_for(problem, solution)?;
    let chances = Chance::of(&columns_for(problem)?, split);
    let (routine, remarks): (Vec<&String>, Vec<&String>) =
        solution.warnings.iter().partition(|remark| is_routine(remark));
    // What is said of the file comes first, and is never folded away.
    let (on_file, on_parts): (Vec<&String>, Vec<&String>) =
        remarks.iter().partition(|remark| problem.warnings().contains(remark));
    let remarks = match on_parts.len() {
        ..=2 => list(&remarks),
        count => format!(
            "{}<details><summary>Why: {count} remarks</summary>\n{}</details>\n",
            list(&on_file),
            list(&on_parts)
        ),
    };
    let mut sections = vec![
        verdict::section(&balance, &chances, split, &sizes, solution.stopped_by, &remarks),
        section("imbalance", "Imbalance by column", &plot::figure(&balance, &chances, split)),
    ];
    if let (Some(table), Some(Answer::Split(assignment))) = (&problem.table, &solution.answer()) {
        sections.push(section("rows", "Rows by part", &rows_by_part(table, split, assignment, &sizes)));
    }
    sections.push(section("balance", "Balance", &(balance_table(&balance, split, &sizes) + &list(&routine))));
    let title = escaped(name.unwrap_or("A split"));
    Some(format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta name=\"color-scheme\" content=\"light dark\">\n<title>{title} · signwalk</title>\n<style>\n{STYLE}</style>\n\
         </head>\n<body class=\"signwalk-page\">\n<h1>{title}</h1>\n<main><div class=\"signwalk\">\n{}</div></main>\n</body>\n</html>\n",
        sections.concat()
    ))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn section(class: &str, title: &str, content: &str) -> String {
    format!("<section class=\"{class}\">\n<h2>{title}</h2>\n{content}</section>\n")
}

fn aside(text: &str) -> String {
    format!("<p class=\"aside\">{}</p>\n", escaped(text))
}

fn list(remarks: &[&String]) -> String {
    let items: String =
        remarks.iter().map(|remark| format!("<li>{}</li>\n", escaped(&remark.replace('`', "\"")))).collect();
    if items.is_empty() { items } else { format!("<ul>\n{items}</ul>\n") }
}

fn row<'a>(tag: &str, cells: impl Iterator<Item = &'a str>) -> String {
    cells.map(|cell| format!("<{tag}>{}</{tag}>", escaped(&excerpt(cell, 60)))).collect()
}

fn scrolling(label: &str, head: &str, body: &str) -> String {
    let label = escaped(label);
    format!(
        "<div class=\"scrolling\" tabindex=\"0\"><table aria-label=\"{label}\">\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody></table></div>\n"
    )
}

fn balance_table(balance: &Balance, split: &Split, sizes: &[usize]) -> String {
    let lines = balance_lines(balance, split, sizes);
    let cells = |tag: &str, line: &[String]| {
        let (last, others) = line.split_last().map_or(("", line), |(last, others)| (last.as_str(), others));
        row(tag, others.iter().take(2 + MOST_PARTS).map(|cell| cell.trim()).chain([last]))
    };
    let line = |line: &Vec<String>| {
        format!("<tr{}>{}</tr>\n", if line[0].starts_with(' ') { " class=\"category\"" } else { "" }, cells("td", line))
    };
    let body: String = lines.iter().skip(1).take(MOST_ROWS).map(line).collect();
    let is_cut = split.parts() > MOST_PARTS || lines.len() > MOST_ROWS + 1;
    scrolling("Balance", &cells("th", &lines[0]), &body)
        + &if is_cut { aside("This is its start. The workbook has all of it.") } else { String::new() }
}

fn rows_by_part(table: &ItemTable, split: &Split, assignment: &[usize], sizes: &[usize]) -> String {
    let parts = split.parts().min(MOST_PARTS);
    let mut rows = vec![Vec::new(); parts];
    for (cells, &part) in table.rows.rows().zip(assignment) {
        if let Some(rows) = rows.get_mut(part).filter(|rows| rows.len() < MOST_ROWS / parts) {
            rows.push(format!("<tr>{}</tr>\n", row("td", cells.take(MOST_COLUMNS))));
        }
    }
    let head = row("th", table.header.iter().take(MOST_COLUMNS).map(String::as_str));
    let mut html = String::new();
    for (part, rows) in rows.iter().enumerate() {
        let (name, size) = (split.part_heading(part), counted(sizes[part], "row", "rows"));
        let shown =
            if rows.len() < sizes[part] { format!(", of which the first {}", rows.len()) } else { String::new() };
        let (open, table) = (if parts <= 6 { " open" } else { "" }, scrolling(&name, &head, &rows.concat()));
        let class = if rows.len() > LONG { " class=\"long\"" } else { "" };
        html += &format!(
            "<details{open}{class}><summary><b>{}</b> {size}{shown}</summary>\n{table}</details>\n",
            escaped(&name)
        );
    }
    if split.parts() > parts || table.header.len() > MOST_COLUMNS {
        html += &aside(&format!(
            "At most {MOST_PARTS} parts and {MOST_COLUMNS} columns are shown. The table itself has them all."
        ));
    }
    html
}
