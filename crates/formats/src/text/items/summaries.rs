//! Finds the rows of a table that are not items: totals and means, under the table or its sections, and footnotes.
//!
//! A caption such as "Total" makes a row a candidate, but is not enough, since an item can have that name. The row must
//! also have numbers that are the sums or means of the rows above, lack the text that items have, or stand apart at the
//! end. A last row with no caption counts if its numbers are exactly such statistics.

use signwalk_model::mean_and_deviation;

use crate::reading::Decimal;
use crate::text::cells::Row;
use crate::text::number::{self, is_number};

/// A caption of more words than this names no statistic. Raising it makes candidates of more rows.
const MAX_CAPTION_WORDS: usize = 3;
/// A stated sum is plausible if it is at least this fraction of the true one. Raising it keeps more rows as items.
const MIN_SUM_FRACTION: f64 = 0.5;
/// A stated standard deviation is plausible within this fraction of the true one. Raising it drops more rows.
const DEVIATION_TOLERANCE: f64 = 0.25;
/// Any other statistic is plausible within this many standard deviations of the mean. Raising it drops more rows.
const MEAN_TOLERANCE: f64 = 0.5;
/// A statistic is exact within this many units of its last digit: a half for rounding, and a little for floating point.
/// Raising it drops more rows.
const ROUNDING_TOLERANCE: f64 = 0.51;
/// The fewest rows whose statistics identify a footer, since fewer can add up by chance. Raising it keeps more rows.
const MIN_SUMMED_ROWS: usize = 4;

/// What a summary row states.
#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    Sum,
    Mean,
    Deviation,
    StandardError,
    Count,
    Median,
    Other,
}

/// The captions of each statistic. Only those for sums and means are strong evidence by themselves: an item may be
/// called Max, or come from SD.
const CAPTIONS: [(Statistic, &[&str]); 7] = [
    (Statistic::Sum, &["total", "totals", "subtotal", "sum", "summe", "gesamt"]),
    (Statistic::Mean, &["mean", "means", "average", "avg", "mittelwert"]),
    (Statistic::Deviation, &["sd", "std", "stdev", "stddev", "dev", "deviation"]),
    (Statistic::StandardError, &["se", "sem"]),
    (Statistic::Count, &["n", "count"]),
    (Statistic::Median, &["median"]),
    (Statistic::Other, &["min", "max", "minimum", "maximum", "range", "variance", "cv"]),
];
/// How many rows at the end may be summaries or footnotes. Raising it finds longer footers.
const MAX_FOOTER_ROWS: usize = 12;

/// A row's caption: the first few words of its first filled cell, in lower case, up to any `(` or `±`.
fn caption(row: &Row) -> Vec<String> {
    let first = row.trimmed().find(|cell| !cell.is_empty()).unwrap_or_default();
    let words = first.split(['(', '±']).next().unwrap_or_default().split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !word.is_empty()).take(5).map(str::to_lowercase).collect()
}

fn statistic_in(caption: &[String]) -> Option<Statistic> {
    let is_named = |words: &[&str]| {
        caption.len() <= MAX_CAPTION_WORDS && caption.iter().any(|word| words.contains(&word.as_str()))
    };
    CAPTIONS.iter().find(|(_, words)| is_named(words)).map(|&(statistic, _)| statistic)
}

fn is_plainly_summary(caption: &[String]) -> bool {
    match caption {
        [only] => {
            matches!(statistic_in(caption), Some(Statistic::Sum | Statistic::Mean))
                || only == "median"
                || only == "stdev"
        }
        _ => caption == ["grand", "total"] || caption == ["standard", "deviation"],
    }
}

/// Whether a row is empty in all the columns, after the first, in which `item` has text.
fn lacks_words(row: &Row, item: &Row) -> bool {
    let has_word = |column: &usize| !item.cell(*column).is_empty() && !is_number(item.cell(*column));
    let mut columns = (1..item.cells.len()).filter(has_word).peekable();
    columns.peek().is_some() && columns.all(|column| row.cell(column).is_empty())
}

/// Whether a row has text in all the columns, after the first, in which `item` has text.
fn has_words(row: &Row, item: &Row) -> bool {
    let has_word = |row: &Row, column: usize| !row.cell(column).is_empty() && !is_number(row.cell(column));
    let mut columns = (1..item.cells.len()).filter(|&column| has_word(item, column)).peekable();
    columns.peek().is_some() && columns.all(|column| has_word(row, column))
}

/// Whether at least half of a row's numbers are roughly this statistic of `items`. The match is loose, because the
/// author may have excluded a few items.
fn is_plausible(row: &Row, statistic: Option<Statistic>, items: &[Row]) -> bool {
    let value = |cell: &str| [Decimal::Point, Decimal::Comma].into_iter().find_map(|mark| number::parse(cell, mark));
    let is_near = |(column, cell): (usize, &str)| {
        let stated = value(cell)?.re;
        let numbers = items.iter().filter_map(|item| Some(value(item.cell(column))?.re));
        let (mean, deviation) = mean_and_deviation(numbers.clone());
        Some(match statistic {
            Some(Statistic::Sum) => stated.abs() >= MIN_SUM_FRACTION * numbers.sum::<f64>().abs(),
            Some(Statistic::Deviation) => (stated - deviation).abs() <= DEVIATION_TOLERANCE * deviation,
            _ => (stated - mean).abs() <= MEAN_TOLERANCE * deviation,
        })
    };
    let verdicts: Vec<bool> = row.trimmed().enumerate().filter_map(is_near).collect();
    2 * verdicts.iter().filter(|&&is_near| is_near).count() >= verdicts.len()
}

