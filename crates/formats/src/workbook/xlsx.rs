//! Excel's XML workbooks (`.xlsx`): a zip archive with a part for each sheet, the shared strings and the styles.
//!
//! calamine reads the cells, but finds the parts only under the names that Excel gives them, which other writers do not
//! all use. So it is handed a new archive, into which the parts are copied under those names, still compressed.

use std::collections::{BTreeSet, HashMap};
use std::io::{Cursor, Write};

use calamine::{Reader, Xlsx, XlsxError};
use encoding_rs::UTF_8;
use quick_xml::escape::escape;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::cells::SheetCells;
use super::package::{Package, Relationship, folder_and_file};
use super::xml::{DECLARATION_BYTES, attribute, decoded, encoding_of, is_named, tags};
use super::{SheetInfo, Workbook, damaged};
use crate::Result;

/// How much of a part is decompressed to tell whether an archive is a workbook.
const SNIFF_BYTES: u64 = 1 << 16;
/// The namespace of the types of relationship.
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The part that lists the sheets: the one that the package names, or else one under the usual name.
pub(super) fn main_part(package: &mut Package) -> Option<String> {
    let named = package.relationships("", SNIFF_BYTES).into_iter().find(|it| it.kind == "officeDocument");
    let typed = || {
        let types = package.start_of("[content_types].xml", SNIFF_BYTES).and_then(decoded).ok()?;
        let main =
            tags(&types).find(|tag| attribute(tag, "ContentType").is_some_and(|it| it.ends_with(".main+xml")))?;
        package.resolved("", &attribute(&main, "PartName")?)
    };
    let Some(part) = named.map(|it| it.target).or_else(typed) else { return package.part_named("workbook.xml") };
    // A text or a presentation has a main part too.
    let start = package.start_of(&part, SNIFF_BYTES).ok()?;
    let is_workbook = tags(&UTF_8.decode(&start).0).next().is_some_and(|root| is_named(&root, "workbook"));
    (is_workbook || folder_and_file(&part).1 == "workbook.xml").then_some(part)
}

pub(super) struct XlsxBook {
    book: Xlsx<Cursor<Vec<u8>>>,
    sheets: Vec<SheetInfo>,
}

impl XlsxBook {
    pub fn open(mut package: Package) -> Result<Self> {
        let main = main_part(&mut package).ok_or_else(|| damaged("it has no list of sheets"))?;
        let (text, folder) = (package.text(&main)?, folder_and_file(&main).0);
        let relationships = package.relationships(&main, u64::MAX);
        let (sheets, parts): (Vec<SheetInfo>, Vec<Option<String>>) =
            worksheets(&text, folder, &relationships, &package).into_iter().unzip();
        let part_of = |kind: &str| {
            let related = relationships.iter().find(|it| it.kind == kind).map(|it| it.target.clone());
            related.or_else(|| package.resolved(folder, &format!("{kind}.xml")))
        };
        let (strings, styles) = (part_of("sharedStrings"), part_of("styles"));

        let mut repacked = Repacked { writer: ZipWriter::new(Cursor::new(Vec::new())), package };
        if let Some(part) = strings {
            repacked.copy(&part, "xl/sharedStrings.xml")?;
        }
        if let Some(part) = styles {
            let formats = number_formats(&repacked.package.text(&part)?);
            repacked.write("xl/styles.xml", &formats)?;
        }
        let (mut list, mut links, mut copied) = (String::new(), String::new(), BTreeSet::new());
        for (sheet_index, part) in parts.iter().enumerate() {
            let Some((part, index)) = part.as_ref().and_then(|part| Some((part, repacked.package.index_of(part)?)))
            else {
                continue;
            };
            // However many sheets name one part, it is held once.
            if copied.insert(index) {
                repacked.copy(part, &format!("xl/{index}.xml"))?;
                links += &link(index, "worksheet", &format!("{index}.xml"));
            }
            list += &format!("<sheet name=\"{sheet_index}\" id=\"{index}\"/>");
        }
        let settings = format!("<workbookPr date1904=\"{}\"/>", counts_from_1904(&text));
        repacked.write("xl/workbook.xml", &format!("<workbook>{settings}<sheets>{list}</sheets></workbook>"))?;
        repacked.write("xl/_rels/workbook.xml.rels", &format!("<Relationships>{links}</Relationships>"))?;
        let root = link(0, "officeDocument", "xl/workbook.xml");
        repacked.write("_rels/.rels", &format!("<Relationships>{root}</Relationships>"))?;
        Ok(Self { book: Xlsx::new(repacked.writer.finish().map_err(damaged)?).map_err(damaged)?, sheets })
    }
}

