//! The verifier holds a split to its sizes and strata, with groups too, and the solver's splits keep to them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::support::*;

fn problem(rows: usize, seed: u64, split: Value) -> Value {
    let draws = table(3, rows, seed);
    let names =
        |draws: &[f64], count: f64| draws.iter().map(|x| format!("c{}", (x * x * count) as usize)).collect::<Vec<_>>();
    let columns = json!([
        {"name": "hours", "numbers": draws[0].iter().map(|x| x.powi(4)).collect::<Vec<_>>()},
        {"name": "site", "categories": names(&draws[1], 12.0)},
        {"name": "kind", "categories": names(&draws[2], 6.0)},
    ]);
    json!({"kind": "table", "columns": columns, "split": split})
}

#[test]
fn sizes_that_the_groups_do_not_force_are_rejected() {
    let groups: Vec<usize> = (0..40).map(|row| row / 2).collect();
    let asked = |tolerance: f64| problem(40, 1, json!({"parts": 2, "groups": groups, "size_tolerance": tolerance}));
    let solution = solved(&asked(0.0));
    let move_a_group = |result: &mut Value| {
        let other = 1 - result["assignment"][0].as_u64().unwrap();
        (result["assignment"][0], result["assignment"][1]) = (json!(other), json!(other));
    };
    assert_eq!(rejection(&asked(0.0), &solution, move_a_group), "invalid_answer");
    // With a tolerance the sizes pass, and it is the stated values that are no longer right.
    assert_eq!(rejection(&asked(0.1), &solution, move_a_group), "wrong_value");
}

#[test]
fn strata_are_met_whatever_the_time_limit() {
    let asked = problem(3000, 1, json!({"shares": [5, 1, 2, 7, 3], "stratify": ["site", "kind"]}));
    let solution = json!(solved_with(&asked, json!({"time_limit_s": 0.001})));
    assert!(solution["balance"]["strata"]["count_deviation"].as_f64().unwrap() < 1.0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, failure_persistence: None, rng_seed: RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn the_solver_keeps_to_the_verifier_s_bounds(
        sizes in prop::collection::vec(prop_oneof![4 => 1..4usize, 1 => 4..30usize], 6..40),
        shares in prop::collection::vec(1..9u8, 2..5),
        tolerance in prop::sample::select(vec![json!(0), json!(0.1), json!("auto")]),
        is_sized: bool,
        fixed in 0..3usize,
        seed: u64,
    ) {
        let groups: Vec<usize> = sizes.iter().enumerate().flat_map(|(group, &size)| vec![group; size]).collect();
        let fixed = &[[0, 0], [groups.len() - 1, 1]][..fixed];
        let size_by = is_sized.then_some("hours");
        let split = json!({"shares": shares, "groups": groups, "size_tolerance": tolerance, "stratify": ["site"], "size_by": size_by, "fixed": fixed});
        // Solving verifies too.
        let solution = solved(&problem(groups.len(), seed, split));
        prop_assert!(solution.warnings.iter().all(|warning| !warning.contains("verifying this result fails")));
    }
}
