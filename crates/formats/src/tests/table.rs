use serde_json::json;
use signwalk_model::Data;

use super::*;
use crate::{answer_text, balance_of};

fn split(reading: &Reading, text: &str) -> (String, String, Vec<String>) {
    let (problem, solution) = solved(reading, text);
    (answer_text(&problem, &solution.answer().unwrap()), balance_of(&problem, &solution).unwrap(), solution.warnings)
}

#[test]
fn a_table_comes_back_with_balanced_parts_and_whole_families() {
    let text = include_str!("../../../../examples/people.csv");
    let (csv, balance, remarks) =
        split(&Reading { parts: Some(3), group: vec!["family".into()], ..laid_out(Layout::Table) }, text);
    assert_eq!(
        remarks[..2],
        [
            "balanced as numbers: age, height_cm, income (7 missing)"
                .replace('7', &text.matches(",,").count().to_string()),
            "balanced by category: site, smoker".into()
        ]
    );
    assert!(remarks[3].starts_with("not balanced: id"));

    let rows: Vec<Vec<&str>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert!(rows.iter().zip(text.lines()).all(|(row, line)| row[..7].join(",") == line) && rows[0][7] == "part");
    assert!(rows[1..].windows(2).all(|pair| pair[0][1] != pair[1][1] || pair[0][7] == pair[1][7]));
    let ages = |part: &str| {
        rows.iter().filter(|row| row[7] == part).map(|row| row[2].parse::<f64>().unwrap()).collect::<Vec<_>>()
    };
    let means = ["0", "1", "2"].map(ages).map(|ages| (assert_eq!(ages.len(), 40), ages.iter().sum::<f64>() / 40.0).1);
    // Ages have a deviation near 18, so random parts would differ by about 4.
    assert!((means[0] - means[1]).abs().max((means[0] - means[2]).abs()) < 2.0, "{means:?}");
    assert!(balance.contains("age, mean (SD)") && balance.contains(&format!("{:.1} (", means[1])), "{balance}");
}

#[test]
fn categories_alone_are_counted_out_exactly_with_missing_as_one() {
    let rows: String = (0..24).map(|k| format!("{};=x{}\n", ["#red", "blue", "NA"][k % 3], k % 2)).collect();
    let (csv, balance, _) = split(&laid_out(Layout::Table), &format!("colour;part\n{rows}"));
    assert!(csv.starts_with("colour;part;new_part\n\"#red\";'=x0;"), "{csv}");
    let missing = balance.lines().find(|line| line.contains("(missing)")).unwrap();
    assert!(missing.matches(" 4 (33.3%)").count() == 2 && missing.ends_with("0.000"), "{balance}");
}

#[test]
fn odd_tables_are_read_as_they_were_meant() {
    for (text, header, rows) in [
        ("city\nNew York\nParis\nNew York\nParis\n", json!(["city"]), 4),
        ("score\n6,6\n24,6\n75,5\n3,1\n", json!(["score"]), 4),
        ("country,2019,2020\nA,5.5,1.2\nB,3.5,7.2\nC,4.1,2.2\n", json!(["country", "2019", "2020"]), 3),
    ] {
        let table = &read(Layout::Table, text)["table"];
        assert_eq!((&table["header"], table["rows"].as_array().unwrap().len()), (&header, rows));
    }
    let remarks = |layout: Layout, text: &str| read(layout, text)["remarks"].to_string();
    assert!(remarks(Layout::Table, "age,bmi\n10,1\n,\n30,2\n45,7\n").contains("such as row 3"));
    assert!(remarks(Layout::Table, "a,x\nb,y\na,y\nb,x\n").contains("was taken for an item"));
    assert!(remarks(Layout::Labels, "0\n2\n1\n2\n").contains("not 0 or 1"));
}

#[test]
fn a_slip_in_a_column_of_numbers_is_refused_unless_it_is_called_categorical() {
    let text = (0..20).fold("dose,arm\n12O,a\n".to_owned(), |text, k| format!("{text}{}.5,b\n", k % 12));
    assert!(refusal(Layout::Table, &text).contains("row 2, column 1 (\"dose\") is \"12O\", in a column of numbers"));
    let reading = Reading { categorical: vec!["dose".into()], ..laid_out(Layout::Table) };
    assert_eq!(read_all(&reading, &[("t", text.as_bytes())]).unwrap()["table"]["categorical"], json!([0, 1]));
}

#[test]
fn a_column_of_tags_is_balanced_tag_by_tag() {
    let genres = ["drama|war", "comedy", "drama|comedy", "war", "comedy|war|drama", "drama"];
    let text =
        (0..18).fold("year,genres\n".to_owned(), |text, k| format!("{text}{},{}\n", 1990 + k % 7, genres[k % 6]));
    let (csv, ..) = split(&Reading { parts: Some(3), ..laid_out(Layout::Table) }, &text);
    for (tag, share) in [("drama", 4), ("comedy", 3), ("war", 3)] {
        assert_eq!(csv.lines().filter(|line| line.contains(tag) && line.ends_with(",1")).count(), share, "{csv}");
    }
}

#[test]
fn rows_that_are_linked_through_either_group_column_stay_together() {
    let text = "speaker,text,x\nann,1,0.5\nann,2,1.5\nbob,2,2.5\ncy,3,0.1\ndee,3,1.1\ndee,4,2.1\n";
    let reading = Reading { group: vec!["speaker".into(), "text".into()], ..laid_out(Layout::Table) };
    let parts: String = split(&reading, text).0.lines().skip(1).filter_map(|line| line.chars().last()).collect();
    assert!(parts == "000111" || parts == "111000", "{parts}");
}

#[test]
fn a_group_column_among_labels_is_no_label() {
    let reading = Reading { parts: Some(2), group: vec!["patient".into()], ..laid_out(Layout::Labels) };
    let text = "cough,patient,fever\n1,p1,0\n0,p1,1\n1,p2,1\n0,p3,0\n";
    let problem = read_all(&reading, &[("t.csv", text.as_bytes())]).unwrap().to_string();
    let problem = Problem::from_json(problem.as_bytes()).unwrap();
    assert!(matches!(&problem.data, Data::Incidence(labels) if labels.rows.lines() == 2));
    assert_eq!(problem.question.split().unwrap().units, [0, 0, 1, 2]);
}
