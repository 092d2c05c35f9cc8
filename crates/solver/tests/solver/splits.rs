use nalgebra::DMatrix;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::support::*;

/// Sets whose sizes fall off as labels' do in real data.
fn tags(items: usize, labels: usize) -> Vec<Vec<usize>> {
    let set = |(label, draws): (usize, &Vec<f64>)| {
        (0..items).filter(|&item| draws[item].abs() < 0.4 / (label + 1) as f64).collect()
    };
    table(labels, items, 1).iter().enumerate().map(set).collect()
}

fn row_deviation(rows: &[Vec<f64>], shares: &[f64], parts: &[usize]) -> f64 {
    let of = |row: &Vec<f64>, part: usize| {
        row.iter().zip(parts).map(|(entry, &own)| entry * (f64::from(own == part) - shares[part])).sum::<f64>().abs()
    };
    rows.iter().flat_map(|row| (0..shares.len()).map(move |part| of(row, part))).fold(0.0, f64::max)
}

#[test]
fn matrices_are_split_far_better_than_by_taking_turns() {
    let (vectors, shares) = (table(200, 4, 1), [0.6, 0.3, 0.1]);
    let deviation = |parts: &[usize], part: usize| {
        let terms =
            vectors.iter().zip(parts).map(|(vector, &own)| outer(vector) * (f64::from(own == part) - shares[part]));
        terms.sum::<DMatrix<f64>>().symmetric_eigenvalues().amax()
    };
    let by_turns: Vec<usize> = (0..200).map(|label| [0, 0, 0, 0, 0, 0, 1, 1, 1, 2][label % 10]).collect();
    for (polish, gain) in [(false, 0.6), (true, 0.2)] {
        let problem =
            json!({"kind": "matrices", "vectors": vectors, "split": {"shares": shares, "exact_sizes": polish}});
        let solution = solved_with(&problem, json!({"effort": "fast", "polish": polish}));
        for (part, &claimed) in solution.deviation_by_part.iter().flatten().enumerate() {
            assert_close(claimed, deviation(solution.assignment.as_ref().unwrap(), part));
        }
        assert!(
            solution.value() < gain * deviation(&by_turns, 0),
            "{} against {}",
            solution.value(),
            deviation(&by_turns, 0)
        );
        assert!(!polish || solution.sizes == Some(vec![120, 60, 20]));
    }
}

#[test]
fn labels_reach_five_exact_folds_as_evenly_as_counting_allows() {
    let split = json!({"parts": 5, "exact_sizes": true});
    let solution = solved(&json!({"kind": "incidence", "elements": 1003, "sets": tags(1003, 40), "split": split}));
    assert!(solution.sizes.iter().flatten().all(|size| (200..=201).contains(size)));
    assert!(solution.certificate.optimal && solution.value() < 0.81, "{}", solution.value());
}

#[test]
fn weighing_rows_brings_a_rare_label_to_every_part() {
    // The heavy entry alone forces a large deviation, which would hide the rare rows.
    let mut rows: Vec<Vec<f64>> =
        (0..20).map(|row| (0..90).map(|item| f64::from((item + 7 * row) % 90 < 3)).collect()).collect();
    rows.push((0..90).map(|item| if item == 0 { 500.0 } else { 1.0 }).collect());
    let solution = solved(&json!({"kind": "incidence", "rows": rows, "split": {"parts": 3, "weigh_rows": true}}));
    assert!(row_deviation(&rows[..20], &[1.0 / 3.0; 3], solution.assignment.as_ref().unwrap()) < 1e-9);
}

#[test]
fn an_outlier_that_pins_the_deviation_leaves_the_other_coordinates_even() {
    let mut vectors = table(200, 4, 1);
    vectors.iter_mut().for_each(|vector| vector[0] = 0.0);
    vectors[0] = vec![100.0, 0.0, 0.0, 0.0];
    let solution = solved(&json!({"kind": "matrices", "vectors": vectors, "split": {"parts": 2, "exact_sizes": true}}));
    let signs = solution.assignment.unwrap().into_iter().map(|part| part as f64 - 0.5);
    let rest: DMatrix<f64> = vectors.iter().zip(signs).map(|(vector, sign)| outer(&vector[1..]) * sign).sum();
    // Random halves leave about 5.
    assert!(rest.symmetric_eigenvalues().amax() < 0.5, "{rest}");
}

#[test]
fn items_with_no_label_are_shared_out_and_every_item_has_its_chance() {
    let sets = tags(300, 12);
    let bare: Vec<usize> = (0..300).filter(|item| !sets.iter().any(|set| set.contains(item))).collect();
    let split = json!({"shares": [80, 20], "exact_sizes": true});
    let problem = json!({"kind": "incidence", "elements": 300, "sets": sets, "split": split});
    let mut tested = [false; 300];
    for seed in 0..30 {
        let parts = solved_with(&problem, json!({"effort": "fast", "seed": seed})).assignment.unwrap();
        let held_out = bare.iter().filter(|&&item| parts[item] == 1).count();
        assert!((held_out as f64 - 0.2 * bare.len() as f64).abs() < 2.0, "{held_out} of {}", bare.len());
        (0..300).for_each(|item| tested[item] |= parts[item] == 1);
    }
    assert!(tested.iter().filter(|&&was| !was).count() < 6);
}