/// For each row, whether it is a summary or a footnote. `fullest` is the most cells that an item has filled.
pub(super) fn find(rows: &[Row], fullest: usize) -> Vec<bool> {
    let mut found = vec![false; rows.len()];
    if fullest < 2 {
        return found;
    }
    let statistics: Vec<Option<Statistic>> = rows.iter().map(|row| statistic_in(&caption(row))).collect();
    let footer = footer(rows, &statistics);
    found[footer..].fill(true);

    // Within the table a caption is not enough, since "average" may be a grade.
    let named: Vec<usize> = (0..footer).filter(|&at| statistics[at].is_some()).collect();
    let (mut confirmed, mut section) = (Vec::new(), 0..0);
    for (&at, before) in named.iter().zip([None].into_iter().chain(named.iter().copied().map(Some))) {
        section = if before.is_some_and(|before| before + 1 == at) {
            section
        } else {
            before.map_or(0, |before| before + 1)..at
        };
        let follows_one = confirmed.last().is_some_and(|last| last + 1 == at);
        let is_bare = lacks_words(&rows[at], &rows[0]) && (follows_one || is_plainly_summary(&caption(&rows[at])));
        // A few rows often match by chance, so a statistic other than a sum or a mean counts only after another
        // summary.
        let may_add_up = matches!(statistics[at], Some(Statistic::Sum | Statistic::Mean)) || follows_one;
        if is_bare || (may_add_up && sums_up(&rows[at], statistics[at], &rows[section.clone()])) {
            confirmed.push(at);
        }
    }
    if 2 * confirmed.len() > named.len() {
        for at in confirmed {
            found[at] = true;
        }
    }
    found
}

/// The index of the footer's first row, or the number of rows if there is no footer.
fn footer(rows: &[Row], statistics: &[Option<Statistic>]) -> usize {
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
    let is_possible = |&at: &usize| statistics[at].is_some() || has_no_name(at) || is_footnote(at);
    let items = rows.len() - (2..rows.len()).rev().take(MAX_FOOTER_ROWS).take_while(is_possible).count();
    let is_certain = |&at: &usize| {
        let (row, own) = (&rows[at], caption(&rows[at]));
        let adds_up =
            || [at, items].into_iter().any(|end| end >= MIN_SUMMED_ROWS && sums_up(row, statistics[at], &rows[..end]));
        let is_new = || (0..at).all(|other| statistics[other].is_none() || caption(&rows[other]) != own);
        let is_bare = matches!(statistics[at], Some(Statistic::Sum | Statistic::Mean)) && lacks_words(row, &rows[0]);
        // A caption alone is not enough: Total is a company too.
        let stands_apart = row.line > rows[at - 1].line + 1;
        let could_be =
            || stands_apart || (!has_words(row, &rows[0]) && is_plausible(row, statistics[at], &rows[..items]));
        let is_named = is_bare || (is_new() && is_plainly_summary(&own));
        is_footnote(at) || (is_named && could_be()) || (is_new() && adds_up())
    };
    (items..rows.len()).find(is_certain).unwrap_or(rows.len())
}

/// Whether each of a row's numbers equals this statistic of `items`, to its last digit. A row with no caption is tried
/// as a sum, a mean and a standard deviation.
fn sums_up(row: &Row, statistic: Option<Statistic>, items: &[Row]) -> bool {
    let holds = |statistic: Statistic, decimal: Decimal| {
        let value = |cell: &str| number::parse(cell, decimal).map(|number| number.re);
        let is_right = |(column, stated): (usize, f64)| {
            let numbers = items.iter().filter_map(|row| value(row.cell(column)));
            let ((mean, deviation), count) = (mean_and_deviation(numbers.clone()), numbers.count() as f64);
            let exact = match statistic {
                Statistic::Sum => mean * count,
                Statistic::Mean => mean,
                Statistic::Deviation => deviation,
                Statistic::StandardError => deviation / count.sqrt(),
                Statistic::Count => count,
                Statistic::Median | Statistic::Other => return false,
            };
            let decimals = row.cell(column).rsplit_once(['.', ',']).map_or(0, |(_, digits)| digits.len().min(9));
            count > 1.0
                && deviation > 0.0
                && (exact - stated).abs() <= ROUNDING_TOLERANCE * 0.1f64.powi(decimals as i32)
        };
        let mut stated = row.trimmed().enumerate().filter_map(|(column, cell)| Some((column, value(cell)?))).peekable();
        stated.peek().is_some() && stated.all(is_right)
    };
    let is_unnamed = row.cell(0).is_empty() && row.trimmed().all(|cell| cell.is_empty() || is_number(cell));
    let statistics = statistic
        .into_iter()
        .chain([Statistic::Sum, Statistic::Mean, Statistic::Deviation].into_iter().filter(|_| is_unnamed));
    statistics.into_iter().any(|statistic| holds(statistic, Decimal::Point) || holds(statistic, Decimal::Comma))
}
