//! Graphs that are not connected, weightings that lack edges, and pairs that are listed again.

use serde_json::json;

use crate::support::*;

/// The graphs side by side, on vertices of their own.
fn apart(graphs: &[Vec<[usize; 2]>]) -> Vec<[usize; 2]> {
    let mut edges: Vec<[usize; 2]> = Vec::new();
    for graph in graphs {
        let first = edges.iter().flatten().max().map_or(0, |last| last + 1);
        edges.extend(graph.iter().map(|ends| ends.map(|end| first + end)));
    }
    edges
}

/// Random weights, of which about `absent` are 0.
fn with_gaps(count: usize, edges: usize, absent: f64, seed: u64) -> Vec<Vec<f64>> {
    let gaps = |(weights, draws): (Vec<f64>, Vec<f64>)| {
        let mut sorted = draws.clone();
        sorted.sort_by(f64::total_cmp);
        let least = sorted[(absent * edges as f64) as usize];
        weights.iter().zip(draws).map(|(&weight, draw)| if draw < least { 0.0 } else { weight }).collect()
    };
    weightings(count, edges, seed).into_iter().zip(table(count, edges, seed + 1000)).map(gaps).collect()
}

#[test]
fn a_disconnected_graph_gets_a_thin_forest_and_a_count_of_its_components() {
    for main in [complete_edges(12), mesh_edges(22)] {
        let mut edges = apart(&[complete_edges(9), main, complete_edges(10)]);
        let vertices = edges.iter().flatten().max().unwrap() + 1;
        edges.push([vertices; 2]);
        let weightings = weightings(1, edges.len(), 1);
        let mut problem = graph(&edges, &weightings);
        problem["vertices"] = json!([0, "alone"]);
        let solution = solved(&problem);
        let forest = solution.tree.as_ref().unwrap();
        assert_eq!((solution.components, forest.len()), (Some(5), vertices - 3));
        assert!((solution.value() - Whitened::new(&edges, &weightings[0]).thinness(forest)).abs() < 1e-6);
        assert!(solution.value() < 0.62 && solution.certificate.lower_bound > 0.1, "{solution:?}");
        assert!(solution.warnings.iter().any(|warning| warning.contains("5 components (2 are vertices with no edge)")));

        assert_eq!(rejection(&problem, &solution, |r| r["components"] = json!(1)), "wrong_value");
        assert_eq!(rejection(&problem, &solution, |r| r["tree"] = json!(forest[1..])), "invalid_answer");
        let bridge = json!({"type": "bridge", "edge": 0});
        assert_eq!(rejection(&problem, &solution, |r| r["certificate"]["witness"] = bridge), "wrong_lower_bound");
    }
}

#[test]
fn each_weighting_is_judged_on_its_own_edges() {
    for (edges, absent) in [(complete_edges(16), 0.3), (complete_edges(16), 0.9), (expander_edges(455, 6), 0.3)] {
        let edges = apart(&[edges, complete_edges(8)]);
        let mut weightings = with_gaps(2, edges.len(), absent, 3);
        // The second has nothing of the second component.
        weightings[1][edges.len() - 28..].fill(0.0);
        let whitened: Vec<Whitened> = weightings.iter().map(|weights| Whitened::new(&edges, weights)).collect();
        let mut problem = graph(&edges, &weightings);
        let solution = solved(&problem);
        for (whitened, claimed) in whitened.iter().zip(solution.thinness_by_weighting.as_ref().unwrap()) {
            assert!((whitened.thinness(solution.tree.as_ref().unwrap()) - claimed).abs() < 1e-6);
        }

        let present = (0..edges.len()).filter(|&edge| weightings.iter().any(|weights| weights[edge] > 0.0)).count();
        // With nine in ten absent, nearly all the edges that are left are bridges.
        if absent > 0.5 {
            continue;
        }
        problem["sparsify"] = json!({"keep": 0.7});
        let solution = solved(&problem);
        let mut excesses = vec![-1.0; edges.len()];
        for (&edge, multiplier) in solution.kept.iter().flatten().zip(solution.multipliers.iter().flatten()) {
            excesses[edge] += multiplier;
        }
        assert!(solution.kept.as_ref().unwrap().len() < present && solution.value() < 0.75, "{solution:?}");
        for (whitened, claimed) in whitened.iter().zip(solution.error_by_weighting.as_ref().unwrap()) {
            assert!((whitened.norm(excesses.iter().copied().enumerate()) - claimed).abs() < 1e-6);
        }
    }
}

