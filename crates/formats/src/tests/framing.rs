//! Where a table of items is in its file.

use serde_json::json;

use super::*;
use crate::reading::{Choice, Delimiter};

fn body(row: impl Fn(usize) -> String) -> String {
    (0..12).map(|at| row(at) + "\n").collect()
}

fn weights(at: usize) -> String {
    format!("r{at},{}.5", 20 + at * 5 % 7)
}

#[test]
fn delimiter_title_header_and_footers_are_found_together() {
    let weighed = body(weights);
    let series = body(|at| format!("{},{}.25", weights(at), 30 - at % 4));
    for (text, header, remark) in [
        (format!("rat,0,7\n{series}"), json!(["rat", "0", "7"]), "has numbers, but was taken for a header"),
        (format!("0,1\n{}", body(|at| format!("0.{at}1,-1.{at}"))), json!(["0", "1"]), "taken for a header"),
        (series.clone(), json!(["column 1", "column 2", "column 3"]), "was taken for an item"),
        (format!("# visits,x\n{}", body(|at| format!("{},{at}.5", at % 3))), json!(["# visits", "x"]), ""),
        (format!("% made by hand, in May\nid,w\n{weighed}"), json!(["id", "w"]), ""),
        (format!("id,w,kind\n{}", body(|at| weights(at) + ",a|b")), json!(["id", "w", "kind"]), ""),
        (format!("Trial 4, May\n\nid,w\n{weighed}"), json!(["id", "w"]), "skipped as a title"),
        (format!("Lab:,B,\nid,w,v\n{series}"), json!(["id", "w", "v"]), "skipped as a title"),
        (format!("id,w\n,g\n{weighed}"), json!(["id", "w"]), "row 2 (\"g\") was taken for units"),
        (format!("id,w,note\n{weighed}"), json!(["id", "w", "note"]), "filled up to 3 cells"),
        (
            format!("id,w\n{weighed}Mean,23.4\nSD,2\n"),
            json!(["id", "w"]),
            "row 14 (\"Mean\") and 1 other were left out",
        ),
        (format!("id,w\n{weighed}Mean weight,23.5\nSt. dev.,2\n"), json!(["id", "w"]), "and 1 other were left out"),
        (format!("id,w\n{weighed}\n,23.5\n,2.1\n"), json!(["id", "w"]), "and 1 other were left out"),
        (
            format!("id,w\n{}", weighed.replace("r2", "Mean,23\nr2")),
            json!(["id", "w"]),
            "row 4 (\"Mean\") was left out",
        ),
        (format!("id,w\n{}", weighed.replace("r11", "Total Recall")), json!(["id", "w"]), ""),
        (format!("id,w\n{}", weighed.replace("r11", "r0")), json!(["id", "w"]), "\"r0\" is on rows 2 and 13"),
        (format!("id,kg,\n,a,b\n{series}"), json!(["id", "kg a", "kg b"]), "joined as one header"),
        (format!(",kg,cm\nid,a,a\n{series}"), json!(["id", "kg a", "cm a"]), "joined as one header"),
        (format!("id,kg,\n,0,7\n{series}"), json!(["id", "kg 0", "kg 7"]), "joined as one header"),
        (format!("id,kg,\nid,0,7\n{series}"), json!(["id", "kg 0", "kg 7"]), "joined as one header"),
        (format!("id,OD,OD\nnm,260,280\n{series}"), json!(["id nm", "OD 260", "OD 280"]), "joined as one header"),
        (
            format!("id,kg,,\n,a,b,c\n{}", series.replace('\n', ",1.5\n")),
            json!(["id", "kg a", "kg b", "kg c"]),
            "joined as one header",
        ),
        (
            format!("id,a,b\n{}", series.replace("r0,20.5,30.25", "nm,260,280")),
            json!(["id", "a", "b"]),
            "unlike the other rows",
        ),
        (format!("id,a,a\n{}", series.replace("r0,", "zero,")), json!(["id", "a", "a"]), ""),
        (format!("Study 4,Lab B,\nid,a,a\n{series}"), json!(["id", "a", "a"]), "Study 4"),
        (format!("id,w\n{weighed},282\n"), json!(["id", "w"]), "row 14 (\"282\") was left out"),
        (format!("id,w\n{weighed}\nSource: our own scales\n"), json!(["id", "w"]), "was left out"),
        (format!("id,w\n{}", weighed.replace("r6", "id,w\nr6")), json!(["id", "w"]), "the header is no item"),
        (format!("id,w\n{}", weighed.replace("r6", "# later\nr6")), json!(["id", "w"]), "skipped as comments"),
        (format!("id,w\n{}", weighed.replace("r11", "Max")), json!(["id", "w"]), ""),
        (format!("w,v\n{series}"), json!(["", "w", "v"]), "one name short"),
    ] {
        let problem = read(Layout::Table, &text);
        assert_eq!(
            (&problem["table"]["header"], problem["table"]["rows"].as_array().unwrap().len()),
            (&header, 12),
            "{text}"
        );
        let remarks =
            problem["remarks"].as_array().unwrap().iter().filter_map(|remark| remark.as_str()?.strip_prefix("file: "));
        let remarks = remarks.collect::<String>();
        assert!(remarks.contains(remark) && remarks.is_empty() == remark.is_empty(), "{text}{remarks}");
    }
}

