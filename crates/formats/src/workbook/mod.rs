//! Reads and writes Excel and OpenDocument workbooks.
//!
//! Each format's reader implements [`Workbook`]. One sheet is chosen, and its cells become rows of text, which are then
//! read like those of a CSV file.

mod cells;
mod ods;
mod package;
mod typing;
mod writing;
mod xls;
mod xlsx;
mod xml;

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use signwalk_model::{Code, InputError, excerpt};
pub use writing::{answer_xlsx, check_fits_xlsx};

use self::cells::SheetCells;
use self::ods::OdsBook;
use self::package::Package;
use self::xls::XlsBook;
use self::xlsx::XlsxBook;
use super::text::DataFrame;
use super::{Context, Result, unreadable};
use crate::remarks;

/// The memory that is counted for each cell, besides its text. Raising it refuses smaller sheets as too large.
const CELL_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum WorkbookFormat {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
    FlatOds,
}

impl WorkbookFormat {
    /// Detects a workbook's format from its content.
    pub fn recognised(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1") {
            return Some(Self::Xls);
        }
        if !bytes.starts_with(b"PK") {
            return ods::is_flat(bytes).then_some(Self::FlatOds);
        }
        let mut package = Package::open(bytes).ok()?;
        if xlsx::main_part(&mut package).is_some() {
            return Some(Self::Xlsx);
        }
        let parts = [("xl/workbook.bin", Self::Xlsb), ("content.xml", Self::Ods), ("encrypted-package", Self::Ods)];
        parts.into_iter().find(|(part, _)| package.index_of(part).is_some()).map(|(_, book)| book)
    }
}

fn damaged(cause: impl Display) -> InputError {
    unreadable(format!("is a damaged or locked workbook, or none: {}", excerpt(&cause.to_string(), 200)))
}

fn locked() -> InputError {
    unreadable("is a locked workbook; save a copy with no password")
}

fn too_large(limit: usize) -> InputError {
    InputError::new(Code::TooLarge, format!("unpacks to more than the limit of {} MiB", limit >> 20))
}

pub(super) fn read(book: WorkbookFormat, bytes: &[u8], file: &str, context: &mut Context) -> Result<DataFrame> {
    chosen_sheet(book, bytes, file, context)?.into_frame(file, context)
}

/// The sheet that was asked for, or else the first visible one with a table.
pub(super) fn chosen_sheet(
    book: WorkbookFormat,
    bytes: &[u8],
    file: &str,
    context: &mut Context,
) -> Result<SheetCells> {
    let read = || {
        let mut workbook = open(book, bytes, context.limit)?;
        let (names, visible): (Vec<String>, Vec<bool>) =
            workbook.sheets().into_iter().map(|sheet| (sheet.name, sheet.is_visible)).unzip();
        let mut read_sheet = |sheet: usize| {
            let mut sheet_cells = SheetCells::new(&names[sheet], context.limit);
            workbook.read_sheet(sheet, &mut sheet_cells).map(|()| sheet_cells)
        };
        let listed = excerpt(&names.join(", "), 200);
        context.sheets.clone_from(&names);
        if let Some(asked) = &context.reading.sheet {
            let named = names.iter().position(|name| name.trim().to_lowercase() == asked.trim().to_lowercase());
            let numbered = || asked.parse::<usize>().ok()?.checked_sub(1).filter(|&sheet| sheet < names.len());
            let cause = format!("has no sheet {:?}: its sheets are {listed}", excerpt(asked, 60));
            return read_sheet(named.or_else(numbered).ok_or_else(|| InputError::new(Code::InvalidOption, cause))?);
        }
        let mut chosen: Option<SheetCells> = None;
        for index in (0..names.len()).filter(|&index| visible[index]) {
            let sheet = read_sheet(index)?;
            if chosen.as_ref().is_none_or(|chosen| sheet.likeness_to_a_table() > chosen.likeness_to_a_table()) {
                chosen = Some(sheet);
            }
            if chosen.as_ref().is_some_and(SheetCells::is_a_table) {
                break;
            }
        }
        let chosen = chosen.ok_or_else(|| InputError::new(Code::Empty, "has no visible sheet; name one in `sheet`"))?;
        if names.len() > 1 {
            context.remark(file, remarks::file::sheet_guessed(&listed, &chosen.name));
        }
        Ok(chosen)
    };
    // calamine indexes with numbers from the file, so a damaged one can make it panic.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its records do not fit together")))
}

/// A sheet of cells, as its workbook lists it.
#[derive(Clone)]
struct SheetInfo {
    name: String,
    is_visible: bool,
}

/// An open workbook of any format.
trait Workbook {
    fn sheets(&self) -> Vec<SheetInfo>;

    /// Adds the cells and merged ranges of the sheet with this index in [`Workbook::sheets`].
    fn read_sheet(&mut self, sheet: usize, sheet_cells: &mut SheetCells) -> Result<()>;
}

fn open<'a>(book: WorkbookFormat, bytes: &'a [u8], limit: usize) -> Result<Box<dyn Workbook + 'a>> {
    let checked = || {
        let mut package = Package::open(bytes)?;
        package.check_unpacked_size(limit).map(|()| package)
    };
    Ok(match book {
        WorkbookFormat::Xlsx => Box::new(XlsxBook::open(checked()?)?),
        WorkbookFormat::Xlsb => {
            return Err(unreadable("is a binary workbook (.xlsb), which is not read; save it as .xlsx"));
        }
        WorkbookFormat::Xls => Box::new(XlsBook::open(bytes, limit)?),
        WorkbookFormat::Ods => Box::new(OdsBook::open(ods_content(checked()?)?, limit)?),
        WorkbookFormat::FlatOds => Box::new(OdsBook::open(xml::decoded(bytes.to_vec())?, limit)?),
    })
}

/// The `content.xml` of an `.ods` archive. Neither the `mimetype` nor the manifest is required.
fn ods_content(mut package: Package) -> Result<String> {
    let manifest = package.text("meta-inf/manifest.xml").unwrap_or_default();
    if xml::tags(&manifest).any(|tag| xml::is_named(&tag, "encryption-data")) {
        return Err(locked());
    }
    package.text("content.xml")
}
