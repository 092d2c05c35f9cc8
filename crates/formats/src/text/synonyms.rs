//! Cells that the user asks to have read as something else: as missing, or as another spelling of a name. They still come
//! back as they were written.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::number::{is_missing, is_number};
use super::{Sheet, counts};
use crate::spelling::plainly;
use crate::{Context, Result, columns, remarks};

/// Whether a cell is this word of `missing`, in any case, or the same number.
pub(crate) fn is_spelled_as(cell: &str, word: &str) -> bool {
    let is_same_number = || word.parse::<f64>().is_ok_and(|number| cell.replace(',', ".").parse() == Ok(number));
    cell.eq_ignore_ascii_case(word)
        || (!word.is_ascii() && cell.to_lowercase() == word.to_lowercase())
        || is_same_number()
}

impl Sheet {
    /// Applies `missing` and `merge_spellings`, and returns the words of the first.
    pub fn apply_synonyms(&mut self, context: &mut Context) -> Result<Vec<String>> {
        let reading = context.reading;
        if reading.missing.is_empty() && reading.merge_spellings.is_empty() {
            return Ok(Vec::new());
        }
        let mut synonyms = vec![HashMap::new(); self.places.last().map_or(0, |last| last + 1)];
        let mut words = Vec::new();
        for given in &reading.missing {
            // A word may hold a comma itself.
            let is_one = !given.contains(',') || self.cells_spelled_as(given.trim()).next().is_some();
            let listed: Vec<&str> = if is_one { vec![given] } else { given.split(',').collect() };
            words.extend(listed.into_iter().map(|word| word.trim().to_owned()));
        }
        for word in &words {
            let mut is_found = false;
            for (place, cell) in self.cells_spelled_as(word) {
                synonyms[place].insert(cell.to_owned(), String::new());
                is_found = true;
            }
            if !is_found {
                self.remark(context, remarks::table::missing_word_unused(word));
            }
        }
        self.synonyms = synonyms;
        for column in columns::listed(&reading.merge_spellings, &self.column_names())? {
            let spellings = self.usual_spellings(column);
            self.synonyms[self.places[column]].extend(spellings);
        }
        Ok(words)
    }

    /// Each with its place in the row.
    fn cells_spelled_as<'a>(&'a self, word: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
        let cells = self.body.iter().flat_map(|row| self.places.iter().map(move |&place| (place, row.cell(place))));
        cells.filter(move |(_, cell)| is_spelled_as(cell, word))
    }

    /// For each name in a column, the most common of its spellings.
    fn usual_spellings(&self, column: usize) -> Vec<(String, String)> {
        let counts = counts(self.column(column).filter(|cell| !is_missing(cell) && !is_number(cell)));
        let mut names: Vec<(&str, usize)> = counts.into_iter().collect();
        names.sort_by_key(|&(name, count)| (Reverse(count), name));
        let mut usual = HashMap::new();
        let synonym = |(name, _): (&str, usize)| {
            (name.to_owned(), usual.entry(plainly(name)).or_insert_with(|| name.to_owned()).clone())
        };
        names.into_iter().map(synonym).collect()
    }
}
