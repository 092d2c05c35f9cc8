//! The remarks that validation makes, and those that come with a job.

use serde_json::{Value, json};
use signwalk::{InputError, Job, Problem, Remark, RemarkLevel};

/// Reads a problem of this kind with these other fields.
fn read(kind: &str, fields: &str) -> Result<Problem, InputError> {
    Job::from_json(format!(r#"{{"problem": {{"kind": "{kind}", {fields}}}}}"#).as_bytes()).map(|job| job.problem)
}

fn with_remarks(remarks: Value, details: Value) -> Result<Problem, InputError> {
    read("matrices", &format!(r#""vectors": [[1], [2]], "remarks": {remarks}, "remark_details": {details}"#))
}

fn codes(problem: &Problem) -> Vec<&str> {
    assert!(problem.remarks().iter().map(|remark| &remark.message).eq(problem.warnings()));
    problem.remarks().iter().map(|remark| remark.code.as_str()).collect()
}

#[test]
fn validation_gives_each_remark_its_code_and_subject() {
    let graph = r#""edges": [[0, 1], [1, 0], [1, 1], [1, 2], [2, 3]], "weightings": [[1, 1, 1, 1, 0]]"#;
    let problem = read("graph", graph).unwrap();
    assert_eq!(codes(&problem), ["weightless_edges", "repeated_edges", "self_loops", "several_components", "bridges"]);
    assert_eq!([0, 2, 4].map(|at| &problem.remarks()[at].subject.edges[..]), [[4], [2], [3]]);
    assert_eq!(problem.remarks()[1].subject.option.as_deref(), Some("repeats"));
    assert_eq!(codes(&read("incidence", r#""elements": 2, "sets": [[0, 0]]"#).unwrap()), ["repeated_entries"]);
}

#[test]
fn a_sparsifier_drops_only_the_remark_on_bridges() {
    let fields = r#""edges": [[0, 1], [1, 1]], "sparsify": {"keep": 1}, "remarks": ["mine"]"#;
    assert_eq!(codes(&read("graph", fields).unwrap()), ["general", "self_loops"]);
}

#[test]
fn text_alone_is_a_general_warning_unless_a_release_wrote_it_as_a_note() {
    let problem = with_remarks(json!(["mine: all", "kept together by: cage", "sized by"]), Value::Null).unwrap();
    assert_eq!(codes(&problem), ["general", "grouped_by", "general"]);
    let levels: Vec<RemarkLevel> = problem.remarks().iter().map(|remark| remark.level).collect();
    assert_eq!(levels, [RemarkLevel::Warning, RemarkLevel::Note, RemarkLevel::Warning]);
}

#[test]
fn details_count_whatever_the_words_are() {
    let details = json!([{"code": "mine_2", "level": "warning", "subject": {"columns": ["age"]}}]);
    let problem = with_remarks(json!(["sized by: age"]), details.clone()).unwrap();
    assert_eq!(
        json!(problem.remarks()),
        json!([{"code": "mine_2", "level": "warning", "subject": {"columns": ["age"]}, "message": "sized by: age"}])
    );
    assert!(with_remarks(Value::Null, details).unwrap().remarks().is_empty());
}

#[test]
fn remarks_and_their_subjects_are_cut_to_size() {
    let long = "é\0".repeat(1000);
    let subject = json!({"file": long, "option": long, "columns": vec![&long; 20], "edges": vec![7; 20]});
    let details = json!({"code": "long", "level": "note", "subject": subject});
    let problem = with_remarks(json!(vec![&long; 50]), json!(vec![details; 50])).unwrap();
    let Remark { subject, message, .. } = &problem.remarks()[0];
    assert_eq!((codes(&problem).len(), subject.columns.len(), subject.edges.len()), (40, 12, 12));
    for text in subject.columns.iter().chain(&subject.file).chain(&subject.option).chain([message]) {
        assert!(text.chars().count() <= 401 && !text.contains('\0'));
    }
}

#[test]
fn faulty_details_are_refused_with_their_place() {
    let good = json!({"code": "a", "level": "note"});
    for (details, code, place) in [
        (json!([]), "ragged", ""),
        (json!([good, good]), "ragged", ""),
        (json!([{"code": "Not snake", "level": "note"}]), "wrong_type", "[0].code"),
        (json!([{"code": "", "level": "note"}]), "wrong_type", "[0].code"),
        (json!([{"code": "a".repeat(61), "level": "note"}]), "wrong_type", "[0].code"),
        (json!([{"code": "a", "level": "loud"}]), "wrong_type", "[0].level"),
        (json!([{"code": "a", "level": "note", "subject": {"rows": [-1]}}]), "wrong_type", "[0].subject.rows[0]"),
    ] {
        let error = with_remarks(json!(["one"]), details).unwrap_err();
        assert_eq!((error.code(), error.place().unwrap()), (code, &*format!("problem.remark_details{place}")));
    }
}

#[test]
fn a_remark_of_a_later_release_is_read() {
    let later =
        json!({"code": "new", "level": "hint", "subject": {"parts": [1], "sheet": "a"}, "message": "x", "url": ""});
    let remark: Remark = serde_json::from_value(later).unwrap();
    assert_eq!(json!(remark), json!({"code": "new", "level": "warning", "subject": {"parts": [1]}, "message": "x"}));
}
