//! Excel's older workbooks: a stream of BIFF records in a compound file, as [MS-XLS] describes them.
//!
//! calamine holds each sheet as the rectangle around its cells, so one far cell would cost hundreds of megabytes. It is
//! therefore handed a stream in which the empty rows and columns are closed up, and the cells are put back afterwards.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Cursor, Read, Write};
use std::ops::Range;

use calamine::{Reader, Sheet, SheetType, SheetVisible, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use super::cells::SheetCells;
use super::{CELL_BYTES, SheetInfo, Workbook, damaged, locked, too_large};
use crate::Result;

/// The type of the record that begins the workbook's globals, a sheet or a chart.
const BOF: u16 = 0x0809;
/// The type of the record that ends one of those.
const EOF: u16 = 0x000A;
/// The type of the record that lists a sheet, with its offset in the stream.
const BOUND_SHEET: u16 = 0x0085;
/// A run of numbers in one row, which ends with its last column.
const MUL_RK: u16 = 0x00BD;
/// The records that start with a value's row and column: Formula, MulRk, RString, LabelSst, Number, Label, BoolErr, RK.
const CELLS: [u16; 8] = [0x0006, MUL_RK, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E];

pub(super) struct XlsBook {
    book: Xls<Cursor<Vec<u8>>>,
    /// Each sheet, with its offset in the stream, which is its key in `used`.
    sheets: Vec<(SheetInfo, usize)>,
    used: BTreeMap<usize, Used>,
}

/// The rows and the columns of a sheet that hold anything, ascending.
struct Used {
    rows: Vec<u16>,
    columns: Vec<u16>,
}

impl XlsBook {
    pub fn open(bytes: &[u8], limit: usize) -> Result<Self> {
        let mut file = CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
        if file.exists("EncryptedPackage") {
            return Err(locked());
        }
        let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
        let source = file.open_stream(name.ok_or_else(|| damaged("it has no sheets"))?).map_err(damaged)?;
        let mut stream = Vec::new();
        // Nothing in a compound file is compressed.
        source.take(bytes.len() as u64).read_to_end(&mut stream).map_err(damaged)?;
        let starts = sheet_starts(&stream);
        let (mut used, mut end) = (BTreeMap::new(), stream.len());
        for &start in BTreeSet::from_iter(&starts).into_iter().rev() {
            used.insert(start, close_up(&mut stream[..end], start));
            end = end.min(start);
        }

        let mut options = XlsOptions::default();
        options.max_cells = limit / CELL_BYTES;
        let book =
            Xls::new_with_options(contained(&stream).map_err(damaged)?, options).map_err(|error| match error {
                XlsError::CellLimitExceeded { .. } => too_large(limit),
                XlsError::Password => locked(),
                other => damaged(other),
            })?;
        let worksheets =
            book.sheets_metadata().iter().zip(starts).filter(|(sheet, _)| sheet.typ == SheetType::WorkSheet);
        let listed =
            |sheet: &Sheet| SheetInfo { name: sheet.name.clone(), is_visible: sheet.visible == SheetVisible::Visible };
        Ok(Self { sheets: worksheets.map(|(sheet, start)| (listed(sheet), start)).collect(), used, book })
    }
}

impl Workbook for XlsBook {
    fn sheets(&self) -> Vec<SheetInfo> {
        self.sheets.iter().map(|(listed, _)| listed.clone()).collect()
    }

    fn read_sheet(&mut self, sheet: usize, sheet_cells: &mut SheetCells) -> Result<()> {
        let (SheetInfo { name, .. }, start) = &self.sheets[sheet];
        let used = &self.used[start];
        let range = self.book.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let position = used.rows.get(top as usize + row).zip(used.columns.get(left as usize + column));
            let (&row, &column) = position.ok_or_else(|| damaged("its records do not fit together"))?;
            sheet_cells.add((row.into(), column.into()), value)?;
        }
        sheet_cells.merges = self.book.merge_cells_by_sheet_name(name).map_err(damaged)?;
        Ok(())
    }
}

fn word(stream: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*stream.get(at..)?.first_chunk()?))
}

/// Each record's type and the byte range of its data, from offset `at` until a record is cut short.
fn records(stream: &[u8], mut at: usize) -> impl Iterator<Item = (u16, Range<usize>)> {
    std::iter::from_fn(move || {
        let kind = word(stream, at)?;
        let data = at + 4..at + 4 + usize::from(word(stream, at + 2)?);
        at = data.end;
        (at <= stream.len()).then_some((kind, data))
    })
}

fn sheet_starts(stream: &[u8]) -> Vec<usize> {
    let listed = records(stream, 0).take_while(|record| record.0 != EOF).filter(|record| record.0 == BOUND_SHEET);
    listed.filter_map(|(_, data)| Some(u32::from_le_bytes(*stream[data].first_chunk()?) as usize)).collect()
}

/// The records of a sheet's cells. A chart in it has a BOF and an EOF of its own, and cells that are not the sheet's.
fn cell_records(stream: &[u8], start: usize) -> Vec<(u16, Range<usize>)> {
    let (mut cells, mut depth) = (Vec::new(), 0usize);
    for (kind, data) in records(stream, start) {
        match kind {
            BOF => depth += 1,
            EOF if depth <= 1 => break,
            EOF => depth -= 1,
            _ if depth <= 1 && CELLS.contains(&kind) && data.len() >= 6 => cells.push((kind, data)),
            _ => {}
        }
    }
    cells
}

/// Closes up the empty rows and columns of the sheet at `start`, by renumbering its cells. Returns the original
/// numbers.
fn close_up(stream: &mut [u8], start: usize) -> Used {
    let cells = cell_records(stream, start);
    let (mut rows, mut columns) = (BTreeSet::new(), BTreeSet::new());
    for (kind, data) in &cells {
        rows.extend(word(stream, data.start));
        let count = if *kind == MUL_RK { (data.len() - 6) / 6 } else { 1 };
        let first = word(stream, data.start + 2).unwrap_or(0);
        columns.extend((first..=u16::MAX).take(count));
    }
    let used = Used { rows: rows.into_iter().collect(), columns: columns.into_iter().collect() };
    let mut renumber = |at: usize, among: &[u16]| {
        let rank = word(stream, at).map_or(0, |number| among.partition_point(|&other| other < number));
        stream[at..at + 2].copy_from_slice(&(rank as u16).to_le_bytes());
    };
    for (kind, data) in cells {
        renumber(data.start, &used.rows);
        renumber(data.start + 2, &used.columns);
        if kind == MUL_RK {
            renumber(data.end - 2, &used.columns);
        }
    }
    used
}

/// Wraps the stream in a new compound file.
fn contained(stream: &[u8]) -> std::io::Result<Cursor<Vec<u8>>> {
    let mut file = CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut writer = file.create_stream("Workbook")?;
    writer.write_all(stream)?;
    writer.flush()?;
    drop(writer);
    Ok(file.into_inner())
}
