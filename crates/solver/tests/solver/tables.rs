//! Splits of tables, judged by figures that are worked out here.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use signwalk_solver::{Problem, Solution};

use crate::support::*;

fn numbers(name: &str, values: &[f64]) -> Value {
    json!({"name": name, "numbers": values})
}

fn categories(name: &str, values: &[usize]) -> Value {
    json!({"name": name, "categories": values.iter().map(|value| format!("c{value}")).collect::<Vec<_>>()})
}

fn problem(columns: &[Value], split: Value) -> Value {
    json!({"kind": "table", "columns": columns, "split": split})
}

fn parts_of(columns: &[Value], split: Value) -> Vec<usize> {
    solved(&problem(columns, split)).assignment.unwrap()
}

/// From 0 to `count − 1`, the low ones more often.
fn skewed(rows: usize, count: usize, seed: u64) -> Vec<usize> {
    table(1, rows, seed)[0].iter().map(|x| (0.999 * x * x * count as f64) as usize).collect()
}

fn mean(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().sum::<f64>() / values.count() as f64
}

fn own<'a, T: Copy>(values: &'a [T], parts: &'a [usize], part: usize) -> impl Iterator<Item = T> + Clone + 'a {
    values.iter().zip(parts).filter(move |pair| *pair.1 == part).map(|pair| *pair.0)
}

/// The range of the parts' means, in standard deviations of the whole.
fn mean_gap(values: &[f64], parts: &[usize], count: usize) -> f64 {
    let centre = mean(values.iter().copied());
    let means = (0..count).map(|part| mean(own(values, parts, part)));
    let range = means.clone().fold(f64::MIN, f64::max) - means.fold(f64::MAX, f64::min);
    range / mean(values.iter().map(|value| (value - centre).powi(2))).sqrt()
}

fn kolmogorov_smirnov(values: &[f64], parts: &[usize], part: usize) -> f64 {
    let gap = |&limit: &f64| {
        let below = |value: f64| f64::from(value <= limit);
        (mean(own(values, parts, part).map(below)) - mean(values.iter().copied().map(below))).abs()
    };
    values.iter().map(gap).fold(0.0, f64::max)
}

/// For each category and part, its rows there and in all.
fn cells(values: &[usize], parts: &[usize], count: usize) -> Vec<(usize, usize, usize)> {
    let kinds = 0..=*values.iter().max().unwrap();
    let cell = |kind: usize, part: usize| {
        let total = values.iter().filter(|&&value| value == kind).count();
        (part, own(values, parts, part).filter(|&value| value == kind).count(), total)
    };
    kinds.flat_map(|kind| (0..count).map(move |part| cell(kind, part))).collect()
}

#[test]
fn one_outlier_does_not_leave_the_other_columns_to_chance() {
    let mut columns = table(6, 300, 1);
    columns[0][17] = 1000.0;
    let given: Vec<Value> = columns.iter().enumerate().map(|(k, values)| numbers(&format!("x{k}"), values)).collect();
    let parts = parts_of(&given, json!({"parts": 5, "exact_sizes": true}));
    // Random parts have gaps near 0.3, and distances near 0.13.
    for values in &columns[1..] {
        assert!(mean_gap(values, &parts, 5) < 0.05, "{}", mean_gap(values, &parts, 5));
        assert!((0..5).all(|part| kolmogorov_smirnov(values, &parts, part) < 0.08));
    }
}

#[test]
fn a_perfect_split_is_found_where_every_row_has_a_twin() {
    let columns: Vec<Vec<f64>> = table(3, 8, 2).iter().map(|values| values.repeat(2)).collect();
    let given = [numbers("a", &columns[0]), numbers("b", &columns[1]), numbers("c", &columns[2])];
    let parts = parts_of(&given, json!({"parts": 2, "exact_sizes": true}));
    assert!((0..8).all(|row| parts[row] != parts[row + 8]), "{parts:?}");
}

#[test]
fn a_small_sample_of_a_long_table_has_every_answer_in_proportion() {
    let (answers, regions) = (skewed(6000, 7, 1), skewed(6000, 12, 2));
    let scores: Vec<f64> = answers.iter().map(|&answer| answer as f64).collect();
    let given = [numbers("score", &scores), numbers("age", &table(1, 6000, 3)[0]), categories("region", &regions)];
    let parts = parts_of(&given, json!({"shares": [98, 2], "exact_sizes": true}));
    for (values, most) in [(&regions, 1.0), (&answers, 3.0)] {
        for (_, count, total) in cells(values, &parts, 2).into_iter().filter(|cell| cell.0 == 1) {
            assert!((count as f64 - 0.02 * total as f64).abs() <= most, "{count} of {total}");
        }
    }
}

