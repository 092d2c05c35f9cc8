//! Profiles the body of a table, and gathers the evidence on whether a given row belongs to it.
//!
//! A column is *typed* if it holds mostly numbers or mostly dates. A header has words in those columns, where an item
//! has a number, a date or a placeholder such as `<LOD`. In the columns of text, an item's cell usually occurs again or
//! follows the pattern of the others. `header` turns this evidence into a decision.

use std::hash::Hash;

use super::is_clear_comment;
use crate::reading::{Delimiter, Reading, Rules};
use crate::text::cells::Row;
use crate::text::dates::is_date;
use crate::text::number::{is_missing, is_number, is_placeholder};
use crate::text::words::is_a_usual_heading;
use crate::text::{counts, is_spelled_as, usual_width};

/// Words that people write in place of a number.
const MISSING_NUMBER_WORDS: [&str; 8] =
    ["unknown", "missing", "refused", "pending", "lost", "dead", "died", "excluded"];
/// A row's text is unlike an item's if its estimated probability is below this. Raising it takes more first rows for
/// headers.
const UNLIKELY: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
enum CellKind {
    Missing,
    Number,
    Date,
    Text,
}

fn kind_of(cell: &str) -> CellKind {
    match cell {
        _ if is_missing(cell) => CellKind::Missing,
        _ if is_number(cell) => CellKind::Number,
        _ if is_date(cell) => CellKind::Date,
        _ => CellKind::Text,
    }
}

/// A profile of the items, taken from the later half of a sample so that titles and headers do not distort it.
pub(super) struct Body {
    /// The typed columns, ascending, each with its type. The other columns hold text.
    typed: Vec<(usize, CellKind)>,
    /// The usual number of cells in a row.
    pub width: usize,
    /// The most cells that a row has filled.
    pub fullest: usize,
    /// Whether the delimiter is white space, in which case no row may be short.
    pub is_spaced: bool,
    pub rules: Rules,
    /// The user's words for a missing value.
    missing: Vec<String>,
}

/// How a row compares with the rows below it.
pub(super) struct Evidence {
    /// The number of typed columns in which it has the column's type.
    pub agreeing: usize,
    /// How many different words it has in the other typed columns.
    pub words: usize,
    /// Whether it has such words, and each stands for a number: it is a placeholder such as `<LOD`, or occurs again
    /// below.
    pub has_only_placeholders: bool,
    /// The number of text columns in which its cell occurs again below, or is numbered like those below, as `S01` is
    /// like `S02`.
    pub alike: usize,
    /// Whether its other cells of text are improbable for an item, by [`UNLIKELY`].
    pub is_unlikely: bool,
    /// Whether one of its cells is a word such as `id` or `weight`.
    pub has_usual_heading: bool,
}

impl Evidence {
    /// Whether it may be an item, though it has words where the items have numbers.
    pub fn may_be_an_item(&self) -> bool {
        let is_unlike = self.is_unlikely || self.has_usual_heading;
        if self.alike > 0 { self.has_only_placeholders || !is_unlike } else { self.has_only_placeholders && !is_unlike }
    }
}

impl Body {
    pub fn new(rows: &[Row], delimiter: Delimiter, reading: &Reading) -> Self {
        let all: Vec<&Row> = rows.iter().filter(|row| !is_clear_comment(row)).collect();
        let later = &all[all.len() / 2..];
        let width = usual_width(later.iter().copied());
        let typed = |column: usize| {
            let kinds: Vec<CellKind> = later.iter().map(|row| kind_of(row.cell(column))).collect();
            let count = |wanted: CellKind| kinds.iter().filter(|&&kind| kind == wanted).count();
            let kind = if count(CellKind::Date) > count(CellKind::Number) { CellKind::Date } else { CellKind::Number };
            (count(kind) > count(CellKind::Text)).then_some((column, kind))
        };
        Self {
            typed: (0..width).filter_map(typed).collect(),
            width,
            fullest: later.iter().map(|row| row.filled().min(width)).max().unwrap_or(0),
            is_spaced: delimiter == Delimiter::Space,
            rules: reading.rules,
            missing: reading
                .missing
                .iter()
                .flat_map(|words| words.split(','))
                .map(|word| word.trim().to_owned())
                .collect(),
        }
    }

    pub fn typed_columns(&self) -> impl ExactSizeIterator<Item = usize> {
        self.typed.iter().map(|typed| typed.0)
    }

