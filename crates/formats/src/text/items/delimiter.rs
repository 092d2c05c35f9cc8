//! Guesses the delimiter of a table of items.
//!
//! A sample is parsed with each delimiter in turn, including the search for its title and header. Each result gets a
//! penalty for whatever is irregular about it, such as lines above the header or rows of the wrong width. Reading the
//! text as one column competes too. The lowest penalty wins, and a tie goes to the reading with more numbers. Raising a
//! penalty below makes a reading with that feature lose more often.

use super::header::{HeaderKind, TableHead};
use super::{is_clear_comment, sample_length};
use crate::Reading;
use crate::reading::Delimiter;
use crate::text::cells::{Row, rows};
use crate::text::number::is_number;

/// The penalty for a header that starts like a comment.
const COMMENT_FOR_HEADER: f64 = 0.05;
/// The penalty for a title above a clear header.
const TITLE: f64 = 0.3;
/// The penalty for rows that lack their last cells.
const SHORT_ROWS: f64 = 0.2;
/// The penalty for having any ragged row: one that is too long, undivided, or has an unclosed quote.
const ANY_RAGGED_ROW: f64 = 0.2;
/// The penalty for reading the text as one column of numbers.
const ONE_COLUMN_OF_NUMBERS: f64 = 0.9;
/// The penalty for a title above rows that have numbers but no clear header.
const TITLE_OVER_BARE_NUMBERS: f64 = 1.0;
/// The penalty for reading the text as one column of anything else.
const ONE_COLUMN: f64 = 1.1;
/// The penalty for a title above rows that have neither numbers nor a clear header.
const TITLE_OVER_BARE_TEXT: f64 = 1.2;
/// The further penalty for ragged rows, which is multiplied by their fraction of all rows.
const ALL_ROWS_RAGGED: f64 = 2.0;
/// The penalty for each line of a title, which breaks ties in favour of the shorter title.
const PER_TITLE_LINE: f64 = 1e-3;
/// A delimiter is plausible only if less than this fraction of its rows is ragged. Raising it rules out spaces more
/// often.
const PLAUSIBLE_RAGGED_FRACTION: f64 = 0.25;
/// A delimiter is plausible only if it leaves fewer title lines than this. Raising it rules out spaces more often.
const PLAUSIBLE_TITLE_LINES: usize = 3;

/// A delimiter, and how well it divides the sample.
#[derive(Clone, Copy)]
struct Candidate {
    delimiter: Delimiter,
    penalty: f64,
    /// The mean count of numbers in a row, which breaks ties.
    numbers: f64,
    /// Whether it divides most rows alike, starting near the top.
    is_plausible: bool,
}

/// The best delimiter, and another one if that scores exactly as well.
pub(in crate::text) fn guess_delimiter(text: &str, reading: &Reading) -> (Delimiter, Option<Delimiter>) {
    let sample = |delimiter: Delimiter| {
        let length = sample_length(rows(text, delimiter));
        (delimiter, rows(text, delimiter).take(length).collect::<Vec<Row>>())
    };
    let by_mark = Delimiter::MARKS.map(sample);
    let mut candidates: Vec<Candidate> =
        by_mark.iter().filter_map(|(mark, rows)| Candidate::of(*mark, rows, reading)).collect();
    let by_space = sample(Delimiter::Space).1;
    if let Some(spaces) = Candidate::of(Delimiter::Space, &by_space, reading) {
        // If another delimiter is plausible, spaces compete only where they yield numbers, as in "1,5 2,5".
        let later = &by_space[by_space.len() / 2..];
        let is_numeric =
            later.iter().all(|row| row.trimmed().skip(1).all(is_number) && !row.cell(0).ends_with([',', ';']));
        let gives_way =
            |mark: &Candidate| is_numeric && (spaces.numbers > mark.numbers || mark.delimiter == Delimiter::Comma);
        if candidates.iter().filter(|mark| mark.is_plausible).all(gives_way) {
            candidates.insert(candidates.iter().filter(|mark| mark.delimiter != Delimiter::Comma).count(), spaces);
        }
    }
    candidates.extend(Candidate::one_column(&by_mark));
    candidates.sort_by(|a, b| a.penalty.total_cmp(&b.penalty).then(b.numbers.total_cmp(&a.numbers)));
    match candidates[..] {
        [best, next, ..] if next.penalty == best.penalty && next.numbers == best.numbers => {
            (best.delimiter, Some(next.delimiter).filter(|&next| next != Delimiter::Space))
        }
        [best, ..] => (best.delimiter, None),
        [] => (Delimiter::Comma, None),
    }
}