#[test]
fn a_hundred_classes_beside_numbers_all_reach_every_fold() {
    let classes: Vec<usize> = (0..700).map(|row| if row < 500 { row % 100 } else { row % 7 }).collect();
    let given = [numbers("x", &table(1, 700, 1)[0]), categories("class", &classes)];
    let parts = parts_of(&given, json!({"parts": 5, "exact_sizes": true}));
    assert!(cells(&classes, &parts, 5).iter().all(|cell| cell.1 > 0));
}

#[test]
fn a_class_reaches_every_fold_if_enough_groups_have_it_and_otherwise_the_result_says_why() {
    let patients = skewed(400, 40, 1);
    let class = |&patient: &usize| match patient {
        0 | 9 | 20 | 30 | 39 => 1,
        5..=7 => 2,
        _ => 0,
    };
    let classes: Vec<usize> = patients.iter().map(class).collect();
    let split =
        json!({"parts": 5, "exact_sizes": true, "groups": patients, "grouped_by": "patient", "size_tolerance": "auto"});
    let solution = solved(&problem(&[numbers("x", &table(1, 400, 2)[0]), categories("class", &classes)], split));
    let cells = cells(&classes, solution.assignment.as_ref().unwrap(), 5);
    assert!(cells[..10].iter().all(|cell| cell.1 > 0), "{cells:?}");
    let note = "class \"c2\" is in only 3 of the parts: 3 groups by patient have it, and there are 5 parts";
    assert!(solution.warnings.iter().any(|warning| warning == note), "{:?}", solution.warnings);
}

#[test]
fn no_large_group_is_left_to_swamp_a_small_part() {
    for seed in 1..5 {
        let draws = table(2, 100, seed);
        let size = |speaker: usize| (2.5 + 2.5 * draws[0][speaker].powi(3)).exp() as usize;
        let speakers: Vec<usize> = (0..100).flat_map(|speaker| vec![speaker; size(speaker)]).collect();
        let accents: Vec<usize> = speakers.iter().map(|speaker| speaker % 4).collect();
        let paces: Vec<f64> = speakers.iter().map(|&speaker| draws[1][speaker]).collect();
        let split = json!({"shares": [8, 1, 1], "exact_sizes": true, "groups": speakers});
        let parts = parts_of(&[categories("accent", &accents), numbers("pace", &paces)], split);
        for (_, count, total) in cells(&accents, &parts, 3).into_iter().filter(|cell| cell.0 > 0) {
            assert!((count as f64 - 0.1 * total as f64).abs() < 10.0, "{count} of {total} at seed {seed}");
        }
    }
}

#[test]
fn a_rare_flag_among_numbers_reaches_every_part() {
    let flags: Vec<f64> = (0..200).map(|row| f64::from(row < 3)).collect();
    let given = [numbers("x", &table(1, 200, 1)[0]), numbers("flag", &flags)];
    let mut parts = parts_of(&given, json!({"shares": [8, 1, 1], "exact_sizes": true}));
    parts[..3].sort_unstable();
    assert_eq!(parts[..3], [0, 1, 2]);
}

#[test]
fn crossed_strata_are_within_a_row_of_their_shares() {
    let (sites, sexes, shares) = (skewed(500, 9, 1), skewed(500, 2, 2), [0.7, 0.2, 0.1]);
    let given = [categories("site", &sites), categories("sex", &sexes), numbers("age", &table(1, 500, 3)[0])];
    let parts = parts_of(&given, json!({"shares": shares, "exact_sizes": true, "stratify": ["site", "sex"]}));
    let crossed: Vec<usize> = sites.iter().zip(&sexes).map(|(site, sex)| 2 * site + sex).collect();
    for (part, count, total) in cells(&crossed, &parts, 3) {
        assert!((count as f64 - shares[part] * total as f64).abs() < 1.0 + 1e-9, "{count} of {total}");
    }
}

#[test]
fn shares_can_be_of_a_columns_total() {
    let hours: Vec<f64> = table(1, 200, 1)[0].iter().map(|x| (3.0 * x).exp()).collect();
    let parts =
        parts_of(&[numbers("hours", &hours)], json!({"shares": [3, 1], "exact_sizes": true, "size_by": "hours"}));
    let total: f64 = hours.iter().sum();
    assert!((own(&hours, &parts, 1).sum::<f64>() - total / 4.0).abs() <= total / 200.0);
}

