//! The cells of one sheet, and their spelling as rows of text.

use std::collections::{BTreeMap, BTreeSet};

use calamine::{Data, Dimensions, ExcelDateTime, ExcelDateTimeType};
use jiff::{SignedDuration, Span, SpanRelativeTo};

use super::{CELL_BYTES, too_large};
use crate::reading::{Decimal, Rules};
use crate::text::{DataFrame, Origin, Row};
use crate::values::{CellType, DAY_SECONDS, EXCEL_EPOCH, Value};
use crate::{Context, Reading, Result};

/// Spreadsheets save a date as days with 15 digits, so a time within this many microseconds of a whole millisecond is
/// rounded to it. Raising it rounds more times.
const ROUNDING_MICROSECONDS: f64 = 5.0;
/// The first sheet with this many rows of two cells or more is taken for the table. Raising it passes over more small
/// sheets.
const MIN_TABLE_ROWS: usize = 4;

/// The filled cells of one sheet, stored sparsely and counted against a memory limit.
pub(crate) struct SheetCells {
    pub name: String,
    pub merges: Vec<Dimensions>,
    /// The cells by row and column, from 0.
    cells: BTreeMap<(u32, u32), Data>,
    bytes: usize,
    limit: usize,
}

impl SheetCells {
    pub fn new(name: &str, limit: usize) -> Self {
        Self { name: name.to_owned(), merges: Vec::new(), cells: BTreeMap::new(), bytes: 0, limit }
    }

