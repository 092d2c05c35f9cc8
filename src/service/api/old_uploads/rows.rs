//! Whether a file holds the rows of a stored table, and no others than those that its job says were left out.

use encoding_rs::{Encoding, UTF_8};
use signwalk_formats::{Form, Rules};
use signwalk_model::{Cells, excerpt};

use super::stored::{TableJob, TableProblem};
use crate::service::api::multipart::Files;

/// Phrases that marked the second release's remarks on rows that were not taken for items.
const LEFT_OUT: [&str; 2] = [" left out: ", " taken for units"];
/// The phrase that marked its remark on rows that were skipped as comments.
const COMMENTS: [&str; 1] = [" skipped as comments"];

/// Whether the upload has the stored rows. Plain text is first split here. Failing that, the file goes to today's
/// reader: with all its guesses turned off, and then with the upload's own fields.
pub(super) fn are_the_same(stored: &TableProblem, upload: &Files, bytes: &[u8], limit: usize) -> bool {
    let read = |mut upload: Files| {
        upload.reading.rules = Rules::SecondRelease;
        Some(TableJob::read(&upload.packed(limit).ok()?, Form::Packed)?.problem.table)
    };
    let unguessed = || {
        let [skip, footer] = ["skip", "footer"].map(|field| upload.field(field).unwrap_or("0"));
        let delimiter = stored.table.delimiter?.to_string();
        let pinned =
            [("header", "no"), ("skip", skip), ("footer", footer), ("delimiter", &delimiter), ("categorical", "1-")];
        read(upload.with_fields(|field| ["layout", "sheet", "encoding"].contains(&field), &pinned)?)
    };
    let as_asked = || {
        let table = read(upload.clone())?;
        let mut rows = Cells::default();
        rows.push_row(table.header.iter().filter(|_| table.has_header()));
        table.rows.rows().for_each(|row| rows.push_row(row));
        Some(rows)
    };
    divided(stored, upload, bytes).is_some_and(|rows| are_among(stored, &rows))
        || unguessed().is_some_and(|table| are_among(stored, &table.rows))
        || as_asked().is_some_and(|rows| are_among(stored, &rows))
}

/// The rows of delimited text, without those that `skip` and `footer` take away.
fn divided(stored: &TableProblem, upload: &Files, bytes: &[u8]) -> Option<Cells> {
    let (table, reading) = (&stored.table, &upload.reading);
    if table.worksheet.is_some() || reading.sheet.is_some() {
        return None;
    }
    let label = reading.encoding.as_ref().or(table.encoding.as_ref());
    let text = label.map_or(Some(UTF_8), |label| Encoding::for_label(label.as_bytes()))?.decode(bytes).0;
    let skipped: usize = text.split_inclusive('\n').take(reading.skip.unwrap_or(0)).map(str::len).sum();
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(u8::try_from(table.delimiter?).ok()?);
    let records = || {
        let records = reader.from_reader(&text.as_bytes()[skipped..]).into_records().map_while(Result::ok);
        records.filter(|record| record.iter().any(|cell| !cell.trim().is_empty()))
    };
    let mut rows = Cells::default();
    for record in records().take(records().count().saturating_sub(reading.footer.unwrap_or(0))) {
        rows.push_row(&record);
    }
    Some(rows)
}

/// A row's cells that are not empty, each with its column.
type Filled<'a> = Vec<(usize, &'a str)>;

fn filled<'a>(cells: impl Iterator<Item = &'a str>) -> Filled<'a> {
    cells.map(str::trim).enumerate().filter(|(_, cell)| !cell.is_empty()).collect()
}

/// Whether the stored rows are among a file's, in their order, and the job accounts for the others.
fn are_among(stored: &TableProblem, file: &Cells) -> bool {
    let table = &stored.table;
    let is_same_cell = |old: &str, new: &str| old == new || (table.worksheet.is_some() && is_same_value(old, new));
    let mut items = table.rows.rows().map(filled).peekable();
    // Empty columns were dropped, so each stored column is some one column of the file.
    let mut places = vec![None; table.header.len()];
    let mut others = Others::new(stored);
    for row in file.rows().map(filled).filter(|row| !row.is_empty()) {
        let is_this_row = |item: &Filled| {
            item.len() == row.len() && item.iter().zip(&row).all(|(old, new)| is_same_cell(old.1, new.1))
        };
        let Some(item) = items.next_if(|item| !others.awaits_header() && is_this_row(item)) else {
            if !others.admit(&row) {
                return false;
            }
            continue;
        };
        others.is_above_table = false;
        for (&(column, _), &(place, _)) in item.iter().zip(&row) {
            if places.get_mut(column).is_none_or(|known| *known.get_or_insert(place) != place) {
                return false;
            }
        }
    }
    items.peek().is_none() && (!others.has_left_out || others.is_one_quoted)
}