#[test]
fn groups_that_cannot_fit_come_as_near_as_they_can_and_say_so() {
    let split = json!({"parts": 2, "exact_sizes": true, "groups": ["a", "a", "a", "a", "a", "a", "a", 1, 1.0, null]});
    let solution = solved(&json!({"kind": "matrices", "vectors": table(10, 2, 1), "split": split}));
    assert!(solution.size_deviation == Some(2.0) && solution.warnings[0].contains("within 2 of"), "{solution:?}");
}

#[test]
fn no_part_stays_empty_while_another_has_a_group_to_spare() {
    for exact in [false, true] {
        let split = json!({"parts": 3, "exact_sizes": exact, "groups": [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2]});
        let solution = solved(
            &json!({"kind": "incidence", "elements": 12, "sets": [[0, 2, 4, 6, 8, 10], [1, 3, 5, 7, 9, 11]], "split": split}),
        );
        assert!(!solution.sizes.unwrap().contains(&0));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, failure_persistence: None, rng_seed: RngSeed::Fixed(7), ..ProptestConfig::default() })]

    /// `solved_with` has the verifier check the groups, the fixed labels and the sizes.
    #[test]
    fn constraints_and_bounds_hold_against_brute_force(
        labels in 6..9usize, ratio in prop::collection::vec(1..5u32, 2..4), kind in 0..4usize, seed in 0..1000u64,
        [exact, grouped, fixed, stepwise] in any::<[bool; 4]>(),
    ) {
        let shares: Vec<f64> = ratio.iter().map(|&share| f64::from(share) / f64::from(ratio.iter().sum::<u32>())).collect();
        let groups: Vec<usize> = (0..labels).map(|label| if grouped { label * 2 / 3 } else { label }).collect();
        let split = json!({"shares": ratio, "exact_sizes": exact, "groups": groups, "fixed": if fixed { json!([[1, 0], [5, 1]]) } else { json!([]) }});
        let rows: Vec<Vec<f64>> = table(3, labels, seed).iter().map(|row| row.iter().map(|e| [*e, e.round(), e.abs().round(), 0.0][kind]).collect()).collect();
        let options = json!({"effort": "fast", "method": if stepwise { "stepwise" } else { "auto" }});
        let solution = solved_with(&json!({"kind": "incidence", "rows": rows, "split": split}), options.clone());
        prop_assert!((solution.value() - row_deviation(&rows, &shares, solution.assignment.as_ref().unwrap())).abs() < 1e-12);

        let count = shares.len();
        let all = (0..count.pow(labels as u32)).map(|code| (0..labels).map(|label| code / count.pow(label as u32) % count).collect::<Vec<_>>());
        prop_assert!(all.map(|parts| row_deviation(&rows, &shares, &parts)).all(|value| value + 1e-12 >= solution.certificate.lower_bound));
        let vectors: Vec<Vec<f64>> = (0..labels).map(|label| rows.iter().map(|row| row[label]).collect()).collect();
        solved_with(&json!({"kind": "matrices", "vectors": vectors, "whiten": seed % 2 == 0, "split": split}), options);
    }
}

#[test]
fn constraints_that_conflict_are_named() {
    for (split, message) in [
        (json!({"parts": 5}), "asks for 5 parts, but there are only 4 items"),
        (json!({"shares": [0.5, 0.2]}), "split.shares add up to 0.7"),
        (json!({"shares": [1, 0]}), "split.shares[1] must be positive"),
        (json!({"parts": 2, "groups": [1, 2]}), "has 2 ids for 4 items"),
        (json!({"parts": 2, "fixed": [[0, 2]]}), "split.fixed[0][1] is out of range"),
        (
            json!({"parts": 2, "groups": ["a", "a", "b", "c"], "fixed": [[0, 0], [1, 1]]}),
            "item 0, also of the group \"a\", is fixed in part 0",
        ),
        (
            json!({"parts": 2, "exact_sizes": true, "fixed": [[0, 0], [1, 0], [2, 0]]}),
            "puts 3 items in part 0, but exact_sizes allows it at most 2",
        ),
        (json!({"parts": 2, "size": 3}), "size"),
    ] {
        let problem = json!({"kind": "incidence", "rows": [[1, 1, 1, 1]], "split": split});
        let error = signwalk_solver::Problem::from_json(problem.to_string().as_bytes()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_verifier_holds_a_split_to_its_claims() {
    let split = json!({"parts": 2, "groups": [0, 0, 1, 2, 3, 4], "fixed": [[2, 1]]});
    let problem = json!({"kind": "matrices", "vectors": table(6, 2, 1), "split": split});
    let result = json!(solved(&problem));
    let reason = |problem: &Value, change: &dyn Fn(&mut Value)| {
        let mut result = result.clone();
        change(&mut result);
        signwalk_solver::verify(&job(problem, &json!({})).problem, &serde_json::from_value(result).unwrap())
            .unwrap_err()
            .to_string()
    };
    let flip = |label: usize| {
        move |r: &mut Value| r["assignment"][label] = json!(1 - r["assignment"][label].as_i64().unwrap())
    };
    assert!(reason(&problem, &flip(0)).contains("of one group"));
    assert!(reason(&problem, &flip(2)).contains("fixed in part 1"));
    assert!(reason(&problem, &flip(4)).contains("not the stated"));
    assert!(reason(&problem, &|r| r["sizes"] = json!([0, 6])).contains("sizes"));
    let mut other = problem.clone();
    other["split"]["fixed"] = json!([]);
    assert!(reason(&other, &|_| {}).contains("another input"));
}
