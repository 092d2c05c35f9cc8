//! What a table's items look like, and what speaks for a row being one of them.

use std::hash::Hash;

use super::is_note;
use crate::reading::{Delimiter, Reading, Rules};
use crate::text::cells::Row;
use crate::text::dates::is_date;
use crate::text::number::{is_flag, is_missing, is_number};
use crate::text::words::is_a_usual_heading;
use crate::text::{counts, is_spelled_as, usual_width};

/// Words that people put in place of a number.
const EXCUSES: [&str; 8] = ["unknown", "missing", "refused", "pending", "lost", "dead", "died", "excluded"];
/// A row is no item if an item would have such cells with a probability under this.
const UNLIKELY: f64 = 0.02;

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
    /// The *typed* columns, which hold mostly numbers or mostly dates. The others are columns of text.
    typed: Vec<(usize, Sort)>,
    pub width: usize,
    /// The most cells that a row has filled.
    pub fullest: usize,
    /// With spaces for a delimiter, no row may be short.
    pub is_spaced: bool,
    pub rules: Rules,
    /// The user's words for a missing value.
    missing: Vec<String>,
}

/// How a row compares with the rows below it.
pub(super) struct Evidence {
    /// In how many typed columns it has a number or a date too.
    pub agreeing: usize,
    /// How many different words it has in the other typed columns.
    pub words: usize,
    /// Whether it has such words, and all of them stand for a number: as `<LOD` does, or a word that is met again below.
    pub has_only_flags: bool,
    /// In how many columns of text its cell is met again below, or is numbered like those below, as `S01` is like `S02`.
    pub alike: usize,
    /// Whether its other cells of text are such as an item hardly ever has.
    pub is_unlikely: bool,
    /// Whether one of its cells is a word such as `id` or `weight`.
    pub has_usual_heading: bool,
}

impl Evidence {
    /// Whether it may be an item, though it has words where the items have numbers.
    pub fn may_be_an_item(&self) -> bool {
        let is_unlike = self.is_unlikely || self.has_usual_heading;
        if self.alike > 0 { self.has_only_flags || !is_unlike } else { self.has_only_flags && !is_unlike }
    }
}

impl Body {
    pub fn new(rows: &[Row], delimiter: Delimiter, reading: &Reading) -> Self {
        let all: Vec<&Row> = rows.iter().filter(|row| !is_note(row)).collect();
        let later = &all[all.len() / 2..];
        let width = usual_width(later.iter().copied());
        let typed = |column: usize| {
            let sorts: Vec<Sort> = later.iter().map(|row| sort_of(row.cell(column))).collect();
            let count = |wanted: Sort| sorts.iter().filter(|&&sort| sort == wanted).count();
            let sort = if count(Sort::Date) > count(Sort::Number) { Sort::Date } else { Sort::Number };
            (count(sort) > count(Sort::Text)).then_some((column, sort))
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

    /// In how many typed columns a row has a number or a date too, and in how many something else.
    pub fn agreement(&self, row: &Row) -> (usize, usize) {
        let sorts = self.typed.iter().map(|&(column, sort)| (sort_of(row.cell(column)), sort));
        let present: Vec<bool> =
            sorts.filter(|(own, _)| *own != Sort::Missing).map(|(own, sort)| own == sort).collect();
        let agreeing = present.iter().filter(|&&agrees| agrees).count();
        (agreeing, present.len() - agreeing)
    }

    pub fn evidence(&self, row: &Row, below: &[Row]) -> Evidence {
        // Where files were joined, the header comes again.
        let below: Vec<&Row> =
            below.iter().filter(|other| !is_note(other) && !other.trimmed().eq(row.trimmed())).collect();
        let cells_below = |column: usize| below.iter().map(move |other| other.cell(column));

        let is_word = |&&(column, sort): &&(usize, Sort)| ![sort, Sort::Missing].contains(&sort_of(row.cell(column)));
        let worded: Vec<usize> = self.typed.iter().filter(is_word).map(|typed| typed.0).collect();
        let stands_for_a_number = |&column: &usize| {
            let word = row.cell(column);
            let mut known = EXCUSES.into_iter().chain(self.missing.iter().map(String::as_str));
            is_flag(word)
                || known.any(|known| is_spelled_as(word, known))
                || cells_below(column).any(|cell| cell == word)
        };
        let mut evidence = Evidence {
            agreeing: self.agreement(row).0,
            words: counts(worded.iter().map(|&column| row.cell(column))).len(),
            has_only_flags: !worded.is_empty() && worded.iter().all(stands_for_a_number),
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
                let of_its_look = chance_of_new(look(cell), others.iter().map(|other| look(other)));
                probability *= chance_of_new(cell, others.iter().copied()).min(of_its_look);
            }
        }
        Evidence { is_unlikely: probability < UNLIKELY, ..evidence }
    }
}

/// 1 if `value` is among the others. If not, the chance that one more of them would be new: the share of those that
/// occur once, by the estimate of Good and Turing.
fn chance_of_new<T: Eq + Hash>(value: T, others: impl Iterator<Item = T>) -> f64 {
    let counts = counts(others);
    let (single, all) = (counts.values().filter(|&&count| count == 1).count(), counts.values().sum::<usize>());
    if all == 0 || counts.contains_key(&value) { 1.0 } else { single as f64 / all as f64 }
}

/// A name with a 0 for each run of digits.
fn pattern(cell: &str) -> Vec<char> {
    let mut letters: Vec<char> =
        cell.chars().map(|letter| if letter.is_ascii_digit() { '0' } else { letter }).collect();
    letters.dedup_by(|next, kept| *next == '0' && *kept == '0');
    letters
}

/// Whether it has a digit, and whether it starts with a capital.
fn look(cell: &str) -> (bool, bool) {
    (cell.contains(|letter: char| letter.is_ascii_digit()), cell.starts_with(char::is_uppercase))
}
