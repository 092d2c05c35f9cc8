//! Finds where a table of items starts, and whether its first row is a header.
//!
//! [`TableHead::find`] skips the title: the rows that do not reach across the table, or that stand above a clearer
//! header. It then classifies the first remaining row by the [`Evidence`] from the rows below, and looks for a second
//! header row, a row of units and the extra headers of a survey export.
//!
//! No guess may cost an item. A row that could be either a header or an item is taken for an item, or is called
//! ambiguous, and the file is then refused until the user sets `header`.

use std::collections::HashSet;

use super::body::{Body, Evidence};
use super::is_clear_comment;
use crate::Reading;
use crate::reading::{Choice, Decimal, Delimiter, Rules};
use crate::text::cells::Row;
use crate::text::headings::counts_up;
use crate::text::number::{self, is_missing, is_year};
use crate::text::words::names_the_rows;

/// How many of the first rows are searched for a survey's header. Raising it allows a longer title above one.
const SURVEY_HEADER_WITHIN: usize = 10;
/// The fewest values that a column needs for a number to count as far outside their range. Raising it takes fewer rows
/// of numbers for headers.
const MIN_VALUES_FOR_RANGE: usize = 5;
/// A new word stands out in a column with at most this many distinct values. Raising it takes more rows of numbers for
/// headers.
const FEW_CATEGORIES: usize = 3;
/// Those values must each occur this often on average. Raising it takes fewer rows of numbers for headers.
const MIN_ROWS_PER_CATEGORY: usize = 4;

/// What the first row of a table is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum HeaderKind {
    /// An ordinary header.
    Names,
    /// A header with one name too few, as R writes it above row names.
    Short,
    /// A header of numbers that are unlike those below them, such as years or time points.
    Numbers,
    /// A row that could be a header or an item.
    Ambiguous,
    /// An item: the table has no header.
    Absent,
}

/// The rows at the start of a table, before its items.
pub(super) struct TableHead {
    /// The index of the header's row, or of the first item's if there is no header.
    pub start: usize,
    pub header_kind: HeaderKind,
    /// Whether the header is plainly unlike the rows below it.
    pub stands_out: bool,
    /// Whether it is the lower half of a header that the row above it starts.
    pub is_lower_header: bool,
    /// Whether the row under the header has numbers that would pass for a header themselves.
    pub has_odd_first_item: bool,
    /// Whether a row of units follows the header.
    pub has_units: bool,
    /// The rows under the header in which a survey tool gives the questions and its own codes for them.
    pub survey_rows: usize,
    pub width: usize,
    pub body: Body,
}

impl Body {
    /// Whether the first of `rows` is plainly a header for the others.
    fn is_headed(&self, rows: &[Row]) -> bool {
        let Some((first, below)) = rows.split_first().filter(|(_, below)| !below.is_empty()) else { return false };
        match self.agreement(first) {
            _ if !self.has_typed_columns() => (0..self.width).all(|column| {
                first.cell(column).is_empty() || below.iter().all(|row| row.cell(column) != first.cell(column))
            }),
            (0, differing) => differing > 0 && !self.evidence(first, below).may_be_an_item(),
            (_, 0) => self.classify_numeric_row(first, below) == HeaderKind::Numbers,
            _ => false,
        }
    }

    /// Classifies a table's first row, when the user has not said what it is.
    fn header_kind(&self, first: &Row, below: &[Row]) -> HeaderKind {
        let evidence = self.evidence(first, below);
        let Evidence { agreeing, words, has_only_placeholders, alike, is_unlikely, has_usual_heading } = evidence;
        let is_unlike = is_unlikely || has_usual_heading;
        match (agreeing, words) {
            // It has numbers where the items do, and no words among them.
            (1.., 0) => self.classify_numeric_row(first, below),
            _ if below.is_empty() => HeaderKind::Names,
            // The typed columns tell nothing, so the columns of text decide.
            (0, 0) if 2 * alike > self.width - self.typed_columns().len() => HeaderKind::Absent,
            (0, 0) if alike > 0 && !is_unlike => HeaderKind::Absent,
            (0, 0) if is_unlike && (alike == 0 || (is_unlikely && 3 * alike <= self.width)) => HeaderKind::Names,
            (0, 0) => HeaderKind::Ambiguous,
            // From here on, it has words where the items have numbers.
            _ if evidence.may_be_an_item() && (has_only_placeholders || agreeing >= words) => HeaderKind::Absent,
            _ if has_only_placeholders => HeaderKind::Ambiguous,
            (0, _) if is_unlike && alike == 0 => HeaderKind::Names,
            // A header seldom gives all its columns one name.
            (_, 1) if self.agreement(first).1 > 1 => HeaderKind::Ambiguous,
            (0, _) if words > 2 || !evidence.may_be_an_item() => HeaderKind::Names,
            _ if has_usual_heading || (words >= agreeing && (words > 2 || (is_unlikely && alike == 0))) => {
                HeaderKind::Names
            }
            _ => HeaderKind::Ambiguous,
        }
    }