    pub fn add(&mut self, position: (u32, u32), value: &Data) -> Result<()> {
        let length = match value {
            Data::Empty => 0,
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.len(),
            Data::Float(number) if number.is_normal() => 8 + number.abs().log10().abs() as usize,
            _ => 8,
        };
        if length > 0 {
            self.charge(CELL_BYTES + length)?;
            self.cells.insert(position, value.clone());
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.limit { Err(too_large(self.limit)) } else { Ok(()) }
    }

    /// The rows that have any cell.
    fn lines(&self) -> BTreeSet<u32> {
        self.cells.keys().map(|position| position.0).collect()
    }

    /// A score for choosing among sheets: the rows with two cells or more, and then the number of cells. A cover or a
    /// page of notes scores low.
    pub fn likeness_to_a_table(&self) -> (usize, usize) {
        let is_wide = |&&line: &&u32| self.cells.range((line, 0)..=(line, u32::MAX)).nth(1).is_some();
        (self.lines().iter().filter(is_wide).count(), self.cells.len())
    }

    pub fn is_a_table(&self) -> bool {
        self.likeness_to_a_table().0 >= MIN_TABLE_ROWS
    }

    /// Copies a cell that is merged over several rows into each of those rows that has any other cell.
    fn fill_merges(&mut self) -> Result<()> {
        let lines = self.lines();
        for Dimensions { start, end } in std::mem::take(&mut self.merges) {
            let Some(value) = self.cells.get(&start).cloned().filter(|_| start.0 < end.0) else { continue };
            for &line in lines.range(start.0 + 1..=end.0) {
                self.add((line, start.1), &value)?;
            }
        }
        Ok(())
    }

    /// The cells by row and column, from 0, with merged cells filled in.
    pub fn into_cells(mut self) -> Result<BTreeMap<(u32, u32), Data>> {
        self.fill_merges()?;
        Ok(self.cells)
    }

    /// Converts the cells to rows of text. Empty columns are skipped, so a distant cell costs no more than a near one.
    pub(super) fn into_frame(mut self, file: &str, context: &mut Context) -> Result<DataFrame> {
        self.fill_merges()?;
        let (lines, columns) = (self.lines(), self.cells.keys().map(|position| position.1).collect::<BTreeSet<u32>>());
        self.charge(lines.len().saturating_mul(columns.len()).saturating_mul(2 * size_of::<usize>()))?;
        // The first of each run of blank rows stands for them all.
        let with_blanks: BTreeSet<u32> = lines.iter().flat_map(|&line| [line, line.saturating_add(1)]).collect();
        let mut cells = self.cells.into_iter().peekable();
        let mut rows = Vec::new();
        for line in with_blanks {
            let mut row = Row { line: line as usize + 1, ..Row::default() };
            for &column in &columns {
                let value =
                    cells.next_if(|(position, _)| *position == (line, column)).map_or(Data::Empty, |cell| cell.1);
                let (text, cell_type) = spelled(value, context.reading);
                row.cells.push_field(&text);
                row.types.push(cell_type);
            }
            rows.push(row);
        }
        let origin = Origin { name: self.name, columns: columns.into_iter().map(|column| column as usize).collect() };
        DataFrame::of_worksheet(rows, origin, file, context)
    }
}

/// Numbers get the decimal mark that the user asked for, so that they read like the sheet's text.
fn spelled(cell: Data, reading: &Reading) -> (String, CellType) {
    let is_current = reading.rules == Rules::Current;
    let cell_type = match &cell {
        Data::String(_) | Data::Empty | Data::Error(_) => CellType::Text,
        Data::DateTime(moment) if moment.is_duration() => CellType::Duration,
        _ => CellType::Value,
    };
    let text = match value_of(&cell) {
        Some(value) if is_current => value.spelled(reading.decimal.unwrap_or(Decimal::Point)),
        Some(value) => rounded(value).spelled(Decimal::Point),
        None => cell.to_string().replace('\0', ""),
    };
    (text, cell_type)
}

fn value_of(cell: &Data) -> Option<Value> {
    Some(match cell {
        Data::Float(number) => Value::Number(*number),
        Data::Int(number) => Value::Number(*number as f64),
        Data::Bool(truth) => Value::Boolean(*truth),
        Data::DateTime(moment) => moment_of(moment).unwrap_or(Value::Number(moment.as_f64())),
        Data::DateTimeIso(moment) => Value::DateTime(moment.parse().ok()?),
        Data::DurationIso(time) => {
            Value::Time(time.parse::<Span>().ok()?.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?)
        }
        _ => return None,
    })
}

/// Converts a serial date or time. It is rounded to the millisecond, unless it is clearly more precise.
fn moment_of(moment: &ExcelDateTime) -> Option<Value> {
    let days = moment.as_f64();
    let microseconds = days.fract() * DAY_SECONDS * 1e6;
    let nearest = (microseconds / 1e3).round() * 1e3;
    let microseconds =
        if (microseconds - nearest).abs() <= ROUNDING_MICROSECONDS { nearest } else { microseconds.round() };
    let time = SignedDuration::try_from_secs_f64(days.trunc() * DAY_SECONDS)
        .ok()?
        .checked_add(SignedDuration::from_micros(microseconds as i64))?;
    if moment.is_duration() || days < 1.0 {
        return Some(Value::Time(time));
    }
    // Excel's calendar has a 29 February 1900, and some workbooks count from 1904.
    let counts_from_1904 = *moment == ExcelDateTime::new(days, ExcelDateTimeType::DateTime, true);
    let later = if counts_from_1904 { 1462 } else { i64::from(days < 60.0) };
    let epoch = EXCEL_EPOCH.checked_add(SignedDuration::from_hours(24 * later)).ok()?;
    Some(Value::DateTime(epoch.checked_add(time).ok()?))
}

/// Rounds a value as earlier releases did: a number as a spreadsheet shows it, and a time to the second.
fn rounded(value: Value) -> Value {
    match value {
        Value::Number(number) => {
            let shown: f64 = format!("{number:.14e}").parse().unwrap_or(number);
            Value::Number(if shown.to_string().len() <= 12 { shown } else { number })
        }
        Value::DateTime(moment) => Value::DateTime(moment.with().subsec_nanosecond(0).build().unwrap_or(moment)),
        Value::Time(time) => Value::Time(SignedDuration::from_secs(time.as_secs_f64().round() as i64)),
        Value::Boolean(_) => value,
    }
}
