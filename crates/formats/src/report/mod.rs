//! The report on a table's split: one HTML page, with no script and nothing to load. The dashboard and notebooks show
//! its `<main>`.

mod plot;
mod verdict;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use signwalk_certificate::{Answer, Balance, Solution};
use signwalk_model::{ItemTable, Problem, Remark, RemarkLevel, Split, counted, excerpt};
use signwalk_solver::Chance;

use super::answer::{balance_for, columns_for};
use super::table::balance_lines;

/// The report's style sheet, which the dashboard serves too.
pub const STYLE: &str = include_str!("report.css");
/// The most rows shown in the balance table, and in the lists of all parts together.
const MAX_ROWS: usize = 2000;
/// A part with more rows than this gets a box that scrolls.
const SCROLLING_ROWS: usize = 25;
/// The most columns shown of the table's rows.
const MAX_COLUMNS: usize = 30;
/// The most parts that get a column in the balance table and a list of their rows.
const MAX_PARTS: usize = 50;
/// With more parts than this, each part's rows start folded away.
const MAX_OPEN_PARTS: usize = 6;
/// With more remarks on the parts than this, they start folded away.
const MAX_UNFOLDED: usize = 2;
/// The most characters shown of a cell.
const MAX_CHARACTERS: usize = 60;

/// The report on a split, as a whole HTML page. Returns `None` unless the job was made from a table.
pub fn report(name: Option<&str>, problem: &Problem, solution: &Solution) -> Option<String> {
    let (balance, split, sizes) = balance_for(problem, solution)?;
    let chances = Chance::of(&columns_for(problem)?, split);
    let (notes, warnings): (Vec<Remark>, Vec<Remark>) =
        solution.remarks_or_warnings().into_iter().partition(|remark| remark.level == RemarkLevel::Note);
    // Remarks on the file come first, and are never folded away.
    let (on_file, on_parts): (Vec<Remark>, Vec<Remark>) =
        warnings.iter().cloned().partition(|remark| problem.warnings().contains(&remark.message));
    let remarks = html! {
        @if on_parts.len() <= MAX_UNFOLDED {
            (list(&warnings))
        } @else {
            (list(&on_file))
            details { summary { "Why: " (on_parts.len()) " remarks" } (list(&on_parts)) }
        }
    };
    let title = name.unwrap_or("A split");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                title { (title) " · signwalk" }
                style { (PreEscaped(STYLE)) }
            }
            body.signwalk-page {
                h1 { (title) }
                main { div.signwalk {
                    (verdict::section(&balance, &chances, split, &sizes, solution.stopped_by, remarks))
                    section.imbalance { h2 { "Imbalance by column" } (plot::figure(&balance, &chances, split)) }
                    @if let (Some(table), Some(Answer::Split(assignment))) = (&problem.table, &solution.answer()) {
                        section.rows { h2 { "Rows by part" } (rows_by_part(table, split, assignment, &sizes)) }
                    }
                    section.balance { h2 { "Balance" } (balance_table(&balance, split, &sizes)) (list(&notes)) }
                } }
            }
        }
    };
    Some(page.into_string())
}

fn list(remarks: &[Remark]) -> Markup {
    html! { @if !remarks.is_empty() { ul { @for remark in remarks { li { (remark.message.replace('`', "\"")) } } } } }
}

fn row<'a>(class: Option<&str>, cells: impl Iterator<Item = &'a str>) -> Markup {
    html! { tr class=[class] { @for cell in cells { td { (excerpt(cell, MAX_CHARACTERS)) } } } }
}

fn scrolling_table<'a>(title: &str, header: impl Iterator<Item = &'a str>, rows: &[Markup]) -> Markup {
    html! {
        div.scrolling tabindex="0" {
            table aria-label=(title) {
                thead { tr { @for cell in header { th { (excerpt(cell, MAX_CHARACTERS)) } } } }
                tbody { @for row in rows { (row) } }
            }
        }
    }
}

/// The cells that are shown of a line of the balance: its name, the whole, the first parts, and last its SMD.
fn shown_cells(line: &[String]) -> impl Iterator<Item = &str> {
    let (last, others) = line.split_last().map_or(("", line), |(last, others)| (last.as_str(), others));
    others.iter().take(2 + MAX_PARTS).map(|cell| cell.trim()).chain([last])
}

fn balance_table(balance: &Balance, split: &Split, sizes: &[usize]) -> Markup {
    let lines = balance_lines(balance, split, sizes);
    let line_as_row = |line: &Vec<String>| row(line[0].starts_with(' ').then_some("category"), shown_cells(line));
    let rows: Vec<Markup> = lines.iter().skip(1).take(MAX_ROWS).map(line_as_row).collect();
    html! {
        (scrolling_table("Balance", shown_cells(&lines[0]), &rows))
        @if split.parts() > MAX_PARTS || lines.len() > MAX_ROWS + 1 {
            p.aside { "This is its start. The workbook has all of it." }
        }
    }
}

fn rows_by_part(table: &ItemTable, split: &Split, assignment: &[usize], sizes: &[usize]) -> Markup {
    let parts = split.parts().min(MAX_PARTS);
    let mut rows = vec![Vec::new(); parts];
    for (cells, &part) in table.rows.rows().zip(assignment) {
        if let Some(rows) = rows.get_mut(part).filter(|rows| rows.len() < MAX_ROWS / parts) {
            rows.push(row(None, cells.take(MAX_COLUMNS)));
        }
    }
    html! {
        @for (part, rows) in rows.iter().enumerate() {
            @let name = split.part_heading(part);
            details open[parts <= MAX_OPEN_PARTS] class=[(rows.len() > SCROLLING_ROWS).then_some("long")] {
                summary {
                    b { (name) } " " (counted(sizes[part], "row", "rows"))
                    @if rows.len() < sizes[part] { ", of which the first " (rows.len()) }
                }
                (scrolling_table(&name, table.header.iter().take(MAX_COLUMNS).map(String::as_str), rows))
            }
        }
        @if split.parts() > parts || table.header.len() > MAX_COLUMNS {
            p.aside {
                "At most " (MAX_PARTS) " parts and " (MAX_COLUMNS) " columns are shown. The table itself has them all."
            }
        }
    }
}
