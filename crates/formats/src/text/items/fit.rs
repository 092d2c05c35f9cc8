//! Which delimiter makes a table of a text. Each is tried with its own title and header, and the one that leaves the
//! least to explain is taken.

use super::top::{Heading, Top};
use super::{is_note, sample_length};
use crate::Reading;
use crate::reading::Delimiter;
use crate::text::cells::{Row, rows};
use crate::text::number::is_number;

/// What there is to explain, from the commonplace to the unlikely.
const COMMENT_FOR_HEADER: f64 = 0.05;
const TITLE: f64 = 0.3;
const SHORT_ROWS: f64 = 0.2;
const ANY_MISFIT: f64 = 0.2;
const ONE_COLUMN_OF_NUMBERS: f64 = 0.9;
const TITLE_OVER_BARE_NUMBERS: f64 = 1.0;
const ONE_COLUMN: f64 = 1.1;
const TITLE_OVER_BARE_TEXT: f64 = 1.2;
const ALL_MISFITS: f64 = 2.0;

#[derive(Clone, Copy)]
struct Fit {
    delimiter: Delimiter,
    doubt: f64,
    /// The numbers in a row, on average, which decides between equals.
    numbers: f64,
    /// Whether it divides most rows alike, from near the top.
    is_fair: bool,
}

/// The best delimiter, and another that does as well.
pub(in crate::text) fn delimiter(text: &str, reading: &Reading) -> (Delimiter, Option<Delimiter>) {
    let sample = |delimiter: Delimiter| {
        let length = sample_length(rows(text, delimiter));
        (delimiter, rows(text, delimiter).take(length).collect::<Vec<Row>>())
    };
    let by_mark = Delimiter::MARKS.map(sample);
    let mut fits: Vec<Fit> = by_mark.iter().filter_map(|(mark, rows)| Fit::of(*mark, rows, reading)).collect();
    let by_space = sample(Delimiter::Space).1;
    if let Some(spaces) = Fit::of(Delimiter::Space, &by_space, reading) {
        // Beside a mark that fits, spaces count only where they make more of the cells numbers, as in "1,5 2,5".
        let later = &by_space[by_space.len() / 2..];
        let is_numeric =
            later.iter().all(|row| row.trimmed().skip(1).all(is_number) && !row.cell(0).ends_with([',', ';']));
        let gives_way =
            |mark: &Fit| is_numeric && (spaces.numbers > mark.numbers || mark.delimiter == Delimiter::Comma);
        if fits.iter().filter(|mark| mark.is_fair).all(gives_way) {
            fits.insert(fits.iter().filter(|mark| mark.delimiter != Delimiter::Comma).count(), spaces);
        }
    }
    fits.extend(Fit::one_column(&by_mark));
    fits.sort_by(|a, b| a.doubt.total_cmp(&b.doubt).then(b.numbers.total_cmp(&a.numbers)));
    match fits[..] {
        [best, next, ..] if next.doubt == best.doubt && next.numbers == best.numbers => {
            (best.delimiter, Some(next.delimiter).filter(|&next| next != Delimiter::Space))
        }
        [best, ..] => (best.delimiter, None),
        [] => (Delimiter::Comma, None),
    }
}

impl Fit {
    /// `None` if the delimiter makes no columns.
    fn of(delimiter: Delimiter, rows: &[Row], reading: &Reading) -> Option<Self> {
        let top = Top::find(rows, delimiter, reading).filter(|top| top.width > 1)?;
        let items: Vec<&Row> = rows[top.first_item()..].iter().filter(|row| !is_note(row)).collect();
        let is_short = |row: &Row| row.cells.len() < top.width;
        let is_misfit = |row: &Row| {
            row.used() > top.width
                || row.cells.len() == 1
                || row.is_open
                || (delimiter == Delimiter::Space && is_short(row))
        };
        // A line of words under the table is a footnote.
        let footnotes = items.iter().rev().take(items.len() / 4).take_while(|row| row.cells.len() == 1).count();
        let items = &items[..items.len() - footnotes];
        let misfits = items.iter().filter(|row| is_misfit(row)).count() as f64 / items.len().max(1) as f64;
        let cells = || items.iter().flat_map(|row| row.trimmed());
        let numbers = cells().filter(|cell| is_number(cell)).count() as f64 / items.len().max(1) as f64;

        let titles = rows[..top.start].iter().filter(|row| !row.is_comment).count();
        let is_headed =
            top.heading != Heading::Absent && top.stands_out && (delimiter != Delimiter::Space || numbers > 0.0);
        let mut doubt = match titles {
            0 => 0.0,
            _ if is_headed => TITLE,
            _ if numbers > 0.0 => TITLE_OVER_BARE_NUMBERS,
            _ => TITLE_OVER_BARE_TEXT,
        } + titles as f64 * 1e-3;
        if rows[top.start].is_comment {
            doubt += COMMENT_FOR_HEADER;
        }
        if misfits > 0.0 {
            doubt += ANY_MISFIT + ALL_MISFITS * misfits;
        } else if items.iter().any(|row| is_short(row)) {
            doubt += SHORT_ROWS;
        }
        Some(Self { delimiter, doubt, numbers, is_fair: misfits < 0.25 && titles < 3 })
    }

    /// One column under a heading. Its spaces, bars and decimal commas then separate nothing.
    fn one_column(by_mark: &[(Delimiter, Vec<Row>)]) -> Option<Self> {
        let widths = |at: usize| by_mark[at].1.iter().filter(|row| !is_note(row)).map(|row| row.cells.len());
        if (0..by_mark.len()).any(|at| widths(at).next() != Some(1)) {
            return None;
        }
        let is_whole = |mark: &Delimiter| {
            by_mark.iter().position(|(other, _)| other == mark).filter(|&at| widths(at).all(|width| width == 1))
        };
        let (delimiter, rows) =
            &by_mark[[Delimiter::Comma, Delimiter::Semicolon, Delimiter::Tab].iter().find_map(is_whole)?];
        // A heading stands right above its column.
        if matches!(&rows[..], [first, second, third, ..] if second.line - first.line > third.line - second.line && !first.is_comment)
            && rows[1].cell(0).contains(' ')
        {
            return None;
        }
        let is_numeric = rows.iter().filter(|row| !is_note(row)).skip(1).all(|row| is_number(row.cell(0)));
        Some(Self {
            delimiter: *delimiter,
            doubt: if is_numeric { ONE_COLUMN_OF_NUMBERS } else { ONE_COLUMN },
            numbers: 0.0,
            is_fair: true,
        })
    }
}
