//! The rows under a table that are no items: its totals and means, and its footnotes.

use crate::formats::reading::Decimal;
use crate::formats::text::cells::Row;
use crate::formats::text::number;
use crate::model::mean_and_deviation;

/// No item is called any of these.
const SUMMARIES: [&str; 16] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "mean",
    "means",
    "average",
    "avg",
    "median",
    "stdev",
    "std dev",
    "standard deviation",
    "summe",
    "gesamt",
    "mittelwert",
];
/// An item may be called Max, or come from SD.
const MAYBE_SUMMARIES: [&str; 12] =
    ["sd", "std", "se", "sem", "min", "max", "minimum", "maximum", "n", "count", "variance", "cv"];
const MOST_ROWS: usize = 12;

fn label(row: &Row) -> String {
    let first = row.trimmed().find(|cell| !cell.is_empty()).unwrap_or_default();
    first.split([':', '(', '±', '=']).next().unwrap_or_default().replace('.', "").trim().to_lowercase()
}

pub(super) fn is_called_summary(row: &Row) -> bool {
    SUMMARIES.contains(&label(row).as_str())
}

/// How many of the last rows are no items. `fullest` is the most cells that an item has filled.
pub(super) fn count(rows: &[Row], fullest: usize) -> usize {
    let is_footnote = |at: usize| {
        let words = |row: &Row| row.cell(0).split_whitespace().count();
        let is_prose = words(&rows[at]) > 1 + rows[..at.min(rows.len() / 2)].iter().map(words).max().unwrap_or(0);
        let is_marked = |row: &Row| {
            row.cell(0).starts_with('*') || row.cell(0).contains(": ") || !row.cell(0).contains(char::is_alphanumeric)
        };
        fullest > 1 && rows[at].used() == 1 && (is_prose || (is_marked(&rows[at]) && !is_marked(&rows[0])))
    };
    let has_no_name = |at: usize| rows[at].cell(0).is_empty() && !rows[at / 2].cell(0).is_empty();
    let is_possible = |at: usize| {
        let label = label(&rows[at]);
        SUMMARIES.contains(&label.as_str())
            || MAYBE_SUMMARIES.contains(&label.as_str())
            || has_no_name(at)
            || is_footnote(at)
    };
    let possible = (2..rows.len()).rev().take(MOST_ROWS).take_while(|&at| is_possible(at)).count();
    let items = &rows[..rows.len() - possible];
    let is_certain = |&at: &usize| {
        let own = label(&rows[at]);
        let is_new = own.is_empty() || has_no_name(at) || rows[..at].iter().all(|item| label(item) != own);
        let is_summary = (fullest > 1 && is_called_summary(&rows[at])) || sums_up(&rows[at], &rows[..at], items);
        is_footnote(at) || (is_new && is_summary)
    };
    (items.len()..rows.len()).find(is_certain).map_or(0, |first| rows.len() - first)
}

/// Whether each of a row's numbers is, to its last digit, what its label says of the rows `above`, or of the `items`.
fn sums_up(row: &Row, above: &[Row], items: &[Row]) -> bool {
    let label = if row.cell(0).is_empty() { String::new() } else { label(row) };
    let holds = |rows: &[Row], decimal: Decimal| {
        let value = |cell: &str| number::parse(cell, decimal).map(|number| number.re);
        let is_right = |(column, stated): (usize, f64)| {
            let numbers = rows.iter().filter_map(|row| value(row.cell(column)));
            let ((mean, deviation), count) = (mean_and_deviation(numbers.clone()), numbers.count() as f64);
            let figure = match label.as_str() {
                "" if stated.abs() > 2.0 * (mean.abs() + deviation) => mean * count,
                "n" | "count" => count,
                "sd" | "std" => deviation,
                "se" | "sem" => deviation / count.sqrt(),
                _ => return false,
            };
            let decimals = row.cell(column).rsplit_once(['.', ',']).map_or(0, |(_, digits)| digits.len().min(9));
            count > 3.0 && (figure - stated).abs() <= 0.51 * 0.1f64.powi(decimals as i32)
        };
        let mut stated = row.trimmed().enumerate().filter_map(|(column, cell)| Some((column, value(cell)?))).peekable();
        stated.peek().is_some() && stated.all(is_right)
    };
    [above, items].into_iter().any(|rows| holds(rows, Decimal::Point) || holds(rows, Decimal::Comma))
}