#[test]
fn what_could_go_either_way_names_its_flag_and_the_flags_settle_it() {
    let text = format!("rat,20,25\n{}", body(|at| format!("r{at},{},{}", 18 + at % 5, 22 + at % 7)));
    assert!(refusal(Layout::Table, &text).contains("set `header` to yes or no"));
    let rows = |reading: Reading, text: &str| {
        read_all(&reading, &[("t", text.as_bytes())]).unwrap()["table"]["rows"].as_array().unwrap().len()
    };
    let table = || laid_out(Layout::Table);
    assert_eq!(rows(Reading { header: Some(Choice::Yes), ..table() }, &text), 12);
    assert_eq!(rows(Reading { header: Some(Choice::No), ..table() }, &text), 13);
    assert_eq!(rows(Reading { skip: Some(3), footer: Some(2), ..table() }, &text), 8);
    assert_eq!(rows(Reading { footer: Some(0), ..table() }, &format!("id,w\n{}Total,282\n", body(weights))), 13);

    let two_ways = "name;town, land\nAda;Oslo, N\nBo;Lund, S\nCy;Oslo, N\n";
    assert!(read(Layout::Table, two_ways)["remarks"][0].as_str().unwrap().contains("',' fits too; `delimiter`"));
    let by_comma = read_all(&Reading { delimiter: Some(Delimiter::Comma), ..table() }, &[("t", two_ways.as_bytes())]);
    assert_eq!(by_comma.unwrap()["table"]["header"], json!(["name;town", "land"]));
}

#[test]
fn a_row_that_could_be_an_item_is_one_or_is_asked_about() {
    let rest = body(|at| format!("S{:02},{at}.5,{}.25,{}", at + 3, 40 - at, ["F", "M"][at % 2]));
    let items = |text: String| match read_all(&laid_out(Layout::Table), &[("t", text.as_bytes())]) {
        Ok(problem) => Ok(problem["table"]["rows"].as_array().unwrap().len()),
        Err(error) => Err(error.to_string()),
    };
    for header in ["sample,il6,tnf,sex\n", ",il6,tnf,sex\n", "Trial 4\nsample,il6,tnf,sex\n", ""] {
        for first in ["S01,<LOD,<LOD,F", "S01,**,n.d.,M", "S01,<0.5,7.5,F", "S01,NA,NA,F", "# 1,2.5,<LOD,F\n"] {
            let is_comment_on_top = first.starts_with('#') && header.is_empty();
            let text = format!("{header}{}\nS02,1.5,2.5,M\n{rest}", first.trim_end());
            assert!(is_comment_on_top || items(text.clone()) == Ok(14), "{text}{:?}", items(text.clone()));
        }
        let refusal = items(format!("{header}S01,spilt,thawed,F\n{rest}")).unwrap_err();
        assert!(refusal.contains(if header.is_empty() { "`header`" } else { "`missing` spilt" }), "{refusal}");
    }
    let flowers = body(|at| format!("{at}.5,{}.25,{}", 40 - at, ["red", "blue"][at / 6]));
    assert_eq!(items(format!("<LOD,<LOD,red\n{flowers}")), Ok(13));
    for last in ["Total,7.5,30.5,F", "Mean,99,2,M", "Total Recall,3.5,31,", ",,,F"] {
        assert_eq!(items(format!("sample,il6,tnf,sex\n{rest}{last}\n")), Ok(13), "{last}");
    }
    let people = body(|at| format!("{},{}", ["Oslo", "Lund", "Graz"][at % 3], ["yes", "no"][at % 2]));
    assert_eq!(items(format!("Town,Answer\n{people}")), Ok(12));
    assert_eq!(items(format!("Bonn,yes\n{people}Pisa,no\n")), Ok(14));
    assert!(items(format!("Bonn,yes\n{people}")).unwrap_err().contains("`header`"));
}

#[test]
fn a_survey_s_further_headers_are_no_items() {
    let codes = r#""{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}""#;
    let problem = read(Layout::Table, format!("ResponseId,Q1\nResponse ID,Your weight?\n{codes}\n{}", body(weights)));
    assert_eq!(
        (&problem["table"]["header"], &problem["table"]["rows"][0][0]),
        (&json!(["ResponseId", "Q1"]), &json!("r0"))
    );
    assert!(remarks(&problem).contains("row 2 (\"Response ID\") and 1 other were left out"));
}

#[test]
fn no_row_is_lost_to_a_quote_or_made_to_fit() {
    let text = format!("id,w\n{}", body(weights));
    assert!(refusal(Layout::Table, text.replace("r9", "\"r9")).contains("at row 11 has a quote that is never closed"));
    assert!(refusal(Layout::Table, text.replace("r4", "r4,more")).contains("at row 6 has 3 cells"));
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn a_tidy_table_reads_back_however_it_is_saved(
        items in prop::collection::vec((0..900u32, 0..4usize, 0..4usize), 6..30),
        mark in prop::sample::select(vec![',', ';', '\t', '|']),
        above in prop::sample::select(vec!["", "Results\n", "Study 12, May\n\n", "# a note, with a comma\n"]),
        line_end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
    ) {
        let row = |(at, &(size, town, tags)): (usize, &(u32, usize, usize))| {
            let size = format!("{size}{}5", if mark == ';' { ',' } else { '.' });
            let texts = [["New York", "SD", "N", "Max"][town], ["a|b", "c;d", "e, f", ""][tags]];
            vec![texts[0].to_owned(), format!("p{at}"), size, texts[1].to_owned()]
        };
        let rows: Vec<Vec<String>> = items.iter().enumerate().map(row).collect();
        let mut writer = csv::WriterBuilder::new().delimiter(mark as u8).from_writer(above.as_bytes().to_vec());
        writer.write_record(["town", "id", "size", "tags"]).unwrap();
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap().replace('\n', line_end);
        prop_assert_eq!(&read(Layout::Table, text)["table"]["rows"], &json!(rows));
    }
}
