//! The verifier, on results that have been tampered with.

use serde_json::{Value, json};

use crate::support::*;

fn problems() -> [Value; 6] {
    let edges = complete_edges(13);
    [
        json!({"kind": "matrices", "vectors": table(70, 14, 1)}),
        json!({"kind": "matrices", "vectors": table(12, 3, 1), "whiten": true}),
        json!({"kind": "incidence", "rows": table(90, 70, 2)}),
        json!({"kind": "incidence", "elements": 3, "sets": [[0, 1], [1, 2], [0, 2]]}),
        json!({"kind": "graph", "edges": edges, "weightings": weightings(2, edges.len(), 3)}),
        json!({"kind": "graph", "edges": complete_edges(5)}),
    ]
}

/// The code and the reason with which a result is rejected once `change` has been at it.
fn rejection(problem: &Value, result: &Value, change: impl FnOnce(&mut Value)) -> (&'static str, String) {
    let mut result = result.clone();
    change(&mut result);
    let rejection =
        signwalk_solver::verify(&job(problem, &json!({})).problem, &serde_json::from_value(result).unwrap())
            .unwrap_err();
    (rejection.code(), rejection.to_string())
}

fn multiply(number: &mut Value, factor: f64) {
    *number = json!(number.as_f64().unwrap() * factor);
}

#[test]
fn every_false_claim_is_rejected_with_its_reason() {
    for problem in problems() {
        let result = json!(solved(&problem));
        let code = |change: &dyn Fn(&mut Value)| rejection(&problem, &result, change).0;
        assert_eq!(code(&|r| multiply(&mut r["certificate"]["upper_bound"], 1.0 - 1e-6)), "wrong_upper_bound");
        assert_eq!(code(&|r| multiply(&mut r["certificate"]["lower_bound"], 1.0 + 1e-6)), "wrong_lower_bound");
        assert_eq!(code(&|r| r["certificate"]["witness"] = json!({"type": "trivial"})), "wrong_lower_bound");
        assert_eq!(code(&|r| multiply(&mut r["certificate"]["theorem"]["epsilon"], 0.5)), "wrong_theorem");
        if result["certificate"]["optimal"] == false {
            assert_eq!(
                code(&|r| (r["certificate"]["optimal"], r["certificate"]["tolerance"]) = (json!(true), json!(1e9))),
                "not_optimal"
            );
        }
        if problem["kind"] == "graph" {
            assert_eq!(code(&|r| r["tree"][0] = r["tree"][1].clone()), "invalid_answer");
            assert_eq!(code(&|r| r["tree"][0] = json!(100_000)), "invalid_answer");
            assert!(
                rejection(&problem, &result, |r| drop(r["tree"].as_array_mut().unwrap().pop()))
                    .1
                    .contains("does not span")
            );
        } else {
            assert!(
                ["wrong_value", "other_answer"]
                    .contains(&code(&|r| r["signs"][1] = json!(-r["signs"][1].as_i64().unwrap())))
            );
            assert_eq!(code(&|r| r["signs"][0] = json!(0)), "invalid_answer");
            assert_eq!(code(&|r| multiply(&mut r["discrepancy"], 0.999)), "wrong_value");
        }
    }
}

#[test]
fn a_result_for_another_input_is_rejected() {
    let mut rows = table(5, 8, 1);
    let result = json!(solved(&json!({"kind": "incidence", "rows": rows})));
    rows[4][7] = rows[4][7].next_up();
    for other in problems().into_iter().chain([json!({"kind": "incidence", "rows": rows})]) {
        assert_eq!(rejection(&other, &result, |_| {}).0, "other_input");
    }
}

#[test]
fn the_same_numbers_in_another_form_are_the_same_input() {
    let solution = solved(&json!({"kind": "incidence", "elements": 3, "sets": [[2, 0], [1]]}));
    let rows = job(&json!({"kind": "incidence", "rows": [[1, 0, 1], [-0.0, 1.0, 0]]}), &json!({}));
    assert_eq!(signwalk_solver::verify(&rows.problem, &solution), Ok(()));
}

