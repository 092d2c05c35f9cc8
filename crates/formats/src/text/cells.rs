//! Splits delimited text into rows of cells.
//!
//! The csv crate cannot do this job: it allows no space before an opening quote, cannot take runs of spaces as a
//! delimiter, and does not report a quote that is never closed.

use csv::StringRecord;

use crate::reading::Delimiter;
use crate::values::CellType;

/// The error values of spreadsheets, without their leading `#`.
pub(super) const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];
/// Characters that are not content: the byte-order mark that starts a file, and the Ctrl-Z that ends one in DOS.
pub(crate) const FILE_MARKS: [char; 2] = ['\u{feff}', '\x1a'];
/// The characters that end a line.
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// One row of a text or of a workbook's sheet.
#[derive(Default)]
pub(crate) struct Row {
    /// The row's line in the file, from 1.
    pub line: usize,
    /// The cells as they were written, without their quotes.
    pub cells: StringRecord,
    /// In a workbook, what each cell holds.
    pub types: Vec<CellType>,
    /// Whether it starts like a comment.
    pub is_comment: bool,
    /// Whether a space follows each delimiter.
    pub is_padded: bool,
    /// Whether a quote in it is never closed, so that it runs to the file's end.
    pub is_open: bool,
}

impl Row {
    /// A cell without the spaces around it. It is empty past the row's end.
    pub fn cell(&self, column: usize) -> &str {
        trimmed(self.cells.get(column).unwrap_or_default())
    }

    pub fn trimmed(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trimmed)
    }

    pub fn cell_type(&self, column: usize) -> CellType {
        self.types.get(column).copied().unwrap_or(CellType::Text)
    }

    /// How many cells are not empty.
    pub fn filled(&self) -> usize {
        self.trimmed().filter(|cell| !cell.is_empty()).count()
    }

    /// The number of cells up to and including the last that is not empty.
    pub fn used(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }
}

/// Strips white space and stray [`FILE_MARKS`] from both ends of a cell.
pub(super) fn trimmed(cell: &str) -> &str {
    let cell = cell.trim();
    if cell.starts_with(FILE_MARKS) || cell.ends_with(FILE_MARKS) { cell.trim_matches(FILE_MARKS).trim() } else { cell }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    // `#` alone heads a column of row numbers, and `#N/A` is a cell.
    let is_cell = line.strip_prefix('#').is_some_and(|rest| {
        rest.starts_with([',', ';', '\t']) || SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error))
    });
    (line.starts_with(['#', '%']) || line.starts_with("//")) && !is_cell
}

fn first_line(text: &str) -> &str {
    &text[..text.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len())]
}

fn after_line_end(text: &str) -> &str {
    text.strip_prefix("\r\n").or_else(|| text.strip_prefix(LINE_ENDS)).unwrap_or(text)
}

/// What follows so many lines.
pub(super) fn after_lines(mut text: &str, lines: usize) -> &str {
    for _ in 0..lines.min(text.len()) {
        text = after_line_end(&text[first_line(text).len()..]);
    }
    text
}

/// Excel's way to name the delimiter: a first line such as `sep=;`.
pub(super) fn declared_delimiter(text: &str) -> Option<Delimiter> {
    let line = first_line(text).trim_matches('"');
    clap::ValueEnum::from_str(line.strip_prefix("sep=").or_else(|| line.strip_prefix("SEP="))?, false).ok()
}

/// The rows that are not blank.
pub(super) fn rows(text: &str, delimiter: Delimiter) -> impl Iterator<Item = Row> {
    all_rows(text, delimiter, 0).filter(|row| row.used() > 0)
}

/// Every row, blank ones too. `lines` is how many lines of the file precede `text`. A quoted cell may span lines.
pub(super) fn all_rows(mut text: &str, delimiter: Delimiter, mut lines: usize) -> impl Iterator<Item = Row> {
    std::iter::from_fn(move || {
        let first = (!text.is_empty()).then(|| first_line(text))?;
        let is_comment = is_comment(first);
        let (row, length) = match first.contains('"') {
            false => (plain_row(first, delimiter), first.len()),
            true => quoted_row(if is_comment { first } else { text }, delimiter),
        };
        let (line, inside) = (lines + 1, &text[first.len()..length]);
        lines = line + inside.matches(LINE_ENDS).count() - inside.matches("\r\n").count();
        text = after_line_end(&text[length..]);
        Some(Row { line, is_comment, is_open: row.is_open && !is_comment, ..row })
    })
}

fn plain_row(line: &str, delimiter: Delimiter) -> Row {
    if delimiter == Delimiter::Space {
        return Row { cells: line.split_whitespace().collect(), ..Row::default() };
    }
    let cells = line.split(delimiter.letter());
    let is_padded = is_padded(cells.clone());
    // A long file has many rows, so each allocates exactly what it needs.
    let mut record = StringRecord::with_capacity(line.len(), cells.clone().count());
    record.extend(cells);
    Row { cells: record, is_padded, ..Row::default() }
}

fn is_padded<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let mut later = cells.skip(1).filter(|cell| !cell.is_empty()).peekable();
    later.peek().is_some() && later.all(|cell| cell.starts_with(' '))
}

/// The row at the start of `text`, and its length.
fn quoted_row(text: &str, delimiter: Delimiter) -> (Row, usize) {
    let separates = |letter: char| letter == delimiter.letter() || (delimiter == Delimiter::Space && letter == '\t');
    let (mut rest, mut row, mut cells) = (text, Row::default(), Vec::new());
    loop {
        if delimiter == Delimiter::Space {
            rest = rest.trim_start_matches(separates);
            if first_line(rest).is_empty() {
                break;
            }
        }
        let start = rest;
        let mut content = rest.trim_start_matches(' ').strip_prefix('"').map(|inside| {
            let (content, after) = unquoted(inside);
            (rest, row.is_open) = (after.unwrap_or_default(), after.is_none());
            content
        });
        let tail;
        (tail, rest) = rest.split_at(rest.find(|c| separates(c) || LINE_ENDS.contains(&c)).unwrap_or(rest.len()));
        if let Some(content) = &mut content {
            content.push_str(tail.trim_end());
        }
        cells.push((&start[..start.len() - rest.len()], content));
        let Some(more) = rest.strip_prefix(separates) else { break };
        rest = more;
    }
    row.is_padded = is_padded(cells.iter().map(|cell| cell.0));
    for (written, content) in &cells {
        row.cells.push_field(content.as_deref().unwrap_or(written));
    }
    (row, text.len() - rest.len())
}

/// The content up to the closing quote, and what follows that, if there is one.
fn unquoted(mut inside: &str) -> (String, Option<&str>) {
    let mut content = String::new();
    while let Some((piece, after)) = inside.split_once('"') {
        content.push_str(piece);
        let Some(more) = after.strip_prefix('"') else { return (content, Some(after)) };
        content.push('"');
        inside = more;
    }
    (content + inside, None)
}
