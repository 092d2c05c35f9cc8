use serde_json::json;

use super::*;

const HEADER: &str = "% made up\n@RELATION 'some clips'\n\n@attribute loudness NUMERIC\n@attribute 'the mood' {calm, 'very loud'}\n\
                      @Attribute grade{0,1,2}\n@attribute title string\n@data\n";

#[test]
fn dense_and_sparse_rows_give_the_same_table() {
    let dense = "0,calm,0,0\n% a comment\n1.5, 'very loud', 2, 'it\\'s, so'\n?,calm,1,b\n2.5 calm 1 c\n";
    let sparse = "{}\n{0 1.5, 1 'very loud',2 2, 3 \"it's, so\"}\n{0 ?,2 1,3 b}\n{0 2.5,2 1,3 c}, {2}\n";
    let [dense, sparse] =
        [dense, sparse].map(|rows| read(Layout::Table, format!("{HEADER}{rows}").replace('\n', "\r\n")));
    assert_eq!((&dense["table"], &dense["columns"]), (&sparse["table"], &sparse["columns"]));
    assert_eq!(dense["table"]["header"], json!(["loudness", "the mood", "grade", "title"]));
    assert_eq!(dense["table"]["rows"][1], json!(["1.5", "very loud", "2", "it's, so"]));
    assert_eq!(dense["columns"][0]["numbers"], json!([0.0, 1.5, null, 2.5]));
    assert_eq!(dense["columns"][2]["categories"], json!(["0", "2", "1", "1"]));
    assert!(remarks(&sparse).contains("weights of items") && !remarks(&dense).contains("weights of items"));
}

#[test]
fn a_fault_is_named_with_its_row() {
    for (rows, cause) in [
        ("1,calm,0\n", "at row 9 has 3 values for 4 attributes"),
        ("{7 1}\n", "at row 9 has the index \"7\", and the attributes are numbered 0 to 3"),
        ("{0 1\n", "at row 9 has a brace that is never closed"),
        ("1,'calm,0,a\n", "at row 9 has a quote that is never closed"),
        ("", "has no rows of data"),
    ] {
        assert!(refusal(Layout::Table, format!("{HEADER}{rows}")).contains(cause), "{cause}");
    }
    let wide = format!("@relation r\n{}@data\n{}", "@attribute a real\n".repeat(1000), "{}\n".repeat(1000));
    assert!(refusal(Layout::Table, wide).contains("the limit is"));
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn any_rows_are_read_or_refused(rows in "[{}'\",%0-3a\\\\ é\n]{0,30}") {
        if let Err(error) = read_all(&laid_out(Layout::Table), &[("a", format!("{HEADER}{rows}").as_bytes())]) {
            prop_assert!(error.to_string().starts_with('a') || error.code() == "impossible_split", "{error}");
        }
    }
}
