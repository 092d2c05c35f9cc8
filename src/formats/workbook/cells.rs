//! The cells of one sheet, as text.

use std::collections::{BTreeMap, BTreeSet};

use calamine::{Data, Dimensions};

use super::{CELL_BYTES, too_large};
use crate::formats::text::{Row, Sheet};
use crate::formats::{Context, Result};
use crate::model::Worksheet;

pub(crate) struct Gathered {
    pub name: String,
    pub merges: Vec<Dimensions>,
    /// By row and column, from 0.
    cells: BTreeMap<(u32, u32), String>,
    /// The columns with any cell that is not text.
    typed: BTreeSet<u32>,
    bytes: usize,
    limit: usize,
}

impl Gathered {
    pub fn new(name: &str, limit: usize) -> Self {
        Self {
            name: name.to_owned(),
            merges: Vec::new(),
            cells: BTreeMap::new(),
            typed: BTreeSet::new(),
            bytes: 0,
            limit,
        }
    }

    pub fn add(&mut self, place: (u32, u32), value: &Data) -> Result<()> {
        if !matches!(value, Data::String(_) | Data::Empty) {
            self.typed.insert(place.1);
        }
        self.put(place, text_of(value))
    }

    fn put(&mut self, place: (u32, u32), text: String) -> Result<()> {
        if !text.is_empty() {
            self.charge(CELL_BYTES + text.len())?;
            self.cells.insert(place, text);
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.limit { Err(too_large(self.limit)) } else { Ok(()) }
    }

    fn lines(&self) -> BTreeSet<u32> {
        self.cells.keys().map(|place| place.0).collect()
    }

    /// Its rows with two cells or more, and then all its cells. A cover or a page of notes has few of the first.
    pub fn likeness_to_a_table(&self) -> (usize, usize) {
        let is_wide = |&&line: &&u32| self.cells.range((line, 0)..=(line, u32::MAX)).nth(1).is_some();
        (self.lines().iter().filter(is_wide).count(), self.cells.len())
    }

    pub fn is_a_table(&self) -> bool {
        self.likeness_to_a_table().0 > 3
    }

    /// A cell that is merged over several rows counts for each of them that has anything else.
    pub(super) fn into_sheet(mut self, file: &str, context: &mut Context) -> Result<Sheet> {
        let lines = self.lines();
        for Dimensions { start, end } in std::mem::take(&mut self.merges) {
            let Some(text) = self.cells.get(&start).cloned().filter(|_| start.0 < end.0) else { continue };
            for &line in lines.range(start.0 + 1..=end.0) {
                self.put((line, start.1), text.clone())?;
            }
        }
        let width = self.cells.keys().map(|place| place.1 as usize + 1).max().unwrap_or(0);
        self.charge(lines.len().saturating_mul(width).saturating_mul(2 * size_of::<usize>()))?;
        let row = |line: u32| {
            let cells = (0..width as u32).map(|column| self.cells.get(&(line, column)).map_or("", String::as_str));
            Row { line: line as usize + 1, cells: cells.collect(), ..Row::default() }
        };
        // The first of each run of blank rows stands for them all.
        let with_blanks: BTreeSet<u32> = lines.iter().flat_map(|&line| [line, line.saturating_add(1)]).collect();
        let rows = with_blanks.into_iter().map(row).collect();
        let text_columns = (0..width).filter(|&column| !self.typed.contains(&(column as u32))).collect();
        Sheet::of_worksheet(rows, Worksheet { name: self.name, text_columns }, file, context)
    }
}

fn text_of(value: &Data) -> String {
    match value {
        Data::Float(number) => {
            // A formula leaves 0.30000000000000004 where the spreadsheet shows 0.3.
            let shown = format!("{number:.14e}").parse().unwrap_or(*number).to_string();
            if shown.len() <= 12 { shown } else { number.to_string() }
        }
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        Data::DateTime(moment) if moment.is_duration() || moment.as_f64() < 1.0 => {
            let seconds = (moment.as_f64() * 86_400.0).round() as i64;
            format!("{:02}:{:02}:{:02}", seconds / 3600, (seconds / 60 % 60).abs(), (seconds % 60).abs())
        }
        Data::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        Data::DateTimeIso(moment) => moment.trim_end_matches("T00:00:00").replace('T', " "),
        Data::DurationIso(time) => time.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":"),
        other => other.to_string().replace('\0', ""),
    }
}
