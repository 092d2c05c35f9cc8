//! The three files hold one made-up table, as Gnumeric saves it: on the second sheet, under a title and over its mean.

use std::io::{Cursor, Write};

use calamine::{Data, Reader, Xlsx};
use serde_json::json;

use super::*;
use crate::answer_xlsx;

const XLSX: &[u8] = include_bytes!("../../../../tests/data/workbooks/plants.xlsx");
const XLS: &[u8] = include_bytes!("../../../../tests/data/workbooks/plants.xls");
const ODS: &[u8] = include_bytes!("../../../../tests/data/workbooks/plants.ods");

#[test]
fn each_kind_of_workbook_gives_its_table_with_dates_and_merged_cells() {
    let row = |at: usize| {
        let (sown, height) = (1 + at * 5 % 31, 10.0 + (at * 7 % 12) as f64 / 2.0);
        format!("{:03},T{},2026-03-{sown:02},{height},{}\n", at + 7, at / 2, ["Grün", "+/-", "rot"][at % 3])
    };
    let text = read(Layout::Table, format!("plant,tray,sown,height,variety\n{}", (0..12).map(row).collect::<String>()));
    for bytes in [XLSX, XLS, ODS] {
        let book = read(Layout::Table, bytes);
        assert_eq!((&book["table"]["rows"], &book["columns"]), (&text["table"]["rows"], &text["columns"]));
        assert!(book["remarks"][0].as_str().unwrap().contains("\"Plants\" was read"));
        let on =
            |sheet: &str| read_all(&Reading { sheet: Some(sheet.into()), ..laid_out(Layout::Table) }, &[("b", bytes)]);
        assert_eq!(on("2").unwrap()["columns"], on("plants").unwrap()["columns"]);
        assert!(on("Trees").unwrap_err().to_string().contains("its sheets are Notes, Plants"));
    }
    let heights = Reading { columns: vec!["height".into()], footer: Some(1), ..laid_out(Layout::Vectors) };
    assert_eq!(read_all(&heights, &[("b", XLSX)]).unwrap()["vectors"][1], json!([13.5]));
}

#[test]
fn a_workbook_comes_back_with_its_types_and_the_balance() {
    let (problem, solution) = solved(&laid_out(Layout::Table), ODS);
    let bytes = answer_xlsx(&problem, &solution).unwrap();
    assert_eq!(bytes, answer_xlsx(&problem, &solution).unwrap());
    let mut book = Xlsx::new(Cursor::new(bytes)).unwrap();
    assert_eq!(book.sheet_names(), ["Plants", "Balance"]);
    let table = book.worksheet_range("Plants").unwrap();
    let [Data::String(id), _, Data::DateTime(sown), Data::Float(13.5), Data::String(variety), Data::Float(part)] =
        &table[2]
    else {
        panic!("{:?}", &table[2])
    };
    assert_eq!((id.as_str(), variety.as_str(), sown.to_ymd_hms_milli().2), ("008", "+/-", 6));
    assert_eq!(*part as usize, solution.assignment.unwrap()[1]);
    let balance = book.worksheet_range("Balance").unwrap();
    assert!(balance.rows().any(|row| row[0] == "height" && row[1] == "mean" && row[2] == 12.75));
}

fn archive(members: &[(&str, &str)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_small_workbook_cannot_unpack_to_much() {
    let ods = |row: &str| {
        let content = format!("<table:table table:name=\"a\">{row}</table:table>");
        archive(&[("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", &content)])
    };
    let cell =
        "<table:table-cell office:value-type=\"float\" office:value=\"1\" table:number-columns-repeated=\"9000\"/>";
    let spaces = "<table:table-cell office:value-type=\"string\"><text:s text:c=\"30000\"/></table:table-cell>";
    let mut merged = rust_xlsxwriter::Workbook::new();
    let sheet = merged.add_worksheet();
    sheet
        .merge_range(0, 0, 99, 0, &"long".repeat(8000), &Default::default())
        .unwrap()
        .write_column(0, 1, 0..100)
        .unwrap();
    for bytes in [
        archive(&[("xl/workbook.xml", &" ".repeat(2 << 20))]),
        ods(&format!("<table:table-row table:number-rows-repeated=\"9000\">{cell}</table:table-row>")),
        ods(&format!("<table:table-row table:number-rows-repeated=\"9000\">{spaces}</table:table-row>")),
        merged.save_to_buffer().unwrap(),
    ] {
        assert!(refusal(Layout::Table, bytes).contains("unpacks to more than the limit"));
    }
}

#[test]
fn parquet_is_named_with_the_way_through_python() {
    let message = refusal(Layout::Table, b"PAR1\x15\0\0PAR1");
    assert!(message.contains("Parquet") && message.contains("signwalk.split(pandas.read_parquet("));
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn a_damaged_workbook_is_read_or_refused(book in 0..3usize, at in any::<prop::sample::Index>(), byte: u8, is_cut: bool) {
        let mut bytes = [XLSX, XLS, ODS][book].to_vec();
        let at = at.index(bytes.len());
        bytes[at] = byte;
        bytes.truncate(if is_cut { at } else { bytes.len() });
        if let Err(error) = read_all(&laid_out(Layout::Table), &[("b", &bytes)]) {
            prop_assert!(error.to_string().starts_with('b'), "{error}");
        }
    }
}
