//! Sparsifiers that are asked for by their error.

use serde_json::{Value, json};

use crate::support::*;

fn with(mut problem: Value, sparsify: Value) -> Value {
    problem["sparsify"] = sparsify;
    problem
}

#[test]
fn the_error_is_proved_and_a_tenth_fewer_items_do_not_reach_it() {
    let (edges, weights) = (complete_edges(40), weightings(1, 780, 2));
    for problem in [graph(&edges, &weights), json!({"kind": "matrices", "vectors": table(500, 12, 3)})] {
        for error in [0.2, 0.5] {
            let solution = solved(&with(problem.clone(), json!({"error": error})));
            let kept = solution.kept.clone().unwrap();
            assert!(solution.certificate.upper_bound <= error && solution.warnings.is_empty());
            assert!(solved(&with(problem.clone(), json!({"keep": kept.len() * 9 / 10}))).value() > error);
            if problem["kind"] == "graph" {
                let (least, most) =
                    spectrum_ends(&edges, &weights[0], kept.into_iter().zip(solution.multipliers.unwrap()));
                assert!(1.0 - error <= least && most <= 1.0 + error);
            }
        }
    }
}

#[test]
fn where_only_the_whole_will_do_the_answer_is_the_whole() {
    let (clique, path) =
        (json!({"kind": "graph", "edges": complete_edges(6)}), json!({"kind": "graph", "edges": [[0, 1], [1, 2]]}));
    let vectors = json!({"kind": "matrices", "vectors": table(7, 5, 1)});
    for (problem, error, items) in
        [(&clique, 0.01, 15), (&clique, 0.0, 15), (&path, 0.9, 2), (&vectors, 1e-4, 7), (&vectors, 0.0, 7)]
    {
        let solution = solved(&with(problem.clone(), json!({"error": error})));
        assert_eq!((solution.multipliers, solution.certificate.upper_bound), (Some(vec![1.0; items]), 0.0));
        assert_eq!(solution.remarks.last().unwrap().code, "whole_kept");
    }
}

#[test]
fn a_time_limit_never_costs_the_error_and_a_bound_over_it_is_rejected() {
    let problem = json!({"kind": "graph", "edges": complete_edges(30), "sparsify": {"error": 0.4}});
    for limit in [1e-6, 0.02] {
        assert!(solved_with(&problem, json!({"time_limit_s": limit})).certificate.upper_bound <= 0.4);
    }
    let loosened = |result: &mut Value| result["certificate"]["upper_bound"] = json!(0.41);
    assert_eq!(rejection(&problem, &solved(&problem), loosened), "invalid_answer");
}

#[test]
fn an_error_out_of_range_or_beside_a_count_is_refused() {
    for (sparsify, cause) in [
        (json!({"error": 1}), "sparsify.error must be at least 0 and below 1"),
        (json!({"error": 0.3, "keep": 9}), "cannot be given together"),
        (json!({}), "needs keep or error"),
    ] {
        assert!(refusal(&json!({"kind": "graph", "edges": complete_edges(6), "sparsify": sparsify})).contains(cause));
    }
}
