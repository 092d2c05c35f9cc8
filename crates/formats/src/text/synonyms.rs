//! Applies the options `missing` and `merge_spellings`, which have some cells read as empty or as another spelling of a
//! name. The cells still come back in the answer as they were written.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::number::{is_missing, is_number};
use super::{DataFrame, counts};
use crate::spelling::category_key;
use crate::{Context, Result, columns, remarks};

/// Whether a cell is this word of `missing`, in any case, or the same number.
pub(crate) fn is_spelled_as(cell: &str, word: &str) -> bool {
    let is_same_number = || word.parse::<f64>().is_ok_and(|number| cell.replace(',', ".").parse() == Ok(number));
    cell.eq_ignore_ascii_case(word)
        || (!word.is_ascii() && cell.to_lowercase() == word.to_lowercase())
        || is_same_number()
}

impl DataFrame {
    /// Applies `missing` and `merge_spellings`, and returns the words of the first.
    pub fn apply_synonyms(&mut self, context: &mut Context) -> Result<Vec<String>> {
        let reading = context.reading;
        if reading.missing.is_empty() && reading.merge_spellings.is_empty() {
            return Ok(Vec::new());
        }
        let mut synonyms = vec![HashMap::new(); self.raw_columns.last().map_or(0, |last| last + 1)];
        let mut words = Vec::new();
        for given in &reading.missing {
            // A word may hold a comma itself.
            let is_one = !given.contains(',') || self.cells_spelled_as(given.trim()).next().is_some();
            let listed: Vec<&str> = if is_one { vec![given] } else { given.split(',').collect() };
            words.extend(listed.into_iter().map(|word| word.trim().to_owned()));
        }
        for word in &words {
            let mut is_found = false;
            for (raw_column, cell) in self.cells_spelled_as(word) {
                synonyms[raw_column].insert(cell.to_owned(), String::new());
                is_found = true;
            }
            if !is_found {
                self.remark(context, remarks::table::missing_word_unused(word));
            }
        }
        self.synonyms = synonyms;
        for column in columns::listed(&reading.merge_spellings, &self.column_names())? {
            let spellings = self.usual_spellings(column);
            self.synonyms[self.raw_columns[column]].extend(spellings);
        }
        Ok(words)
    }

    /// The cells that match a word of `missing`, each with its index in the raw row.
    fn cells_spelled_as<'a>(&'a self, word: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
        let cells = self
            .body
            .iter()
            .flat_map(|row| self.raw_columns.iter().map(move |&raw_column| (raw_column, row.cell(raw_column))));
        cells.filter(move |(_, cell)| is_spelled_as(cell, word))
    }

    /// For each name in a column, the most common of its spellings.
    fn usual_spellings(&self, column: usize) -> Vec<(String, String)> {
        let counts = counts(self.column(column).filter(|cell| !is_missing(cell) && !is_number(cell)));
        let mut names: Vec<(&str, usize)> = counts.into_iter().collect();
        names.sort_by_key(|&(name, count)| (Reverse(count), name));
        let mut usual = HashMap::new();
        let synonym = |(name, _): (&str, usize)| {
            (name.to_owned(), usual.entry(category_key(name)).or_insert_with(|| name.to_owned()).clone())
        };
        names.into_iter().map(synonym).collect()
    }
}
