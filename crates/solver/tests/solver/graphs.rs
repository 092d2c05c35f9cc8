use serde_json::json;

use crate::support::*;

#[test]
fn halving_keeps_about_half_and_one_tree_serves_every_weighting() {
    let edges = complete_edges(30);
    let weightings = weightings(2, edges.len(), 1);
    let problem = json!({"kind": "graph", "edges": edges, "weightings": weightings});
    let solution = solved_with(&problem, json!({"polish": false, "effort": "fast"}));
    for (weights, &claimed) in weightings.iter().zip(solution.thinness_by_weighting.as_ref().unwrap()) {
        assert_close(claimed, thinness(&edges, weights, solution.tree.as_ref().unwrap()));
    }
    assert!(solution.value() < 0.17, "{}", solution.value());

    let rounds = solution.halving_rounds.unwrap();
    assert!(rounds.len() >= 2);
    for (round, share) in rounds.iter().zip([0.5, 0.25]) {
        assert!((round.edges_kept as f64 / edges.len() as f64 - share).abs() < 0.06, "{round:?}");
        assert!(0.2 * share < round.lower && round.lower < share && share < round.upper && round.upper < 2.0 * share);
    }
}

#[test]
fn at_fast_effort_a_graph_of_middling_size_is_still_halved() {
    let solution = solved(&json!({"kind": "graph", "edges": mesh_edges(13)}));
    let round = &solution.halving_rounds.unwrap()[0];
    assert!(0.0 < round.lower && round.upper < 0.95 && round.edges_kept.abs_diff(2 * 13 * 13) < 30, "{round:?}");
}

#[test]
fn a_bridge_gives_thinness_one_and_a_warning() {
    let solution = solved(&json!({"kind": "graph", "edges": [["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"]]}));
    assert_close(solution.value(), 1.0);
    assert!(solution.tree.unwrap().contains(&3) && solution.warnings[0].contains("bridge"));
}

#[test]
fn of_parallel_edges_the_lightest_is_kept_and_a_loop_never() {
    let problem = json!({"kind": "graph", "edges": [[0, 0], [0, 1], [1, 0], [0, 1]], "weightings": [[0.1, 5, 1, 4]]});
    let solution = solved(&problem);
    assert_close(solution.value(), 0.1);
    assert_eq!(solution.tree, Some(vec![2]));
}

#[test]
fn weights_of_very_different_sizes_still_give_a_tree() {
    let edges = complete_edges(14);
    let weights: Vec<f64> = table(1, edges.len(), 2)[0].iter().map(|w| 10f64.powf(6.0 * w)).collect();
    let solution = solved(&json!({"kind": "graph", "edges": edges, "weightings": [weights]}));
    assert_eq!(solution.tree.as_ref().unwrap().len(), 13);
    assert!(solution.value() < 0.5, "{}", solution.value());
}
