//! Where a value cannot be confirmed, the result states a proved upper bound and says so.

use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::exact::Pencils;
use crate::support::*;

/// Too many for any factor to fit.
const VERTICES: usize = 10_004;
const BLOCK: usize = VERTICES / 4;

/// An expander with weights of 1e12 inside its four blocks, and 1e-12 between them.
fn four_blocks() -> (Vec<[usize; 2]>, Vec<f64>) {
    let inside = expander_edges(BLOCK, 3);
    let shifted = |block: usize| inside.iter().map(move |edge| edge.map(|end| block * BLOCK + end));
    let edges: Vec<[usize; 2]> = (0..4).flat_map(shifted).chain(expander_edges(VERTICES, 3)).collect();
    let weights = edges.iter().map(|[u, v]| if u / BLOCK == v / BLOCK { 1e12 } else { 1e-12 }).collect();
    (edges, weights)
}

fn hurried(problem: &Value) -> Solution {
    solved_with(problem, json!({"time_limit_s": 1e-6}))
}

fn has_note(solution: &Solution, words: &str) -> bool {
    [&solution.certificate.notes, &solution.warnings].iter().all(|notes| notes.iter().any(|note| note.contains(words)))
}

#[test]
fn a_thinness_that_cannot_be_confirmed_is_given_as_its_upper_bound() {
    let (edges, weights) = four_blocks();
    let problem = graph(&edges, std::slice::from_ref(&weights));
    let solution = hurried(&problem);
    assert!(solution.value_is_upper_bound && solution.upper_bounds_at == [0]);
    assert!(has_note(&solution, "cannot confirm the thinness, so a proved upper bound"));
    assert_eq!(solution.value(), solution.certificate.upper_bound);
    assert!(
        json!(solution)["profile"].is_null() && solution.stages.iter().all(|stage| stage.value >= solution.value())
    );

    // No tree is thinner than its share of a cut: here those around each block and each vertex.
    let tree = solution.tree.as_ref().unwrap();
    for size in [BLOCK, 1] {
        let cuts = |chosen: &mut dyn Iterator<Item = usize>| {
            let mut sums = vec![0.0; VERTICES / size];
            for edge in chosen.filter(|&edge| edges[edge][0] / size != edges[edge][1] / size) {
                edges[edge].iter().for_each(|end| sums[end / size] += weights[edge]);
            }
            sums
        };
        let (in_tree, in_graph) = (cuts(&mut tree.iter().copied()), cuts(&mut (0..edges.len())));
        assert!(in_tree.iter().zip(in_graph).all(|(part, whole)| part / whole <= solution.value()));
    }

    let lowered = |r: &mut Value| (r["thinness"], r["thinness_by_weighting"]) = (json!(0.9), json!([0.9]));
    assert_eq!(rejection(&problem, &solution, lowered), "wrong_upper_bound");
    let called_exact = |r: &mut Value| (r["value_is_upper_bound"], r["upper_bounds_at"]) = (json!(false), json!([]));
    assert_eq!(rejection(&problem, &solution, called_exact), "unconfirmed_value");
}

#[test]
fn the_thinness_apart_from_the_bridges_is_not_stated_if_any_weighting_leaves_it_in_doubt() {
    let (mut edges, mut extreme) = four_blocks();
    // Whichever edge of the pair the tree takes has a confirmed 0.9 in one plain weighting, which is the highest estimate.
    let plain = |pair: [f64; 2]| [vec![1.0; edges.len() + 1], pair.to_vec()].concat();
    let (first, second) = (plain([9.0, 1.0]), plain([1.0, 9.0]));
    edges.extend([[0, VERTICES], [0, VERTICES + 1], [0, VERTICES + 1]]);
    extreme.extend([1e12; 3]);
    let problem = graph(&edges, &[first, second, extreme]);
    let solution = hurried(&problem);
    assert!(solution.value() == 1.0 && !solution.value_is_upper_bound && solution.upper_bounds_at.is_empty());
    assert!(solution.thinness_without_bridges.is_none() && has_note(&solution, "apart from the bridges"));
    assert!(json!(solution)["profile"].is_null());
}

