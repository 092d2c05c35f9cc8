//! Excel's and OpenDocument's workbooks. A sheet becomes rows of text, which are then read like a CSV file's.

mod cells;
mod ods;
mod typing;
mod writing;

use std::fmt::Display;
use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsx};
pub(crate) use writing::{answer_xlsx, check_fits_xlsx};
use zip::ZipArchive;

use self::cells::Gathered;
use super::text::Sheet;
use super::{Context, Result, unreadable};
use crate::model::{Code, InputError, excerpt};

/// About what calamine holds for each cell of a sheet's rectangle.
const CELL_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Book {
    Xlsx,
    Xls,
    Ods,
}

impl Book {
    pub fn recognised(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") {
            return Some(Self::Xls);
        }
        let archive = ZipArchive::new(Cursor::new(bytes.starts_with(b"PK").then_some(bytes)?)).ok()?;
        let members = [("xl/workbook.xml", Self::Xlsx), ("content.xml", Self::Ods)];
        members.into_iter().find(|(member, _)| archive.index_for_name(member).is_some()).map(|(_, book)| book)
    }
}

fn damaged(cause: impl Display) -> InputError {
    unreadable(format!("is a damaged or locked workbook, or none: {}", excerpt(&cause.to_string(), 200)))
}

fn too_large(limit: usize) -> InputError {
    InputError::new(Code::TooLarge, format!("unpacks to more than the limit of {} MiB", limit >> 20))
}

pub(super) fn read(book: Book, bytes: &[u8], file: &str, context: &mut Context) -> Result<Sheet> {
    chosen_sheet(book, bytes, file, context)?.into_sheet(file, context)
}

/// The sheet that was asked for, or else the first visible one with a table.
pub(super) fn chosen_sheet(book: Book, bytes: &[u8], file: &str, context: &mut Context) -> Result<Gathered> {
    let read = || {
        let mut workbook = Workbook::open(book, bytes, context.limit)?;
        let all = workbook.sheets.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let (names, visible): (Vec<String>, Vec<bool>) =
            all.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).unzip();
        let listed = excerpt(&names.join(", "), 200);
        context.sheets.clone_from(&names);
        if let Some(asked) = &context.reading.sheet {
            let named = names.iter().find(|name| name.trim().to_lowercase() == asked.trim().to_lowercase());
            let name = named.or_else(|| names.get(asked.parse::<usize>().ok()?.checked_sub(1)?));
            let cause = format!("has no sheet {:?}: its sheets are {listed}", excerpt(asked, 60));
            return workbook.gather(name.ok_or_else(|| InputError::new(Code::InvalidOption, cause))?);
        }
        let mut chosen: Option<Gathered> = None;
        for (name, _) in names.iter().zip(&visible).filter(|(_, is_visible)| **is_visible) {
            let sheet = workbook.gather(name)?;
            if chosen.as_ref().is_none_or(|chosen| sheet.likeness_to_a_table() > chosen.likeness_to_a_table()) {
                chosen = Some(sheet);
            }
            if chosen.as_ref().is_some_and(Gathered::is_a_table) {
                break;
            }
        }
        let chosen = chosen.ok_or_else(|| InputError::new(Code::Empty, "has no visible sheet; name one in `sheet`"))?;
        if names.len() > 1 {
            let name = &chosen.name;
            context.remarks.push(format!("{file}: of the sheets {listed}, {name:?} was read; `sheet` overrides that"));
        }
        Ok(chosen)
    };
    // calamine indexes by what a file says of itself.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its records do not fit together")))
}

struct Workbook<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    ods_merges: Vec<(String, Vec<Dimensions>)>,
    limit: usize,
}

impl<'a> Workbook<'a> {
    fn open(book: Book, bytes: &'a [u8], limit: usize) -> Result<Self> {
        if book != Book::Xls {
            check_unpacked_size(bytes, limit)?;
        }
        let ods_merges = if book == Book::Ods { ods::survey(bytes, limit)? } else { Vec::new() };
        let sheets = match book {
            Book::Xlsx => Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?),
            Book::Ods => Sheets::Ods(Ods::new(Cursor::new(bytes)).map_err(damaged)?),
            Book::Xls => {
                let mut options = XlsOptions::default();
                options.max_cells = limit / CELL_BYTES;
                Sheets::Xls(Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
                    XlsError::CellLimitExceeded { .. } => too_large(limit),
                    other => damaged(other),
                })?)
            }
        };
        Ok(Self { sheets, ods_merges, limit })
    }

    fn gather(&mut self, name: &str) -> Result<Gathered> {
        let mut gathered = Gathered::new(name, self.limit);
        if let Sheets::Xlsx(book) = &mut self.sheets {
            gathered.merges = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
            // One cell at a time, since two cells far apart would make a huge rectangle.
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                gathered.add(cell.get_position(), &cell.get_value().clone().into())?;
            }
            return Ok(gathered);
        }
        let range = self.sheets.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            gathered.add((top + row as u32, left + column as u32), value)?;
        }
        gathered.merges = match &self.sheets {
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(damaged)?,
            _ => self.ods_merges.iter().find(|sheet| sheet.0 == name).map(|sheet| sheet.1.clone()).unwrap_or_default(),
        };
        Ok(gathered)
    }
}

/// By unpacking, since the sizes that an archive declares may be false.
fn check_unpacked_size(bytes: &[u8], limit: usize) -> Result<()> {
    let (mut archive, mut room) = (ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?, limit as u64);
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(damaged)?.take(room + 1);
        let size = io::copy(&mut member, &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(|| too_large(limit))?;
    }
    Ok(())
}