impl Workbook for XlsxBook {
    fn sheets(&self) -> Vec<SheetInfo> {
        self.sheets.clone()
    }

    fn read_sheet(&mut self, sheet: usize, sheet_cells: &mut SheetCells) -> Result<()> {
        let key = sheet.to_string();
        sheet_cells.merges = self.book.merge_cells_by_sheet_name(&key).map_err(|error| match error {
            XlsxError::WorksheetNotFound(_) => {
                damaged(format_args!("the sheet {:?} is listed, but is not there", self.sheets[sheet].name))
            }
            other => damaged(other),
        })?;
        // One cell at a time, since two cells far apart would make a huge rectangle.
        let mut cells = self.book.worksheet_cells_reader(&key).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            sheet_cells.add(cell.get_position(), &cell.get_value().clone().into())?;
        }
        Ok(())
    }
}

/// Each sheet of cells, with its part if that is there. With no relationships, they go by their usual names.
fn worksheets(
    main: &str,
    folder: &str,
    relationships: &[Relationship],
    package: &Package,
) -> Vec<(SheetInfo, Option<String>)> {
    let by_id: HashMap<&str, &Relationship> = relationships.iter().map(|it| (it.id.as_str(), it)).collect();
    let has_links = relationships.iter().any(|it| it.kind == "worksheet");
    let mut sheets = Vec::new();
    for (tag, number) in tags(main).filter(|tag| is_named(tag, "sheet")).zip(1usize..) {
        let part = match attribute(&tag, "id").and_then(|id| by_id.get(&*id)) {
            Some(related) if related.kind == "worksheet" => Some(related.target.clone()),
            Some(_) => continue,
            None if has_links => None,
            None => package.resolved(folder, &format!("worksheets/sheet{number}.xml")),
        };
        let name = attribute(&tag, "name").map_or_else(|| format!("Sheet{number}"), String::from);
        let is_visible = !matches!(attribute(&tag, "state").as_deref(), Some("hidden" | "veryHidden"));
        sheets.push((SheetInfo { name, is_visible }, part));
    }
    sheets
}

fn counts_from_1904(main: &str) -> bool {
    let mut settings = tags(main).filter(|tag| is_named(tag, "workbookPr"));
    settings.any(|tag| matches!(attribute(&tag, "date1904").as_deref(), Some("1" | "true")))
}

/// A style sheet with only what tells a date from a number, so that no font or colour can spoil the reading.
fn number_formats(styles: &str) -> String {
    let (mut formats, mut cells, mut section) = (String::new(), String::new(), String::new());
    for tag in tags(styles) {
        let id = || attribute(&tag, "numFmtId").and_then(|id| id.trim().parse::<u32>().ok()).unwrap_or(0);
        match (section.as_str(), tag.local_name().as_ref()) {
            (_, name @ ("numFmts" | "cellXfs" | "cellStyleXfs" | "dxfs")) => section = name.to_owned(),
            ("numFmts", "numFmt") => {
                let code = attribute(&tag, "formatCode").unwrap_or_default();
                formats += &format!("<numFmt numFmtId=\"{}\" formatCode=\"{}\"/>", id(), escape(code));
            }
            ("cellXfs", "xf") => cells += &format!("<xf numFmtId=\"{}\"/>", id()),
            _ => {}
        }
    }
    format!("<styleSheet><numFmts>{formats}</numFmts><cellXfs>{cells}</cellXfs></styleSheet>")
}

fn link(id: usize, kind: &str, target: &str) -> String {
    format!("<Relationship Id=\"{id}\" Type=\"{RELATIONSHIPS}/{kind}\" Target=\"{target}\"/>")
}

struct Repacked<'a> {
    package: Package<'a>,
    writer: ZipWriter<Cursor<Vec<u8>>>,
}

impl Repacked<'_> {
    fn write(&mut self, name: &str, text: &str) -> Result<()> {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
        self.writer.start_file(name, options).map_err(damaged)?;
        self.writer.write_all(text.as_bytes()).map_err(damaged)
    }

    fn copy(&mut self, part: &str, name: &str) -> Result<()> {
        if encoding_of(&self.package.start_of(part, DECLARATION_BYTES as u64)?).0 != UTF_8 {
            // Its declaration would name the encoding that it no longer has.
            let text = self.package.text(part)?;
            let declared = text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>"));
            return self.write(name, declared.map_or(&text, |(_, rest)| rest));
        }
        let index = self.package.index_of(part).ok_or_else(|| damaged(format_args!("it has no part {part}")))?;
        let member = self.package.archive.by_index_raw(index).map_err(damaged)?;
        self.writer.raw_copy_file_rename(member, name).map_err(damaged)
    }
}