    pub fn has_typed_columns(&self) -> bool {
        !self.typed.is_empty()
    }

    pub fn is_typed(&self, column: usize) -> bool {
        self.typed.binary_search_by_key(&column, |typed| typed.0).is_ok()
    }

    /// Counts the typed columns in which a row has the column's type, and those in which it has another. Missing cells
    /// count for neither.
    pub fn agreement(&self, row: &Row) -> (usize, usize) {
        let kinds = self.typed.iter().map(|&(column, kind)| (kind_of(row.cell(column)), kind));
        let present: Vec<bool> =
            kinds.filter(|(own, _)| *own != CellKind::Missing).map(|(own, kind)| own == kind).collect();
        let agreeing = present.iter().filter(|&&agrees| agrees).count();
        (agreeing, present.len() - agreeing)
    }

    /// Compares a row with the rows `below` it.
    pub fn evidence(&self, row: &Row, below: &[Row]) -> Evidence {
        // Concatenated files repeat their header, so rows equal to this one are not evidence.
        let below: Vec<&Row> =
            below.iter().filter(|other| !is_clear_comment(other) && !other.trimmed().eq(row.trimmed())).collect();
        let cells_below = |column: usize| below.iter().map(move |other| other.cell(column));

        let is_word =
            |&&(column, kind): &&(usize, CellKind)| ![kind, CellKind::Missing].contains(&kind_of(row.cell(column)));
        let worded: Vec<usize> = self.typed.iter().filter(is_word).map(|typed| typed.0).collect();
        let stands_for_a_number = |&column: &usize| {
            let word = row.cell(column);
            let mut known = MISSING_NUMBER_WORDS.into_iter().chain(self.missing.iter().map(String::as_str));
            is_placeholder(word)
                || known.any(|known| is_spelled_as(word, known))
                || cells_below(column).any(|cell| cell == word)
        };
        let mut evidence = Evidence {
            agreeing: self.agreement(row).0,
            words: counts(worded.iter().map(|&column| row.cell(column))).len(),
            has_only_placeholders: !worded.is_empty() && worded.iter().all(stands_for_a_number),
            alike: 0,
            is_unlikely: false,
            has_usual_heading: worded.iter().any(|&column| is_a_usual_heading(row.cell(column))),
        };

        let mut probability = 1.0;
        for column in (0..self.width).filter(|&column| !self.is_typed(column) && !is_missing(row.cell(column))) {
            let cell = row.cell(column);
            let others: Vec<&str> = cells_below(column).filter(|cell| !is_missing(cell)).collect();
            let own_pattern = pattern(cell);
            let numbered_alike = others.iter().filter(|other| pattern(other) == own_pattern).count();
            if others.contains(&cell) || 2 * numbered_alike > others.len() {
                evidence.alike += 1;
            } else {
                evidence.has_usual_heading |= is_a_usual_heading(cell);
                let of_its_shape = chance_of_new(shape(cell), others.iter().map(|other| shape(other)));
                probability *= chance_of_new(cell, others.iter().copied()).min(of_its_shape);
            }
        }
        Evidence { is_unlikely: probability < UNLIKELY, ..evidence }
    }
}

/// Returns 1 if `value` is among `others`. Otherwise returns the Good–Turing estimate of the chance of an unseen value:
/// the fraction of `others` that occur only once.
fn chance_of_new<T: Eq + Hash>(value: T, others: impl Iterator<Item = T>) -> f64 {
    let counts = counts(others);
    let (single, all) = (counts.values().filter(|&&count| count == 1).count(), counts.values().sum::<usize>());
    if all == 0 || counts.contains_key(&value) { 1.0 } else { single as f64 / all as f64 }
}

/// Replaces each run of digits by one 0, so that `S01` and `S117` have the same pattern.
fn pattern(cell: &str) -> Vec<char> {
    let mut letters: Vec<char> =
        cell.chars().map(|letter| if letter.is_ascii_digit() { '0' } else { letter }).collect();
    letters.dedup_by(|next, kept| *next == '0' && *kept == '0');
    letters
}

/// A coarse class of a cell: whether it has a digit, and whether it starts with a capital.
fn shape(cell: &str) -> (bool, bool) {
    (cell.contains(|letter: char| letter.is_ascii_digit()), cell.starts_with(char::is_uppercase))
}
