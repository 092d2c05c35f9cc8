//! The check of a written table must catch what the reader or the writer could get wrong, so these tables are written
//! by the tests themselves.

use rust_xlsxwriter::Format;

use super::*;
use crate::{answer_text, answer_xlsx, check_written};

fn halves() -> Reading {
    Reading { parts: Some(2), ..laid_out(Layout::Table) }
}

fn verdict(original: Option<&[u8]>, written: &[u8], reading: &Reading) -> Result<String, String> {
    let file = |name: &str, bytes: &[u8]| File { name: name.into(), bytes: bytes.into() };
    let checked = check_written(original.map(|bytes| file("in", bytes)), file("out", written), reading, 1 << 20);
    checked.map(|checked| checked.findings.join("; ")).map_err(|error| error.to_string())
}

/// One column, and for a written table its parts.
fn book(has_parts: bool, fill: impl FnOnce(&mut Worksheet) -> Result<(), XlsxError>) -> Vec<u8> {
    workbook(|sheet| {
        sheet.write(0, 0, "x")?.write(0, 1, "weight")?.write_column(1, 1, [1.5, 2.5, 4.5, 8.5])?;
        if has_parts {
            sheet.write(0, 2, "part")?.write_column(1, 2, [0, 1, 0, 1])?;
        }
        fill(sheet)
    })
}

fn text(cells: [&str; 4]) -> String {
    cells
        .iter()
        .zip([1.5, 2.5, 4.5, 8.5])
        .fold("x,weight\n".to_owned(), |text, (cell, weight)| format!("{text}{cell},{weight}\n"))
}

#[test]
fn a_number_stands_for_a_text_only_if_nothing_is_lost() {
    for (cells, numbers, is_valid) in [
        (["1.1", "1.2", "3", "4"], [1.1, 1.2, 3.0, 4.0], true),
        (["1.10", "1.25", "3.00", "4.00"], [1.1, 1.25, 3.0, 4.0], true),
        (["1.1", "1.25", "3.0", "1e-05"], [1.1, 1.25, 3.0, 1e-5], true),
        (["1.1", "1.10", "1.2", "1.3"], [1.1, 1.1, 1.2, 1.3], false),
        (["007", "8", "9", "10"], [7.0, 8.0, 9.0, 10.0], false),
        (["1E3", "8", "9", "10"], [1000.0, 8.0, 9.0, 10.0], false),
        (["9007199254740993", "8", "9", "10"], [9007199254740992.0, 8.0, 9.0, 10.0], false),
    ] {
        let written = book(true, |sheet| sheet.write_column(1, 0, numbers).map(drop));
        let original = text(cells);
        assert_eq!(verdict(Some(original.as_bytes()), &written, &halves()).is_ok(), is_valid, "{cells:?}");

        let (problem, solution) = solved(&halves(), &original);
        let ours = answer_xlsx(&problem, &solution).unwrap();
        assert!(verdict(Some(original.as_bytes()), &ours, &halves()).is_ok(), "{cells:?}");
    }
}

#[test]
fn a_time_keeps_its_sign_and_its_fraction_and_a_text_its_type() {
    let times = |has_parts: bool, seconds: [f64; 4]| {
        let format = Format::new().set_num_format("[h]:mm:ss");
        book(has_parts, |sheet| {
            sheet.write_column_with_format(1, 0, seconds.map(|it| it / 86_400.0), &format).map(drop)
        })
    };
    let original = times(false, [10.55, -3300.0, 60.0, 0.0]);
    let check = |written: &[u8]| verdict(Some(&original), written, &halves());
    assert!(
        check(&times(true, [11.0, -3300.0, 60.0, 0.0]))
            .unwrap_err()
            .contains("the original has a time of 10.55 seconds")
    );
    assert!(check(&times(true, [10.55, 3300.0, 60.0, 0.0])).unwrap_err().contains("at row 3, column 1"));
    let (problem, solution) = solved(&halves(), &original);
    let csv = answer_text(&problem, &solution.answer().unwrap());
    assert!(csv.contains("\n00:00:10.55,") && csv.contains("\n-00:55:00,"), "{csv}");
    assert!(check(csv.as_bytes()).is_ok() && check(&answer_xlsx(&problem, &solution).unwrap()).is_ok());

    let as_text = book(false, |sheet| sheet.write(1, 0, "5")?.write_column(2, 0, [6, 7, 9]).map(drop));
    let as_number = book(true, |sheet| sheet.write_column(1, 0, [5, 6, 7, 9]).map(drop));
    assert!(
        verdict(Some(&as_text), &as_number, &halves())
            .unwrap_err()
            .contains("is the number 5, but the original has \"5\"")
    );
}

