use nalgebra::dmatrix;
use signwalk_solver::{Job, Problem};

use crate::read;

/// Each case is the problem's fields, the code, the place within `problem`, and a part of the message.
fn assert_refused(kind: &str, cases: &[(&str, &str, &str, &str)]) {
    for &(fields, code, place, words) in cases {
        let error = read(kind, fields).expect_err(fields);
        assert_eq!((error.code(), error.place()), (code, Some(&*format!("problem.{place}"))), "{fields}: {error}");
        assert!(error.to_string().contains(words), "{fields}: {error}");
    }
}

#[test]
fn bad_families_are_refused_with_place_and_cause() {
    let cases = [
        (r#""vectors": []"#, "empty", "vectors", "nothing to sign"),
        (r#""vectors": [[], []]"#, "empty", "vectors", "dimension"),
        (r#""factors": [[]]"#, "empty", "factors", "dimension"),
        (r#""vectors": [[1, 2], [3]]"#, "ragged", "vectors[1]", "has 1 entry, but those before it have 2"),
        (r#""factors": [[], [[1]], [[1], [2, 3]]]"#, "ragged", "factors[2][1]", "2 entries"),
        (r#""vectors": [[[1, 2, 3]]]"#, "ragged", "vectors[0][0]", "[re, im]"),
        (r#""vectors": [1, 2]"#, "wrong_type", "vectors[0]", "must be a list of numbers, but is 1"),
        (r#""vectors": [[1, "2"]]"#, "wrong_type", "vectors[0][1]", "the string \"2\""),
        (r#""vectors": [[[[1]]]]"#, "wrong_type", "vectors[0][0][0]", "a list"),
        (r#""vectors": [[1]], "whiten": "yes""#, "wrong_type", "whiten", "boolean"),
        (r#""vectors": [[1e160]]"#, "overflow", "vectors", "scale it down"),
        (r#""vectors": [[1e-170]]"#, "underflow", "vectors", "scale it up"),
        (r#""matrices": [[[1e308]], [[1e308]]]"#, "overflow", "matrices", "scale it down"),
        (r#""matrices": [[[1, 0]]]"#, "not_square", "matrices[0]", "1 row where 2"),
        (r#""matrices": [[[1]], []]"#, "ragged", "matrices[1]", "0 rows"),
        (r#""matrices": [[[1, 0.5], [0, 1]]]"#, "not_hermitian", "matrices[0]", "[0][1] is 0.5 but [1][0] is 0.0"),
        (r#""matrices": [[[1, [0, 1]], [[0, 1], 1]]]"#, "not_hermitian", "matrices[0]", "[0][1] is [0.0, 1.0]"),
        (r#""matrices": [[[[1, 1]]]]"#, "not_hermitian", "matrices[0]", "not real"),
        (r#""matrices": [[[1]], [[-1e-100]]]"#, "not_psd", "matrices[1]", "eigenvalue is -1e-100"),
        (r#""matrices": [[[1, 1.03], [1.03, 1]]]"#, "not_psd", "matrices[0]", "eigenvalue is -0.03"),
        (r#""matrices": [[[1, [0, 2]], [[0, -2], 1]]]"#, "not_psd", "matrices[0]", "eigenvalue is -1.0"),
        (r#""vectors": [[1]], "factors": [[[1]]]"#, "conflicting_fields", "factors", "together with vectors"),
        (r#""vectors": [[1]], "vectors": [[1]]"#, "conflicting_fields", "vectors", "twice"),
        (r#""vector": [[1]]"#, "unknown_field", "vector", "vectors"),
        (r#""edges": [[0, 1]]"#, "unknown_field", "edges", "for kind matrices"),
    ];
    assert_refused("matrices", &cases);
}

#[test]
fn bad_incidence_matrices_are_refused_with_place_and_cause() {
    let cases = [
        (r#""elements": 3, "sets": [[0], [3, 1]]"#, "index_out_of_range", "sets[1][0]", "numbered 0 to 2"),
        (r#""elements": 3, "sets": [[-1]]"#, "index_out_of_range", "sets[0][0]", "it is -1"),
        (r#""elements": 3, "sets": [[4294967296]]"#, "index_out_of_range", "sets[0][0]", "4294967296"),
        (r#""elements": 3, "sets": [[1.5]]"#, "wrong_type", "sets[0][0]", "whole number"),
        (r#""elements": 0, "sets": []"#, "empty", "elements", "nothing to sign"),
        (r#""elements": -2, "sets": []"#, "wrong_type", "elements", "at least 0"),
        (r#""elements": 1e12, "sets": []"#, "too_large", "elements", "10000000"),
        (r#""sets": [[0]]"#, "missing_field", "elements", "number of elements"),
        (r#""rows": []"#, "empty", "rows", "no column"),
        (r#""rows": [[0, 0], [0]]"#, "ragged", "rows[1]", "1 entry"),
        (r#""rows": [[[1, 2]]]"#, "wrong_type", "rows[0][0]", "a real number"),
        (r#""rows": [[1e308, -1e308]]"#, "overflow", "rows", "scale it down"),
        (r#""rows": [[1]], "elements": 1"#, "conflicting_fields", "elements", "rows"),
        (r#""entries": []"#, "missing_field", "shape", "[rows, columns]"),
        (r#""shape": [2], "entries": []"#, "ragged", "shape", "1 item"),
        (r#""shape": [1e12, 2], "entries": []"#, "too_large", "shape[0]", "10000000"),
        (r#""shape": [2, 3], "entries": [[0, 0]]"#, "ragged", "entries[0]", "[row, column, value]"),
        (r#""shape": [2, 3], "entries": [[2, 0, 1]]"#, "index_out_of_range", "entries[0][0]", "rows"),
        (r#""shape": [2, 3], "entries": [[1, 3, 1]]"#, "index_out_of_range", "entries[0][1]", "columns"),
    ];
    assert_refused("incidence", &cases);
}

#[test]
fn bad_graphs_are_refused_with_place_and_cause() {
    let cases = [
        (r#""edges": []"#, "empty", "edges", "two vertices"),
        (r#""edges": [[0, 0]]"#, "empty", "edges", "two vertices"),
        (r#""edges": [[0, 1, 2.5]]"#, "ragged", "edges[0]", "weights go in weightings"),
        (r#""edges": [[0, 1.5]]"#, "wrong_type", "edges[0][1]", "vertex id"),
        (r#""edges": [[0, 1]], "weightings": []"#, "empty", "weightings", "leave it out"),
        (r#""edges": [[0, 1]], "weightings": [2]"#, "wrong_type", "weightings[0]", "a list"),
        (r#""edges": [[0, 1]], "weightings": [[1], [1, 2]]"#, "ragged", "weightings[1]", "2 weights for 1 edge"),
        (r#""edges": [[0, 1]], "weightings": [[1], [-1]]"#, "weight_not_positive", "weightings[1][0]", "-1.0"),
        (r#""edges": [[0, 1]], "weightings": [[1], [0]]"#, "weight_not_positive", "weightings[1]", "leave this"),
        (r#""edges": [[0, 0], [1, 1]], "vertices": [2]"#, "empty", "edges", "two vertices"),
        (r#""edges": [[0, 1]], "vertices": [null]"#, "wrong_type", "vertices[0]", "vertex id"),
        (r#""edges": [[0, 1]], "repeats": "twice""#, "invalid_option", "repeats", "once"),
        (r#""edges": [[0, 1]], "weightings": [[1e301]]"#, "overflow", "weightings[0]", "scale it down"),
    ];
    assert_refused("graph", &cases);
}

#[test]
fn every_spelling_of_a_number_that_is_not_finite_is_named() {
    for token in ["NaN", "nan", "Infinity", "-Infinity", "inf", "null", "1e999", "-1.5E+999", "\"NaN\""] {
        for space in ["", " ", "\r\n"] {
            let fields = format!(r#""vectors": [[1, 2], [3,{space}{token}{space}]]"#);
            assert_refused("matrices", &[(&fields, "not_finite", "vectors[1][1]", token)]);
            let fields = format!(r#""edges": [[0, 1], [0, 1]], "weightings": [[{space}{token}{space},1]]"#);
            assert_refused("graph", &[(&fields, "not_finite", "weightings[0][0]", token)]);
        }
    }
}

#[test]
fn bad_jobs_are_refused_with_place_and_cause() {
    for (json, code, place) in [
        ("", "invalid_json", None),
        ("{\0}\0", "invalid_json", None),
        ("1,2\n3,4", "wrong_type", None),
        ("{} {}", "invalid_json", None),
        ("{}", "missing_field", Some("problem")),
        (r#"{"kind": "graph"}"#, "unknown_field", Some("kind")),
        (r#"{"problem": []}"#, "wrong_type", Some("problem")),
        (r#"{"problem": {}}"#, "missing_field", Some("problem.kind")),
        (r#"{"problem": {"kind": "graph"}}"#, "missing_field", Some("problem")),
        (r#"{"problem": {"kind": "tree"}}"#, "unknown_kind", Some("problem.kind")),
        (r#"{"problem": {"rows": [[1], [2"#, "invalid_json", Some("problem.rows[1]")),
        (r#"{"name": 3}"#, "wrong_type", Some("name")),
        (r#"{"name": "a\u0000"}"#, "wrong_type", Some("name")),
        (r#"{"options": {"sed": 1}}"#, "unknown_field", Some("options.sed")),
        (r#"{"options": {"seed": -1}}"#, "invalid_option", Some("options.seed")),
        (r#"{"options": {"method": "quick"}}"#, "invalid_option", Some("options.method")),
        (r#"{"options": {"method": 3}}"#, "invalid_option", Some("options.method")),
        (r#"{"options": {"effort": null}}"#, "invalid_option", Some("options.effort")),
        (r#"{"options": {"time_limit_s": -1}}"#, "invalid_option", Some("options.time_limit_s")),
        (r#"{"options": {"time_limit_s": 1e300}}"#, "invalid_option", Some("options.time_limit_s")),
        (r#"{"options": {"time_limit_s": Infinity}}"#, "not_finite", Some("options.time_limit_s")),
    ] {
        let error = Job::from_json(json.as_bytes()).expect_err(json);
        assert_eq!((error.code(), error.place()), (code, place), "{json}: {error}");
    }
}

#[test]
fn other_encodings_are_told_to_use_utf8() {
    for json in [&b"{\"name\": \"Z\xfcrich\"}"[..], b"\xff\xfe{\0}\0"] {
        assert!(Job::from_json(json).unwrap_err().to_string().ends_with("as UTF-8"));
    }
}

#[test]
fn a_bare_problem_is_placed_from_its_own_root() {
    let error = Problem::from_json(br#"{"kind": "matrices", "matrices": [[[1]], [[-0.03]]]}"#).unwrap_err();
    assert_eq!(error.to_string(), "matrices[1] is not positive semidefinite: its smallest eigenvalue is -0.03");
}

#[test]
fn the_constructors_check_what_json_cannot_hold() {
    let (good, bad) = (dmatrix![1., 0.; 0., 1.], dmatrix![1., 0.; f64::NAN, 1.]);
    for (built, code, place) in [
        (Problem::from_vectors(&bad, false), "not_finite", "vectors[1][0]"),
        (Problem::from_rows(&bad), "not_finite", "rows[1][0]"),
        (Problem::from_matrices(&[good.clone(), bad], false), "not_finite", "matrices[1][1][0]"),
        (Problem::from_factors(&[good, dmatrix![1.]], false), "ragged", "factors[1]"),
        (Problem::from_edges(&[[0, 1]], &[vec![f64::INFINITY]]), "not_finite", "weightings[0][0]"),
    ] {
        let error = built.unwrap_err();
        assert_eq!((error.code(), error.place()), (code, Some(place)));
    }
}