    /// Whether a row reaches across the table, as a title does not. A header's corner may be empty.
    fn spans(&self, row: &Row) -> bool {
        let corner = usize::from(row.cell(0).is_empty() && row.used() >= self.width);
        2 * (row.filled() + corner) > self.fullest && row.cells.len() + 1 >= self.width
    }

    /// Whether the first of `rows` belongs to the title, although it reaches across the table.
    fn is_title(&self, rows: &[Row]) -> bool {
        let [row, next, _, ..] = rows else { return rows.len() > 1 && is_clear_comment(&rows[0]) };
        let is_next_header = self.is_headed(&rows[1..]) && self.spans(next);
        if row.is_comment {
            let is_prose = self.width == 1 && row.cell(0).split_whitespace().count() > 2;
            let fits = rows[1..].iter().any(|item| !is_clear_comment(item) && item.cells.len() == row.cells.len());
            return is_clear_comment(next) || is_next_header || is_prose || !fits;
        }
        let has_other_width = row.cells.len() != next.cells.len();
        let is_widest = rows[1..].iter().all(|item| is_clear_comment(item) || item.cells.len() < row.cells.len());
        let stands_apart = next.line > row.line + 1 && rows[2].line == next.line + 1;
        if (has_other_width && row.is_padded && !next.is_padded)
            || (is_widest && (self.is_spaced || is_next_header))
            || (is_next_header && stands_apart && (has_other_width || self.has_typed_columns()))
        {
            return true;
        }
        let is_merged =
            (0..self.width).any(|column| !row.cell(column).is_empty() && row.cell(column) == next.cell(column));
        // A header names every numeric column. If this row does, the words under it may be an item with no values.
        let is_lesser = row.filled() < next.filled()
            && self.typed_columns().any(|column| column > 0 && row.cell(column).is_empty());
        // Earlier releases took this row for a title even then, and their results are verified by their rules.
        let was_lesser =
            self.rules != Rules::Current && self.typed_columns().len() > 1 && row.filled() == next.filled();
        is_next_header
            && self.has_typed_columns()
            && !self.is_units(next)
            && (has_other_width || is_merged || is_lesser || was_lesser || next.trimmed().any(names_the_rows))
    }

    /// Whether a row holds units: words in the typed columns, and nothing in the others.
    fn is_units(&self, row: &Row) -> bool {
        let others_are_empty = (0..self.width).all(|column| self.is_typed(column) || is_missing(row.cell(column)));
        matches!(self.agreement(row), (0, 1..)) && others_are_empty && self.typed_columns().len() < self.width
    }