#[test]
fn a_weight_buys_balance_for_its_column() {
    let (columns, cages): (_, Vec<usize>) = (table(10, 60, 4), (0..60).map(|row| row / 3).collect());
    let gap = |weight: f64| {
        let mut given: Vec<Value> = (0..10).map(|k| numbers(&format!("x{k}"), &columns[k])).collect();
        given[0]["weight"] = json!(weight);
        mean_gap(&columns[0], &parts_of(&given, json!({"parts": 4, "exact_sizes": true, "groups": cages})), 4)
    };
    assert!(gap(20.0) < 0.1 && gap(20.0) < 0.5 * gap(1.0), "{} against {}", gap(20.0), gap(1.0));
}

#[test]
fn a_rows_place_in_the_table_has_no_bearing_on_its_part() {
    let (mut values, mut kinds) = (table(1, 150, 1).remove(0), skewed(150, 4, 2));
    let split = json!({"parts": 3, "exact_sizes": true});
    let mut forwards = parts_of(&[numbers("x", &values), categories("k", &kinds)], split.clone());
    values.reverse();
    kinds.reverse();
    forwards.reverse();
    assert_eq!(forwards, parts_of(&[numbers("x", &values), categories("k", &kinds)], split));
}

#[test]
fn the_balance_is_what_the_assignment_gives_and_a_forged_one_is_rejected() {
    let (values, kinds) = (table(1, 90, 1).remove(0), skewed(90, 3, 2));
    let problem = problem(&[numbers("x", &values), categories("k", &kinds)], json!({"parts": 3, "exact_sizes": true}));
    let solution = solved(&problem);
    let (result, parts) = (json!(solution), solution.assignment.unwrap());
    let columns = &result["balance"]["columns"];
    assert_close(columns[0]["numbers"]["mean_by_part"][1].as_f64().unwrap(), mean(own(&values, &parts, 1)));
    let largest = (0..3).map(|part| kolmogorov_smirnov(&values, &parts, part)).fold(0.0, f64::max);
    assert_close(columns[0]["numbers"]["ks"].as_f64().unwrap(), largest);
    assert_eq!(columns[1]["categories"][0]["count_by_part"][2], cells(&kinds, &parts, 3)[2].1);

    let problem = Problem::from_json(problem.to_string().as_bytes()).unwrap();
    for (place, forged) in [("/columns/0/smd", json!(0.0)), ("/columns/1/categories/0/count_by_part/0", json!(1))] {
        let mut result = result.clone();
        *result["balance"].pointer_mut(place).unwrap() = forged;
        let forged: Solution = serde_json::from_value(result).unwrap();
        let rejection = signwalk_solver::verify(&problem, &forged).unwrap_err().to_string();
        assert!(rejection.contains("balance.columns["), "{rejection}");
    }
}

#[test]
fn a_faulty_table_is_refused_with_its_place() {
    let (x, k) = (numbers("x", &[1.0, 2.0, 3.0]), categories("k", &[0, 1, 0]));
    for (columns, split, place) in [
        (vec![x.clone(), categories("k", &[0, 1])], json!({"parts": 2}), "columns[1]"),
        (vec![json!({"name": "x"})], json!({"parts": 2}), "columns[0]"),
        (vec![x.clone()], json!({"parts": 2, "stratify": ["site"]}), "stratify"),
        (vec![k], json!({"parts": 2, "size_by": "k"}), "size_by"),
        (vec![x.clone()], json!({"parts": 2, "names": ["only"]}), "names"),
        (vec![x], json!({"parts": 2, "size_tolerance": -1}), "size_tolerance"),
    ] {
        let error = Problem::from_json(problem(&columns, split).to_string().as_bytes()).unwrap_err();
        assert!(error.place().unwrap().contains(place), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_small_table_gets_a_verified_split_with_no_empty_part(
        rows in prop::collection::vec((prop::option::of(-2..3), prop::option::of("[ab]"), prop::collection::vec("[xyz]", 0..3), 0..9), 4..24),
        (parts, is_grouped, is_exact, is_stratified) in (2..5usize, any::<bool>(), any::<bool>(), any::<bool>()),
    ) {
        let columns = [
            json!({"name": "n", "numbers": rows.iter().map(|row| row.0).collect::<Vec<_>>()}),
            json!({"name": "c", "categories": rows.iter().map(|row| &row.1).collect::<Vec<_>>()}),
            json!({"name": "t", "tags": rows.iter().map(|row| &row.2).collect::<Vec<_>>()}),
        ];
        let groups: Vec<usize> =
            rows.iter().enumerate().map(|(at, row)| if is_grouped && at >= parts { row.3 as usize } else { at }).collect();
        let split = json!({"parts": parts, "exact_sizes": is_exact, "groups": groups, "stratify": is_stratified.then_some(["c"])});
        let sizes = solved(&problem(&columns, split)).sizes.unwrap();
        prop_assert!(sizes.iter().all(|&size| size > 0), "{sizes:?}");
    }
}
