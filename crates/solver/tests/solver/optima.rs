//! Lower bounds against brute force and known optima.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use signwalk_solver::Solution;

use crate::support::*;

fn best_signing(labels: usize, value: impl Fn(&[i8]) -> f64) -> f64 {
    let signs = |bits: u32| (0..labels).map(|label| 1 - 2 * (bits >> label & 1) as i8).collect::<Vec<_>>();
    (0..1 << (labels - 1)).map(|bits| value(&signs(bits))).fold(f64::INFINITY, f64::min)
}

/// The walk's own answer is bracketed, and the polished one is proved optimal.
fn check_bounds(problem: &Value, optimum: f64) {
    for polish in [false, true] {
        let solution = solved_with(problem, json!({"effort": "fast", "polish": polish}));
        let (certificate, noise) = (&solution.certificate, 1e-12 * (1.0 + optimum));
        assert!(
            certificate.lower_bound <= optimum + noise && optimum <= certificate.upper_bound + noise,
            "{optimum} {solution:?}"
        );
        assert!(!certificate.optimal || solution.value() <= optimum + certificate.tolerance + noise);
        assert!(certificate.optimal || !polish, "{optimum} {solution:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, failure_persistence: None, rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default() })]

    #[test]
    fn bounds_bracket_the_best_signing_of_matrices(labels in 1..10usize, order in 1..7usize, rank in 1..3usize, skew in 0..3i32, seed in 0..1000u64) {
        let factor = |label: usize| table(rank, order, seed * 16 + label as u64).into_iter()
            .map(move |v| v.iter().map(|entry| entry / (label as f64 + 1.0).powi(skew)).collect::<Vec<_>>());
        let factors: Vec<Vec<Vec<f64>>> = (0..labels).map(|label| factor(label).collect()).collect();
        let terms: Vec<_> = factors.iter().map(|label| label.iter().map(|v| outer(v)).sum()).collect();
        check_bounds(&json!({"kind": "matrices", "factors": factors}), best_signing(labels, |signs| signed_norm(&terms, signs)));
    }

    #[test]
    fn bounds_bracket_the_best_colouring(sets in 1..14usize, labels in 1..12usize, grid in 0..4usize, seed in 0..1000u64) {
        let entry = |e: &f64| [*e, (3.0 * e).round(), f64::from(*e > 0.4), 0.1 * e.round()][grid];
        let rows: Vec<Vec<f64>> = table(sets, labels, seed).iter().map(|row| row.iter().map(entry).collect()).collect();
        check_bounds(&json!({"kind": "incidence", "rows": rows}), best_signing(labels, |signs| row_norm(&rows, signs)));
    }

    #[test]
    fn bounds_bracket_the_thinnest_tree(vertices in 2..6usize, extra in 0..7usize, count in 1..3usize, seed in 0..1000u64) {
        let pairs = complete_edges(vertices);
        let picks = table(1, extra, seed).remove(0).into_iter().map(|pick| pairs[(pick.abs() * 0.999 * pairs.len() as f64) as usize]);
        let edges: Vec<[usize; 2]> = (1..vertices).map(|v| [v - 1, v]).chain(picks).collect();
        let weightings = weightings(count, edges.len(), seed + 1);
        let subsets = (0u32..1 << edges.len()).map(|bits| (0..edges.len()).filter(|edge| bits >> edge & 1 == 1).collect::<Vec<_>>());
        let trees = subsets.filter(|subset| is_spanning_tree(&edges, subset));
        let value = |tree: Vec<usize>| weightings.iter().map(|weights| thinness(&edges, weights, &tree)).fold(0.0, f64::max);
        check_bounds(&json!({"kind": "graph", "edges": edges, "weightings": weightings}), trees.map(value).fold(1.0, f64::min));
    }
}

fn witness(solution: &Solution) -> Value {
    json!(solution.certificate)["witness"]["type"].clone()
}

fn assert_proved(problem: &Value, optimum: f64, by: &str) {
    let solution = solved(problem);
    assert_close(solution.value(), optimum);
    assert!(solution.certificate.optimal && witness(&solution) == by, "{solution:?}");
}

fn hadamard(order: usize) -> Value {
    let rows: Vec<Vec<i32>> =
        (0..order).map(|i| (0..order).map(|j| 1 - 2 * ((i & j).count_ones() % 2) as i32).collect()).collect();
    json!({"kind": "incidence", "rows": rows})
}

#[test]
fn known_optima_are_found_and_proved() {
    let fano: Vec<_> = (0..7).map(|line| [line, (line + 1) % 7, (line + 3) % 7]).collect();
    assert_proved(&json!({"kind": "incidence", "elements": 7, "sets": fano}), 3.0, "exhaustive");
    assert_proved(&hadamard(16), 4.0, "exhaustive");
    for (n, by) in [(3, "partition"), (5, "exhaustive"), (7, "exhaustive")] {
        let optimum = (2.0 + 2.0 * (std::f64::consts::PI / n as f64).cos()) / n as f64;
        assert_proved(&json!({"kind": "graph", "edges": complete_edges(n)}), optimum, by);
    }
}

#[test]
fn twenty_four_labels_are_solved_to_optimality() {
    for problem in [
        json!({"kind": "matrices", "vectors": table(24, 4, 1)}),
        json!({"kind": "matrices", "vectors": table(24, 60, 2)}),
        json!({"kind": "incidence", "rows": table(12, 24, 3)}),
        json!({"kind": "graph", "edges": complete_edges(8)[..24], "weightings": weightings(2, 24, 4)}),
    ] {
        assert!(solved(&problem).certificate.optimal);
    }
}

#[test]
fn large_problems_get_the_bound_that_suits_them() {
    let ring: Vec<_> = (0..101).map(|i| [i, (i + 1) % 101]).collect();
    assert_proved(&json!({"kind": "incidence", "elements": 101, "sets": ring}), 2.0, "odd_cycle");
    assert_proved(&json!({"kind": "incidence", "rows": [vec![0.5; 101]]}), 0.5, "row_parity");
    let row: Vec<f64> = (0..100).map(|label| if label == 7 { -1000.5 } else { 2.0 }).collect();
    assert_proved(&json!({"kind": "incidence", "rows": [row]}), 802.5, "heavy_entry");

    let mut vectors = vec![vec![1.0, 0.0]; 99];
    vectors.push(vec![20.0, 0.0]);
    assert_proved(&json!({"kind": "matrices", "vectors": vectors}), 301.0, "heavy_label");

    // ‖Hx‖₂² = 256² for every signing, so some row reaches 16.
    let solution = solved(&hadamard(256));
    assert_eq!((solution.certificate.lower_bound, witness(&solution)), (16.0, json!("gram")));
    let frame = solved(&json!({"kind": "matrices", "vectors": table(80, 20, 1)}));
    assert!(witness(&frame) == "gram" && frame.certificate.lower_bound > 0.4 * frame.value(), "{frame:?}");

    let mut edges = complete_edges(14);
    edges.push([13, 14]);
    assert_proved(&json!({"kind": "graph", "edges": edges}), 1.0, "bridge");
}

#[test]
fn the_papers_ladder_has_no_thin_tree() {
    let (k, length) = (3, 5);
    let rails = (0..k * length).flat_map(|i| [[2 * i, 2 * i + 2], [2 * i + 1, 2 * i + 3]].repeat(k));
    let edges: Vec<_> = rails.chain((0..=k).map(|j| [2 * j * length, 2 * j * length + 1])).collect();
    let solution = solved(&json!({"kind": "graph", "edges": edges}));
    assert!(solution.certificate.lower_bound >= length as f64 / (length + k) as f64);
}

#[test]
fn a_density_sees_what_no_single_edge_does() {
    // Eight triples are each held together firmly. The edges between them have leverages of 1/36, but a tree
    // needs 23 of them.
    let edges = complete_edges(24);
    let weights: Vec<f64> = edges.iter().map(|[u, v]| if u / 3 == v / 3 { 1000.0 } else { 1.0 }).collect();
    let solution = solved(&json!({"kind": "graph", "edges": edges, "weightings": [weights]}));
    assert!(solution.certificate.lower_bound > 0.06, "{solution:?}");
    assert!(witness(&solution) == "density", "{solution:?}");
}

#[test]
fn the_theorems_figures_describe_the_input() {
    let solution = solved(&json!({"kind": "matrices", "factors": [[[2, 0], [0, 1]], [[0, 1]], [[1, 0]]]}));
    let theorem = &json!(solution.certificate)["theorem"];
    let figure = |name: &str| theorem[name].as_f64().unwrap();
    assert_eq!([figure("epsilon"), figure("rank"), figure("sum_norm"), figure("bound")], [4.0, 2.0, 5.0, 5.0]);
    assert_close(figure("constant_reached"), 3.0 / (20.0 * 4f64.ln()).sqrt());
}
