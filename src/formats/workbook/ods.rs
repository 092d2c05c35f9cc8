//! What calamine does not tell of an OpenDocument workbook: its merged cells, and beforehand, what its repeated rows
//! and cells will come to.

use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{CELL_BYTES, damaged, too_large};
use crate::formats::Result;

#[derive(Default)]
struct Survey {
    merges: Vec<(String, Vec<Dimensions>)>,
    /// Where the present row and cell start, and how often each is repeated.
    place: (u32, u32),
    repeats: (u32, u32),
    /// The rows and columns that the present sheet's values reach to.
    extent: (u32, u32),
    bytes: f64,
}

/// Each sheet's name and merged cells.
pub(super) fn survey(bytes: &[u8], limit: usize) -> Result<Vec<(String, Vec<Dimensions>)>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    let (mut survey, mut buffer) = (Survey::default(), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) | Event::Empty(tag) => survey.enter(&tag),
            Event::Text(_) | Event::GeneralRef(_) => survey.charge(buffer.len() as f64),
            Event::Eof => return Ok(survey.merges),
            _ => {}
        }
        if survey.bytes + survey.rectangle() > limit as f64 {
            return Err(too_large(limit));
        }
    }
}

impl Survey {
    fn enter(&mut self, tag: &BytesStart) {
        let text = |name: &str| {
            let attribute = tag.try_get_attribute(name).ok()??;
            Some(quick_xml::escape::unescape(&attribute.value).ok()?.into_owned())
        };
        let count = |name: &str| text(name).map_or(1, |count| count.parse().unwrap_or(u32::MAX).max(1));
        match tag.name().0 {
            "table:table" => {
                self.bytes += self.rectangle();
                (self.place, self.repeats, self.extent) = Default::default();
                self.merges.push((text("table:name").unwrap_or_default(), Vec::new()));
            }
            "table:table-row" => {
                self.place = (self.place.0.saturating_add(self.repeats.0), 0);
                self.repeats = (count("table:number-rows-repeated"), 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                // calamine writes out the cells before this one, even in a row that stays empty.
                self.bytes += f64::from(self.repeats.1) * CELL_BYTES as f64;
                self.place.1 = self.place.1.saturating_add(self.repeats.1);
                self.repeats.1 = count("table:number-columns-repeated");
                let ((row, column), (rows, columns)) = (self.place, self.repeats);
                if tag.contains("value") || tag.contains("table:formula") {
                    self.extent = (row.saturating_add(rows), self.extent.1.max(column.saturating_add(columns)));
                    self.charge(tag.len() as f64);
                }
                let last = row.saturating_add(count("table:number-rows-spanned") - 1);
                if let Some((_, merges)) = self.merges.last_mut().filter(|_| last > row) {
                    merges.push(Dimensions { start: self.place, end: (last, column) });
                }
            }
            "text:s" => self.charge(count("text:c").into()),
            _ => {}
        }
    }

    /// Text that is held once for each repeat of its cell.
    fn charge(&mut self, bytes: f64) {
        let has_value = self.extent.0 > self.place.0 && self.extent.1 > self.place.1;
        self.bytes += bytes * if has_value { f64::from(self.repeats.0) * f64::from(self.repeats.1) } else { 1.0 };
    }

    fn rectangle(&self) -> f64 {
        f64::from(self.extent.0) * f64::from(self.extent.1) * CELL_BYTES as f64
    }
}
