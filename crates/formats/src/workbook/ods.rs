//! OpenDocument spreadsheets: a zip archive with a `content.xml` (`.ods`), or that XML alone (`.fods`).
//!
//! The format compresses runs of equal rows or cells with a repeat count. Empty runs are only counted here, so they
//! cost nothing however long they are.

use std::collections::HashSet;
use std::ops::Range;

use calamine::{CellErrorType, Data, Dimensions};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::cells::SheetCells;
use super::xml::{attribute, attributes, is_named, tags};
use super::{CELL_BYTES, SheetInfo, Workbook, damaged, too_large};
use crate::Result;

/// How much of a file is searched for the root element, in which a flat file names its type.
const ROOT_BYTES: usize = 1 << 14;

pub(super) fn is_flat(bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(ROOT_BYTES)]);
    let is_workbook = |root: BytesStart| {
        is_named(&root, "document")
            && attribute(&root, "mimetype").is_some_and(|it| it.contains("opendocument.spreadsheet"))
    };
    let start = start.trim_start_matches('\u{feff}').trim_start();
    start.starts_with('<') && tags(start).next().is_some_and(is_workbook)
}

pub(super) struct OdsBook {
    content: String,
    /// Each sheet, with the byte range of its rows in `content`.
    sheets: Vec<(SheetInfo, Range<usize>)>,
    budget: MemoryBudget,
}

/// Counts the memory that repeated cells and spaces expand to in all sheets. It is charged before they are allocated.
struct MemoryBudget {
    bytes: usize,
    limit: usize,
}

impl MemoryBudget {
    fn charge(&mut self, bytes: usize) -> Result<()> {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.limit { Err(too_large(self.limit)) } else { Ok(()) }
    }
}

impl OdsBook {
    pub fn open(content: String, limit: usize) -> Result<Self> {
        Ok(Self { sheets: sheets(&content)?, content, budget: MemoryBudget { bytes: 0, limit } })
    }
}

impl Workbook for OdsBook {
    fn sheets(&self) -> Vec<SheetInfo> {
        self.sheets.iter().map(|(listed, _)| listed.clone()).collect()
    }

    fn read_sheet(&mut self, sheet: usize, sheet_cells: &mut SheetCells) -> Result<()> {
        let rows = self.content.get(self.sheets[sheet].1.clone()).unwrap_or_default();
        let mut sheet = SheetReader { reader: reader(rows), budget: &mut self.budget, sheet_cells };
        let mut row = 0u32;
        loop {
            match sheet.reader.read_event().map_err(damaged)? {
                Event::Start(tag) if is_named(&tag, "table-row") => {
                    let end = row.saturating_add(count(&tag, "number-rows-repeated"));
                    sheet.read_row(row..end)?;
                    row = end;
                }
                // A drawing may have a table of its own.
                Event::Start(tag) if is_named(&tag, "shapes") => skip(&mut sheet.reader, &tag).map(drop)?,
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

fn reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader
}

/// Skips an element that was just opened, and returns the byte range of its content.
fn skip(reader: &mut Reader<&[u8]>, tag: &BytesStart) -> Result<Range<usize>> {
    let span = reader.read_to_end(tag.name()).map_err(damaged)?;
    Ok(span.start as usize..span.end as usize)
}

/// An attribute that says how many, and is 1 where it is absent.
fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).map_or(1, |count| count.trim().parse().unwrap_or(u32::MAX).max(1))
}

fn sheets(content: &str) -> Result<Vec<(SheetInfo, Range<usize>)>> {
    let (mut reader, mut sheets) = (reader(content), Vec::new());
    let (mut style, mut hidden_styles) = (String::new(), HashSet::new());
    loop {
        let tag = match reader.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        match tag.local_name().as_ref() {
            "style" => style = attribute(&tag, "name").unwrap_or_default().into_owned(),
            "table-properties" if attribute(&tag, "display").is_some_and(|display| display == "false") => {
                hidden_styles.insert(std::mem::take(&mut style));
            }
            "table" => {
                let name = attribute(&tag, "name").map_or_else(|| format!("Sheet{}", sheets.len() + 1), String::from);
                let is_visible = attribute(&tag, "style-name").is_none_or(|style| !hidden_styles.contains(&*style));
                sheets.push((SheetInfo { name, is_visible }, skip(&mut reader, &tag)?));
            }
            "dde-links" | "tracked-changes" | "styles" | "master-styles" => skip(&mut reader, &tag).map(drop)?,
            "text" | "presentation" | "drawing" if tag.name().as_ref().starts_with("office:") => {
                return Err(damaged("it is a text, a presentation or a drawing"));
            }
            _ => {}
        }
    }
}

struct SheetReader<'a> {
    reader: Reader<&'a [u8]>,
    budget: &'a mut MemoryBudget,
    sheet_cells: &'a mut SheetCells,
}

