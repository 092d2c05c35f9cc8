//! What comes back of a table, and the check on that.

use super::*;
use crate::{answer_csv, answer_text, answer_xlsx, check_written, report};

const TABLE: &str = "Tier;Käfig;Gewicht;Notiz\n007;A;20,50;\"offen; \"\"neu\"\" \"\n008;A;21,1;\"zwei\r\nZeilen\"\n\
                     009;B;22,2;+/-\n010;B;19,0;-5%\n011;C;23,4;Zoë \n012;D;20,1;--\n";

fn grouped() -> Reading {
    Reading { parts: Some(2), group: vec!["Käfig".into()], ..laid_out(Layout::Table) }
}

#[test]
fn every_cell_comes_back_with_the_delimiter_the_encoding_and_its_mark() {
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = |text: &str| text.chars().map(|letter| letter as u8).collect();
    let encodings: [fn(&str) -> Vec<u8>; 4] =
        [|text| text.into(), |text| format!("\u{feff}{text}").into(), utf16, latin];
    for encode in encodings {
        let (problem, solution) = solved(&grouped(), encode(TABLE));
        let text = answer_text(&problem, &solution.answer().unwrap());
        assert_eq!(text.replace(";part\n", "\n").replace(";0\n", "\n").replace(";1\n", "\n"), TABLE);
        assert_eq!(answer_csv(&problem, &solution.answer().unwrap()).0, encode(&text));
    }
    let named = Reading { parts: None, shares: vec!["α=1".parse().unwrap(), "β=1".parse().unwrap()], ..grouped() };
    let (problem, solution) = solved(&named, latin(TABLE));
    assert_eq!(
        answer_csv(&problem, &solution.answer().unwrap()).0,
        format!("\u{feff}{}", answer_text(&problem, &solution.answer().unwrap())).as_bytes()
    );
}

#[test]
fn what_a_spreadsheet_could_evaluate_stays_text() {
    let cells = ["=1+1", " @SUM(A1)", "+ve", "-2+3", "--cmd|x"];
    let text =
        cells.iter().zip(1..).fold("x,note\n".to_owned(), |text, (cell, at)| format!("{text}{at}.5,\"{cell}\"\n"));
    let (problem, solution) = solved(&laid_out(Layout::Table), text);
    assert!(cells.iter().all(|cell| {
        answer_text(&problem, &solution.answer().unwrap()).replace('"', "").contains(&format!(",'{cell},"))
    }));
}

#[test]
fn a_cell_that_some_reader_would_take_apart_is_quoted() {
    let text = "note,x\n\"a;=1+1;\",1.5\n\"# 4\",2.5\n\"b|c\",3.5\n\"d\te\",4.5\n f, 5.5\n";
    let (problem, solution) = solved(&laid_out(Layout::Table), text);
    assert_eq!(
        answer_text(&problem, &solution.answer().unwrap())
            .replace(",part\n", "\n")
            .replace(",0\n", "\n")
            .replace(",1\n", "\n"),
        text
    );
}

#[test]
fn a_written_table_is_checked_against_its_groups_its_sizes_and_the_original() {
    let (problem, solution) = solved(&grouped(), TABLE);
    let file = |name: &str, bytes: &[u8]| File { name: name.into(), bytes: bytes.into() };
    let check = |written: &[u8], reading: &Reading| {
        let checked = check_written(Some(file("in", TABLE.as_bytes())), file("out", written), reading, 1 << 20);
        checked.map_or_else(|error| error.to_string(), |checked| checked.findings.join("; "))
    };
    let text = answer_text(&problem, &solution.answer().unwrap());
    for written in [text.clone().into_bytes(), answer_xlsx(&problem, &solution).unwrap()] {
        assert!(check(&written, &grouped()).contains("every cell is the original's; every group by Käfig is whole"));
        assert!(
            check_written(None, file("out", &written), &Reading::default(), 1 << 20)
                .unwrap()
                .balance
                .contains("Gewicht")
        );
    }
    let part = solution.assignment.unwrap()[2];
    let moved = text.replace(&format!("+/-;{part}"), &format!("+/-;{}", 1 - part));
    assert!(check(moved.as_bytes(), &grouped()).contains("out breaks up a group: rows 5 and 6"));
    assert!(check(moved.as_bytes(), &Reading { group: Vec::new(), ..grouped() }).contains("exact sizes"));
    assert!(
        check(text.replace("22,2", "22,3").as_bytes(), &grouped())
            .contains("is \"22,3\", but the original has \"22,2\"")
    );
    assert!(check(moved.replace("+/-;", "+/-;7").as_bytes(), &grouped()).contains("none of the parts"));
}

#[test]
fn a_report_gives_a_verdict_and_lets_no_markup_through() {
    let rows: String = (0..40).map(|at| format!("{}.5,<b>{}\n", at * 7 % 40, at % 2)).collect();
    let (problem, solution) = solved(&laid_out(Layout::Table), format!("<i>,kind\n{rows}"));
    let page = report(Some("<script>"), &problem, &solution).unwrap();
    assert!(page.contains("balanced in every column") && page.contains("40 rows in 2 parts of 20."), "{page}");
    assert!(["<script", "<b>0", "<i>"].iter().all(|markup| !page.contains(markup)));
    assert_eq!(page.matches("<td>&lt;b&gt;1</td></tr>").count(), 20);

    let lumps: String = (0..8).map(|at| format!("{},{}.5\n", at / 4, at)).collect();
    let (problem, solution) =
        solved(&Reading { group: vec!["g".into()], ..laid_out(Layout::Table) }, format!("g,x\n{lumps}"));
    assert!(report(None, &problem, &solution).unwrap().contains("The parts are uneven in x"));
}
