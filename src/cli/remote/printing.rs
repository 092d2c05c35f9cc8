//! Printing text that a server sent, so that it cannot give orders to a terminal.

use std::io::{self, Write};

use serde_json::Value;

use super::Result;
use crate::cli::saving::save;

/// Control characters, and those that break a line or reorder the text around them.
fn is_unprintable(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text as one line, with a mark in place of each character that cannot be printed.
pub(super) fn one_line(text: &str) -> String {
    text.replace(['\n', '\r', '\t'], " ").replace(is_unprintable, "\u{fffd}")
}

/// The same for text whose lines and tabs are kept.
pub(super) fn printable(text: &str) -> String {
    text.replace("\r\n", "\n").replace(|letter| is_unprintable(letter) && !matches!(letter, '\n' | '\t'), "\u{fffd}")
}

/// Writes a line to stderr, whether or not anybody reads it.
pub(super) fn say(line: &str) {
    _ = writeln!(io::stderr(), "{}", printable(line));
}

/// Writes a line to stdout.
pub(super) fn print(line: &str) -> Result {
    Ok(save(None, (printable(line) + "\n").as_bytes())?)
}

/// JSON text with the same meaning, in which whatever cannot be printed is escaped.
pub(super) fn printable_json(json: &str) -> String {
    let mut text = String::with_capacity(json.len());
    for letter in json.chars() {
        match letter {
            // These cannot stand in a string, so they are only spacing.
            '\n' | '\r' | '\t' => text.push(' '),
            _ if is_unprintable(letter) => text += &format!("\\u{:04x}", u32::from(letter)),
            _ => text.push(letter),
        }
    }
    text
}

pub(super) fn print_json(value: &Value) -> Result {
    print(&printable_json(&value.to_string()))
}

/// Rows of cells in columns that are aligned on the left.
pub(super) fn aligned<const N: usize>(rows: &[[String; N]]) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    // A format's width has a limit, and one long cell should not push all the others apart.
    let widths: [usize; N] = std::array::from_fn(|column| width(column).min(60));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{:width$}  ", one_line(cell)));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