/// Whether two texts are of one typed cell of a workbook: a number, a truth value, or a date or time.
fn is_same_value(old: &str, new: &str) -> bool {
    let figures = |text: &str| {
        let figures = text.split(['-', ':', ' ', 'T']).map(|figure| figure.parse::<f64>().ok());
        let mut figures = figures.collect::<Option<Vec<f64>>>()?;
        while figures.pop_if(|last| *last == 0.0).is_some() {}
        Some(figures)
    };
    match (old.parse::<f64>(), new.parse::<f64>()) {
        // A spreadsheet shows 15 digits.
        (Ok(old), Ok(new)) => (old - new).abs() <= 1e-14 * old.abs(),
        _ if old.parse::<bool>().is_ok() || new.parse::<bool>().is_ok() => old.eq_ignore_ascii_case(new),
        _ => figures(old).is_some_and(|old| Some(old) == figures(new)),
    }
}

/// Tracks the file's rows that are not stored items, and whether the job's remarks account for them.
struct Others<'a> {
    stored: &'a TableProblem,
    /// Whether neither the header nor an item has come yet.
    is_above_table: bool,
    /// Whether the header was made of two rows, so that no row of the file is like it.
    is_header_joined: bool,
    has_title: bool,
    /// How many more rows may be comments, and how many more of any other kind may be left out.
    comments: usize,
    rows: usize,
    has_left_out: bool,
    /// Whether a remark quotes one of the rows that were left out, as it does the first of each kind.
    is_one_quoted: bool,
}

impl<'a> Others<'a> {
    fn new(stored: &'a TableProblem) -> Self {
        let says = |words: &str| stored.remarks.iter().any(|remark| remark.contains(words));
        // Such as: row 15 ("Mean") and 2 others were left out: …
        let rows_in = |remark: &String| {
            let count = remark.rsplit_once("\") and ").and_then(|(_, rest)| rest.split(' ').next());
            count.and_then(|count| count.replace(',', "").parse::<u32>().ok()).unwrap_or(0) as usize + 1
        };
        let count = |endings: &[&str]| {
            stored.remarks.iter().filter(|remark| endings.iter().any(|words| remark.contains(words))).map(rows_in).sum()
        };
        Self {
            stored,
            is_above_table: true,
            is_header_joined: says("were joined as one header"),
            has_title: says("was skipped as a title"),
            // The first release skipped comments without a word.
            comments: if stored.is_of_first_release() { usize::MAX } else { count(&COMMENTS) },
            rows: count(&LEFT_OUT),
            has_left_out: false,
            is_one_quoted: false,
        }
    }

    fn awaits_header(&self) -> bool {
        self.is_above_table && !self.is_header_joined && self.stored.table.has_header()
    }

    /// Whether the job accounts for one more row.
    fn admit(&mut self, row: &Filled) -> bool {
        let start = row.first().map_or("", |cell| cell.1);
        let is_comment = start.starts_with(['#', '%']) || start.starts_with("//");
        if self.is_above_table {
            let header = self.stored.table.header.iter().map(String::as_str);
            if self.awaits_header() && names(header).eq(names(row.iter().map(|cell| cell.1))) {
                self.is_above_table = false;
                return true;
            }
            return is_comment || self.has_title || self.is_header_joined || start.to_lowercase().starts_with("sep=");
        }
        if is_comment && self.comments > 0 {
            self.comments -= 1;
            return true;
        }
        let Some(rows) = self.rows.checked_sub(1) else { return false };
        (self.rows, self.has_left_out) = (rows, true);
        let quoted = format!("({:?})", excerpt(start, 40));
        self.is_one_quoted |= self.stored.remarks.iter().any(|remark| remark.contains(&quoted));
        true
    }
}

/// A header may be written as a comment.
fn names<'a>(cells: impl Iterator<Item = &'a str>) -> impl Iterator<Item = &'a str> {
    cells.map(|cell| cell.trim_start_matches(['#', '%', '/']).trim()).filter(|name| !name.is_empty())
}
