//! The top of a table: what stands above it, and whether its first row names the columns.

use std::collections::HashSet;

use super::is_note;
use crate::formats::Reading;
use crate::formats::reading::{Choice, Decimal, Delimiter};
use crate::formats::text::cells::Row;
use crate::formats::text::dates::is_date;
use crate::formats::text::headings::counts_up;
use crate::formats::text::number::{self, is_missing, is_number, is_year};
use crate::formats::text::usual_width;
use crate::formats::text::words::names_the_rows;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Heading {
    Names,
    /// With no name for the first column, as R writes it.
    Short,
    /// Numbers that are unlike those below them, such as years or time points.
    Numbers,
    /// Numbers that may be either.
    Doubtful,
    Absent,
}

pub(super) struct Top {
    /// The header's row, or with none the first item's.
    pub start: usize,
    pub heading: Heading,
    /// Whether the header is plainly unlike the rows below it.
    pub stands_out: bool,
    /// Whether a row of units follows the header.
    pub has_units: bool,
    pub width: usize,
    pub body: Body,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Missing,
    Number,
    Date,
    Text,
}

fn sort_of(cell: &str) -> Sort {
    match cell {
        _ if is_missing(cell) => Sort::Missing,
        _ if is_number(cell) => Sort::Number,
        _ if is_date(cell) => Sort::Date,
        _ => Sort::Text,
    }
}

/// What items look like, going by the later half of a sample.
pub(super) struct Body {
    /// The columns that hold mostly numbers or mostly dates.
    typed: Vec<(usize, Sort)>,
    width: usize,
    /// The most cells that a row has filled.
    pub fullest: usize,
    /// With spaces for a delimiter, no row may be short.
    is_spaced: bool,
}

impl Body {
    fn new(rows: &[Row], delimiter: Delimiter) -> Self {
        let all: Vec<&Row> = rows.iter().filter(|row| !is_note(row)).collect();
        let later = &all[all.len() / 2..];
        let width = usual_width(later.iter().copied());
        let typed = |column: usize| {
            let sorts: Vec<Sort> = later.iter().map(|row| sort_of(row.cell(column))).collect();
            let count = |wanted: Sort| sorts.iter().filter(|&&sort| sort == wanted).count();
            let sort = if count(Sort::Date) > count(Sort::Number) { Sort::Date } else { Sort::Number };
            (count(sort) > count(Sort::Text)).then_some((column, sort))
        };
        let fullest = later.iter().map(|row| row.filled().min(width)).max().unwrap_or(0);
        Self { typed: (0..width).filter_map(typed).collect(), width, fullest, is_spaced: delimiter == Delimiter::Space }
    }

    /// In how many columns of numbers or dates a row has one too, and in how many something else.
    pub fn agreement(&self, row: &Row) -> (usize, usize) {
        let sorts = self.typed.iter().map(|&(column, sort)| (sort_of(row.cell(column)), sort));
        let present: Vec<bool> =
            sorts.filter(|(own, _)| *own != Sort::Missing).map(|(own, sort)| own == sort).collect();
        let agreeing = present.iter().filter(|&&agrees| agrees).count();
        (agreeing, present.len() - agreeing)
    }

    fn is_typed(&self, column: usize) -> bool {
        self.typed.binary_search_by_key(&column, |typed| typed.0).is_ok()
    }

    /// Whether the first of `rows` is plainly a header for the others.
    fn is_headed(&self, rows: &[Row]) -> bool {
        let Some((first, below)) = rows.split_first().filter(|(_, below)| !below.is_empty()) else { return false };
        match self.agreement(first) {
            _ if self.typed.is_empty() => (0..self.width).all(|column| {
                first.cell(column).is_empty() || below.iter().all(|row| row.cell(column) != first.cell(column))
            }),
            (0, differing) => differing > 0,
            (_, 0) => self.numbers_on_top(first, below) == Heading::Numbers,
            _ => false,
        }
    }

    /// Whether a row reaches across the table, as a title does not. A header's corner may be empty.
    fn spans(&self, row: &Row) -> bool {
        let corner = usize::from(row.cell(0).is_empty() && row.used() >= self.width);
        2 * (row.filled() + corner) > self.fullest && row.cells.len() + 1 >= self.width
    }

    /// Whether a row that reaches across the table stands above it all the same.
    fn is_above(&self, rows: &[Row]) -> bool {
        let [row, next, _, ..] = rows else { return rows.len() > 1 && is_note(&rows[0]) };
        let is_next_header = self.is_headed(&rows[1..]) && self.spans(next);
        if row.is_comment {
            let is_prose = self.width == 1 && row.cell(0).split_whitespace().count() > 2;
            let fits = rows[1..].iter().any(|item| !is_note(item) && item.cells.len() == row.cells.len());
            return is_note(next) || is_next_header || is_prose || !fits;
        }
        let has_other_width = row.cells.len() != next.cells.len();
        let is_widest = rows[1..].iter().all(|item| is_note(item) || item.cells.len() < row.cells.len());
        let stands_apart = next.line > row.line + 1 && rows[2].line == next.line + 1;
        if (has_other_width && row.is_padded && !next.is_padded)
            || (is_widest && (self.is_spaced || is_next_header))
            || (is_next_header && stands_apart && (has_other_width || !self.typed.is_empty()))
        {
            return true;
        }
        let is_merged =
            (0..self.width).any(|column| !row.cell(column).is_empty() && row.cell(column) == next.cell(column));
        // One word among the first item's numbers is a slip, and makes no header of it.
        let is_lesser = row.filled() < next.filled() || (self.typed.len() > 1 && row.filled() == next.filled());
        is_next_header
            && !self.typed.is_empty()
            && !self.is_units(next)
            && (has_other_width || is_merged || is_lesser || next.trimmed().any(names_the_rows))
    }

