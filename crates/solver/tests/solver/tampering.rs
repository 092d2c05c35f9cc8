//! Each field of a true result is changed in turn. Whatever the verifier then accepts must still be true.

use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::exact::Pencils;
use crate::support::*;

/// These describe the search, or are advice.
const UNCERTIFIED: [&str; 7] =
    ["/profile/levels", "/pinned/note", "/stages", "/halving_rounds", "/warnings", "/remarks", "/certificate/notes"];

fn problems() -> Vec<Value> {
    let edges = complete_edges(5);
    let thin: Vec<[f64; 2]> = table(7, 2, 4).iter().map(|v| [v[0], v[0] + 1e-5 * v[1]]).collect();
    let near = 1.0 - 3e-11f64;
    let lopsided = [[[1.0, near], [near.next_up(), 1.0]], [[1.0, near], [near, 1.0]]];
    vec![
        json!({"kind": "matrices", "vectors": table(6, 2, 1)}),
        json!({"kind": "matrices", "vectors": [[1, 3e-81, 0], [0, 1e-81, 3e-80], [0, 1e-81, 2e-80]]}),
        json!({"kind": "matrices", "vectors": [[1e90, 2e90], [1e90, 2e90], [1e-90, 0]]}),
        json!({"kind": "matrices", "vectors": thin, "whiten": true}),
        json!({"kind": "matrices", "vectors": [[1, 1], [2, 2], [4, 4]], "whiten": true}),
        json!({"kind": "matrices", "matrices": lopsided, "whiten": true}),
        json!({"kind": "matrices", "vectors": table(7, 2, 2), "split": {"parts": 3}}),
        json!({"kind": "graph", "edges": edges, "weightings": weightings(2, edges.len(), 3)}),
        two_cliques(1e-28),
        json!({"kind": "graph", "edges": edges, "weightings": weightings(2, edges.len(), 3), "sparsify": {"keep": 7}}),
        json!({"kind": "matrices", "vectors": table(9, 3, 1), "whiten": true, "sparsify": {"keep": 4}}),
    ]
}

/// Every value in the document, as its pointer and something else to put there.
fn changes(pointer: String, value: &Value, found: &mut Vec<(String, Value)>) {
    if UNCERTIFIED.contains(&pointer.as_str()) {
        return;
    }
    let others = match value {
        Value::Object(fields) => {
            return fields.iter().for_each(|(name, value)| changes(format!("{pointer}/{name}"), value, found));
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| changes(format!("{pointer}/{index}"), item, found));
            vec![json!(items[1.min(items.len())..]), json!([&items[..], &items[..]].concat()), json!(null)]
        }
        Value::Bool(flag) => vec![json!(!flag)],
        Value::String(text) => {
            vec![json!(format!("{text}0")), json!("incidence"), json!("trivial"), json!("exhaustive")]
        }
        Value::Number(number) => match (number.as_i64(), number.as_f64().unwrap()) {
            (Some(whole), _) => vec![json!(whole + 1), json!(whole - 1), json!(-whole)],
            (None, real) => {
                let scaled = [0.0, -1.0, 0.5, 0.999, 1.0 - 1e-9, 1.001, 2.0].map(|factor| factor * real);
                scaled.into_iter().chain([1.0, 1e300]).map(|real| json!(real)).collect()
            }
        },
        Value::Null => Vec::new(),
    };
    found.extend(others.into_iter().filter(|other| other != value).map(|other| (pointer.clone(), other)));
}

/// `true_result` has an optimal answer or a lower bound that nothing here can improve.
fn is_still_true(pointer: &str, changed: &Value, true_result: &Value, exact: &Pencils) -> bool {
    let number = |result: &Value, pointer: &str| result.pointer(pointer).and_then(Value::as_f64).unwrap();
    let of_certificate = |field: &str| number(changed, &format!("/certificate/{field}"));
    let is_close =
        || (number(changed, pointer) - number(true_result, pointer)).abs() <= 1e-4 * number(changed, pointer);
    match pointer.split('/').skip(1).collect::<Vec<_>>()[..] {
        ["discrepancy" | "thinness" | "deviation" | "error"] => {
            exact.is_near(number(changed, pointer), 1e-4 * number(changed, pointer))
        }
        ["thinness_by_weighting" | "deviation_by_part" | "error_by_weighting", _] | ["certificate", "theorem", _] => {
            is_close()
        }
        ["certificate", "upper_bound"] => exact.is_at_most(of_certificate("upper_bound")),
        ["certificate", "lower_bound"] => {
            number(changed, pointer) <= number(true_result, pointer).max(0.0) * (1.0 + 1e-8)
        }
        ["certificate", "optimal" | "tolerance"] => {
            let gap = of_certificate("upper_bound") - of_certificate("lower_bound");
            changed["certificate"]["optimal"] == false || gap <= of_certificate("tolerance")
        }
        // The bound is the same, and another reason has been found for it.
        ["certificate", "witness", ..] => true,
        // Any basis of the range gives the same problem.
        ["certificate", "coordinates", _] => true,
        _ => false,
    }
}

#[test]
fn a_change_to_any_field_is_rejected_unless_the_claim_still_holds() {
    for problem in problems() {
        let (job, result) = (job(&problem, &json!({})), json!(solved(&problem)));
        let (exact, mut all, mut rejected) = (Pencils::of(&problem, &result), Vec::new(), 0);
        changes(String::new(), &result, &mut all);
        for (pointer, other) in &all {
            let mut changed = result.clone();
            *changed.pointer_mut(pointer).unwrap() = other.clone();
            let Ok(solution) = serde_json::from_value::<Solution>(changed.clone()) else { continue };
            match signwalk_solver::verify(&job.problem, &solution) {
                Ok(()) => assert!(is_still_true(pointer, &changed, &result, &exact), "{pointer} = {other} in {result}"),
                Err(_) => rejected += 1,
            }
        }
        assert!(2 * rejected > all.len(), "{rejected} of {}", all.len());
    }
}

#[test]
fn a_false_value_is_rejected_with_all_that_follows_from_it() {
    for problem in problems().into_iter().filter(|problem| problem["split"].is_null() && problem["sparsify"].is_null())
    {
        let (job, solution) = (job(&problem, &json!({})), solved(&problem));
        for factor in [0.0, 0.999] {
            let mut forged = json!(solution);
            let mut fields = vec!["/discrepancy", "/thinness", "/thinness_by_weighting/0", "/thinness_by_weighting/1"];
            fields.extend(["/certificate/lower_bound", "/certificate/theorem/constant_reached"]);
            for field in fields {
                forged
                    .pointer_mut(field)
                    .into_iter()
                    .for_each(|value| *value = json!(factor * value.as_f64().unwrap()));
            }
            forged["certificate"]["optimal"] = json!(false);
            let rejection =
                signwalk_solver::verify(&job.problem, &serde_json::from_value(forged).unwrap()).unwrap_err();
            assert_eq!(rejection.code(), "wrong_value", "{problem}");
        }
    }
}

#[test]
fn a_field_that_belongs_to_another_kind_of_result_is_rejected() {
    let problem = two_cliques(1.0);
    let (job, result) = (job(&problem, &json!({})), json!(solved(&problem)));
    let (mut with_parts, mut with_coordinates) = (result.clone(), result);
    with_parts["deviation_by_part"] = json!([0.0]);
    with_coordinates["certificate"]["coordinates"] = json!([0]);
    for forged in [with_parts, with_coordinates] {
        assert!(signwalk_solver::verify(&job.problem, &serde_json::from_value(forged).unwrap()).is_err());
    }
}
