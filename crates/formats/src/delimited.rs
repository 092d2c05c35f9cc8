//! An answer as CSV or TSV.
//!
//! The csv crate quotes only for its own delimiter. Here a cell is quoted wherever some reader might take it apart.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use signwalk_certificate::Answer;
use signwalk_model::Problem;

use crate::answer::for_each_row;
use crate::reading::{Decimal, Delimiter};
use crate::text::number::{amount, is_number};
use crate::values;

/// Guards against CSV injection: puts an apostrophe before a cell that a spreadsheet would run as a formula. Numbers
/// such as `-1.5`, and signs with no operand such as `+/-`, are left alone.
fn escape_formula(cell: &str) -> Cow<'_, str> {
    let text = cell.trim();
    let operand = text.trim_start_matches(|letter: char| "+-".contains(letter) || letter.is_whitespace());
    let is_percentage =
        || [Decimal::Point, Decimal::Comma].into_iter().any(|mark| matches!(amount(text, mark), Some((_, "%"))));
    let is_figure = || is_number(text) || is_percentage() || values::time(text).is_some();
    let is_formula = match text.chars().next() {
        Some('=' | '@') => text.len() > 1,
        Some('+' | '-') => !(operand.is_empty() || operand.starts_with(['/', '*', '^']) || is_figure()),
        _ => false,
    };
    if is_formula { format!("'{cell}").into() } else { cell.into() }
}

/// Whether a cell must be quoted. Beyond what CSV requires, that covers other delimiters, since a spreadsheet that
/// splits on semicolons would find a formula in `a;=1+1;`, and a first cell that looks like a comment.
fn needs_quotes(cell: &str, is_first: bool, delimiter: char) -> bool {
    let has_other_delimiter = cell.contains(Delimiter::MARKS.map(Delimiter::letter)) && !is_number(cell.trim());
    let is_comment = is_first && ["#", "%", "//"].iter().any(|mark| cell.trim_start().starts_with(mark));
    let would_vanish = delimiter == ' ' && (cell.is_empty() || cell.contains(char::is_whitespace));
    cell.contains([delimiter, '"', '\n', '\r']) || has_other_delimiter || is_comment || would_vanish
}

fn delimited(problem: &Problem, answer: &Answer, delimiter: char) -> String {
    let mut text = String::new();
    for_each_row(problem, answer, |cells| {
        for (column, cell) in cells.iter().map(|cell| escape_formula(cell)).enumerate() {
            text.extend((column > 0).then_some(delimiter));
            match needs_quotes(&cell, column == 0, delimiter) {
                true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
                false => text.push_str(&cell),
            }
        }
        text.push('\n');
    });
    text
}

/// The answer as delimited text. A table keeps the delimiter of its file; any other answer uses commas.
pub fn answer_text(problem: &Problem, answer: &Answer) -> String {
    delimited(problem, answer, problem.table.as_ref().map_or(',', |table| table.delimiter))
}

/// The bytes of [`answer_text`] in the input's encoding, and the name of that encoding.
pub fn answer_csv(problem: &Problem, answer: &Answer) -> (Vec<u8>, &'static str) {
    encoded(answer_text(problem, answer), problem)
}

/// Like [`answer_csv`], with tabs between the cells.
pub fn answer_tsv(problem: &Problem, answer: &Answer) -> (Vec<u8>, &'static str) {
    encoded(delimited(problem, answer, '\t'), problem)
}

/// Encodes a table as its file was encoded, byte-order mark included. If that encoding cannot write a part's name,
/// UTF-8 with a byte-order mark is used.
fn encoded(mut text: String, problem: &Problem) -> (Vec<u8>, &'static str) {
    let table = problem.table.as_ref();
    if table.is_some_and(|table| table.byte_order_mark) {
        text.insert(0, '\u{feff}');
    }
    let encoding = table.and_then(|table| Encoding::for_label(table.encoding.as_ref()?.as_bytes())).unwrap_or(UTF_8);
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let bytes_of = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return (text.encode_utf16().flat_map(bytes_of).collect(), encoding.name());
    }
    match encoding.encode(&text) {
        (bytes, encoding, false) => (bytes.into_owned(), encoding.name()),
        _ => (format!("\u{feff}{}", text.trim_start_matches('\u{feff}')).into_bytes(), UTF_8.name()),
    }
}
