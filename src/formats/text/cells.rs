//! From text to rows of cells: comments and blank rows are dropped, and the delimiter is found.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::number::is_number;
use crate::formats::reading::Delimiter;

/// Rows that are looked at to find the delimiter.
const SAMPLE: usize = 200;
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];

pub(super) struct Row {
    /// Its line in the file, from 1.
    pub line: usize,
    pub cells: StringRecord,
    pub is_comment: bool,
}

impl Row {
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    // `#` alone heads a column of row numbers, and `#N/A` is a cell.
    let is_cell = line.strip_prefix('#').is_some_and(|rest| {
        rest.starts_with([',', ';', '\t']) || SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error))
    });
    (line.starts_with(['#', '%']) || line.starts_with("//")) && !is_cell
}

/// The rows that are not blank. A quoted cell may run over several lines.
pub(super) fn rows(text: &str, delimiter: Delimiter) -> impl Iterator<Item = Row> {
    let byte = delimiter.letter() as u8;
    let mut lines = (1..).zip(text.split_inclusive('\n'));
    let next_row = move || {
        let (line, first) = lines.next()?;
        let (is_comment, mut text) = (is_comment(first), first.to_owned());
        let mut open = !is_comment && opens_quote(first, byte, false);
        while open && let Some((_, more)) = lines.next() {
            text.push_str(more);
            open = opens_quote(more, byte, true);
        }
        Some(Row { line, cells: split(&text, byte), is_comment })
    };
    std::iter::from_fn(next_row).filter(|row| row.filled() > 0)
}

/// Whether a line ends inside a quoted cell. A quote opens one only at the start of a cell.
fn opens_quote(line: &str, delimiter: u8, mut open: bool) -> bool {
    let mut at_start = !open;
    for byte in if line.contains('"') { line } else { "" }.bytes() {
        if byte == b'"' && (open || at_start) {
            // A doubled quote closes the cell and opens it again.
            (open, at_start) = (!open, open);
        } else {
            at_start = !open && (byte == delimiter || (at_start && byte == b' '));
        }
    }
    open
}

fn split(text: &str, delimiter: u8) -> StringRecord {
    match (delimiter, text.contains('"')) {
        (b' ', false) => text.split_whitespace().collect(),
        (_, false) => {
            // A long file has many of these, so each gets just the room that it needs.
            let cells = text.split(char::from(delimiter)).map(str::trim);
            let mut record = StringRecord::with_capacity(text.len(), cells.clone().count());
            record.extend(cells);
            record
        }
        _ => {
            // The csv crate knows quotes only where they start a cell, and people put a space before them.
            let mark = char::from(delimiter);
            let text = if delimiter == b' ' {
                text.trim().replace('\t', " ")
            } else {
                text.replace(&format!("{mark} \""), &format!("{mark}\""))
            };
            let mut builder = ReaderBuilder::new();
            builder.has_headers(false).delimiter(delimiter).trim(Trim::All).buffer_capacity(256);
            let cells = builder
                .from_reader(text.trim_start_matches(' ').as_bytes())
                .into_records()
                .next()
                .and_then(Result::ok)
                .unwrap_or_default();
            if delimiter == b' ' && !text.contains("\"\"") {
                cells.iter().filter(|cell| !cell.is_empty()).collect()
            } else {
                cells
            }
        }
    }
}

/// Excel's way to name the delimiter: a first line such as `sep=;`.
pub(super) fn declared_delimiter(text: &str) -> Option<Delimiter> {
    let line = text.lines().next()?.trim_matches('"');
    clap::ValueEnum::from_str(line.strip_prefix("sep=").or_else(|| line.strip_prefix("SEP="))?, false).ok()
}

/// The bars or semicolons of a column of tags separate no cells. The delimiter gives the header and the body one width.
pub(super) fn unless_ragged(text: &str, found: Delimiter) -> Delimiter {
    let fits = |delimiter: Delimiter| {
        let mut widths = rows(text, delimiter).filter(|row| !row.is_comment).take(SAMPLE).map(|row| row.cells.len());
        widths.next().is_some_and(|first| first > 1 && widths.all(|width| width == first))
    };
    let others = [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma];
    match found {
        Delimiter::Bar | Delimiter::Semicolon if !fits(found) => {
            others.into_iter().find(|&other| fits(other)).unwrap_or(found)
        }
        _ => found,
    }
}

/// A table of items may be one column under a heading of one word. Its spaces and decimal commas then separate nothing.
pub(super) fn unless_one_column(text: &str, found: Delimiter) -> Delimiter {
    let cells =
        |delimiter: Delimiter| rows(text, delimiter).filter(|row| !row.is_comment).take(SAMPLE).map(|row| row.cells);
    // A title has one cell too, but the rows under it all have more.
    let is_one_list = |delimiter: Delimiter| {
        let rest = cells(delimiter).skip_while(|row| row.len() == 1);
        rest.filter(|row| row.len() == 1).count() > 1 && cells(Delimiter::Comma).all(|row| row.len() == 1)
    };
    match found {
        _ if cells(found).next().is_some_and(|first| first.len() > 1) => found,
        Delimiter::Space if cells(found).skip(2).all(|row| row.len() == 1 || !row.iter().any(is_number)) => {
            Delimiter::Comma
        }
        Delimiter::Bar | Delimiter::Semicolon if is_one_list(found) => Delimiter::Comma,
        Delimiter::Comma if cells(Delimiter::Semicolon).skip(1).all(|row| is_number(&row[0])) => Delimiter::Semicolon,
        _ => found,
    }
}

pub(super) fn detect_delimiter(text: &str) -> Delimiter {
    // The first rows may be a title and a header, so the later half has the say.
    let sample = |delimiter: Delimiter| {
        let mut rows: Vec<Row> = rows(text, delimiter).filter(|row| !row.is_comment).take(SAMPLE).collect();
        rows.split_off(rows.len() / 2)
    };
    let splits = |delimiter: Delimiter| {
        let rows = sample(delimiter);
        2 * rows.iter().filter(|row| row.cells.len() > 1).count() > rows.len()
    };
    let marked = [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Bar, Delimiter::Comma]
        .into_iter()
        .find(|&delimiter| splits(delimiter));
    let Some(marked) = marked else { return Delimiter::Space };

    // Spaces win where only they make numbers of the cells, as in "1,5 2,5" or a mixture of tabs and spaces.
    let is_numeric = |rows: &[Row]| {
        rows.iter().all(|row| {
            row.cells.len() == rows[0].cells.len() && row.cells.len() > 1 && row.cells.iter().skip(1).all(is_number)
        })
    };
    let (by_mark, by_space) = (sample(marked), sample(Delimiter::Space));
    let has_gaps = by_mark.iter().any(|row| row.filled() < row.cells.len());
    if !is_numeric(&by_mark)
        && is_numeric(&by_space)
        && (marked == Delimiter::Comma || (marked == Delimiter::Tab && !has_gaps))
    {
        Delimiter::Space
    } else {
        marked
    }
}
