//! A file's raw cells, for checking a written table. Nothing is interpreted as a number, a header or a missing value.

use std::collections::BTreeMap;
use std::fmt;

use calamine::{Data, ExcelDateTime, ExcelDateTimeType};
use jiff::civil::DateTime;
use jiff::{Span, SpanRelativeTo};

use crate::reading::Delimiter;
use crate::source::{decoded, with_line_feeds, without_gzip};
use crate::text::{Row, arff, rows_of};
use crate::values::{DAY_SECONDS, EXCEL_EPOCH};
use crate::workbook::{WorkbookFormat, chosen_sheet};
use crate::{Context, File, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell<'a> {
    /// An empty cell is an empty text.
    Text(&'a str),
    Number(f64),
    Boolean(bool),
    /// A date, in seconds since Excel's day 0.
    DateTime(f64),
    /// A time of day or a duration, in seconds.
    Time(f64),
}

impl<'a> Cell<'a> {
    fn of(data: &'a Data) -> Self {
        match data {
            Data::Float(number) => Self::Number(*number),
            Data::Int(number) => Self::Number(*number as f64),
            Data::Bool(truth) => Self::Boolean(*truth),
            Data::DateTime(moment) => {
                let days = moment.as_f64();
                match () {
                    () if moment.is_duration() || days < 1.0 => Self::Time(days * DAY_SECONDS),
                    () if *moment == ExcelDateTime::new(days, ExcelDateTimeType::DateTime, true) => {
                        Self::moment((days + 1462.0) * DAY_SECONDS).unwrap_or(Self::Number(days))
                    }
                    // Until the 29 February 1900 that never was, Excel's days are one behind.
                    () => Self::moment((days + f64::from(days < 60.0)) * DAY_SECONDS).unwrap_or(Self::Number(days)),
                }
            }
            Data::DateTimeIso(text) => seconds_of_date(text).map_or(Self::Text(text), Self::DateTime),
            Data::DurationIso(text) => {
                let span = text.parse::<Span>().ok();
                let time = span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok());
                time.map_or(Self::Text(text), |time| Self::Time(time.as_secs_f64()))
            }
            Data::String(text) => Self::Text(text),
            Data::Error(_) | Data::Empty => Self::Text(""),
        }
    }

    /// `None` past the end of the calendar.
    fn moment(seconds: f64) -> Option<Self> {
        date_of_seconds(seconds).map(|_| Self::DateTime(seconds))
    }

    /// The cell's text when it names a part or a group.
    pub fn as_name(self) -> String {
        match self {
            Self::Text(text) => text.trim().to_owned(),
            Self::Number(number) => number.to_string(),
            other => other.to_string(),
        }
    }

    pub fn is_blank(self) -> bool {
        matches!(self, Self::Text(text) if text.trim().is_empty())
    }
}

pub(super) fn seconds_of_date(text: &str) -> Option<f64> {
    Some(text.parse::<DateTime>().ok()?.duration_since(EXCEL_EPOCH).as_secs_f64())
}

fn date_of_seconds(seconds: f64) -> Option<DateTime> {
    EXCEL_EPOCH.checked_add(jiff::SignedDuration::try_from_secs_f64((seconds * 1e3).round() / 1e3).ok()?).ok()
}

impl fmt::Display for Cell<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Text(text) => write!(formatter, "{:?}", signwalk_model::excerpt(text, 40)),
            Self::Number(number) => write!(formatter, "the number {number}"),
            Self::Boolean(truth) => write!(formatter, "the truth value {truth}"),
            Self::DateTime(seconds) => {
                write!(formatter, "the date {:.3}", date_of_seconds(seconds).unwrap_or(EXCEL_EPOCH))
            }
            Self::Time(seconds) => write!(formatter, "a time of {} seconds", (seconds * 1e6).round() / 1e6),
        }
    }
}

/// Lines count from 1, and columns from 0.
pub(super) enum Cells {
    /// Ascending by line.
    Text(Vec<Row>),
    Sheet(BTreeMap<(u32, u32), Data>),
}

/// A file, unpacked and decoded.
pub(super) enum Opened {
    Text(String),
    Sheet(Cells),
}

