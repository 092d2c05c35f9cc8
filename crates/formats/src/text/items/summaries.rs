//! The rows of a table that are no items: totals and means, under it or under its sections, and footnotes.

use signwalk_model::mean_and_deviation;

use crate::reading::Decimal;
use crate::text::cells::Row;
use crate::text::number::{self, is_number};

#[derive(Clone, Copy, PartialEq)]
enum Figure {
    Sum,
    Mean,
    Deviation,
    Error,
    Count,
    Median,
    Other,
}

/// The words for each figure. Those of the first two, standing alone, name no item; but one may be called Max, come
/// from SD, or be the film Total Recall.
const WORDS: [(Figure, &[&str]); 7] = [
    (Figure::Sum, &["total", "totals", "subtotal", "sum", "summe", "gesamt"]),
    (Figure::Mean, &["mean", "means", "average", "avg", "mittelwert"]),
    (Figure::Deviation, &["sd", "std", "stdev", "stddev", "dev", "deviation"]),
    (Figure::Error, &["se", "sem"]),
    (Figure::Count, &["n", "count"]),
    (Figure::Median, &["median"]),
    (Figure::Other, &["min", "max", "minimum", "maximum", "range", "variance", "cv"]),
];
const MOST_FOOTERS: usize = 12;

/// The words of a row's first text, up to any bracket.
fn label(row: &Row) -> Vec<String> {
    let first = row.trimmed().find(|cell| !cell.is_empty()).unwrap_or_default();
    let words = first.split(['(', '±']).next().unwrap_or_default().split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).take(5).map(str::to_lowercase).collect()
}

fn figure_in(label: &[String]) -> Option<Figure> {
    let is_named = |words: &[&str]| label.len() < 4 && label.iter().any(|word| words.contains(&word.as_str()));
    WORDS.iter().find(|(_, words)| is_named(words)).map(|&(figure, _)| figure)
}

fn is_plainly_summary(label: &[String]) -> bool {
    match label {
        [only] => matches!(figure_in(label), Some(Figure::Sum | Figure::Mean)) || only == "median" || only == "stdev",
        _ => label == ["grand", "total"] || label == ["standard", "deviation"],
    }
}

/// Whether a row has no word where the first item has one, past its label.
fn lacks_words(row: &Row, item: &Row) -> bool {
    let has_word = |column: &usize| !item.cell(*column).is_empty() && !is_number(item.cell(*column));
    let mut columns = (1..item.cells.len()).filter(has_word).peekable();
    columns.peek().is_some() && columns.all(|column| row.cell(column).is_empty())
}

/// Whether a row has a word, past its label, in every column in which the first item has one.
fn has_words(row: &Row, item: &Row) -> bool {
    let has_word = |row: &Row, column: usize| !row.cell(column).is_empty() && !is_number(row.cell(column));
    let mut columns = (1..item.cells.len()).filter(|&column| has_word(item, column)).peekable();
    columns.peek().is_some() && columns.all(|column| has_word(row, column))
}

/// Whether at least half of a row's numbers could be that figure of the `items`, though a few items were left out of it.
fn is_plausible(row: &Row, figure: Option<Figure>, items: &[Row]) -> bool {
    let value = |cell: &str| [Decimal::Point, Decimal::Comma].into_iter().find_map(|mark| number::parse(cell, mark));
    let is_near = |(column, cell): (usize, &str)| {
        let stated = value(cell)?.re;
        let numbers = items.iter().filter_map(|item| Some(value(item.cell(column))?.re));
        let (mean, deviation) = mean_and_deviation(numbers.clone());
        Some(match figure {
            Some(Figure::Sum) => stated.abs() >= 0.5 * numbers.sum::<f64>().abs(),
            Some(Figure::Deviation) => (stated - deviation).abs() <= 0.25 * deviation,
            _ => (stated - mean).abs() <= 0.5 * deviation,
        })
    };
    let verdicts: Vec<bool> = row.trimmed().enumerate().filter_map(is_near).collect();
    2 * verdicts.iter().filter(|&&is_near| is_near).count() >= verdicts.len()
}

