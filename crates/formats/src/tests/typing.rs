//! What a table's columns are taken for.

use serde_json::json;

use super::*;
use crate::reading::{DateOrder, Rules};

/// The column as it is balanced, or `null`; and the remarks.
fn column(reading: Reading, heading: &str, cells: &[&str]) -> (Value, String) {
    let rows: String = cells.iter().enumerate().map(|(at, cell)| format!("{cell}\t{}\n", ["a", "b"][at % 2])).collect();
    let reading = Reading { layout: Some(Layout::Table), ..reading };
    let problem = read_all(&reading, &[("t", format!("{heading}\tarm\n{rows}").as_bytes())]).unwrap();
    let found = problem["columns"].as_array().unwrap().iter().find(|column| column["name"] == heading);
    (found.cloned().unwrap_or_default(), problem["remarks"].to_string())
}

fn plain(heading: &str, cells: &[&str]) -> Value {
    column(Reading::default(), heading, cells).0
}

#[test]
fn dates_are_days_in_any_usual_spelling() {
    for cells in [
        ["1970-01-02", "1970-02-13", "1971-01-01 12:00"],
        ["2.1.1970", "13.02.70", "1.1.1971 12:00:00"],
        ["1/2/70", "2/13/70", "1/1/71 12:00 PM"],
        ["2-Jan-1970", "February 13, 1970", "1971-01-01T14:00:00+02:00"],
    ] {
        assert_eq!(plain("born", &cells), json!({"name": "born", "unit": "date", "numbers": [1.0, 43.0, 365.5]}));
    }
}

#[test]
fn an_ambiguous_day_and_month_is_asked_about() {
    let cells = ["01/02/1970", "03/01/1970", "02/02/1970"];
    let (left_out, remarks) = column(Reading::default(), "born", &cells);
    assert!(left_out.is_null() && remarks.contains("set `dates` to day-first or month-first"));
    let told = |order| column(Reading { dates: Some(order), ..Reading::default() }, "born", &cells).0["numbers"].take();
    assert_eq!(
        [told(DateOrder::DayFirst), told(DateOrder::MonthFirst)],
        [json!([31.0, 2.0, 32.0]), json!([1.0, 59.0, 32.0])]
    );
}

#[test]
fn amounts_in_one_unit_are_numbers_unless_they_are_a_few_levels() {
    for (cells, unit, numbers) in [
        (["70%", "-2.5%", "NA"], "%", json!([70.0, -2.5, null])),
        (["$1,200", "$950", "-$3"], "$", json!([1200.0, 950.0, -3.0])),
        (["1.200 €", "950 €", "3 €"], "€", json!([1200.0, 950.0, 3.0])),
        (["8:30", "26:00:00", "0:15"], "h", json!([8.5, 26.0, 0.25])),
        (["20,5 g", "7 g", "1,25 g"], "g", json!([20.5, 7.0, 1.25])),
    ] {
        assert_eq!(plain("x", &cells), json!({"name": "x", "unit": unit, "numbers": numbers}));
    }
    assert!(plain("dose", &["5 mg", "10 mg", "5 mg", "10 mg"])["categories"].is_array());
    assert!(plain("mixed", &["5 mg", "10 g", "7 mg"])["numbers"].is_null());
}

#[test]
fn a_dash_and_none_are_categories_but_missing_among_numbers() {
    assert_eq!(
        plain("x", &["None", "drug", "", "-", "NA", "drug"])["categories"],
        json!(["None", "drug", null, "-", null, "drug"])
    );
    assert_eq!(plain("x", &["None", "1.5", "-", "2"])["numbers"], json!([null, 1.5, null, 2.0]));
}

#[test]
fn ids_are_not_measurements() {
    let tags = ["3104", "3109", "5220", "8001"];
    for (heading, cells) in [
        ("Rat", ["12", "7", "90", "41"]),
        ("earTag", ["12", "7", "90", "41"]),
        ("Wurf", tags),
        ("k", ["004", "120", "017", "300"]),
    ] {
        assert!(plain(heading, &cells).is_null(), "{heading}");
    }
    for (heading, cells) in
        [("weight_g", tags), ("Jahr", ["1990", "1994", "2001", "2020"]), ("number of pups", ["12", "7", "9", "4"])]
    {
        assert!(plain(heading, &cells)["numbers"].is_array(), "{heading}");
    }
    assert!(plain("site_id", &["1", "7", "1", "7"])["categories"].is_array());
}