impl Candidate {
    /// `None` if the delimiter makes no columns.
    fn of(delimiter: Delimiter, rows: &[Row], reading: &Reading) -> Option<Self> {
        let head = TableHead::find(rows, delimiter, reading).filter(|head| head.width > 1)?;
        let items: Vec<&Row> = rows[head.first_item()..].iter().filter(|row| !is_clear_comment(row)).collect();
        let is_short = |row: &Row| row.cells.len() < head.width;
        let is_ragged = |row: &Row| {
            row.used() > head.width
                || row.cells.len() == 1
                || row.is_open
                || (delimiter == Delimiter::Space && is_short(row))
        };
        // A line of words under the table is a footnote.
        let footnotes = items.iter().rev().take(items.len() / 4).take_while(|row| row.cells.len() == 1).count();
        let items = &items[..items.len() - footnotes];
        let ragged_fraction = items.iter().filter(|row| is_ragged(row)).count() as f64 / items.len().max(1) as f64;
        let cells = || items.iter().flat_map(|row| row.trimmed());
        let numbers = cells().filter(|cell| is_number(cell)).count() as f64 / items.len().max(1) as f64;

        let titles = rows[..head.start].iter().filter(|row| !row.is_comment).count();
        let is_headed = head.header_kind != HeaderKind::Absent
            && head.stands_out
            && (delimiter != Delimiter::Space || numbers > 0.0);
        let mut penalty = match titles {
            0 => 0.0,
            _ if is_headed => TITLE,
            _ if numbers > 0.0 => TITLE_OVER_BARE_NUMBERS,
            _ => TITLE_OVER_BARE_TEXT,
        } + titles as f64 * PER_TITLE_LINE;
        if rows[head.start].is_comment {
            penalty += COMMENT_FOR_HEADER;
        }
        if ragged_fraction > 0.0 {
            penalty += ANY_RAGGED_ROW + ALL_ROWS_RAGGED * ragged_fraction;
        } else if items.iter().any(|row| is_short(row)) {
            penalty += SHORT_ROWS;
        }
        Some(Self {
            delimiter,
            penalty,
            numbers,
            is_plausible: ragged_fraction < PLAUSIBLE_RAGGED_FRACTION && titles < PLAUSIBLE_TITLE_LINES,
        })
    }

    /// The candidate that reads the text as one column under a heading, with a delimiter that never occurs in it.
    fn one_column(by_mark: &[(Delimiter, Vec<Row>)]) -> Option<Self> {
        let widths = |at: usize| by_mark[at].1.iter().filter(|row| !is_clear_comment(row)).map(|row| row.cells.len());
        if (0..by_mark.len()).any(|at| widths(at).next() != Some(1)) {
            return None;
        }
        let is_whole = |mark: &Delimiter| {
            by_mark.iter().position(|(other, _)| other == mark).filter(|&at| widths(at).all(|width| width == 1))
        };
        let (delimiter, rows) =
            &by_mark[[Delimiter::Comma, Delimiter::Semicolon, Delimiter::Tab].iter().find_map(is_whole)?];
        // A first line that is set apart from a line of several words is a title, not a heading.
        if let [first, second, third, ..] = &rows[..]
            && second.line - first.line > third.line - second.line
            && !first.is_comment
            && second.cell(0).contains(' ')
        {
            return None;
        }
        let is_numeric = rows.iter().filter(|row| !is_clear_comment(row)).skip(1).all(|row| is_number(row.cell(0)));
        Some(Self {
            delimiter: *delimiter,
            penalty: if is_numeric { ONE_COLUMN_OF_NUMBERS } else { ONE_COLUMN },
            numbers: 0.0,
            is_plausible: true,
        })
    }
}
