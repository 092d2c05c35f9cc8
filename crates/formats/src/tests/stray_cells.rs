//! Columns of numbers with other things in them, and the flags that get past those.

use serde_json::json;

use super::*;
use crate::reading::Decimal;

/// A table with these cells, and then twelve numbers, in its second column.
fn table(cells: &[&str]) -> String {
    let cells = cells.iter().map(|&cell| cell.to_owned()).chain((0..12).map(|at| (800 + at * at).to_string()));
    let rows = cells.enumerate().map(|(at, cell)| format!("{}\t{cell}\n", ["F", "M", "f", "M"][at % 4]));
    format!("sex\tyield, kg\n{}", rows.collect::<String>())
}

fn with(reading: Reading, bytes: impl AsRef<[u8]>) -> Result<Value, String> {
    read_all(&Reading { layout: Some(Layout::Table), ..reading }, &[("t", bytes.as_ref())])
        .map_err(|error| error.to_string())
}

fn first_numbers(problem: &Value, count: usize) -> Value {
    let columns = problem["columns"].as_array().unwrap();
    json!(columns.last().unwrap()["numbers"].as_array().unwrap()[..count])
}

#[test]
fn a_refusal_fills_in_the_flags_that_get_past_a_word() {
    let text = table(&["5", "unknown", "not, yet", "-999.0", "Unknown"]);
    let refusal = with(Reading::default(), &text).unwrap_err();
    assert!(refusal.contains(r#"`missing` unknown `missing` "not, yet" `missing` Unknown to"#), "{refusal}");
    assert!(refusal.contains(r##"`ignore` "#2" to"##), "{refusal}");

    let missing = ["unknown,-999,never".to_owned(), "not, yet".to_owned()].into();
    let problem = with(Reading { missing, ..Reading::default() }, &text).unwrap();
    assert_eq!(first_numbers(&problem, 6), json!([5.0, null, null, null, null, 800.0]));
    assert_eq!(problem["table"]["rows"][1][1], "unknown");
    assert!(remarks(&problem).contains("names \"never\", but no cell is written so"));

    let ignoring = || Reading { ignore: vec!["yield, kg".into()], ..Reading::default() };
    for reading in [ignoring(), Reading { weigh: vec!["#2=0".parse().unwrap()], ..Reading::default() }] {
        let problem = with(reading, &text).unwrap();
        assert_eq!(
            (problem["columns"].as_array().unwrap().len(), &problem["table"]["rows"][2][1]),
            (1, &json!("not, yet"))
        );
    }
    assert!(with(Reading { stratify: vec!["2".into()], ..ignoring() }, &text).unwrap_err().contains("ignore names"));
}

#[test]
fn a_lab_s_flags_are_missing_values_and_many_words_make_codes() {
    let problem = with(Reading::default(), table(&["7", "<LOD", "n.d.", "**", "#DIV/0!"])).unwrap();
    assert_eq!(first_numbers(&problem, 5), json!([7.0, null, null, null, null]));
    assert!(remarks(&problem).contains("is \"<LOD\". It and 3 others like it were taken as missing"));

    let codes: Vec<String> = (0..11).map(|at| format!("PC {at}")).collect();
    let problem =
        with(Reading::default(), table(&[vec!["5"], codes.iter().map(String::as_str).collect()].concat())).unwrap();
    assert!(remarks(&problem).contains("not balanced: yield, kg (codes"));
}

#[test]
fn spellings_are_merged_on_request_and_come_back_as_they_were() {
    let text = table(&["1", "2"]);
    assert!(remarks(&with(Reading::default(), &text).unwrap()).contains("`merge_spellings` sex makes them one"));
    let problem = with(Reading { merge_spellings: vec!["sex".into()], ..Reading::default() }, &text).unwrap();
    assert_eq!((&problem["columns"][0]["categories"][2], &problem["table"]["rows"][2][0]), (&json!("F"), &json!("f")));
    assert!(!remarks(&problem).contains("look alike"));
}

#[test]
fn both_decimal_marks_are_read_unless_one_may_be_of_thousands() {
    let problem = with(Reading::default(), table(&["821.4", "823,9"])).unwrap();
    assert_eq!(first_numbers(&problem, 2), json!([821.4, 823.9]));
    assert!(remarks(&problem).contains("is \"823,9\". It was read with a decimal comma"));
    assert!(
        remarks(&with(Reading::default(), table(&["1.076"])).unwrap()).contains("not 1076; `decimal` overrides that")
    );

    let book = |text: &'static str, others: f64| {
        workbook(|sheet| {
            sheet.write(0, 0, "yield")?.write(1, 0, text)?.write_column(
                2,
                0,
                (0..12).map(|at| others + f64::from(at) / 8.0),
            )?;
            Ok(())
        })
    };
    let refusal = with(Reading::default(), book("1.076", 812.0)).unwrap_err();
    assert!(
        refusal.contains("row 2, column 1 (\"yield\") is the text \"1.076\"") && refusal.contains("`decimal`"),
        "{refusal}"
    );
    let with_commas =
        with(Reading { decimal: Some(Decimal::Comma), ..Reading::default() }, book("1.076", 812.0)).unwrap();
    assert_eq!(first_numbers(&with_commas, 3), json!([1076.0, 812.0, 812.125]));
    for (text, number) in [("1.076", 1.076), ("2,5", 2.5)] {
        let problem = with(Reading::default(), book(text, 1.0)).unwrap();
        assert_eq!(first_numbers(&problem, 3), json!([number, 1.0, 1.125]));
        assert!(remarks(&problem).contains(&format!("is {text:?}")));
    }
}

#[test]
fn a_far_cell_costs_no_more_than_a_near_one() {
    let bytes = workbook(|sheet| {
        sheet.write(0, 0, "x")?.write_column(1, 0, 0..2000)?.write(0, 16_383, "far")?.write(5, 16_383, "here")?;
        Ok(())
    });
    // The limit of these tests is 1 MiB.
    let problem = with(Reading { columns: vec!["x".into()], ..Reading::default() }, &bytes).unwrap();
    assert_eq!(problem["table"]["rows"][4], json!(["4", "here"]));
    assert!(
        with(Reading { size_by: Some("far".into()), ..Reading::default() }, &bytes)
            .unwrap_err()
            .contains("column 16384")
    );
}