    /// Words over the columns of numbers, and nothing over the others.
    fn is_units(&self, row: &Row) -> bool {
        let others_are_empty = (0..self.width).all(|column| self.is_typed(column) || is_missing(row.cell(column)));
        matches!(self.agreement(row), (0, 1..)) && others_are_empty && self.typed.len() < self.width
    }

    fn start(&self, rows: &[Row]) -> usize {
        let is_first = |&at: &usize| self.spans(&rows[at]) && !self.is_above(&rows[at..]);
        let mut start = (0..rows.len()).find(is_first).unwrap_or(0);
        // Under no header, the sparse rows before it may be items, and over those a sparse header.
        while start > 0 && !self.is_headed(&rows[start..]) && !rows[start - 1].is_comment {
            let before = &rows[start - 1];
            let is_as_wide = before.cells.len() == rows[start].cells.len();
            let belongs = match self.agreement(before) {
                (1.., 0) => is_as_wide || before.cells.len() < self.width,
                _ => is_as_wide && before.filled() > 1,
            };
            if !belongs || before.cells.len() == 1 {
                break;
            }
            start -= 1;
        }
        start
    }

    /// For a first row with numbers wherever the rows below have them.
    fn numbers_on_top(&self, first: &Row, below: &[Row]) -> Heading {
        let column = |column: usize| below.iter().map(move |row| row.cell(column)).filter(|cell| !is_missing(cell));
        let columns: Vec<usize> =
            self.typed.iter().map(|typed| typed.0).filter(|&at| at > 0 || !first.cell(0).is_empty()).collect();
        let cells = || columns.iter().map(|&at| first.cell(at));
        let Some(numbers) = cells().map(value).collect::<Option<Vec<f64>>>().filter(|_| below.len() > 1) else {
            return Heading::Absent;
        };
        let is_far = |&(&at, &number): &(&usize, &f64)| {
            let low = column(at).filter_map(value).fold(f64::MAX, f64::min);
            let high = column(at).filter_map(value).fold(f64::MIN, f64::max);
            column(at).nth(4).is_some() && (number < 2.0 * low - high || number > 2.0 * high - low)
        };
        let has_mark = |cell: &str| cell.contains(['.', ',']);
        let is_odd = |pair: &(&usize, &f64)| {
            let marked = column(*pair.0).filter(|cell| has_mark(cell)).count();
            is_far(pair) || (!has_mark(first.cell(*pair.0)) && 4 * marked > 3 * column(*pair.0).count())
        };
        let far = columns.iter().zip(&numbers).filter(is_far).count();
        let odd = columns.iter().zip(&numbers).filter(is_odd).count();
        let has_name = (0..self.width).any(|at| !self.is_typed(at) && is_unlike(first.cell(at), column(at)));
        let has_years = columns.iter().all(|&at| is_year(first.cell(at)) && !column(at).any(is_year));
        let (count, rises) = (numbers.len(), numbers.is_sorted_by(|a, b| a < b));
        let counts = counts_up(cells());
        let has_corner = first.cell(0).is_empty() && counts_up(column(0));
        match () {
            () if has_years || (counts && has_corner) || (rises && has_name && 2 * odd >= count) => Heading::Numbers,
            () if rises && count > 1 && odd == count && (counts || 2 * far > count) => Heading::Numbers,
            () if (rises && has_name && count > 1) || (counts && count > 2 && 2 * odd > count) => Heading::Doubtful,
            () => Heading::Absent,
        }
    }
}

fn value(cell: &str) -> Option<f64> {
    number::parse(cell, Decimal::Point).or_else(|| number::parse(cell, Decimal::Comma)).map(|number| number.re)
}

/// Whether a word would be an odd one among the cells below it.
fn is_unlike<'a>(word: &str, mut below: impl Iterator<Item = &'a str> + Clone) -> bool {
    let has_digit = |cell: &str| cell.contains(|letter: char| letter.is_ascii_digit());
    let (count, distinct) = (below.clone().count(), below.clone().collect::<HashSet<_>>());
    let is_among_few = distinct.len() <= 3 && count >= 4 * distinct.len();
    let is_new = !is_missing(word) && count > 0 && !distinct.contains(word);
    is_new && (names_the_rows(word) || is_among_few || (!has_digit(word) && below.all(has_digit)))
}

impl Top {
    /// Of a file's first rows, none of them blank. `None` if they are all comments.
    pub fn find(rows: &[Row], delimiter: Delimiter, reading: &Reading) -> Option<Self> {
        let body = Some(Body::new(rows, delimiter)).filter(|body| body.width > 0)?;
        let start = if reading.skip.is_some() { 0 } else { body.start(rows) };
        let (first, below) = rows[start..].split_first()?;
        let heading = match (reading.header, body.agreement(first)) {
            (Some(Choice::No), _) => Heading::Absent,
            (None, (1.., 0)) => body.numbers_on_top(first, below),
            _ if first.cells.len() + 1 == body.width && below.iter().any(|row| row.used() == body.width) => {
                Heading::Short
            }
            _ => Heading::Names,
        };
        let has_units =
            heading != Heading::Absent && reading.skip.is_none() && below.first().is_some_and(|row| body.is_units(row));
        let width = if matches!(heading, Heading::Absent | Heading::Short) { body.width } else { first.cells.len() };
        Some(Self { start, heading, stands_out: body.is_headed(&rows[start..]), has_units, width, body })
    }

    pub fn first_item(&self) -> usize {
        self.start + usize::from(self.heading != Heading::Absent) + usize::from(self.has_units)
    }
}
