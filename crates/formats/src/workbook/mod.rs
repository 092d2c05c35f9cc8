//! Excel's and OpenDocument's workbooks. A sheet becomes rows of text, which are then read like a CSV file's.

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

use self::cells::Gathered;
use self::ods::OdsBook;
use self::package::Package;
use self::xls::XlsBook;
use self::xlsx::XlsxBook;
use super::text::Sheet;
use super::{Context, Result, unreadable};
use crate::remarks;

/// About what is held for each cell, beside its text.
const CELL_BYTES: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Book {
    Xlsx,
    Xlsb,
    Xls,
    Ods,
    FlatOds,
}

impl Book {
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

pub(super) fn read(book: Book, bytes: &[u8], file: &str, context: &mut Context) -> Result<Sheet> {
    chosen_sheet(book, bytes, file, context)?.into_sheet(file, context)
}

/// The sheet that was asked for, or else the first visible one with a table.
pub(super) fn chosen_sheet(book: Book, bytes: &[u8], file: &str, context: &mut Context) -> Result<Gathered> {
    let read = || {
        let mut workbook = open(book, bytes, context.limit)?;
        let (names, visible): (Vec<String>, Vec<bool>) =
            workbook.sheets().into_iter().map(|sheet| (sheet.name, sheet.is_visible)).unzip();
        let mut gather = |sheet: usize| {
            let mut gathered = Gathered::new(&names[sheet], context.limit);
            workbook.gather(sheet, &mut gathered).map(|()| gathered)
        };
        let listed = excerpt(&names.join(", "), 200);
        context.sheets.clone_from(&names);
        if let Some(asked) = &context.reading.sheet {
            let named = names.iter().position(|name| name.trim().to_lowercase() == asked.trim().to_lowercase());
            let numbered = || asked.parse::<usize>().ok()?.checked_sub(1).filter(|&sheet| sheet < names.len());
            let cause = format!("has no sheet {:?}: its sheets are {listed}", excerpt(asked, 60));
            return gather(named.or_else(numbered).ok_or_else(|| InputError::new(Code::InvalidOption, cause))?);
        }
        let mut chosen: Option<Gathered> = None;
        for place in (0..names.len()).filter(|&place| visible[place]) {
            let sheet = gather(place)?;
            if chosen.as_ref().is_none_or(|chosen| sheet.likeness_to_a_table() > chosen.likeness_to_a_table()) {
                chosen = Some(sheet);
            }
            if chosen.as_ref().is_some_and(Gathered::is_a_table) {
                break;
            }
        }
        let chosen = chosen.ok_or_else(|| InputError::new(Code::Empty, "has no visible sheet; name one in `sheet`"))?;
        if names.len() > 1 {
            context.remark(file, remarks::file::sheet_guessed(&listed, &chosen.name));
        }
        Ok(chosen)
    };
    // calamine indexes by what a file says of itself.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("its records do not fit together")))
}

/// A sheet of cells, as its workbook lists it.
#[derive(Clone)]
struct Listed {
    name: String,
    is_visible: bool,
}

/// An open workbook of any format.
trait Workbook {
    fn sheets(&self) -> Vec<Listed>;

    /// Adds the cells and the merges of the sheet with this place among [`Workbook::sheets`].
    fn gather(&mut self, sheet: usize, gathered: &mut Gathered) -> Result<()>;
}

fn open<'a>(book: Book, bytes: &'a [u8], limit: usize) -> Result<Box<dyn Workbook + 'a>> {
    let checked = || {
        let mut package = Package::open(bytes)?;
        package.check_unpacked_size(limit).map(|()| package)
    };
    Ok(match book {
        Book::Xlsx => Box::new(XlsxBook::open(checked()?)?),
        Book::Xlsb => return Err(unreadable("is a binary workbook (.xlsb), which is not read; save it as .xlsx")),
        Book::Xls => Box::new(XlsBook::open(bytes, limit)?),
        Book::Ods => Box::new(OdsBook::open(ods_content(checked()?)?, limit)?),
        Book::FlatOds => Box::new(OdsBook::open(xml::decoded(bytes.to_vec())?, limit)?),
    })
}

/// Neither the `mimetype` nor the manifest need be there.
fn ods_content(mut package: Package) -> Result<String> {
    let manifest = package.text("meta-inf/manifest.xml").unwrap_or_default();
    if xml::tags(&manifest).any(|tag| xml::is_named(&tag, "encryption-data")) {
        return Err(locked());
    }
    package.text("content.xml")
}