/// For each row, whether it is no item. `fullest` is the most cells that an item has filled.
pub(super) fn find(rows: &[Row], fullest: usize) -> Vec<bool> {
    let mut found = vec![false; rows.len()];
    if fullest < 2 {
        return found;
    }
    let figures: Vec<Option<Figure>> = rows.iter().map(|row| figure_in(&label(row))).collect();
    let footer = footer(rows, &figures);
    found[footer..].fill(true);

    // Within the table a name is not enough, since "average" may be a grade.
    let named: Vec<usize> = (0..footer).filter(|&at| figures[at].is_some()).collect();
    let (mut confirmed, mut section) = (Vec::new(), 0..0);
    for (&at, before) in named.iter().zip([None].into_iter().chain(named.iter().copied().map(Some))) {
        section = if before.is_some_and(|before| before + 1 == at) {
            section
        } else {
            before.map_or(0, |before| before + 1)..at
        };
        let follows_one = confirmed.last().is_some_and(|last| last + 1 == at);
        let is_bare = lacks_words(&rows[at], &rows[0]) && (follows_one || is_plainly_summary(&label(&rows[at])));
        // Short words are too often an item's own, and a few rows too often add up by chance.
        let may_add_up = matches!(figures[at], Some(Figure::Sum | Figure::Mean)) || follows_one;
        if is_bare || (may_add_up && sums_up(&rows[at], figures[at], &rows[section.clone()])) {
            confirmed.push(at);
        }
    }
    if 2 * confirmed.len() > named.len() {
        confirmed.into_iter().for_each(|at| found[at] = true);
    }
    found
}

/// Where the rows under the table start.
fn footer(rows: &[Row], figures: &[Option<Figure>]) -> usize {
    let is_footnote = |at: usize| {
        let words = |row: &Row| row.cell(0).split_whitespace().count();
        let earlier = || rows[..at].iter().filter(|row| row.used() > 1);
        let is_prose = || words(&rows[at]) > 1 + earlier().map(words).max().unwrap_or(0);
        let is_marked =
            |text: &str| text.starts_with('*') || text.contains(": ") || !text.contains(char::is_alphanumeric);
        rows[at].used() == 1
            && (is_prose() || (is_marked(rows[at].cell(0)) && !earlier().any(|row| is_marked(row.cell(0)))))
    };
    let has_no_name = |at: usize| rows[at].cell(0).is_empty() && !rows[at / 2].cell(0).is_empty();
    let is_possible = |&at: &usize| figures[at].is_some() || has_no_name(at) || is_footnote(at);
    let items = rows.len() - (2..rows.len()).rev().take(MOST_FOOTERS).take_while(is_possible).count();
    let is_certain = |&at: &usize| {
        let (row, own) = (&rows[at], label(&rows[at]));
        let adds_up = || [at, items].into_iter().any(|end| end > 3 && sums_up(row, figures[at], &rows[..end]));
        let is_new = || (0..at).all(|other| figures[other].is_none() || label(&rows[other]) != own);
        let is_bare = matches!(figures[at], Some(Figure::Sum | Figure::Mean)) && lacks_words(row, &rows[0]);
        // A name alone is not enough: Total is a company too.
        let stands_apart = row.line > rows[at - 1].line + 1;
        let could_be = || stands_apart || (!has_words(row, &rows[0]) && is_plausible(row, figures[at], &rows[..items]));
        let is_named = is_bare || (is_new() && is_plainly_summary(&own));
        is_footnote(at) || (is_named && could_be()) || (is_new() && adds_up())
    };
    (items..rows.len()).find(is_certain).unwrap_or(rows.len())
}

/// Whether each of a row's numbers is, to its last digit, that figure of the `items`; or with no name, any of the first three.
fn sums_up(row: &Row, figure: Option<Figure>, items: &[Row]) -> bool {
    let holds = |figure: Figure, decimal: Decimal| {
        let value = |cell: &str| number::parse(cell, decimal).map(|number| number.re);
        let is_right = |(column, stated): (usize, f64)| {
            let numbers = items.iter().filter_map(|row| value(row.cell(column)));
            let ((mean, deviation), count) = (mean_and_deviation(numbers.clone()), numbers.count() as f64);
            let exact = match figure {
                Figure::Sum => mean * count,
                Figure::Mean => mean,
                Figure::Deviation => deviation,
                Figure::Error => deviation / count.sqrt(),
                Figure::Count => count,
                Figure::Median | Figure::Other => return false,
            };
            let decimals = row.cell(column).rsplit_once(['.', ',']).map_or(0, |(_, digits)| digits.len().min(9));
            count > 1.0 && deviation > 0.0 && (exact - stated).abs() <= 0.51 * 0.1f64.powi(decimals as i32)
        };
        let mut stated = row.trimmed().enumerate().filter_map(|(column, cell)| Some((column, value(cell)?))).peekable();
        stated.peek().is_some() && stated.all(is_right)
    };
    let is_unnamed = row.cell(0).is_empty() && row.trimmed().all(|cell| cell.is_empty() || is_number(cell));
    let figures =
        figure.into_iter().chain([Figure::Sum, Figure::Mean, Figure::Deviation].into_iter().filter(|_| is_unnamed));
    figures.into_iter().any(|figure| holds(figure, Decimal::Point) || holds(figure, Decimal::Comma))
}