#[test]
fn the_bounds_of_small_graphs_with_gaps_enclose_the_best_forest_of_all() {
    let edges = apart(&[complete_edges(5), vec![[0, 1], [0, 1], [1, 0]]]);
    for seed in 0..12 {
        let weightings = with_gaps(1 + seed as usize % 3, edges.len(), 0.25, seed);
        let solution = solved(&graph(&edges, &weightings));
        let whitened: Vec<Whitened> = weightings.iter().map(|weights| Whitened::new(&edges, weights)).collect();
        let present = |edge: usize| weightings.iter().any(|weights| weights[edge] > 0.0);
        let rank = solution.tree.as_ref().unwrap().len();
        let mut best = f64::INFINITY;
        for mask in (0u32..1 << edges.len()).filter(|mask| mask.count_ones() as usize == rank) {
            let chosen: Vec<usize> = (0..edges.len()).filter(|edge| mask >> edge & 1 == 1).collect();
            let own: Vec<[usize; 2]> = chosen.iter().map(|&edge| edges[edge]).collect();
            // In a forest every edge is a bridge.
            let is_forest = || (0..rank).all(|edge| Whitened::new(&own, &vec![1.0; rank]).leverage(edge) > 0.999);
            if chosen.iter().all(|&edge| present(edge)) && is_forest() {
                best = best.min(whitened.iter().map(|whitened| whitened.thinness(&chosen)).fold(0.0, f64::max));
            }
        }
        assert!(solution.certificate.optimal && (solution.value() - best).abs() < 1e-6, "{seed}: {best} {solution:?}");
    }
}

#[test]
fn a_pair_that_is_listed_again_is_kept_apart_or_merged_into_its_first_listing() {
    let edges = [[0, 1], [1, 2], [1, 0], [2, 0], [0, 1]];
    let weights = vec![1.0, 2.0, 4.0, 3.0, 2.0];
    let cases = [
        ("separate", weights.clone(), "an edge of its own"),
        ("once", vec![4.0, 2.0, 0.0, 3.0, 0.0], "its largest weight"),
        ("add", vec![7.0, 2.0, 0.0, 3.0, 0.0], "the sum of its weights"),
    ];
    for (repeats, merged, done) in cases {
        let mut problem = graph(&edges, std::slice::from_ref(&weights));
        problem["repeats"] = json!(repeats);
        let (solution, expected) = (solved(&problem), solved(&graph(&edges, &[merged])));
        assert_eq!((&solution.tree, &solution.certificate), (&expected.tree, &expected.certificate));
        assert!(solution.warnings[0].starts_with("2 edges repeat") && solution.warnings[0].contains(done));
        if repeats != "separate" {
            assert_eq!(rejection(&problem, &solution, |r| r["tree"] = json!([1, 2])), "invalid_answer");
            problem["sparsify"] = json!({"keep": 0.7});
            assert_eq!(solved(&problem).kept.unwrap().len(), 2);
        }
    }
}

#[test]
fn many_small_components_get_a_rigorous_proof() {
    let solution = solved(&json!({"kind": "graph", "edges": apart(&vec![vec![[0, 1]; 4]; 10_001])}));
    assert_eq!((solution.components, &json!(solution.certificate)["proof"]), (Some(10_001), &json!("rigorous")));
    assert!((solution.value() - 0.25).abs() < 1e-6);
}