impl<'a> SheetReader<'a> {
    /// The next element in the one that is open, or `None` once that is closed.
    fn next_child(&mut self) -> Result<Option<BytesStart<'a>>> {
        loop {
            match self.reader.read_event().map_err(damaged)? {
                Event::Start(tag) => return Ok(Some(tag)),
                Event::End(_) | Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    fn read_row(&mut self, rows: Range<u32>) -> Result<()> {
        let mut column = 0u32;
        while let Some(tag) = self.next_child()? {
            if !is_named(&tag, "table-cell") && !is_named(&tag, "covered-table-cell") {
                skip(&mut self.reader, &tag)?;
                continue;
            }
            let columns = column..column.saturating_add(count(&tag, "number-columns-repeated"));
            let last = rows.start.saturating_add(count(&tag, "number-rows-spanned") - 1);
            if last > rows.start {
                self.sheet_cells.merges.push(Dimensions { start: (rows.start, column), end: (last, column) });
            }
            column = columns.end;
            let shown = self.read_text()?;
            self.fill(rows.clone(), columns, &value(&tag, shown))?;
        }
        Ok(())
    }

    fn fill(&mut self, rows: Range<u32>, columns: Range<u32>, value: &Data) -> Result<()> {
        let length = match value {
            Data::Empty => return Ok(()),
            Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => text.len(),
            Data::Error(CellErrorType::Other(text)) => text.len(),
            _ => 0,
        };
        if rows.is_empty() || columns.is_empty() {
            return Err(damaged("a cell lies beyond the last row or column"));
        }
        self.budget.charge(rows.len().saturating_mul(columns.len()).saturating_mul(CELL_BYTES + length))?;
        for row in rows {
            for column in columns.clone() {
                self.sheet_cells.add((row, column), value)?;
            }
        }
        Ok(())
    }

    /// The paragraphs of the cell that is open, a line each, without its comments and drawings.
    fn read_text(&mut self) -> Result<String> {
        let (mut text, mut depth, mut paragraphs) = (String::new(), 0usize, 0usize);
        loop {
            match self.reader.read_event().map_err(damaged)? {
                // Between paragraphs, white space only lays out the XML.
                Event::Text(piece) if depth == 0 && piece.xml10_content().trim().is_empty() => {}
                Event::Text(piece) => text += &piece.xml10_content(),
                Event::CData(piece) => text += &piece.xml10_content(),
                Event::GeneralRef(name) => {
                    text += &unescape(&format!("&{};", name.xml10_content())).map_err(damaged)?
                }
                Event::Start(tag) => {
                    match tag.local_name().as_ref() {
                        "p" | "h" => {
                            text.extend((paragraphs > 0).then_some('\n'));
                            paragraphs += 1;
                        }
                        "s" => {
                            let spaces = count(&tag, "c") as usize;
                            self.budget.charge(spaces)?;
                            text.extend(std::iter::repeat_n(' ', spaces));
                        }
                        "tab" => text.push('\t'),
                        "line-break" => text.push('\n'),
                        name if depth == 0 || name == "annotation" || name == "ruby-text" => {
                            skip(&mut self.reader, &tag)?;
                            continue;
                        }
                        _ => {}
                    }
                    depth += 1;
                }
                Event::End(_) if depth > 0 => depth -= 1,
                Event::End(_) | Event::Eof => return Ok(text),
                _ => {}
            }
        }
    }
}

/// The value that a cell states, or else the text that it shows. Dates and durations keep their ISO 8601 text.
fn value(cell: &BytesStart, shown: String) -> Data {
    let stated = |name: &str| attribute(cell, name).map(String::from);
    let text = |shown: String| stated("string-value").filter(|text| !text.is_empty()).unwrap_or(shown);
    // LibreOffice marks an error in an attribute of its own, beside the standard one.
    if attributes(cell, "value-type").any(|kind| kind == "error") {
        let text = text(shown);
        return if text.is_empty() {
            Data::Empty
        } else {
            Data::Error(text.parse().unwrap_or(CellErrorType::Other(text)))
        };
    }
    let number = || Some(Data::Float(attribute(cell, "value")?.trim().parse().ok()?));
    let truth = || Some(Data::Bool(matches!(&*attribute(cell, "boolean-value")?, "true" | "TRUE" | "1")));
    let date = || stated("date-value").filter(|date| !date.is_empty()).map(Data::DateTimeIso);
    let time = || stated("time-value").filter(|time| !time.is_empty()).map(Data::DurationIso);
    let typed = match attribute(cell, "value-type").as_deref() {
        Some("string") => None,
        // LibreOffice saves a truth value that it took from an .xlsx as a number.
        Some("float") if shown == "TRUE" || shown == "FALSE" => Some(Data::Bool(shown == "TRUE")),
        Some("float" | "percentage" | "currency") => number(),
        _ => date().or_else(time).or_else(truth).or_else(number),
    };
    typed.unwrap_or_else(|| Some(text(shown)).filter(|text| !text.is_empty()).map_or(Data::Empty, Data::String))
}