/// Sparsifiers of a small graph, in one ordinary weighting and one whose weights are too far apart to be scaled.
fn sparsifiers() -> impl Iterator<Item = Value> {
    let edges = complete_edges(5);
    (0..8).map(move |seed| {
        let extreme =
            table(1, edges.len(), seed)[0].iter().map(|&draw| if draw > 0.5 { 1e200 } else { 1e-200 }).collect();
        let mut problem = graph(&edges, &[vec![1.0; edges.len()], extreme]);
        problem["sparsify"] = json!({"keep": 8});
        problem
    })
}

#[test]
fn exact_arithmetic_bears_out_each_error_as_a_value_or_as_an_upper_bound() {
    let mut bounds = 0;
    for problem in sparsifiers() {
        let solution = solved(&problem);
        for (weighting, &error) in solution.error_by_weighting.iter().flatten().enumerate() {
            let mut alone = problem.clone();
            alone["weightings"] = json!([problem["weightings"][weighting]]);
            let exact = Pencils::of(&alone, &json!(solution));
            if solution.upper_bounds_at.contains(&weighting) {
                assert!(exact.is_at_most(error), "{solution:?}");
                bounds += 1;
            } else {
                assert!(exact.is_near(error, 2e-3 * error + 1e-9), "{solution:?}");
            }
        }
        assert!(!solution.upper_bounds_at.contains(&0));
        assert_eq!(has_note(&solution, "a proved upper bound"), !solution.upper_bounds_at.is_empty());
        assert!(
            !solution.value_is_upper_bound || solution.warnings.iter().all(|warning| !warning.contains("keep more"))
        );
    }
    assert!(bounds > 2, "{bounds}");
}

#[test]
fn the_fields_that_mark_upper_bounds_must_agree_with_each_other() {
    let mut solutions = sparsifiers().map(|problem| (solved(&problem), problem));
    let (solution, problem) = solutions.find(|(solution, _)| solution.value_is_upper_bound).unwrap();
    let code = |field: &str, value: Value| rejection(&problem, &solution, |r| r[field] = value);
    assert_eq!(code("value_is_upper_bound", json!(false)), "wrong_value");
    assert_eq!(code("upper_bounds_at", json!([])), "unconfirmed_value");
    for places in [json!([1, 1]), json!([1, 2]), json!([1, usize::MAX])] {
        assert_eq!(code("upper_bounds_at", places), "wrong_value");
    }
    assert_eq!(rejection(&problem, &solution, |r| r["error_by_weighting"][1] = json!(0)), "wrong_upper_bound");
    assert_eq!(rejection(&problem, &solution, |r| r["certificate"]["upper_bound"] = json!(1e-3)), "wrong_upper_bound");
}

#[test]
fn any_value_may_be_claimed_as_an_upper_bound_if_it_is_one() {
    let problem = json!({"kind": "matrices", "vectors": table(30, 6, 1)});
    let solution = solved(&problem);
    let claiming = |factor: f64, upper_factor: f64| {
        let mut result = json!(solution);
        let reached = result["certificate"]["theorem"]["constant_reached"].as_f64().unwrap();
        result["value_is_upper_bound"] = json!(true);
        result["discrepancy"] = json!(factor * solution.value());
        result["certificate"]["upper_bound"] = json!(upper_factor * solution.value());
        result["certificate"]["theorem"]["constant_reached"] = json!(factor * reached);
        result["certificate"]["optimal"] = json!(false);
        let verdict =
            signwalk_solver::verify(&job(&problem, &json!({})).problem, &serde_json::from_value(result).unwrap());
        verdict.map_err(|rejection| rejection.code())
    };
    assert_eq!(claiming(2.0, 2.0), Ok(()));
    assert_eq!(claiming(0.999, 2.0), Err("wrong_upper_bound"));
    assert_eq!(claiming(2.0, 0.5), Err("wrong_value"));
}
