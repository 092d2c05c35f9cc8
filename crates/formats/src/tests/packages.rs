//! Workbooks as other programs than Excel write them, and workbooks with a far cell. Each is built here.

use std::io::{Cursor, Write};

use super::*;

type Parts = Vec<(String, Vec<u8>)>;

const TABLE: &str = "name,sown,height\na,2026-03-01,1.5\nb,2026-03-02,2.5\nc,2026-03-03,3.5\nd,2026-03-04,4.5\n";
const NAMES: [&str; 4] = ["a", "b", "c", "d"];

fn zipped(parts: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in parts {
        writer.start_file(name.as_ref(), zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes.as_ref()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[track_caller]
fn assert_reads_as(bytes: &[u8], text: &str) {
    assert_eq!(read(Layout::Table, bytes)["table"]["rows"], read(Layout::Table, text)["table"]["rows"]);
}

fn relationships(links: &[(&str, &str)]) -> String {
    let link = |(id, (kind, target)): (usize, &(&str, &str))| {
        format!(
            r#"<Relationship Id="r{id}" Type="http://purl.oclc.org/ooxml/relationships/{kind}" Target="{target}"/>"#
        )
    };
    format!("<Relationships>{}</Relationships>", links.iter().enumerate().map(link).collect::<String>())
}

const WORKBOOK: &str =
    r#"<workbook xmlns:r="r"><sheets><sheet name="A &amp; B" sheetId="7" r:id="r0"/></sheets></workbook>"#;
const STRINGS: &str = "<sst><si><t>name</t></si><si><t>sown</t></si><si><t>height</t></si></sst>";
const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy&quot;-&quot;mm"/></numFmts>
    <fonts><font><sz val="large"/><color rgb="red"/></font></fonts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
    <cellXfs><xf/><xf numFmtId="164"/></cellXfs><dxfs><dxf><numFmt numFmtId="164" formatCode="0"/></dxf></dxfs></styleSheet>"#;

fn worksheet() -> String {
    let row = |(at, name): (usize, &&str)| {
        let (day, height) = (46082 + at, 1.5 + at as f64);
        format!(
            r#"<row><c t="inlineStr"><is><t>{name}</t></is></c><c s="1"><v>{day}</v></c><c><v>{height}</v></c></row>"#
        )
    };
    let header: String = (0..3).map(|at| format!(r#"<c t="s"><v>{at}</v></c>"#)).collect();
    let rows: String = NAMES.iter().enumerate().map(row).collect();
    format!("<worksheet><sheetData><row>{header}</row>{rows}</sheetData></worksheet>")
}

/// The names of the workbook, its relationships, the sheet, the strings and the styles; and the targets of all but the second.
fn xlsx(names: [&str; 5], [main, sheet, strings, styles]: [&str; 4]) -> Parts {
    let links = relationships(&[("worksheet", sheet), ("sharedStrings", strings), ("styles", styles)]);
    let texts = [WORKBOOK.to_owned(), links, worksheet(), STRINGS.to_owned(), STYLES.to_owned()];
    let root = ("_rels/.rels", relationships(&[("officeDocument", main)]));
    names.into_iter().zip(texts).chain([root]).map(|(name, text)| (name.to_owned(), text.into_bytes())).collect()
}

fn usual_xlsx() -> Parts {
    xlsx(
        [
            "xl/workbook.xml",
            "xl/_rels/workbook.xml.rels",
            "xl/worksheets/sheet1.xml",
            "xl/sharedStrings.xml",
            "xl/styles.xml",
        ],
        ["xl/workbook.xml", "worksheets/sheet1.xml", "sharedStrings.xml", "styles.xml"],
    )
}

fn without(mut parts: Parts, end: &str) -> Parts {
    parts.retain(|part| !part.0.ends_with(end));
    parts
}

#[test]
fn a_parts_name_may_have_any_case_and_any_slashes() {
    let spellings: [fn(&str) -> String; 5] = [
        str::to_owned,
        str::to_uppercase,
        |name| name.replace('/', "\\"),
        |name| format!("/{name}"),
        |name| format!("./{name}"),
    ];
    for spelling in spellings {
        let parts: Parts = usual_xlsx().into_iter().map(|(name, bytes)| (spelling(&name), bytes)).collect();
        assert_reads_as(&zipped(&parts), TABLE);
        assert_reads_as(&zipped(&[(spelling("content.xml"), ods_content(&ods_rows()))]), TABLE);
    }
}

#[test]
fn parts_are_found_by_their_relationships() {
    let names = ["book/main.xml", "book/_rels/main.xml.rels", "data/my sheet.xml", "book/words.xml", "looks.xml"];
    for targets in [
        ["/book/main.xml", "/data/my%20sheet.xml", "/book/words.xml", "/looks.xml"],
        ["book/main.xml", "../data/my sheet.xml", "./words.xml", "..\\Looks.xml"],
        ["book\\main.xml", "data/my sheet.xml", "/words.xml", "looks.xml"],
    ] {
        assert_reads_as(&zipped(&xlsx(names, targets)), TABLE);
    }
    let mut typed = without(xlsx(names, ["", "/data/my sheet.xml", "words.xml", "/looks.xml"]), "_rels/.rels");
    let types = r#"<Types><Override PartName="/book/main.xml" ContentType="application/x.sheet.main+xml"/></Types>"#;
    typed.push(("[Content_Types].xml".into(), types.into()));
    assert_reads_as(&zipped(&typed), TABLE);
}

#[test]
fn a_package_needs_only_a_workbook_and_a_sheet() {
    for absent in ["_rels/.rels", "workbook.xml.rels", ".rels"] {
        assert_reads_as(&zipped(&without(usual_xlsx(), absent)), TABLE);
    }
    let row = |at: usize| format!("<row><c><v>{at}</v></c><c><v>0.5</v></c></row>");
    let sheet = format!("<worksheet><sheetData>{}</sheetData></worksheet>", [3, 1, 2].map(row).concat());
    let least = zipped(&[("xl/workbook.xml", WORKBOOK), ("xl/worksheets/sheet1.xml", &sheet)]);
    assert_eq!(read(Layout::Vectors, least)["vectors"], read(Layout::Vectors, "3 0.5\n1 0.5\n2 0.5")["vectors"]);
}

#[test]
fn parts_may_be_utf16() {
    let recoded = |(name, bytes): (String, Vec<u8>)| {
        let text = format!("\u{feff}<?xml version=\"1.0\" encoding=\"UTF-16\"?>{}", String::from_utf8(bytes).unwrap());
        (name, text.encode_utf16().flat_map(u16::to_le_bytes).collect())
    };
    assert_reads_as(&zipped(&usual_xlsx().into_iter().map(recoded).collect::<Parts>()), TABLE);
}

#[test]
fn a_part_may_declare_another_encoding() {
    let mut parts = usual_xlsx();
    let sheet = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", worksheet().replace(">b<", ">é<"));
    parts[2].1 = sheet.chars().map(|letter| letter as u8).collect();
    assert_reads_as(&zipped(&parts), &TABLE.replace("b,", "é,"));
}

#[test]
fn what_is_missing_locked_or_no_workbook_is_named() {
    let message = |bytes: Vec<u8>| refusal(Layout::Table, bytes);
    assert!(message(zipped(&without(usual_xlsx(), "sheet1.xml"))).contains("\"A & B\" is listed, but is not there"));
    let manifest = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>";
    assert!(message(zipped(&[("content.xml", "?"), ("META-INF/manifest.xml", manifest)])).contains("no password"));
    assert!(message(compound_file("EncryptedPackage", b"?")).contains("no password"));
    assert!(message(zipped(&[("content.xml", "<office:body><office:text/></office:body>")])).contains("it is a text"));
    assert!(message(zipped(&[("xl/workbook.bin", "?")])).contains("save it as .xlsx"));
    let letter = [("_rels/.rels", relationships(&[("officeDocument", "a.xml")])), ("a.xml", "<document/>".into())];
    assert!(message(zipped(&letter)).contains("is not delimited text or a workbook"));
}

fn ods_content(rows: &str) -> String {
    format!(
        r#"<office:document office:mimetype="application/vnd.oasis.opendocument.spreadsheet"><office:automatic-styles>
        <style:style style:name="off"><style:table-properties table:display="false"/></style:style></office:automatic-styles>
        <office:body><office:spreadsheet><table:table table:name="Hidden" table:style-name="off">{}</table:table>
        <table:table table:name="Shown">{rows}</table:table></office:spreadsheet></office:body></office:document>"#,
        ods_row(&[&ods_text("x"), &ods_text("y")]).repeat(9)
    )
}

fn ods_row(cells: &[&str]) -> String {
    format!("<table:table-row>\n{}\n</table:table-row>", cells.concat())
}

fn ods_text(text: &str) -> String {
    format!("<table:table-cell office:value-type=\"string\">\n <text:p>{text}</text:p>\n</table:table-cell>")
}

fn ods_rows() -> String {
    let row = |(at, name): (usize, &&str)| {
        let day = format!(r#"<table:table-cell office:value-type="date" office:date-value="2026-03-0{}"/>"#, at + 1);
        let height = format!(
            r#"<table:table-cell office:value-type="float" office:value="{}.5"><text:p>?</text:p></table:table-cell>"#,
            at + 1
        );
        ods_row(&[&ods_text(name), &day, &height])
    };
    let header = ods_row(&[&ods_text("name"), &ods_text("sown"), &ods_text("height")]);
    format!("<table:table-header-rows>{header}</table:table-header-rows>")
        + &NAMES.iter().enumerate().map(row).collect::<String>()
}

#[test]
fn an_ods_needs_only_its_content_and_may_be_flat_or_have_other_prefixes() {
    let content = ods_content(&ods_rows());
    assert_reads_as(&zipped(&[("content.xml", &content)]), TABLE);
    assert_reads_as(&zipped(&[("content.xml", content.replace("table:", "t:"))]), TABLE);
    assert_reads_as(content.as_bytes(), TABLE);
}

#[test]
fn an_ods_cell_has_its_text_without_comments_or_drawings() {
    let cells = [
        ods_text(r#"a<text:s text:c="2"/><text:span>b &amp;</text:span><text:line-break/>c"#),
        ods_text("d</text:p><office:annotation><text:p>note</text:p></office:annotation><text:p>e"),
        ods_text("f</text:p><draw:frame><table:table><table:table-row/></table:table></draw:frame><text:p>g"),
        "<table:table-cell><text:p>untyped</text:p></table:table-cell>".to_owned(),
        r#"<table:table-cell office:value-type="float" office:value="0" calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>"#.to_owned(),
    ];
    let truths = r#"<table:table-cell office:value-type="boolean" office:boolean-value="true" table:number-columns-repeated="2"/>"#;
    let rows: String = cells.iter().map(|cell| ods_row(&[cell, truths])).collect();
    let shown_lies = r#"<table:table-cell office:value-type="float" office:value="0" table:number-columns-repeated="2"><text:p>FALSE</text:p></table:table-cell>"#;
    let lies = [&truths.replace("true", "false"), shown_lies].map(|cells| ods_row(&[&ods_text("z"), cells])).concat();
    let book = ods_content(&(ods_row(&[&ods_text("name"), &ods_text("p"), &ods_text("q")]) + &rows + &lies));
    let text =
        ["\"a  b &\nc\"", "\"d\ne\"", "\"f\ng\"", "untyped", "#DIV/0!"].map(|name| format!("{name},TRUE,TRUE\n"));
    assert_reads_as(book.as_bytes(), &format!("name,p,q\n{}z,FALSE,FALSE\nz,FALSE,FALSE\n", text.concat()));
}

/// The tests' limit is 1 MiB, and the rectangle around these cells would be far more.
#[test]
fn a_far_cell_in_an_ods_costs_no_more_than_a_near_one() {
    let gap = r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#;
    let far = ods_row(&[r#"<table:table-cell table:number-columns-repeated="1000"/>"#, &ods_text("a note")]);
    let book = zipped(&[("content.xml", ods_content(&format!("{}{gap}{far}", ods_rows())))]);
    assert_has_the_table_and_the_note(&book, 1_000_006);
}

fn assert_has_the_table_and_the_note(book: &[u8], line: usize) {
    let problem = read(Layout::Table, book);
    let all = problem.to_string();
    assert!(all.contains("2026-03-04") && all.contains("4.5"), "{all}");
    assert!(problem["table"].to_string().contains("a note") || remarks(&problem).contains(&line.to_string()), "{all}");
}

#[test]
fn repeats_in_many_small_sheets_count_together() {
    let cells =
        r#"<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="9000"/>"#;
    let sheets = format!("<table:table>{}</table:table>", ods_row(&[cells])).repeat(3);
    let spaces = format!("<table:table>{}</table:table>", ods_row(&[&ods_text(r#"<text:s text:c="4000000000"/>"#)]));
    for content in [sheets, spaces] {
        assert!(refusal(Layout::Table, zipped(&[("content.xml", content)])).contains("unpacks to more than the limit"));
    }
}

fn compound_file(name: &str, stream: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(name).unwrap().write_all(stream).unwrap();
    file.into_inner().into_inner()
}

fn record(kind: u16, words: &[u16], rest: &[u8]) -> Vec<u8> {
    let head = [kind, (2 * words.len() + rest.len()) as u16];
    head.iter().chain(words).flat_map(|word| word.to_le_bytes()).chain(rest.iter().copied()).collect()
}

#[test]
fn a_far_cell_in_an_xls_costs_no_more_than_a_near_one() {
    let label = |row: u16, column: u16, text: &str| {
        record(0x0204, &[row, column, 0, text.len() as u16], &[&[0], text.as_bytes()].concat())
    };
    let (begin, end) = (|kind: u16| record(0x0809, &[0x0600, kind], &[0; 12]), record(0x000A, &[], &[]));
    let mut sheet = vec![begin(0x10), label(2, 1, "name"), label(2, 4, "sown"), label(2, 5, "height")];
    for (at, name) in (0u16..).zip(NAMES) {
        // A run of two RK numbers: whole days in the format of a date, and hundredths.
        let numbers = [(46082 + u32::from(at)) << 2 | 2, (150 + 100 * u32::from(at)) << 2 | 3];
        let [day, height] = numbers.map(|number| [number as u16, (number >> 16) as u16]);
        sheet.push(label(3 + at, 1, name));
        sheet.push(record(0x00BD, &[3 + at, 4, 1, day[0], day[1], 0, height[0], height[1], 5], &[]));
    }
    let chart = [begin(0x20), label(0, 0, "a chart's"), end.clone()].concat();
    let book = |last: &[u8]| {
        let formats = [0, 14].map(|format| record(0x00E0, &[0, format], &[0; 16])).concat();
        let globals =
            |start: u16| [begin(5), formats.clone(), record(0x0085, &[start, 0, 0], b"\x01\0A"), end.clone()].concat();
        compound_file("Workbook", &[&globals(globals(0).len() as u16), &sheet.concat(), &chart, last, &end].concat())
    };
    assert_reads_as(&book(&[]), TABLE);
    assert_has_the_table_and_the_note(&book(&label(65_535, 255, "a note")), 65_536);
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn a_part_that_is_spoilt_is_read_or_refused(part in 0..7usize, at in any::<prop::sample::Index>(), letter in "[<>/&\"0-9a-z é]{0,12}") {
        let mut parts = if part < 6 { usual_xlsx() } else { vec![("content.xml".into(), ods_content(&ods_rows()).into())] };
        let bytes = &mut parts[part % 6].1;
        let at = at.index(bytes.len());
        bytes.splice(at..=at, letter.bytes());
        if let Err(error) = read_all(&laid_out(Layout::Table), &[("b", &zipped(&parts))]) {
            prop_assert!(!error.to_string().contains("do not fit together"), "{error}");
        }
    }
}