#[test]
fn spaces_headings_and_rows_are_accounted_for() {
    let original = format!("Trial 4\n{}", text(["a", " b", "=c", "d"]));
    let written = "x,weight,part\na,1.5,0\n b,2.5,1\n'=c,4.5,0\nd,8.5,1\n";
    let check = |written: &str| verdict(Some(original.as_bytes()), written.as_bytes(), &halves());
    assert!(check(written).unwrap().contains(
        "apostrophe before 1 cell that a spreadsheet would evaluate; no item was seen in the original's row 1"
    ));
    for (old, new) in
        [(" b", "b"), ("x,", "y,"), ("d,8.5,1\n", ""), ("d,8.5,1", "d,8.5,"), ("d,", "'d,"), ("1.5", "1.50")]
    {
        assert!(check(&written.replace(old, new)).is_err(), "{new}");
    }
}

#[test]
fn groups_go_by_their_own_text_and_rows_in_none_are_counted() {
    let reading = Reading { group: vec!["x".into()], ..halves() };
    let written = |name: &str| format!("x,weight,part\n{name},1.5,0\n{name},2.5,1\nA,4.5,0\nB,8.5,1\n");
    for name in ["None", "-", "Nan", "0"] {
        assert!(
            verdict(None, written(name).as_bytes(), &reading).unwrap_err().contains("breaks up a group: rows 2 and 3")
        );
        let parts = solved(&reading, text([name, "A", name, "B"])).1.assignment.unwrap();
        assert_eq!(parts[0], parts[2]);
    }
    for name in ["NA", ""] {
        assert!(
            verdict(None, written(name).as_bytes(), &reading).unwrap().contains("is whole, and 2 rows are in no group")
        );
        assert!(solved(&reading, text([name, "A", name, "B"])).1.warnings[0].contains("2 rows are in no group by x"));
    }
}

#[test]
fn sizes_and_strata_are_checked_with_groups_too() {
    let written = |part: fn(usize) -> bool| {
        let row =
            |at: usize| format!("f{},{},{}.5,{}\n", at / 2, ["F", "M"][at / 20], at * 7 % 40, u8::from(part(at / 2)));
        format!("family,sex,age,part\n{}", (0..40).map(row).collect::<String>())
    };
    let grouped = || Reading { group: vec!["family".into()], ..halves() };
    let check = |part: fn(usize) -> bool, reading: Reading| verdict(None, written(part).as_bytes(), &reading);
    let exact = || Reading { size_tolerance: Some("0".parse().unwrap()), ..grouped() };
    assert!(check(|family| family % 2 == 0, exact()).is_ok());
    assert!(check(|family| family < 9, exact()).unwrap_err().contains("is 22, where its share is 20"));
    assert!(check(|family| family < 9, grouped()).is_ok() && check(|family| family < 7, grouped()).is_err());

    let stratified = |reading: Reading| Reading { stratify: vec!["sex".into()], ..reading };
    assert!(
        check(|family| family % 2 == 0, stratified(grouped())).unwrap().contains("each stratum of sex is within 0.0")
    );
    for reading in [grouped(), Reading { parts: None, ..grouped() }] {
        assert!(
            check(|family| family < 10, stratified(reading))
                .unwrap_err()
                .contains("of the 20 rows of a stratum of sex")
        );
    }
    let one_family_over = |family: usize| (family.is_multiple_of(2) && family != 10) || family == 1;
    assert!(
        check(one_family_over, stratified(grouped())).is_ok() && check(one_family_over, stratified(halves())).is_err()
    );
}