impl Opened {
    pub fn of(File { name, bytes }: File, context: &mut Context) -> Result<Self> {
        let bytes = without_gzip(bytes, context.limit)?;
        let Some(book) = WorkbookFormat::recognised(&bytes) else {
            return Ok(Self::Text(decoded(bytes, &name, context)?));
        };
        let mut cells = chosen_sheet(book, &bytes, &name, context)?.into_cells()?;
        for cell in cells.values_mut().filter(|cell| matches!(cell, Data::Error(_))) {
            *cell = Data::String(cell.to_string());
        }
        Ok(Self::Sheet(Cells::Sheet(cells)))
    }
}

impl Cells {
    /// Reads the original file, with the delimiter that the table reader found.
    pub fn of_original(file: File, delimiter: Delimiter, context: &mut Context) -> Result<Self> {
        Ok(match Opened::of(file, context)? {
            Opened::Text(text) if arff::is_arff(&text) => Self::Text(arff::parse(&with_line_feeds(&text), context)?.2),
            Opened::Text(text) => Self::Text(rows_of(&text, delimiter, context.reading)),
            Opened::Sheet(cells) => cells,
        })
    }

    /// Reads standard CSV with the csv crate, because a written table must be right for other programs' parsers too.
    pub fn of_csv(text: &str, delimiter: Delimiter) -> Self {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.delimiter(delimiter.letter() as u8).has_headers(false).flexible(true);
        let (mut rows, mut line, mut counted) = (Vec::new(), 1, 0);
        for cells in reader.from_reader(text.as_bytes()).into_records().flatten() {
            // A record's position may be that of the line ends before it.
            let position = cells.position().map_or(counted, |position| position.byte() as usize);
            let start = text.len() - text.get(position..).unwrap_or_default().trim_start_matches(['\r', '\n']).len();
            let passed = text.get(counted..start).unwrap_or_default();
            line += passed.matches(['\r', '\n']).count() - passed.matches("\r\n").count();
            counted = start;
            rows.push(Row { line, cells, ..Row::default() });
        }
        Self::Text(rows)
    }

    pub fn is_workbook(&self) -> bool {
        matches!(self, Self::Sheet(_))
    }

    /// The lines that have any cell that is not blank.
    pub fn lines(&self) -> Vec<usize> {
        let mut lines: Vec<usize> = match self {
            Self::Text(rows) => rows.iter().filter(|row| row.used() > 0).map(|row| row.line).collect(),
            Self::Sheet(cells) => {
                let filled = cells.iter().filter(|(_, data)| !Cell::of(data).is_blank());
                filled.map(|(place, _)| place.0 as usize + 1).collect()
            }
        };
        lines.dedup();
        lines
    }

    fn row(&self, line: usize) -> Option<&Row> {
        let Self::Text(rows) = self else { return None };
        rows.binary_search_by_key(&line, |row| row.line).ok().map(|at| &rows[at])
    }

    /// The cells of a line that are not empty, with their columns.
    pub fn in_line(&self, line: usize) -> Vec<(usize, Cell<'_>)> {
        let Self::Sheet(cells) = self else {
            let cells = self.row(line).into_iter().flat_map(|row| row.cells.iter().enumerate());
            return cells
                .filter(|(_, text)| !text.is_empty())
                .map(|(column, text)| (column, Cell::Text(text)))
                .collect();
        };
        let row = line.saturating_sub(1) as u32;
        cells.range((row, 0)..=(row, u32::MAX)).map(|(place, data)| (place.1 as usize, Cell::of(data))).collect()
    }

    /// The cells of a line in some columns, which ascend.
    pub fn in_columns(&self, line: usize, columns: &[usize]) -> Vec<Cell<'_>> {
        let mut cells = self.in_line(line).into_iter().peekable();
        let cell = |&column: &usize| {
            while cells.next_if(|cell| cell.0 < column).is_some() {}
            cells.next_if(|cell| cell.0 == column).map_or(Cell::Text(""), |cell| cell.1)
        };
        columns.iter().map(cell).collect()
    }

    /// Whether a space follows every delimiter in these lines.
    pub fn is_padded(&self, lines: &[usize]) -> bool {
        lines.iter().all(|&line| self.row(line).is_some_and(|row| row.is_padded || row.filled() < 2))
    }
}