#[test]
fn groups_go_by_one_spelling_and_a_nearly_right_column_name() {
    let reading = Reading { group: vec!["Family Name".into()], ..laid_out(Layout::Table) };
    let groups = |text: &str| {
        let problem = read_all(&reading, &[("t", text.as_bytes())]).map_err(|error| error.to_string())?;
        Ok::<_, String>((
            serde_json::from_value::<Vec<usize>>(problem["split"]["groups"].clone()).unwrap(),
            problem["remarks"].to_string(),
        ))
    };
    let (ids, remarks) = groups("family_name,x\nZo\u{eb},1.5\nZoe\u{308},2\nAb,7\n").unwrap();
    assert!(ids[0] == ids[1] && ids[1] != ids[2] && !remarks.contains("look alike"));
    assert!(groups("family_name,x\nA,1.5\n,2\nB,7\n,1\n").unwrap().1.contains("merged cells"));
    assert!(groups("family_name,familyname\nA,1.5\nB,2\n").unwrap_err().contains("has no column"));
}

#[test]
fn attributes_from_networkx_are_weights() {
    let text = "a b {}\nb c {'weight': 2, 'toll': np.float64(0.5), 'road': 'A1, north'}\nc a {'weight': 1.5}\n";
    let problem = read(Layout::Edges, text);
    assert_eq!((&problem["edges"][2], &problem["weightings"]), (&json!(["c", "a"]), &json!([[1.0, 2.0, 1.5]])));
    assert!(problem["remarks"][0].as_str().unwrap().contains("toll"));
    assert_eq!(read(Layout::Edges, "0 1 {}\n1 2 {}\n"), json!({"kind": "graph", "edges": [[0, 1], [1, 2]]}));
    assert!(refusal(Layout::Edges, "0 1 {}\n1 2 {'weight': -2}\n").contains("at row 2"));
}

#[test]
fn times_are_numbers_with_a_zero_in_front_a_sign_or_a_fraction() {
    for (cells, unit, numbers) in [
        (["08:00", "09:30", "12:15"], "h", json!([8.0, 9.5, 12.25])),
        (["12:30 AM", "8:00 am", "1:15 PM"], "h", json!([0.5, 8.0, 13.25])),
        (["-00:55:00", "00:00:10.55", "00:01:00"], "s", json!([-3300.0, 10.55, 60.0])),
    ] {
        assert_eq!(plain("x", &cells), json!({"name": "x", "unit": unit, "numbers": numbers}));
    }
}

#[test]
fn cages_are_names_and_notes_are_left_alone() {
    let cages = ["1", "1", "2", "2", "7", "7"];
    let (cage, remarks) = column(Reading::default(), "Cage no.", &cages);
    assert!(
        cage["categories"].is_array() && remarks.contains(r#"`group` \"Cage no.\" keeps them together"#),
        "{remarks}"
    );
    assert!(plain("litter size", &cages)["numbers"].is_array());

    let notes = ["", "bite wound", "", "", "slow", ""];
    assert!(plain("Notes", &notes).is_null() && plain("Seen", &notes).is_null());
    assert!(plain("smoker", &["", "yes", "", "", "yes", ""])["categories"].is_array());
    let named = Reading { columns: vec!["Notes".into()], ..Reading::default() };
    let earlier = Reading { rules: Rules::SecondRelease, ..Reading::default() };
    assert!(
        [named, earlier].map(|reading| column(reading, "Notes", &notes).0).iter().all(|it| it["categories"].is_array())
    );
}

#[test]
fn copies_of_rows_are_pointed_out_unless_chance_explains_them() {
    let rows = (0..30).chain([3, 9, 20]).enumerate().map(|(at, k)| format!("p{at},{},{}.5\n", 20 + k * 7 % 23, k));
    let text = format!("id,age,dose\n{}", rows.collect::<String>());
    let said = remarks(&read(Layout::Table, &text));
    assert!(said.contains("3 rows are copies but for ids") && said.contains("row 32 is of row 5"), "{said}");
    let split = Some(json!({"groups": (0..33).map(|row| (row < 4).then_some("a")).collect::<Vec<_>>()}).to_string());
    let (problem, solution) = solved(&Reading { group_copies: true, split, ..laid_out(Layout::Table) }, &text);
    let units = problem.question.split().unwrap().units.clone();
    assert_eq!([units[1], units[30], units[31], units[32]], [units[0], units[0], units[9], units[20]]);
    assert!(units[9] != units[20] && solution.balance.unwrap().columns.len() == 2);

    let coarse: String = (0..60).map(|at| format!("{},{}\n", ["F", "M"][at % 2], at % 3)).collect();
    assert!(!remarks(&read(Layout::Table, format!("sex,dose\n{coarse}"))).contains("copies"));
}
