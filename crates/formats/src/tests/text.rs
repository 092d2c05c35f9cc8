use std::io::Write;

use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::answer_csv;
use crate::reading::{Choice, Decimal};

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn however_a_table_is_saved_it_reads_back(
        rows in matrix(-1e4..1e4), style in 0..7usize, encoding in 0..5usize,
        [header, index, title, clutter, crlf] in any::<[bool; 5]>(),
    ) {
        let (delimiter, comma) = [(",", false), (", ", false), (";", true), (";", false), ("\t", true), ("   ", false), (" ", true)][style];
        let line = |first: String, cells: Vec<String>| index.then_some(first).into_iter().chain(cells).collect::<Vec<_>>().join(delimiter);
        let mut lines = Vec::new();
        lines.extend(title.then(|| "Measurements".to_owned()));
        lines.extend(header.then(|| line("id".into(), (0..rows[0].len()).map(|k| format!("größe{k}")).collect())));
        for (k, row) in rows.iter().enumerate() {
            lines.push(line(format!("é{k}"), row.iter().map(|x| x.to_string().replace('.', if comma { "," } else { "." })).collect()));
            lines.extend(clutter.then(|| "# a note, with a comma\n".to_owned()));
        }
        let text = lines.join("\n").replace('\n', if crlf { "\r\n" } else { "\n" });
        let bytes: Vec<u8> = match encoding {
            0 => text.into_bytes(),
            1 => format!("\u{feff}{text}").into_bytes(),
            2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            3 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => text.chars().map(|letter| letter as u8).collect(),
        };
        let problem = read(Layout::Vectors, bytes);
        prop_assert_eq!(&problem["vectors"], &json!(rows));
        prop_assert_eq!(&problem["names"][1], &if index { json!("é1") } else { json!(null) });
    }
}

#[test]
fn what_other_programs_write_is_understood() {
    for text in [
        ",0,1\n0,1.5,2\n1,3,1200.25\n",
        "\"a\" \"b\"\n\"r 1\" 1.5 2\n\"r 2\" 3 1200.25\n",
        "sep=;\na;b;\n1,5;2;\n;;\n3;1.200,25;\n",
        "Results for May, by site,\n,\nx,y\n\"1.5\",2\n3, \"1,200.25\"\n",
        "1.5D+00\t 2\r3   1200.25\r\x1a",
    ] {
        assert_eq!(read(Layout::Vectors, text)["vectors"], json!([[1.5, 2.0], [3.0, 1200.25]]), "{text}");
    }
    assert_eq!(
        read(Layout::Vectors, "(1+2j) (3e-1-4j)\n2i 1")["vectors"],
        json!([[[1.0, 2.0], [0.3, -4.0]], [[0.0, 2.0], 1.0]])
    );
    assert_eq!(read(Layout::Labels, "a,b\nTRUE,false\n0,1")["entries"], json!([[0, 0, 1.0], [1, 1, 1.0]]));
}

#[test]
fn a_bad_cell_is_named_by_its_row_its_column_and_the_cause() {
    for (text, message) in [
        ("x,y\n1,2\n\n3,\n", "file at row 4, column 2 (\"y\") is empty"),
        ("1.5\tNA\n3\t4\n", "file at row 1, column 2 is the missing value \"NA\""),
        ("1,2\n3,4\n5,6x\n7,8", "row 3, column 2 is \"6x\", which is not a number"),
        ("1,2,3\n4,5\n6,7,8", "row 2 has 2 cells, where the other rows have 3"),
        ("1,234;5\n6;7\n", "may mark decimals or thousands"),
        ("1,5;2.5\n6;7\n", "the other decimal mark"),
        ("7,x2,3\n4,5,6\n7,8,9", "may be a header or data"),
        ("1 inf\n2 3", "row 1, column 2 is not finite"),
        ("1,2\n#DIV/0!,4\n5,6", "row 2, column 1 is \"#DIV/0!\""),
        ("# nothing\n", "no rows"),
    ] {
        let refusal = refusal(Layout::Vectors, text);
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn every_guess_is_remarked_on_and_can_be_overridden() {
    let text = b"1;5,125\n2;6\n3;7\n4;8\n";
    let reading = Reading { decimal: Some(Decimal::Comma), ..laid_out(Layout::Vectors) };
    let guessed = read_all(&reading, &[("f", text)]).unwrap();
    assert!(
        guessed["vectors"][0] == json!([5.125]) && guessed["remarks"][0].as_str().unwrap().contains("counts the rows")
    );
    let told = read_all(&Reading { index: Some(Choice::No), ..reading }, &[("f", text)]).unwrap();
    assert!(told["vectors"][0] == json!([1.0, 5.125]) && told["remarks"].is_null());
}

#[test]
fn a_row_of_totals_and_names_that_look_alike_are_pointed_out() {
    let remark = |layout: Layout, text: &str| read(layout, text)["remarks"].to_string();
    assert!(remark(Layout::Vectors, "n,x\na,1\nb,2\nTotal,3").contains("row 4 starts with"));
    assert!(remark(Layout::Edges, "Oslo Bergen\nBergen oslo.").contains("look alike"));
}

#[test]
fn columns_are_chosen_before_transposing_in_a_gzipped_file() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(b"a,b,note,c,d\n1,2,x,3,4\n5,6,y,7,8\n").unwrap();
    let reading =
        Reading { columns: vec!["d".into(), "1-2".into()], transpose: true, whiten: true, ..laid_out(Layout::Vectors) };
    let problem = read_all(&reading, &[("t.csv.gz", &packer.finish().unwrap())]).unwrap();
    let vectors = [[4.0, 8.0], [1.0, 5.0], [2.0, 6.0]];
    assert_eq!(problem, json!({"kind": "matrices", "vectors": vectors, "whiten": true, "names": ["d", "a", "b"]}));
}

#[test]
fn in_an_answer_a_name_that_starts_like_a_formula_stays_text() {
    let problem = read(Layout::Vectors, "name,x\n=1+1,1\n\"@a, b\",1\n-3,0\n");
    let problem = signwalk_model::Problem::from_json(problem.to_string().as_bytes()).unwrap();
    let mut solution = signwalk_solver::solve(&problem, &signwalk_model::Options::default(), &()).unwrap();
    solution.signs = Some(vec![1, -1, 1]);
    assert_eq!(
        answer_csv(&problem, &solution.answer().unwrap()).0,
        b"label,name,sign\n0,'=1+1,1\n1,\"'@a, b\",-1\n2,-3,1\n"
    );
}
