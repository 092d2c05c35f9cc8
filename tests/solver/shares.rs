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
fn a_split_for_looser_sizes_is_rejected_where_exact_ones_were_asked_for() {
    // The first group is an outlier, which a larger part would dilute.
    let groups: Vec<usize> = (0..40).map(|row| row / 2).collect();
    let asked = |tolerance: f64| {
        let columns = json!([{"name": "x", "numbers": (0..40).map(|row| if row < 2 { 100.0 } else { f64::from(row % 7) }).collect::<Vec<_>>()}]);
        json!({"kind": "table", "columns": columns, "split": {"parts": 2, "groups": groups, "size_tolerance": tolerance}})
    };
    let loose = solved(&asked(0.5));
    assert_ne!(loose.sizes.as_deref(), Some(&[20, 20][..]));
    assert_eq!(rejection(&asked(0.0), &loose, |_| ()), "invalid_answer");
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