/// The first release solved, certified and digested the rounded symmetric parts of the matrices that it was given.
#[test]
fn a_result_for_the_rounded_matrices_verifies_only_where_its_claims_hold_for_those_given() {
    let verdict = |given: &[[[f64; 2]; 2]]| {
        let rounded = |&[[a, b], [c, d]]: &[[f64; 2]; 2]| [[a, (b + c) * 0.5], [(b + c) * 0.5, d]];
        let problem = |matrices: &[_]| json!({"kind": "matrices", "matrices": matrices, "whiten": true});
        let solution = solved(&problem(&given.iter().map(rounded).collect::<Vec<_>>()));
        signwalk_solver::verify(&job(&problem(given), &json!({})).problem, &solution)
            .map_err(|rejection| rejection.code())
    };
    for seed in 0..5 {
        let given: Vec<_> = table(9, 3, seed).iter().map(|v| [[2.0 + v[0], v[1]], [v[1] + 1e-9, 2.0 + v[2]]]).collect();
        assert_eq!(verdict(&given), Ok(()));
    }
    let near = f64::from_bits((1.0 - 3e-11f64).to_bits() & !1);
    assert_eq!(verdict(&[[[1.0, near], [near.next_up(), 1.0]], [[1.0, near], [near, 1.0]]]), Err("wrong_value"));
}

#[test]
fn witnesses_that_make_no_sense_are_rejected_without_a_panic() {
    let witnesses = [
        json!({"type": "row_parity", "row": 999}),
        json!({"type": "odd_cycle", "rows": []}),
        json!({"type": "odd_cycle", "rows": [0, 0]}),
        json!({"type": "heavy_entry", "row": 0, "label": 999}),
        json!({"type": "heavy_label", "label": 0, "vector": [0, 0, 0]}),
        json!({"type": "heavy_label", "label": 0, "vector": vec![1e308; 14]}),
        json!({"type": "gram", "unit": 1e300, "diagonal": vec![1e300; 70]}),
        json!({"type": "gram", "unit": 0, "diagonal": [1]}),
        json!({"type": "bridge", "edge": 0}),
        json!({"type": "bottleneck", "edge": 999}),
        json!({"type": "density", "vectors": [[[1e308, -1e308, 0, 0, 0]]]}),
        json!({"type": "density", "vectors": [[]]}),
        json!({"type": "exhaustive"}),
    ];
    for problem in problems() {
        let result = json!(solved(&problem));
        for witness in &witnesses {
            let tampered = rejection(&problem, &result, |r| {
                r["certificate"]["witness"] = witness.clone();
                r["certificate"]["lower_bound"] = json!(1.001 * r["certificate"]["upper_bound"].as_f64().unwrap());
            });
            assert_eq!(tampered.0, "wrong_lower_bound", "{witness}");
        }
    }
}

#[test]
fn a_witness_far_larger_than_the_solver_writes_is_refused_unread() {
    let problem = &problems()[4];
    let vectors = vec![vec![vec![1.0; 13]; 14]; 2];
    let (code, reason) = rejection(problem, &json!(solved(problem)), |r| {
        r["certificate"]["witness"] = json!({"type": "density", "vectors": vectors});
    });
    assert!(code == "too_large" && reason.contains("is 14, and the limit is 13"), "{reason}");

    let ring: Vec<[usize; 2]> = (0..64).map(|vertex| [vertex, (vertex + 1) % 64]).collect();
    let ring = json!({"kind": "graph", "edges": ring, "weightings": vec![[1; 64].to_vec(); 400]});
    let exhaustive = |r: &mut Value| r["certificate"]["witness"] = json!({"type": "exhaustive"});
    assert_eq!(rejection(&ring, &json!(solved(&problems()[5])), exhaustive).0, "too_large");
}

#[test]
fn a_whitened_family_cannot_be_certified_on_too_few_coordinates() {
    let problem = &problems()[1];
    let result = json!(solved(problem));
    for coordinates in [json!([0, 1]), json!([0, 1, 2, 3]), json!([])] {
        assert_eq!(
            rejection(problem, &result, |r| r["certificate"]["coordinates"] = coordinates).0,
            "wrong_coordinates"
        );
    }
}

#[test]
fn extreme_inputs_get_results_that_verify() {
    for problem in [
        json!({"kind": "matrices", "vectors": [[0]], "whiten": true}),
        json!({"kind": "matrices", "matrices": [[[4e-320]]]}),
        json!({"kind": "graph", "edges": [[0, 1], [1, 2], [1, 2]], "weightings": [[1e-300, 1e290, 1e290]]}),
    ] {
        assert!(solved(&problem).value().is_finite());
    }
    let tiny = solved(&json!({"kind": "matrices", "matrices": [[[1e200]], [[1e200]], [[1e-200]]], "whiten": true}));
    assert!(tiny.certificate.upper_bound > 0.0);
}

#[test]
fn a_singular_sum_cannot_be_certified_without_its_coordinates() {
    let problem = json!({"kind": "matrices", "vectors": [[1, 1], [1, 1], [1, 1]], "whiten": true});
    let result = json!(solved(&problem));
    assert!(result["warnings"][0].as_str().unwrap().contains("singular"));
    assert_eq!(rejection(&problem, &result, |r| r["certificate"]["coordinates"] = json!(null)).0, "wrong_coordinates");
}