    /// The index of the first row after the title.
    fn start(&self, rows: &[Row]) -> usize {
        let is_first = |&at: &usize| self.spans(&rows[at]) && !self.is_title(&rows[at..]);
        let mut start = (0..rows.len()).find(is_first).unwrap_or(0);
        // If that row is no header, the sparse rows before it may be items, perhaps under a sparse header.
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

    fn has_numbers_for_a_header(&self, rows: &[Row]) -> bool {
        rows.first().is_some_and(|first| self.agreement(first).0 > 0) && self.is_headed(rows)
    }

    /// If the row at `start` is either half of a header of two rows, the index of the lower half.
    fn lower_header(&self, rows: &[Row], start: usize) -> Option<usize> {
        let is_pair = |&upper: &usize| {
            // As in `sample,OD,OD` over `nm,260,280`.
            let has_duplicates =
                || self.unnamed_by(&rows[upper]).iter().any(|&column| !rows[upper].cell(column).is_empty());
            let could_be_upper = || {
                let evidence = self.evidence(&rows[upper], rows.get(upper + 2..).unwrap_or_default());
                evidence.agreeing == 0 && evidence.alike == 0 && !evidence.has_only_placeholders
            };
            (self.is_lower_header(&rows[upper..])
                || (has_duplicates() && self.has_numbers_for_a_header(&rows[upper + 1..])))
                && could_be_upper()
        };
        (start.saturating_sub(1)..=start).find(is_pair).map(|upper| upper + 1)
    }

    /// Qualtrics writes a row of names, one of questions, and one of JSON objects that say how to import the columns.
    /// Returns the row of names, and how many follow it.
    fn survey_header(&self, rows: &[Row]) -> Option<(usize, usize)> {
        let is_code = |cell: &&str| cell.starts_with('{') && cell.contains("ImportId");
        let mut above_numbers = rows.iter().take_while(|row| self.agreement(row).0 == 0).take(SURVEY_HEADER_WITHIN);
        let codes = above_numbers.position(|row| 2 * row.trimmed().filter(is_code).count() > row.filled())?;
        let further = rows[..codes].iter().rev().take(2).take_while(|row| self.spans(row)).count();
        (further > 0).then_some((codes - further, further))
    }

    /// Classifies a first row that has numbers wherever the rows below have them.
    ///
    /// It is a header if the numbers are years, or count the columns, or ascend and are unlike their columns: far
    /// outside the range, or whole where the rest have decimals.
    fn classify_numeric_row(&self, first: &Row, below: &[Row]) -> HeaderKind {
        let column = |column: usize| below.iter().map(move |row| row.cell(column)).filter(|cell| !is_missing(cell));
        let columns: Vec<usize> = self.typed_columns().filter(|&at| at > 0 || !first.cell(0).is_empty()).collect();
        let cells = || columns.iter().map(|&at| first.cell(at));
        let Some(numbers) = cells().map(value).collect::<Option<Vec<f64>>>().filter(|_| below.len() > 1) else {
            return HeaderKind::Absent;
        };
        let is_far = |&(&at, &number): &(&usize, &f64)| {
            let low = column(at).filter_map(value).fold(f64::MAX, f64::min);
            let high = column(at).filter_map(value).fold(f64::MIN, f64::max);
            column(at).nth(MIN_VALUES_FOR_RANGE - 1).is_some()
                && (number < 2.0 * low - high || number > 2.0 * high - low)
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
            () if has_years || (counts && has_corner) || (rises && has_name && 2 * odd >= count) => HeaderKind::Numbers,
            () if rises && count > 1 && odd == count && (counts || 2 * far > count) => HeaderKind::Numbers,
            () if (rises && has_name && count > 1) || (counts && count > 2 && 2 * odd > count) => HeaderKind::Ambiguous,
            () => HeaderKind::Absent,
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
    let is_among_few = distinct.len() <= FEW_CATEGORIES && count >= MIN_ROWS_PER_CATEGORY * distinct.len();
    let is_new = !is_missing(word) && count > 0 && !distinct.contains(word);
    is_new && (names_the_rows(word) || is_among_few || (!has_digit(word) && below.all(has_digit)))
}

impl TableHead {
    /// Analyses a file's first rows, none of which may be blank. Returns `None` if they are all comments.
    pub fn find(rows: &[Row], delimiter: Delimiter, reading: &Reading) -> Option<Self> {
        let body = Some(Body::new(rows, delimiter, reading)).filter(|body| body.width > 0)?;
        let may_guess = reading.skip.is_none();
        let survey = body.survey_header(rows).filter(|_| may_guess && reading.header != Some(Choice::No));
        let (start, survey_rows) = survey.unwrap_or_else(|| (if may_guess { body.start(rows) } else { 0 }, 0));
        let may_join =
            may_guess && survey.is_none() && reading.header != Some(Choice::No) && reading.rules == Rules::Current;
        let lower_header = body.lower_header(rows, start).filter(|_| may_join);
        let start = lower_header.unwrap_or(start);
        let (first, below) = rows[start..].split_first()?;
        let is_short = first.cells.len() + 1 == body.width && below.iter().any(|row| row.used() == body.width);
        let header_kind = match reading.header {
            Some(Choice::No) => HeaderKind::Absent,
            // A short header's cells are not above the columns that they name, so the usual evidence does not apply.
            _ if is_short && (reading.header.is_some() || body.agreement(first).0 == 0) => HeaderKind::Short,
            None if survey_rows == 0 && lower_header.is_none() => body.header_kind(first, below),
            _ => HeaderKind::Names,
        };
        let header_kind = if header_kind == HeaderKind::Names && is_short { HeaderKind::Short } else { header_kind };
        let is_units =
            |(row, rest): (&Row, &[Row])| body.is_units(row) && !body.evidence(row, rest).has_only_placeholders;
        let has_units = header_kind != HeaderKind::Absent
            && may_guess
            && survey_rows == 0
            && below.split_first().is_some_and(is_units);
        let width =
            if matches!(header_kind, HeaderKind::Absent | HeaderKind::Short) { body.width } else { first.cells.len() };
        let stands_out = survey_rows > 0 || body.is_headed(&rows[start..]);
        let is_lower_header = lower_header.is_some();
        let has_odd_first_item =
            may_guess && header_kind == HeaderKind::Names && survey_rows == 0 && body.has_numbers_for_a_header(below);
        Some(Self {
            start,
            header_kind,
            stands_out,
            is_lower_header,
            has_odd_first_item,
            has_units,
            survey_rows,
            width,
            body,
        })
    }

    /// The index of the first item's row.
    pub fn first_item(&self) -> usize {
        self.start
            + usize::from(self.header_kind != HeaderKind::Absent)
            + usize::from(self.has_units)
            + self.survey_rows
    }
}
